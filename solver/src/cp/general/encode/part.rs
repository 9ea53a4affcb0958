//! A part of a schedule that is set free, and the orders that hold the rest in place.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use shopfarm_common::time::Time;

use super::Builder;
use crate::cp::general::encoding::{BEGIN, Resource};
use crate::cp::general::switches::{Edge, Meaning, Switch};
use crate::general::model::{ALWAYS_OPEN, FORWARDS, Machine};
use crate::general::solution::Placement;

/// What may change of an operation. All but the free keep their machines, and their order among
/// themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It comes before all of the part, and starts no earlier than it does.
    Earlier,
    /// Those that are free may pass it.
    Kept,
    Free,
    /// It comes after all of the part.
    Later,
}

/// The solution breaks nothing but deadlines, and each operation starts as early as it can.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    pub solution: &'a [Placement],
    /// By operation, its place in an order by start. The earlier ones come first, and the later last.
    pub ranks: &'a [u32],
    pub roles: &'a [Role],
    /// The start of the first that is not earlier.
    pub start: Time,
}

impl Builder<'_, '_> {
    /// In a whole shop all are free.
    pub(super) fn role(&self, task: u32) -> Role {
        self.part.map_or(Role::Free, |part| part.roles[self.encoding.task(task).operation as usize])
    }

    /// Only a maximum wait can make an earlier operation move.
    pub(super) fn is_fixed(&self, operation: u32) -> bool {
        let is_earlier = |part: Part| part.roles[operation as usize] == Role::Earlier;
        !self.model.has_max_waits && self.part.is_some_and(is_earlier)
    }

    /// What is over before the part begins is left out of the resources, so none may use one then.
    pub(super) fn release_in_part(&self, operation: u32) -> Time {
        let (model, Some(part)) = (self.model, self.part) else { return Time::MIN };
        let mut machines =
            model.operation(operation).alternatives.clone().map(|it| model.alternative(it).machine);
        let is_counted = !model.needs.of(operation).is_empty()
            || machines.any(|it| model.machine(it).is_cumulative);
        match part.roles[operation as usize] {
            Role::Earlier => part.solution[operation as usize].start,
            _ if is_counted && !model.has_max_waits => part.start,
            _ => Time::MIN,
        }
    }

    /// The tasks that are not free, in their order.
    pub(super) fn kept(&self, tasks: impl Iterator<Item = u32>) -> Vec<u32> {
        let Some(part) = self.part else { return Vec::new() };
        let mut kept = Vec::from_iter(tasks.filter(|&task| self.role(task) != Role::Free));
        kept.sort_unstable_by_key(|&task| part.ranks[task as usize]);
        kept
    }

    /// Each follows the one before it directly. With `is_first`, nothing comes before them.
    pub(super) fn chain(&mut self, machine: &Machine, tasks: &[u32], is_first: bool) {
        let (model, calendar) = (self.model, machine.calendar);
        if let Some(&task) = tasks.first().filter(|_| is_first) {
            let families = [machine.first_family, self.encoding.task(task).way.family];
            let ready = model.set_up(FORWARDS, machine, model.origin, families);
            self.confine(self.encoding.task(task).times[FORWARDS][BEGIN].at_least(ready));
        }
        for &[first, second] in tasks.array_windows() {
            let [from, to] = [first, second].map(|it| self.encoding.task(it).way.family);
            let gap = machine.setups.as_ref().map_or(0, |setups| setups.between(from, to));
            let edge = Edge { from: self.end(first), to: self.start(second), gap, calendar };
            if self.is_fixed(second) {
                continue;
            } else if gap == 0 || calendar == ALWAYS_OPEN {
                self.add_edge(edge);
            } else {
                self.kept_setups
                    .push(Switch { meaning: Meaning::Kept(second), edges: [Some(edge), None] });
            }
        }
    }

    /// Leaves out what is over before the part begins. Each that is kept takes the units that have
    /// been free for longest, and follows those that held them (Godard, Laborie and Nuijten, 2005).
    pub(super) fn chain_units(&mut self, resource: &mut Resource) {
        let Some(part) = self.part else { return };
        let span = |task: u32| part.solution[task as usize].span();
        resource.demands.retain(|it| {
            self.role(it.task) == Role::Free
                || !self.is_fixed(it.task)
                || span(it.task).end > part.start
        });
        let mut kept = resource.demands.clone();
        kept.retain(|it| {
            self.role(it.task) != Role::Free && span(it.task).start < span(it.task).end
        });
        kept.sort_unstable_by_key(|it| part.ranks[it.task as usize]);
        let mut free = BinaryHeap::from([Reverse((Time::MIN, None, resource.capacity))]);
        for demand in kept {
            let mut wanted = u64::from(demand.units);
            while wanted > 0
                && let Some(Reverse((end, holder, units))) = free.pop()
            {
                if let Some(holder) = holder {
                    self.add_edge(Edge::by_clock(self.end(holder), 0, self.start(demand.task)));
                }
                free.extend((units > wanted).then(|| Reverse((end, holder, units - wanted))));
                wanted = wanted.saturating_sub(units);
            }
            free.push(Reverse((span(demand.task).end, Some(demand.task), demand.units.into())));
        }
    }
}
