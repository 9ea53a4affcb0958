//! Job insertion at fixed times: a whole job goes into the earliest gaps that its waits allow.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use crate::model::{Job, Model};
use crate::runtime::{Meter, Stopped};

/// A job that has tried this many gaps for each of its operations, on average, goes after all others.
const MOST_TRIES_PER_OPERATION: usize = 400;

/// A job is held back a little for each one before it in the queue, so that awkward jobs get a turn.
const HANDICAPS_PER_DURATION: Time = 16;

pub(super) struct Timetable<'a> {
    model: &'a Model,
    /// Final for a placed job, and lower bounds for the others.
    starts: Vec<Time>,
    /// When each machine is taken, in rising order.
    bookings: Vec<Vec<Span>>,
    /// For each operation, how many of its machine's bookings it is known to follow.
    passed: Vec<u32>,
    /// Gaps before this many of a machine's last bookings are given up, which keeps the time linear.
    look_back: usize,
}

impl<'a> Timetable<'a> {
    /// No operation will start before its time in `floors`.
    pub(super) fn new(model: &'a Model, floors: Vec<Time>, look_back: usize) -> Self {
        let bookings = vec![Vec::new(); model.machine_count];
        Self { model, starts: floors, bookings, passed: vec![0; model.operations.len()], look_back }
    }

    /// Places every job. Of the next `choice` jobs in `queue`, the one that can start first goes
    /// first.
    pub(super) fn fill(
        mut self,
        queue: &[u32],
        choice: usize,
        meter: &mut Meter,
    ) -> Result<Vec<Time>, Stopped> {
        let work: Time = self.model.operations.iter().map(|operation| operation.duration).sum();
        let handicap = work / (self.starts.len() as Time * HANDICAPS_PER_DURATION) + 1;
        // A start only rises as gaps fill, so an old one is a bound and few need to be renewed.
        let mut candidates: BinaryHeap<_> =
            (0..choice.min(queue.len())).map(|rank| Reverse((0, rank))).collect();
        let mut admitted = candidates.len();
        while let Some(Reverse((_, rank))) = candidates.pop() {
            let job = &self.model.jobs[queue[rank] as usize];
            self.fit(job, meter)?;
            let renewed =
                Reverse((self.starts[job.operations.start] + rank as Time * handicap, rank));
            if candidates.peek().is_some_and(|&other| other > renewed) {
                candidates.push(renewed);
                continue;
            }
            self.book(job, meter)?;
            if admitted < queue.len() {
                candidates.push(Reverse((0, admitted)));
                admitted += 1;
            }
        }
        Ok(self.starts)
    }

    /// Raises the job's starts to the first that fit.
    fn fit(&mut self, job: &Job, meter: &mut Meter) -> Result<(), Stopped> {
        let operations = &self.model.operations[job.operations.clone()];
        let starts = &mut self.starts[job.operations.clone()];
        let passed = &mut self.passed[job.operations.clone()];
        starts[0] = starts[0].max(job.release);
        let mut tries_left = MOST_TRIES_PER_OPERATION * operations.len();
        let mut index = 0;
        while let Some(operation) = operations.get(index) {
            if tries_left == 0 {
                return self.fit_last(job, meter);
            }
            tries_left -= 1;
            let held_until =
                operations.get(index + 1).map_or(0, |next| starts[index + 1] - next.max_wait);
            let mut start = starts[index].max(held_until - operation.max_duration);
            let bookings = &self.bookings[operation.machine as usize];
            let mut gap =
                (passed[index] as usize).max(bookings.len().saturating_sub(self.look_back));
            let first_gap = gap;
            if gap > 0 {
                start = start.max(bookings[gap - 1].end);
            }
            while let Some(booking) = bookings.get(gap)
                && held_until.max(start + operation.duration) > booking.start
            {
                start = start.max(booking.end);
                gap += 1;
            }
            meter.spend(14 + 2 * (gap - first_gap))?;
            (starts[index], passed[index]) = (start, gap as u32);
            if index > 0 {
                let previous = &operations[index - 1];
                let needed_until = start - operation.max_wait;
                let next_booking =
                    self.bookings[previous.machine as usize].get(passed[index - 1] as usize);
                if needed_until > starts[index - 1] + previous.max_duration
                    || next_booking.is_some_and(|booking| needed_until > booking.start)
                {
                    index -= 1;
                    continue;
                }
            }
            index += 1;
            if let Some(next) = operations.get(index) {
                starts[index] = starts[index].max(start + operation.duration + next.min_wait);
            }
        }
        Ok(())
    }

    /// Puts each operation of the job after all bookings of its machine.
    fn fit_last(&mut self, job: &Job, meter: &mut Meter) -> Result<(), Stopped> {
        let (operations, starts) = (&self.model.operations, &mut self.starts);
        let mut ready = job.release;
        for index in job.operations.clone() {
            let operation = &operations[index];
            let free_from =
                self.bookings[operation.machine as usize].last().map_or(0, |last| last.end);
            starts[index] = starts[index].max(free_from).max(ready + operation.min_wait);
            ready = starts[index] + operation.duration;
        }
        self.model.keep_max_waits(starts, job.operations.clone());
        meter.spend(10 * job.operations.len())
    }

    fn book(&mut self, job: &Job, meter: &mut Meter) -> Result<(), Stopped> {
        for index in job.operations.clone() {
            let span = self.model.span(&self.starts, index);
            let bookings = &mut self.bookings[self.model.operations[index].machine as usize];
            let later = bookings.iter().rev().take_while(|&&other| other > span).count();
            bookings.insert(bookings.len() - later, span);
            meter.spend(25 + 2 * later)?;
        }
        Ok(())
    }
}
