//! Sweeps that find the earliest times forwards, and the latest backwards.

use rand::Rng;
use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use super::{Graph, Node};
use crate::general::calendar::NEVER;
use crate::general::model::{BACKWARDS, Direction, FORWARDS};
use crate::model::UNLIMITED;
use crate::runtime::{Meter, Random};

/// Maximum waits that are not kept after this many sweeps are taken to form a cycle.
const MOST_SWEEPS: usize = 12;

/// What keeps an operation from starting sooner.
#[derive(Clone, Copy)]
pub(crate) struct Cause {
    /// [`Graph::none`] for a release.
    pub operation: u32,
    /// Its own slot, if the two share a unit.
    pub slot: Option<u32>,
}

impl Graph<'_> {
    #[inline]
    pub fn span_of(&self, index: u32) -> Span {
        Span { start: self.starts[index as usize], end: self.ends[FORWARDS][index as usize] }
    }

    /// When its release, its job and its links let it start.
    #[inline(always)]
    pub fn ready(&self, direction: Direction, index: u32) -> Time {
        let (node, ends) = (&self.nodes[direction][index as usize], &self.ends[direction]);
        let ready = node.release.max(ends[node.job_before as usize] + node.min_wait);
        if !node.has_links {
            return ready;
        }
        let before = self.model.predecessors[direction].of(index).iter();
        before.map(|it| ends[it.operation as usize] + it.min_wait).fold(ready, Time::max)
    }

    #[inline(always)]
    fn set_up(&self, direction: Direction, index: u32) -> Time {
        let Node { unit_before, setup, .. } = self.nodes[direction][index as usize];
        let free = self.ends[direction][unit_before as usize];
        if setup == 0 {
            return free;
        }
        let calendar = self.model.machine(self.alternatives[index as usize].machine).calendar;
        self.model.after_setup(direction, calendar, free, setup)
    }

    /// From the times of those before it.
    #[inline(always)]
    pub(super) fn span(&self, direction: Direction, index: u32) -> Span {
        let (node, ends) = (&self.nodes[direction][index as usize], &self.ends[direction]);
        if !node.is_simple {
            return self.span_by_every_rule(direction, index);
        }
        let ready = node.release.max(ends[node.job_before as usize] + node.min_wait);
        let start = ready.max(ends[node.unit_before as usize] + node.setup);
        Span { start, end: start + node.duration }
    }

    #[inline(always)]
    fn span_by_every_rule(&self, direction: Direction, index: u32) -> Span {
        let (model, at) = (self.model, index as usize);
        let mut earliest = self.ready(direction, index).max(self.set_up(direction, index));
        for slot in self.needs_of(index) {
            earliest = earliest
                .max(self.ends[direction][self.slots[slot as usize].before[direction] as usize]);
        }
        if direction == FORWARDS {
            let least_end = self.least_ends.get(at).copied().unwrap_or(Time::MIN);
            return model.first_span(direction, &self.alternatives[at], earliest, least_end);
        }
        let span = model.first_fit(direction, &self.alternatives[at], earliest);
        Span { end: span.end.max(-model.operation(index).latest_start), ..span }
    }

    /// The earliest times, where nothing has changed before this position. Returns whether there are
    /// any.
    pub fn find_times(&mut self, from: u32, meter: &mut Meter) -> bool {
        let mut from = from;
        for &index in &self.waiters {
            if std::mem::replace(&mut self.least_ends[index as usize - 1], Time::MIN) > Time::MIN {
                from = from.min(self.positions[index as usize - 1]);
            }
        }
        for _ in 0..MOST_SWEEPS {
            if self.sweep_forwards(from, meter) >= NEVER {
                return false;
            }
            from = self.none;
            for &index in self.waiters.iter().rev() {
                let (at, max_wait) = (index as usize, self.model.operation(index).max_wait);
                let least_end = self.starts[at] - max_wait;
                if least_end > self.ends[FORWARDS][at - 1] {
                    self.least_ends[at - 1] = least_end;
                    self.starts[at - 1] = self.span(FORWARDS, index - 1).start;
                    from = from.min(self.positions[at - 1]);
                }
            }
            meter.count(8 * self.waiters.len());
            if from == self.none {
                return true;
            }
        }
        false
    }

    /// Returns the last end that it found.
    fn sweep_forwards(&mut self, from: u32, meter: &mut Meter) -> Time {
        let mut last_end = Time::MIN;
        for position in from as usize..self.order.len() {
            let index = self.order[position];
            let Span { start, end } = self.span(FORWARDS, index);
            (self.starts[index as usize], self.ends[FORWARDS][index as usize]) = (start, end);
            last_end = last_end.max(end);
        }
        meter.count(self.work_per_operation() * (self.none - from) as usize);
        last_end
    }

    /// The latest times, where nothing has changed after this position. Maximum waits are left out.
    pub fn sweep_backwards(&mut self, from: u32, meter: &mut Meter) {
        for position in (0..=from as usize).rev() {
            let index = self.order[position];
            self.ends[BACKWARDS][index as usize] = self.span(BACKWARDS, index).end.min(NEVER);
        }
        meter.count(self.work_per_operation() * from as usize);
    }

    #[inline]
    pub fn work_per_operation(&self) -> usize {
        if self.model.calendars[FORWARDS].len() > 1 { 14 } else { 3 }
    }

    /// Takes the latest end of each operation.
    pub fn set_targets(&mut self, targets: &[Time]) {
        self.sinks.clear();
        for (index, (node, &target)) in (0..).zip(self.nodes[BACKWARDS].iter_mut().zip(targets)) {
            node.release = -target;
            if target < UNLIMITED / 2 || self.model.operation(index).latest_start < UNLIMITED {
                self.sinks.push(index);
            }
        }
    }

    /// By how much it misses its target or its fixed start.
    #[inline]
    pub fn excess(&self, index: u32) -> Time {
        let (at, node) = (index as usize, &self.nodes[BACKWARDS][index as usize]);
        let excess = self.ends[FORWARDS][at] + node.release;
        if node.is_simple {
            excess
        } else {
            excess.max(self.starts[at] - self.model.operation(index).latest_start)
        }
    }

    /// Ties are broken at random.
    #[inline]
    pub fn cause(&self, index: u32, random: &mut Random) -> Cause {
        let (at, ends) = (index as usize, &self.ends[FORWARDS]);
        let node = &self.nodes[FORWARDS][at];
        let mut best = (node.release, Cause { operation: self.none, slot: None });
        let mut consider = |time: Time, operation: u32, slot: Option<u32>| {
            if operation != self.none
                && (time > best.0 || (time == best.0 && random.next_u32() & 1 == 0))
            {
                best = (time, Cause { operation, slot });
            }
        };
        consider(ends[node.job_before as usize] + node.min_wait, node.job_before, None);
        consider(self.set_up(FORWARDS, index), node.unit_before, Some(index));
        if !node.is_simple {
            for it in self.model.predecessors[FORWARDS].of(index).iter().skip(1) {
                consider(ends[it.operation as usize] + it.min_wait, it.operation, None);
            }
            for slot in self.needs_of(index) {
                let before = self.slots[slot as usize].before[FORWARDS];
                consider(ends[before as usize], before, Some(slot));
            }
            if self.least_ends.get(at).is_some_and(|&least| least > Time::MIN) {
                let own = &self.alternatives[at];
                if self.model.first_fit(FORWARDS, own, best.0).start < self.starts[at] {
                    return Cause { operation: index + 1, slot: None };
                }
            }
        }
        best.1
    }

    /// The critical path to this operation, from there back: each with its cause.
    pub fn trace(&self, mut index: u32, path: &mut Vec<(u32, Cause)>, random: &mut Random) {
        path.clear();
        // Only a maximum wait can lead to an operation again, and then its job is not to blame.
        while index != self.none && path.len() < self.order.len() {
            let mut cause = self.cause(index, random);
            if path.last().is_some_and(|&(last, _)| last == cause.operation) {
                let operation = self.nodes[FORWARDS][index as usize].unit_before;
                cause = Cause { operation, slot: (operation != self.none).then_some(index) };
            }
            path.push((index, cause));
            index = cause.operation;
        }
    }
}
