//! A part of a schedule's sequence, cut out for clause learning.
//!
//! What comes before it stays at its earliest. What comes after it only says by when each operation
//! must end, so a slice costs the same in a shop of any size.

use std::ops::Range;

use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use crate::cp::IntervalSpec;
use crate::model::{Model, Operation};
use crate::runtime::{Meter, Stopped};
use crate::solution::{Sequence, earliest_starts, left_shift};

/// The schedule that slices are cut from.
pub(super) struct Current {
    pub starts: Vec<Time>,
    pub length: Time,
    sequence: Sequence,
    /// By operation, the start that keeps every later job on time. Worked out when first needed.
    latest_starts: Vec<Time>,
}

pub(super) struct Slice {
    places: Range<usize>,
    /// An interval's rank is its place in the current sequence.
    pub intervals: Vec<IntervalSpec>,
}

impl Slice {
    /// The greatest, from a span for each interval.
    pub fn lateness(&self, spans: impl Iterator<Item = Span>) -> Time {
        let spans = self.intervals.iter().zip(spans);
        spans.filter_map(|(interval, span)| Some(span.end - interval.due?)).max().unwrap_or(0)
    }
}

impl Current {
    pub fn new(model: &Model, starts: Vec<Time>, meter: &mut Meter) -> Result<Self, Stopped> {
        let sequence = Sequence::of(model, &starts, meter)?;
        Ok(Self { length: model.length(&starts), starts, sequence, latest_starts: Vec::new() })
    }

    /// Cuts out the operations at these places of the sequence, each keeping its rank.
    pub fn cut(
        &mut self,
        model: &Model,
        places: Range<usize>,
        meter: &mut Meter,
    ) -> Result<Slice, Stopped> {
        let (operations, sequence) = (&model.operations[..], &self.sequence.0);
        if places.end < sequence.len() && self.latest_starts.is_empty() {
            let mirrored = model.mirrored();
            let tails = left_shift(&mirrored, &model.mirror(&self.starts), meter)?;
            let start = |index| model.target - mirrored.end(&tails, index);
            self.latest_starts = (0..tails.len()).rev().map(start).collect();
        }
        let mut free_from = vec![0; model.machine_count];
        for index in sequence[..places.start].iter().map(|&index| index as usize) {
            free_from[operations[index].machine as usize] = model.end(&self.starts, index);
        }
        let mut needed_by = vec![None; model.machine_count];
        for index in sequence[places.end..].iter().rev().map(|&index| index as usize) {
            needed_by[operations[index].machine as usize] = Some(self.latest_starts[index]);
        }
        meter.spend(3 * self.starts.len() + 60 * places.len())?;

        let mut ranked: Vec<_> =
            places.clone().map(|place| (sequence[place] as usize, place as u32)).collect();
        ranked.sort_unstable();
        let is_inside = |place: usize, index| ranked.get(place).is_some_and(|it| it.0 == index);
        let interval = |(place, &(index, rank)): (usize, &(usize, u32))| {
            let Operation { machine, job, min_wait, max_wait, .. } = operations[index];
            let (machine, job) = (machine as usize, &model.jobs[job as usize]);
            let is_first = index == job.operations.start;
            let follows = !is_first && is_inside(place.wrapping_sub(1), index - 1);
            let mut start = job.release.max(free_from[machine])..=model.horizon;
            if !is_first && !follows {
                let ready = model.end(&self.starts, index - 1);
                start =
                    (ready + min_wait).max(*start.start())..=(ready + max_wait).min(model.horizon);
            }
            let own_due = if index + 1 == job.operations.end {
                Some(model.deadline(job))
            } else {
                let due = || self.latest_starts[index + 1] - operations[index + 1].min_wait;
                (!is_inside(place + 1, index + 1)).then(due)
            };
            let due = own_due.into_iter().chain(needed_by[machine]).min();
            IntervalSpec { operation: index, follows, start, due, rank: Some(rank) }
        };
        Ok(Slice { intervals: ranked.iter().enumerate().map(interval).collect(), places })
    }

    /// The earliest starts of the whole shop, with the slice in the order of `spans`.
    ///
    /// Maximum waits that reach out of the slice's end were left out of it, so there may be none.
    pub fn paste(
        &self,
        model: &Model,
        slice: &Slice,
        spans: &[Span],
        meter: &mut Meter,
    ) -> Result<Option<Vec<Time>>, Stopped> {
        if spans.len() == self.starts.len() {
            return Ok(Some(spans.iter().map(|span| span.start).collect()));
        }
        let mut timed: Vec<_> =
            spans.iter().zip(slice.intervals.iter().map(|it| it.operation)).collect();
        timed.sort_unstable();
        let mut sequence = self.sequence.0.clone();
        sequence.splice(slice.places.clone(), timed.iter().map(|&(_, index)| index as u32));
        earliest_starts(model, &Sequence(sequence), meter)
    }
}
