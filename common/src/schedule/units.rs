//! Gives units to the operations of a schedule that names none, or only some.
//!
//! With none named, each operation needs a direct predecessor of its own, or an unused unit. That is
//! a bipartite matching, and stays exact under any setups. With some named it is NP-hard (Biró,
//! Hujter and Tuza 1992), so a bounded search does it.

use std::collections::BTreeSet;

use foldhash::HashSet;

use super::{Schedule, Span};
use crate::problem::{FamilyIndex, MachineIndex, Problem};
use crate::shop::Shop;
use crate::time::Time;

/// Units looked at on going back, which takes well under a second.
const MOST_SEARCH_STEPS: usize = 10_000_000;

#[derive(Clone, Copy)]
struct Use {
    span: Span,
    operation: usize,
    family: Option<FamilyIndex>,
    unit: Option<u32>,
}

impl Schedule {
    /// Completes the units so that they break nothing, if that can be done. Otherwise an operation
    /// that finds no room keeps none. `Err` names a machine on which the search gave up.
    pub fn assign_units(&mut self, problem: &Problem) -> Result<(), MachineIndex> {
        if self.assignments.is_empty() {
            return Ok(());
        }
        let mut by_machine = vec![Vec::new(); problem.machines.len()];
        let placed = problem.operations().zip(self.spans.iter().zip(&self.assignments));
        for (operation, (own, (&span, assignment))) in placed.enumerate() {
            let capacity = problem.machines[assignment.machine].capacity;
            let exists = assignment.unit.is_none_or(|unit| (1..=capacity).contains(&unit));
            if capacity > 1 && span.start < span.end && exists {
                let (family, unit) = (own.rules.family, assignment.unit);
                by_machine[assignment.machine].push(Use { span, operation, family, unit });
            }
        }
        let (shop, first_release, mut outcome) =
            (Shop::new(problem), problem.first_release(), Ok(()));
        for (machine, mut uses) in by_machine.into_iter().enumerate() {
            if uses.iter().all(|it| it.unit.is_some()) {
                continue;
            }
            uses.sort_unstable_by_key(|it| (it.span, it.operation));
            let queue = Queue { problem, shop: &shop, machine, first_release, uses };
            let units = if queue.uses.iter().all(|it| it.unit.is_none()) {
                queue.matched()
            } else {
                let mut search = Search::new(&queue);
                if !search.run() {
                    outcome = Err(machine);
                }
                search.units()
            };
            for (it, unit) in queue.uses.iter().zip(units) {
                self.assignments[it.operation].unit = unit;
            }
        }
        outcome
    }
}

/// What runs on one machine, in order of start. A place past its end stands for an unused unit.
struct Queue<'a> {
    problem: &'a Problem,
    shop: &'a Shop,
    machine: MachineIndex,
    first_release: Time,
    uses: Vec<Use>,
}

impl Queue<'_> {
    fn capacity(&self) -> u32 {
        self.problem.machines[self.machine].capacity
    }

    fn end(&self, place: usize) -> Time {
        self.uses.get(place).map_or(Time::MIN, |it| it.span.end)
    }

    /// Whether `next` can follow `before` directly.
    fn fits(&self, before: usize, next: usize) -> bool {
        let (from, free) = match (self.uses.get(before), self.problem.machines[self.machine].family)
        {
            (Some(before), _) => (before.family, before.span.end),
            (None, None) => return true,
            (None, first) => (first, self.first_release),
        };
        let Use { span: Span { start, .. }, family, .. } = self.uses[next];
        let setup = self.shop.setup(self.machine, from, family);
        free <= start && (setup == 0 || self.open_between(free, start) >= setup)
    }

    fn open_between(&self, from: Time, to: Time) -> Time {
        self.shop.open_time(self.machine).work(from, to)
    }

    /// Kuhn's method. It tries the latest predecessors first, so most paths are short.
    fn matched(&self) -> Vec<Option<u32>> {
        let count = self.uses.len();
        let unused = count..count + count.min(self.capacity() as usize);
        let mut successors: Vec<Option<usize>> = vec![None; unused.end];
        // Predecessors by their ends. One that a failed search has seen can never help again.
        let mut free: BTreeSet<_> = unused.clone().map(|place| (Time::MIN, place)).collect();
        let mut taken = BTreeSet::new();
        let take = |from: &mut BTreeSet<(Time, usize)>, next: usize| {
            let mut earlier = from.range(..=(self.uses[next].span.start, usize::MAX));
            let found = *earlier.rfind(|&&(_, before)| self.fits(before, next))?;
            from.take(&found).map(|(_, before)| before)
        };
        for newest in 0..count {
            // Each operation on the path would take the predecessor that is beside it.
            let (mut path, mut seen, mut next) = (Vec::new(), Vec::new(), Some(newest));
            while let Some(seeking) = next {
                if let Some(before) = take(&mut free, seeking) {
                    for &(before, after) in path.iter().chain([&(before, seeking)]) {
                        successors[before] = Some(after);
                    }
                    taken.extend(seen.iter().chain([&before]).map(|&it| (self.end(it), it)));
                    free.insert((self.end(newest), newest));
                    break;
                }
                next = match take(&mut taken, seeking) {
                    Some(before) => {
                        seen.push(before);
                        path.push((before, seeking));
                        successors[before]
                    }
                    None => path.pop().map(|(_, earlier)| earlier),
                };
            }
        }
        let mut units = vec![None; count];
        for (unit, first) in (1..).zip(unused.rev()) {
            let chain = std::iter::successors(successors[first], |&place| successors[place]);
            chain.for_each(|place| units[place] = Some(unit));
        }
        units
    }
}

/// Depth first through the queue, remembering the states that have failed.
struct Search<'a> {
    queue: &'a Queue<'a>,
    /// Those that are named, and as many others as could be needed.
    numbers: Vec<u32>,
    /// For each of these, the places that name it, and the last place that it has been given.
    named: Vec<Vec<usize>>,
    last: Vec<usize>,
    /// For each place so far, which of them it has, and what was last on that before.
    chosen: Vec<Option<(usize, usize)>>,
}

impl<'a> Search<'a> {
    const UNUSED: usize = usize::MAX;
    /// What ended so long ago that any operation can follow it.
    const LONG_AGO: usize = usize::MAX - 1;

    fn new(queue: &'a Queue<'a>) -> Self {
        let stated: BTreeSet<u32> = queue.uses.iter().filter_map(|it| it.unit).collect();
        let others = (1..=queue.capacity()).filter(|unit| !stated.contains(unit));
        let others = others.take(queue.uses.iter().filter(|it| it.unit.is_none()).count());
        let mut numbers: Vec<_> = stated.iter().copied().chain(others).collect();
        numbers.sort_unstable();
        let mut named = vec![Vec::new(); numbers.len()];
        for (place, unit) in queue.uses.iter().enumerate().filter_map(|(i, it)| Some((i, it.unit?)))
        {
            named[numbers.partition_point(|&number| number < unit)].push(place);
        }
        let last = vec![Self::UNUSED; numbers.len()];
        Self { queue, numbers, named, last, chosen: Vec::new() }
    }

    /// Whether it came to an answer.
    fn run(&mut self) -> bool {
        let (mut failed, mut steps, mut from) = (HashSet::default(), 0, 0);
        while self.chosen.len() < self.queue.uses.len() && steps < MOST_SEARCH_STEPS {
            let is_known = from == 0 && !failed.is_empty() && failed.contains(&self.state());
            if let Some(unit) = self.next_unit(from).filter(|_| !is_known) {
                self.choose(Some(unit));
                from = 0;
                continue;
            }
            failed.insert(self.state());
            steps += 16 + self.numbers.len();
            let Some(Some((unit, before))) = self.chosen.pop() else { break };
            (self.last[unit], from) = (before, unit + 1);
        }
        steps < MOST_SEARCH_STEPS
    }

    /// Where the search has failed, the rest take the first unit that fits, if any.
    fn units(mut self) -> Vec<Option<u32>> {
        while self.chosen.len() < self.queue.uses.len() {
            let stated = self.queue.uses[self.chosen.len()].unit;
            let stated = stated.and_then(|unit| self.numbers.binary_search(&unit).ok());
            self.choose(stated.or_else(|| self.next_unit(0)));
        }
        self.chosen.iter().map(|it| it.map(|(unit, _)| self.numbers[unit])).collect()
    }

    fn choose(&mut self, unit: Option<usize>) {
        let place = self.chosen.len();
        self.chosen.push(unit.map(|unit| (unit, std::mem::replace(&mut self.last[unit], place))));
    }

    fn next_named(&self, unit: usize) -> Option<usize> {
        let places = &self.named[unit];
        places.get(places.partition_point(|&place| place < self.chosen.len())).copied()
    }

    fn next_unit(&self, from: usize) -> Option<usize> {
        let (place, uses) = (self.chosen.len(), &self.queue.uses);
        (from..self.numbers.len()).find(|&unit| {
            let may_have = match uses[place].unit {
                Some(stated) => stated == self.numbers[unit],
                None => (self.next_named(unit))
                    .is_none_or(|next| uses[place].span.end <= uses[next].span.start),
            };
            may_have && self.queue.fits(self.last[unit], place)
        })
    }

    /// All that the rest of the search depends on. Units that nothing further names are alike.
    fn state(&self) -> Vec<(Option<usize>, usize)> {
        let (queue, place) = (self.queue, self.chosen.len());
        let (now, longest) =
            (queue.uses[place].span.start, queue.shop.longest_setup(queue.machine));
        let is_long_ago = |end| end <= now && queue.open_between(end, now) >= longest;
        let of_unit = |(unit, &last): (usize, &usize)| {
            let is_past = queue.uses.get(last).is_some_and(|it| is_long_ago(it.span.end));
            (self.next_named(unit), if is_past { Self::LONG_AGO } else { last })
        };
        let mut state: Vec<_> = self.last.iter().enumerate().map(of_unit).collect();
        state.sort_unstable();
        state.push((None, place));
        state
    }
}
