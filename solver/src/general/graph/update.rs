//! Changes that can be taken back, and the times that they move.
//!
//! Only the operations whose predecessors have moved are timed again, in the graph's order.

use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use super::{Graph, Place};
use crate::general::calendar::NEVER;
use crate::general::model::{BACKWARDS, FORWARDS};
use crate::runtime::Meter;

/// One slot's move.
#[derive(Clone, Copy)]
struct Step {
    slot: u32,
    from: Place,
    to: Place,
}

pub(crate) struct Update {
    steps: Vec<Step>,
    /// Each operation that was moved, with its alternative before and where its steps begin.
    moved: Vec<(u32, u32, usize)>,
    /// The operations whose predecessors have changed.
    touched: Vec<u32>,
    /// Each operation that was timed differently, with its span before.
    pub retimed: Vec<(u32, Span)>,
    /// A bit for each position that is to be timed.
    pending: Vec<u64>,
    least_ends: Vec<Time>,
}

impl Update {
    pub fn new(graph: &Graph) -> Self {
        let pending = vec![0; (graph.none as usize).div_ceil(64) + 1];
        let (steps, moved, touched, retimed, least_ends) = Default::default();
        Self { steps, moved, touched, retimed, pending, least_ends }
    }

    pub fn has_moved(&self) -> bool {
        !self.moved.is_empty()
    }

    /// Keeps all that was done.
    pub fn commit(&mut self) {
        self.steps.clear();
        self.moved.clear();
        self.touched.clear();
        self.retimed.clear();
    }

    /// Moves one slot. Its operation's other needs then go to the units that suit its new place best.
    /// Returns false, with the move undone, if it would close a cycle.
    pub fn try_move(
        &mut self,
        graph: &mut Graph,
        slot: u32,
        alternative: u32,
        to: Place,
        meter: &mut Meter,
    ) -> bool {
        let (index, first) = (graph.operation_of(slot), self.steps.len());
        self.moved.push((index, graph.chosen[index as usize], first));
        self.touched.push(index);
        for slot in [slot].into_iter().chain(graph.needs_of(index).filter(|&other| other != slot)) {
            self.touched.push(graph.slots[slot as usize].before[BACKWARDS]);
            self.steps.push(Step { slot, from: graph.take_out(slot), to });
        }
        if slot == index {
            graph.put_on(index, alternative, to)
        } else {
            graph.put_in(slot, to)
        }
        if !graph.mend_order(index, meter) {
            graph.take_back(to);
            self.put_back(graph, meter);
            return false;
        }
        for step in &mut self.steps[first + 1..] {
            step.to = graph.best_place_for_need(step.slot, step.from.unit, meter);
            graph.put_in(step.slot, step.to);
        }
        self.touched.extend(
            self.steps[first..].iter().map(|it| graph.slots[it.slot as usize].before[BACKWARDS]),
        );
        true
    }

    /// Puts the last operation back, whose slots are all out.
    fn put_back(&mut self, graph: &mut Graph, meter: &mut Meter) {
        let Some((index, alternative, first)) = self.moved.pop() else { return };
        for Step { slot, from, .. } in self.steps.drain(first..).rev() {
            if slot == index {
                graph.put_on(index, alternative, from)
            } else {
                graph.put_in(slot, from)
            }
        }
        let is_mended = graph.mend_order(index, meter);
        debug_assert!(is_mended);
    }

    /// Takes back all since the last commit.
    pub fn undo(&mut self, graph: &mut Graph, meter: &mut Meter) {
        meter.count(2 * self.retimed.len());
        if !self.retimed.is_empty() {
            graph.least_ends.clone_from(&self.least_ends);
        }
        for (index, Span { start, end }) in self.retimed.drain(..) {
            (graph.starts[index as usize], graph.ends[FORWARDS][index as usize]) = (start, end);
        }
        while let Some(&(_, _, first)) = self.moved.last() {
            self.steps[first..].iter().rev().for_each(|step| graph.take_back(step.to));
            self.put_back(graph, meter);
        }
        self.touched.clear();
    }

    /// Finds the new times, and adds up what `rise` says of each operation that has moved from a
    /// span. `None` if there are no times, or once the sum is sure to be above `allowance`.
    #[inline]
    pub fn retime(
        &mut self,
        graph: &mut Graph,
        allowance: f64,
        rise: impl Fn(&Graph, u32, Span) -> f64,
        meter: &mut Meter,
    ) -> Option<f64> {
        if graph.model.has_max_waits {
            return self.retime_all(graph, rise, meter).filter(|&sum| sum <= allowance);
        }
        // Past `last_gain` nothing can get earlier. `none` has the bit after all the others.
        let (mut first, mut last_gain) = (graph.none, 0);
        graph.positions[graph.none as usize] = 64 * (self.pending.len() as u32 - 1);
        for &index in self.touched.iter().filter(|&&it| it != graph.none) {
            let position = graph.positions[index as usize];
            self.pending[position as usize / 64] |= 1 << (position % 64);
            (first, last_gain) = (first.min(position), last_gain.max(position));
        }
        let (mut sum, mut word, mut visits, mut last) = (0.0, first as usize / 64, 0, last_gain);
        let is_kept = loop {
            let bits = self.pending[word];
            if bits == 0 {
                word += 1;
                if word > last as usize / 64 {
                    break sum <= allowance;
                }
                continue;
            }
            self.pending[word] = bits & (bits - 1);
            let position = 64 * word as u32 + bits.trailing_zeros();
            let index = graph.order[position as usize];
            let (span, at) = (graph.span(FORWARDS, index), index as usize);
            let was = graph.span_of(index);
            visits += 1;
            if span == was {
                continue;
            }
            self.retimed.push((index, was));
            (graph.starts[at], graph.ends[FORWARDS][at]) = (span.start, span.end);
            sum += rise(graph, index, was);
            let mut furthest = 0;
            graph.visit_before(BACKWARDS, index, |next| {
                let position = graph.positions[next as usize];
                self.pending[position as usize / 64] |= 1 << (position % 64);
                furthest = furthest.max(if next == graph.none { 0 } else { position });
            });
            last = last.max(furthest);
            last_gain = last_gain.max(if span.end < was.end { furthest } else { 0 });
            if span.end >= NEVER || (sum > allowance && position >= last_gain) {
                self.pending[word..=last as usize / 64].fill(0);
                break false;
            }
        };
        meter.count((8 + graph.work_per_operation()) * visits + (word - first as usize / 64));
        is_kept.then_some(sum)
    }

    fn retime_all(
        &mut self,
        graph: &mut Graph,
        rise: impl Fn(&Graph, u32, Span) -> f64,
        meter: &mut Meter,
    ) -> Option<f64> {
        self.retimed.extend((0..graph.none).map(|index| (index, graph.span_of(index))));
        self.least_ends.clone_from(&graph.least_ends);
        meter.count(5 * self.retimed.len());
        let touched = self.touched.iter().filter(|&&it| it != graph.none);
        let first = touched.map(|&it| graph.positions[it as usize]).min().unwrap_or(0);
        graph
            .find_times(first, meter)
            .then(|| self.retimed.iter().map(|&(index, was)| rise(graph, index, was)).sum())
    }
}

impl Graph<'_> {
    /// At its operation's position, on the unit of this one's machine where it would hold up least.
    fn best_place_for_need(&self, slot: u32, unit: u32, meter: &mut Meter) -> Place {
        let index = self.operation_of(slot);
        let node = &self.nodes[FORWARDS][index as usize];
        let start = self.ready(FORWARDS, index).max(self.ends[FORWARDS][node.unit_before as usize]);
        let mut best = ((Time::MAX, Time::MAX), Place::default());
        for unit in self.units_of(self.units[unit as usize].machine) {
            let (place, slots) =
                (self.place_by_position(unit, index), &self.units[unit as usize].slots);
            let at = |place: u32| slots.get(place as usize).map(|&it| self.operation_of(it));
            meter.count(30);
            if at(place) == Some(index) {
                continue;
            }
            let free = self.ends[FORWARDS][at(place.wrapping_sub(1)).unwrap_or(self.none) as usize];
            let next_start = at(place).map_or(NEVER, |it| self.starts[it as usize]);
            let delay =
                (free - start).max(0) + (start.max(free) + node.duration - next_start).max(0);
            let key = (delay, start - free);
            if key < best.0 {
                best = (key, Place { unit, place });
            }
        }
        best.1
    }
}
