//! What sets of intervals on one machine imply: overload, edge finding, and the work that must come
//! first.
//!
//! Edge finding follows the quadratic scheme of Nuijten (1994), but only sets precedences. The bounds
//! then come from the work known to precede each interval, as in Laborie's energy precedence (2003).

use shopfarm_common::time::Time;

use super::propagator::{Change, Propagator};
use crate::cp::core::{Conflict, Direction, Domains, Encoding, Literal, Reason};
use crate::runtime::Meter;

/// An interval's bounds, as seen in one direction.
#[derive(Clone, Copy)]
struct Window {
    earliest_begin: Time,
    latest_finish: Time,
    duration: Time,
    /// No order of the intervals up to this one ends earlier.
    busy_until: Time,
    number: u32,
}

pub struct Disjunctive {
    /// By direction, each machine's intervals by earliest begin, as they last stood.
    sorted: [Vec<u32>; 2],
    windows: Vec<Window>,
    /// By interval and direction: the node of the search at which earlier work last pushed it.
    pushed_at: Vec<[u64; 2]>,
}

impl Propagator for Disjunctive {
    fn new(encoding: &Encoding) -> Self {
        let numbers: Vec<u32> = (0..encoding.intervals.len() as u32).collect();
        let pushed_at = vec![[0; 2]; numbers.len()];
        Self { sorted: [numbers.clone(), numbers], windows: Vec::new(), pushed_at }
    }

    #[inline(always)]
    fn propagate(
        &mut self,
        change: Change,
        domains: &mut Domains,
        meter: &mut Meter,
    ) -> Result<(), Conflict> {
        let Change::Machine(machine) = change else { return Ok(()) };
        for direction in 0..2 {
            self.sort_windows(machine, direction, domains);
            meter.count(20 * self.windows.len());
            self.push_past_earlier_work(direction, domains, meter)?;
            // An interval whose precedences are all set only separates the others.
            self.windows.retain(|it| domains.matrix.has_open(domains.encoding.interval(it.number)));
            find_edges(&self.windows, direction, domains, meter)?;
        }
        Ok(())
    }
}

impl Disjunctive {
    fn sort_windows(&mut self, machine: u32, direction: Direction, domains: &Domains) {
        let (windows, Domains { encoding, trail, .. }) = (&mut self.windows, domains);
        let sorted = &mut self.sorted[direction][encoding.machines[machine as usize].clone()];
        windows.clear();
        for &number in sorted.iter() {
            let interval = encoding.interval(number);
            let window = Window {
                earliest_begin: trail.time(interval.begin(direction)),
                latest_finish: -trail.time(interval.finish[direction].negated()),
                duration: interval.duration,
                busy_until: 0,
                number,
            };
            let mut place = windows.len();
            windows.push(window);
            while place > 0 && windows[place - 1].earliest_begin > window.earliest_begin {
                windows[place] = windows[place - 1];
                place -= 1;
            }
            windows[place] = window;
        }
        let mut busy_until = Time::MIN;
        for (number, window) in sorted.iter_mut().zip(windows) {
            busy_until = busy_until.max(window.earliest_begin) + window.duration;
            (*number, window.busy_until) = (window.number, busy_until);
        }
    }

    fn push_past_earlier_work(
        &mut self,
        direction: Direction,
        domains: &mut Domains,
        meter: &mut Meter,
    ) -> Result<(), Conflict> {
        let (encoding, windows) = (domains.encoding, &self.windows[..]);
        let node = 1 + domains.decisions + domains.conflicts;
        for (place, window) in windows.iter().enumerate().skip(2) {
            let interval = encoding.interval(window.number);
            // With maximum waits a push can come round to push again, a little at a time.
            let pushed_at = &mut self.pushed_at[window.number as usize][direction];
            if *pushed_at == node {
                continue;
            }
            let is_earlier =
                |other: &Window| domains.matrix.is_earlier(interval, other.number, direction);
            let (mut sum, mut best, mut best_from) = (0, window.earliest_begin, place);
            for (from, other) in windows[..place].iter().enumerate().rev() {
                if other.busy_until + sum <= best {
                    break;
                }
                meter.count(3);
                if is_earlier(other) {
                    sum += other.duration;
                    if other.earliest_begin + sum > best {
                        (best, best_from) = (other.earliest_begin + sum, from);
                    }
                }
            }
            let literal = interval.begin(direction).at_least(best);
            if best_from == place || domains.trail.holds(literal) {
                continue;
            }
            *pushed_at = node;
            let (start, opening) =
                (domains.trail.store.len() as u32, windows[best_from].earliest_begin);
            for other in windows[best_from..place].iter().filter(|other| is_earlier(other)) {
                let begins_late =
                    encoding.interval(other.number).begin(direction).at_least(opening);
                let precedence = encoding.precedence(interval, other.number, direction ^ 1);
                domains.trail.store.extend([begins_late, Literal::precedence(precedence)]);
            }
            domains
                .raise(literal, Reason::Sliding { start, end: domains.trail.store.len() as u32 })?;
        }
        Ok(())
    }
}

fn find_edges(
    windows: &[Window],
    direction: Direction,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    if windows.len() < 3 {
        return Ok(());
    }
    meter.count(windows.len() * windows.len() * 3 / 2);
    for limit in windows.iter().map(|window| window.latest_finish) {
        // The inner intervals must finish by the limit. `busy` is how soon they can, and
        // `busy_with_one` how soon with the worst of the outer ones that might precede them.
        let (mut busy, mut busy_with_one) = (Time::MIN / 2, Time::MIN / 2);
        for window in windows.iter().take_while(|window| window.earliest_begin < limit) {
            let with_own = busy.max(window.earliest_begin) + window.duration;
            let is_inner = window.latest_finish <= limit;
            let might_precede = window.earliest_begin + window.duration <= limit;
            let if_outer = busy_with_one.max(if might_precede { with_own } else { Time::MIN / 2 });
            busy_with_one = if is_inner { busy_with_one + window.duration } else { if_outer };
            busy = if is_inner { with_own } else { busy };
        }
        if busy.max(busy_with_one) > limit {
            meter.count(10 * windows.len());
            order_after_inner(windows, limit, direction, domains)?;
        }
    }
    Ok(())
}

/// Finds the overload, or the outer intervals that must follow inner ones, with the least sets.
fn order_after_inner(
    windows: &[Window],
    limit: Time,
    direction: Direction,
    domains: &mut Domains,
) -> Result<(), Conflict> {
    let mut inner_work = 0;
    for (place, window) in windows.iter().enumerate().rev() {
        if window.latest_finish <= limit {
            inner_work += window.duration;
            if window.earliest_begin + inner_work > limit {
                let overload = Overload { windows: &windows[place..], limit, work: inner_work };
                let reason = overload.store(None, direction, domains);
                return Err(Conflict { literal: Literal::FALSE, reason });
            }
        } else if window.earliest_begin + window.duration <= limit {
            let mut work = inner_work;
            for (from, other) in windows[..=place].iter().enumerate().rev() {
                if from < place && other.latest_finish > limit {
                    continue;
                }
                work += other.duration;
                if other.earliest_begin + work > limit {
                    let overload = Overload { windows: &windows[from..], limit, work };
                    overload.put_last(window.number, direction, domains)?;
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

/// More work than fits between the begin of the first window and the limit.
struct Overload<'a> {
    windows: &'a [Window],
    limit: Time,
    work: Time,
}

impl Overload<'_> {
    fn inner(&self) -> impl Iterator<Item = u32> {
        self.windows.iter().filter(|it| it.latest_finish <= self.limit).map(|it| it.number)
    }

    /// The work includes that of `outer`, which must therefore follow the inner intervals.
    fn put_last(
        &self,
        outer: u32,
        direction: Direction,
        domains: &mut Domains,
    ) -> Result<(), Conflict> {
        let (last, mut stored) = (domains.encoding.interval(outer), None);
        for inner in self.inner() {
            if !domains.matrix.is_earlier(last, inner, direction) {
                let reason =
                    *stored.get_or_insert_with(|| self.store(Some(outer), direction, domains));
                domains.set_precedence(
                    domains.encoding.precedence(last, inner, direction ^ 1),
                    reason,
                )?;
            }
        }
        Ok(())
    }

    /// Stores that the intervals lie in a window one unit too short, with the spare room shared out.
    fn store(&self, outer: Option<u32>, direction: Direction, domains: &mut Domains) -> Reason {
        let (Domains { encoding, trail, .. }, begin) = (domains, self.windows[0].earliest_begin);
        let (start, opening) =
            (trail.store.len() as u32, begin - (begin + self.work - 1 - self.limit) / 2);
        for interval in self.inner().map(|number| encoding.interval(number)) {
            trail.store.push(interval.begin(direction).at_least(opening));
            trail
                .store
                .push(interval.finish[direction].negated().at_least(1 - opening - self.work));
        }
        trail
            .store
            .extend(outer.map(|it| encoding.interval(it).begin(direction).at_least(opening)));
        trail.stored_since(start)
    }
}
