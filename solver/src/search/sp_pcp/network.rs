//! The paper's graph, as the shortest distances from each operation's end to each operation's start.
//!
//! The search reads no others, and posting an order needs no others to repair these, so a quarter
//! of the all-pairs matrix is enough.
//!
//! Paths through the origin are kept apart: a distance is the lesser of its cell and of the way
//! through the origin. Moving an operation's window then changes one number instead of a row. A
//! cell is never below the true distance, and is exact wherever the way through the origin is
//! longer.

use shopfarm_common::schedule::{Schedule, Span};
use shopfarm_common::time::Time;

use super::layout::{Layout, Pair};
use super::simd::{LANES, Lane, Lanes, Mask, lesser};
use crate::model::{Job, Model};
use crate::runtime::{Meter, Stopped};

/// The distances with a row for each end, or the same with a row for each start.
#[derive(Debug, Default)]
pub(super) struct Matrix<L> {
    pub cells: Vec<Lanes<L>>,
    /// Between each row's point and the origin. A place without an operation stands at the origin.
    pub origin: Vec<Lanes<L>>,
}

#[derive(Debug, Default)]
pub(super) struct Network<L> {
    /// Its `origin` holds the earliest ends, negated.
    pub ends: Matrix<L>,
    /// Its `origin` holds the latest starts.
    pub starts: Matrix<L>,
    /// The layout's rivals whose order is still to be posted.
    pub open: Vec<Mask>,
    pub open_pairs: usize,
    /// Each place's least score when it was last scanned. A pair that changes has one of its places
    /// scanned again, so no open pair scores less than both of them.
    pub scores: Vec<Lanes<f32>>,
    /// Of all open pairs; infinite when there is none.
    pub least_score: f32,
}

#[inline(always)]
pub(super) fn at<T: Copy>(row: &[Lanes<T>], place: usize) -> T {
    row[place / LANES].0[place % LANES]
}

#[inline(always)]
pub(super) fn set<T>(row: &mut [Lanes<T>], place: usize, value: T) {
    row[place / LANES].0[place % LANES] = value;
}

impl<L: Lane> Matrix<L> {
    #[inline(always)]
    pub(super) fn row(&self, place: usize) -> &[Lanes<L>] {
        &self.cells[place * self.origin.len()..][..self.origin.len()]
    }

    #[inline(always)]
    pub(super) fn row_mut(&mut self, place: usize) -> &mut [Lanes<L>] {
        &mut self.cells[place * self.origin.len()..][..self.origin.len()]
    }

    fn clear(&mut self, layout: &Layout, meter: &mut Meter) -> Result<(), Stopped> {
        self.origin.clear();
        self.origin.resize(layout.width, Lanes([L::from_time(0); LANES]));
        self.cells.clear();
        self.cells.reserve_exact(layout.places.len() * layout.width);
        (1..=layout.places.len()).try_for_each(|rows| {
            self.cells.resize(rows * layout.width, Lanes([L::from_time(L::MOST); LANES]));
            meter.spend(layout.width)
        })
    }

    fn copy_from(&mut self, other: &Self, meter: &mut Meter) -> Result<(), Stopped> {
        self.origin.clone_from(&other.origin);
        self.cells.clear();
        self.cells.reserve_exact(other.cells.len());
        other.cells.chunks(1024).try_for_each(|piece| {
            self.cells.extend_from_slice(piece);
            meter.spend(piece.len())
        })
    }
}

impl<L: Lane> Network<L> {
    /// Makes this the network of the jobs alone, with no pair scanned yet. Returns whether each job
    /// fits before its deadline and `limit`. The last such deadline must fit the lanes.
    pub(super) fn reset(
        &mut self,
        model: &Model,
        layout: &Layout,
        limit: Time,
        meter: &mut Meter,
    ) -> Result<bool, Stopped> {
        let deadline = |job: &Job| model.deadline(job).min(limit);
        if model.jobs.iter().any(|job| job.release + least_length(model, job) > deadline(job)) {
            return Ok(false);
        }
        self.ends.clear(layout, meter)?;
        self.starts.clear(layout, meter)?;
        self.open.clone_from(&layout.rivals);
        self.open_pairs = layout.pair_count;
        self.scores.clear();
        self.scores.resize(layout.width, Lanes([f32::INFINITY; LANES]));
        for job in &model.jobs {
            let slack = deadline(job) - job.release - least_length(model, job);
            let mut end = job.release;
            for operation in job.operations.clone() {
                let (place, start) = (
                    layout.place_of_operation[operation],
                    end + model.operations[operation].min_wait,
                );
                end = start + model.operations[operation].duration;
                set(&mut self.starts.origin, place, L::from_time(start + slack));
                set(&mut self.ends.origin, place, L::from_time(-end));
                self.link_within_job(model, layout, operation);
                meter.spend(job.operations.len())?;
            }
        }
        Ok(true)
    }

    /// Sets the distances from an operation's end to each start of its job.
    fn link_within_job(&mut self, model: &Model, layout: &Layout, operation: usize) {
        let job = &model.jobs[model.operations[operation].job as usize].operations;
        let mut link = |other: usize, distance: Time| {
            let (end, start) =
                (layout.place_of_operation[operation], layout.place_of_operation[other]);
            set(self.ends.row_mut(end), start, L::from_time(distance));
            set(self.starts.row_mut(start), end, L::from_time(distance));
        };
        let mut distance = 0;
        for earlier in (job.start..=operation).rev() {
            distance -= model.operations[earlier].duration;
            link(earlier, distance);
            distance -= model.operations[earlier].min_wait;
        }
        let add = |sum: Time, most: Time| (sum + most).min(L::MOST);
        distance = 0;
        for later in operation + 1..job.end {
            distance = add(distance, model.operations[later].max_wait);
            link(later, distance);
            distance = add(distance, model.operations[later].max_duration);
        }
    }

    pub(super) fn copy_from(&mut self, other: &Self, meter: &mut Meter) -> Result<(), Stopped> {
        self.ends.copy_from(&other.ends, meter)?;
        self.starts.copy_from(&other.starts, meter)?;
        self.open.clone_from(&other.open);
        self.scores.clone_from(&other.scores);
        (self.open_pairs, self.least_score) = (other.open_pairs, other.least_score);
        Ok(())
    }

    /// The paper's `d(e_first, s_second)`. The order is possible unless this is negative.
    pub(super) fn slack(&self, Pair { first, second }: Pair) -> Time {
        let through_origin = at(&self.ends.origin, first) + at(&self.starts.origin, second);
        lesser(at(self.ends.row(first), second), through_origin).time()
    }

    /// Each operation ends as early as it can, and stretches only if its greatest wait makes it.
    pub(super) fn schedule(&self, model: &Model, layout: &Layout) -> Schedule {
        let end =
            |operation: usize| -at(&self.ends.origin, layout.place_of_operation[operation]).time();
        model.schedule(model.operations.iter().enumerate().map(|(index, operation)| {
            let latest_start = end(index.saturating_sub(1)) + operation.max_wait;
            Span { start: latest_start.min(end(index) - operation.duration), end: end(index) }
        }))
    }
}

fn least_length(model: &Model, job: &Job) -> Time {
    model.operations[job.operations.clone()]
        .iter()
        .map(|operation| operation.min_wait + operation.duration)
        .sum()
}
