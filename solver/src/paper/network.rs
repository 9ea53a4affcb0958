//! The paper's graph, as the shortest distances from each task's end to each task's start.
//!
//! The search reads no others, and posting an order needs no others to repair these, so a quarter
//! of the all-pairs matrix is enough.
//!
//! Paths through the origin are kept apart: a distance is the lesser of its cell and of the way
//! through the origin. Moving a task's window then changes one number instead of a row. A cell is
//! never below the true distance, and is exact wherever the way through the origin is longer.

use shopfarm_common::schedule::Schedule;
use shopfarm_common::time::Time;

use super::layout::{Layout, Pair};
use super::meter::Meter;
use super::simd::{LANES, Lane, Lanes, Mask, lesser};
use crate::control::Stopped;
use crate::shop::{Chain, Shop};

/// The distances with a row for each end, or the same with a row for each start.
#[derive(Debug)]
pub(super) struct Side<L> {
    pub cells: Vec<Lanes<L>>,
    /// Between each row's point and the origin. A place without a task stands at the origin.
    pub origin: Vec<Lanes<L>>,
}

#[derive(Debug)]
pub(super) struct Network<L> {
    /// Its `origin` holds the earliest ends, negated.
    pub ends: Side<L>,
    /// Its `origin` holds the latest starts.
    pub starts: Side<L>,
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

impl<L: Lane> Side<L> {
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
            meter.charge(layout.width)
        })
    }

    fn copy_from(&mut self, other: &Self, meter: &mut Meter) -> Result<(), Stopped> {
        self.origin.clone_from(&other.origin);
        meter.copy(&other.cells, &mut self.cells)
    }
}

impl<L> Default for Network<L> {
    fn default() -> Self {
        let side = || Side { cells: Vec::new(), origin: Vec::new() };
        let (open, scores) = (Vec::new(), Vec::new());
        Self { ends: side(), starts: side(), open, open_pairs: 0, scores, least_score: 0.0 }
    }
}

impl<L: Lane> Network<L> {
    /// Makes this the network of the jobs alone, with no pair scanned yet. Returns whether each job
    /// fits before its deadline and `limit`. The last such deadline must fit the lanes.
    pub(super) fn reset(
        &mut self,
        shop: &Shop,
        layout: &Layout,
        limit: Time,
        meter: &mut Meter,
    ) -> Result<bool, Stopped> {
        let deadline = |job: &Chain| job.deadline.min(limit);
        if shop.jobs.iter().any(|job| job.release + least_length(shop, job) > deadline(job)) {
            return Ok(false);
        }
        self.ends.clear(layout, meter)?;
        self.starts.clear(layout, meter)?;
        self.open.clone_from(&layout.rivals);
        self.open_pairs = layout.pair_count;
        self.scores.clear();
        self.scores.resize(layout.width, Lanes([f32::INFINITY; LANES]));
        for job in &shop.jobs {
            let slack = deadline(job) - job.release - least_length(shop, job);
            let mut end = job.release;
            for task in job.tasks.clone() {
                let (place, start) = (layout.place_of_task[task], end + shop.tasks[task].min_wait);
                end = start + shop.tasks[task].duration;
                set(&mut self.starts.origin, place, L::from_time(start + slack));
                set(&mut self.ends.origin, place, L::from_time(-end));
                self.link_within_job(shop, layout, task);
                meter.charge(job.tasks.len())?;
            }
        }
        Ok(true)
    }

    /// Sets the distances from a task's end to each start of its job.
    fn link_within_job(&mut self, shop: &Shop, layout: &Layout, task: usize) {
        let job = &shop.jobs[shop.tasks[task].job].tasks;
        let mut link = |other: usize, distance: Time| {
            let (end, start) = (layout.place_of_task[task], layout.place_of_task[other]);
            set(self.ends.row_mut(end), start, L::from_time(distance));
            set(self.starts.row_mut(start), end, L::from_time(distance));
        };
        let mut distance = 0;
        for earlier in (job.start..=task).rev() {
            distance -= shop.tasks[earlier].duration;
            link(earlier, distance);
            distance -= shop.tasks[earlier].min_wait;
        }
        let add = |sum: Time, most: Option<Time>| (sum + most.unwrap_or(L::MOST)).min(L::MOST);
        distance = 0;
        for later in task + 1..job.end {
            distance = add(distance, shop.tasks[later].max_wait);
            link(later, distance);
            distance = add(distance, shop.tasks[later].max_duration);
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

    /// Each task ends as early as it can, and stretches only if its greatest wait makes it.
    pub(super) fn schedule(&self, shop: &Shop, layout: &Layout) -> Schedule {
        let end = |task: usize| -at(&self.ends.origin, layout.place_of_task[task]).time();
        shop.schedule(shop.tasks.iter().enumerate().map(|(index, task)| {
            let unstretched = end(index) - task.duration;
            let start =
                task.max_wait.map_or(unstretched, |most| unstretched.min(end(index - 1) + most));
            (start, end(index))
        }))
    }
}

fn least_length(shop: &Shop, job: &Chain) -> Time {
    shop.tasks[job.tasks.clone()].iter().map(|task| task.min_wait + task.duration).sum()
}
