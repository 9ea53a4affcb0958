//! What sets of uses on one machine imply: overload, edge finding, and the work that must come first.
//!
//! Edge finding follows the quadratic scheme of Nuijten (1994), but only sets orders. The bounds
//! then come from the work known to precede each use, as in Laborie's energy precedence (2003).

use shopfarm_common::time::Time;

use super::network::Direction;
use super::trail::{Literal, Reason};
use super::{Clash, Engine};

#[derive(Clone, Copy, Default)]
struct Item {
    earliest_begin: Time,
    latest_finish: Time,
    duration: Time,
    /// No order of the items up to this one ends earlier.
    busy_until: Time,
    number: u32,
}

#[derive(Default)]
pub(super) struct Sweeps {
    /// By direction, each machine's uses by earliest begin, as they last stood.
    sorted: [Vec<u32>; 2],
    items: Vec<Item>,
    /// By use and direction: the step of the search at which earlier work last pushed it.
    pushed_at: Vec<[u64; 2]>,
}

impl Sweeps {
    pub fn new(use_count: usize) -> Self {
        let numbers: Vec<u32> = (0..use_count as u32).collect();
        Self {
            sorted: [numbers.clone(), numbers],
            items: Vec::new(),
            pushed_at: vec![[0; 2]; use_count],
        }
    }
}

impl Engine<'_> {
    pub(super) fn reason_on_machine(&mut self, machine: usize) -> Result<(), Clash> {
        let mut items = std::mem::take(&mut self.sweeps.items);
        let result = (0..2).try_for_each(|direction| {
            self.gather(machine, direction, &mut items);
            self.push_past_earlier_work(&items, direction)?;
            // A use whose orders are all set only separates the others.
            items.retain(|item| {
                let row = self.mates.row(&self.network.uses[item.number as usize]);
                row.iter().any(|word| word.open != 0)
            });
            self.find_edges(&items, direction)
        });
        self.sweeps.items = items;
        result
    }

    fn gather(&mut self, machine: usize, direction: Direction, items: &mut Vec<Item>) {
        let sorted = &mut self.sweeps.sorted[direction][self.network.machines[machine].clone()];
        self.work += 20 * sorted.len() as u64;
        items.clear();
        for &number in sorted.iter() {
            let each = &self.network.uses[number as usize];
            let (begin, limit) = (each.begin(direction), each.finish[direction].negated());
            let item = Item {
                earliest_begin: self.trail.time(begin),
                latest_finish: -self.trail.time(limit),
                duration: each.duration,
                busy_until: 0,
                number,
            };
            let mut place = items.len();
            items.push(item);
            while place > 0 && items[place - 1].earliest_begin > item.earliest_begin {
                items[place] = items[place - 1];
                place -= 1;
            }
            items[place] = item;
        }
        let mut busy_until = Time::MIN;
        for (number, item) in sorted.iter_mut().zip(items) {
            *number = item.number;
            busy_until = busy_until.max(item.earliest_begin) + item.duration;
            item.busy_until = busy_until;
        }
    }

    fn push_past_earlier_work(
        &mut self,
        items: &[Item],
        direction: Direction,
    ) -> Result<(), Clash> {
        let network = self.network;
        for (place, item) in items.iter().enumerate().skip(2) {
            let each = &network.uses[item.number as usize];
            // With maximum waits a push can come round to push again, a little at a time.
            let now = 1 + self.decisions + self.conflicts;
            if self.sweeps.pushed_at[item.number as usize][direction] == now {
                continue;
            }
            let (mut sum, mut best, mut best_from) = (0, item.earliest_begin, place);
            for (from, other) in items[..place].iter().enumerate().rev() {
                if other.busy_until + sum <= best {
                    break;
                }
                self.work += 3;
                if self.mates.is_later(each, other.number, direction ^ 1) {
                    sum += other.duration;
                    if other.earliest_begin + sum > best {
                        (best, best_from) = (other.earliest_begin + sum, from);
                    }
                }
            }
            let literal = each.begin(direction).at_least(best);
            if best_from == place || self.trail.holds(literal) {
                continue;
            }
            self.sweeps.pushed_at[item.number as usize][direction] = now;
            let start = self.trail.store.len() as u32;
            for other in &items[best_from..place] {
                if self.mates.is_later(each, other.number, direction ^ 1) {
                    let begin = network.uses[other.number as usize].begin(direction);
                    let order = network.order(each, other.number) ^ direction as u32 ^ 1;
                    let begins_late = begin.at_least(items[best_from].earliest_begin);
                    self.trail.store.extend([begins_late, Literal::order(order)]);
                }
            }
            self.raise(literal, Reason::Sliding { start, end: self.trail.store.len() as u32 })?;
        }
        Ok(())
    }

    fn find_edges(&mut self, items: &[Item], direction: Direction) -> Result<(), Clash> {
        if items.len() < 3 {
            return Ok(());
        }
        self.work += (items.len() * items.len()) as u64 * 3 / 2;
        for limit in items.iter().map(|item| item.latest_finish) {
            // The inner items must finish by the limit. `busy` is how soon they can, and
            // `busy_with_one` how soon with the worst of the outer items that might precede them.
            let (mut busy, mut busy_with_one) = (Time::MIN / 2, Time::MIN / 2);
            for item in items.iter().take_while(|item| item.earliest_begin < limit) {
                let with_item = busy.max(item.earliest_begin) + item.duration;
                let is_inner = item.latest_finish <= limit;
                let might_precede = item.earliest_begin + item.duration <= limit;
                let if_outer = if might_precede { with_item } else { Time::MIN / 2 };
                busy_with_one = if is_inner {
                    busy_with_one + item.duration
                } else {
                    busy_with_one.max(if_outer)
                };
                busy = if is_inner { with_item } else { busy };
            }
            if busy.max(busy_with_one) > limit {
                self.order_after_inner(items, limit, direction)?;
            }
        }
        Ok(())
    }

    /// Finds the overload, or the outer items that must follow inner ones, with the least sets.
    fn order_after_inner(
        &mut self,
        items: &[Item],
        limit: Time,
        direction: Direction,
    ) -> Result<(), Clash> {
        let is_inner = |item: &Item| item.latest_finish <= limit;
        self.work += 10 * items.len() as u64;
        let mut inner_work = 0;
        for (place, item) in items.iter().enumerate().rev() {
            if is_inner(item) {
                inner_work += item.duration;
                if item.earliest_begin + inner_work > limit {
                    let start = self.store_window(&items[place..], limit, inner_work, direction);
                    let (trail, clash) = (&self.trail, &mut self.clash);
                    clash.clear();
                    clash.extend(trail.store[start..].iter().map(|&literal| trail.cause(literal)));
                    return Err(Clash);
                }
            } else if item.earliest_begin + item.duration <= limit {
                let mut work = inner_work + item.duration;
                for (from, other) in items[..=place].iter().enumerate().rev() {
                    if from < place && !is_inner(other) {
                        continue;
                    }
                    work += if from < place { other.duration } else { 0 };
                    if other.earliest_begin + work > limit {
                        self.put_last(item, &items[from..], limit, work, direction)?;
                        break;
                    }
                    if other.busy_until + work <= limit {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// With `last`, the inner items of `window` have more work than fits before the limit.
    fn put_last(
        &mut self,
        last: &Item,
        window: &[Item],
        limit: Time,
        work: Time,
        direction: Direction,
    ) -> Result<(), Clash> {
        let each = &self.network.uses[last.number as usize];
        let mut stored = None;
        for item in window.iter().filter(|item| item.latest_finish <= limit) {
            if self.mates.is_later(each, item.number, direction ^ 1) {
                continue;
            }
            let reason = *stored.get_or_insert_with(|| {
                let start = self.store_window(window, limit, work, direction) as u32;
                let opening = Self::opening(window, limit, work);
                self.trail.store.push(each.begin(direction).at_least(opening));
                Reason::Stored { start, end: self.trail.store.len() as u32 }
            });
            self.set_order(self.network.order(each, item.number) ^ direction as u32 ^ 1, reason)?;
        }
        Ok(())
    }

    /// The start of a window one unit too short for the work, with the spare room shared out.
    fn opening(window: &[Item], limit: Time, work: Time) -> Time {
        let begin = window[0].earliest_begin;
        begin - (begin + work - 1 - limit) / 2
    }

    /// Stores that the inner items lie in a window too short for `work`.
    fn store_window(
        &mut self,
        window: &[Item],
        limit: Time,
        work: Time,
        direction: Direction,
    ) -> usize {
        let start = self.trail.store.len();
        let opening = Self::opening(window, limit, work);
        for item in window.iter().filter(|item| item.latest_finish <= limit) {
            let each = &self.network.uses[item.number as usize];
            self.trail.store.extend([
                each.begin(direction).at_least(opening),
                each.finish[direction].negated().at_least(1 - opening - work),
            ]);
        }
        start
    }
}
