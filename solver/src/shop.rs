//! The problem as every search sees it: flat, counted from the first release, in the largest unit
//! that loses nothing.

use std::ops::Range;

use shopfarm_common::problem::Problem;
use shopfarm_common::schedule::{Schedule, Span};
use shopfarm_common::time::Time;

/// An operation. A maximum that no earliest schedule can reach is `None`, like one that is absent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Task {
    pub job: usize,
    pub machine: usize,
    pub duration: Time,
    pub max_duration: Option<Time>,
    pub min_wait: Time,
    pub max_wait: Option<Time>,
}

/// A job.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    pub tasks: Range<usize>,
    pub release: Time,
    /// At most the horizon, which stands in for no deadline. It may be negative.
    pub deadline: Time,
}

#[derive(Clone, Debug)]
pub(crate) struct Shop {
    pub tasks: Vec<Task>,
    pub jobs: Vec<Chain>,
    /// Each machine's tasks, in rising order.
    pub machines: Vec<Vec<usize>>,
    /// The earliest schedule of any machine orders has ended by then.
    pub horizon: Time,
    offset: Time,
    unit: Time,
}

impl Shop {
    pub(crate) fn new(problem: &Problem) -> Self {
        let offset = problem.jobs.iter().map(|job| job.release).min().unwrap_or(0);
        let span = problem.horizon() - offset;
        let binding = |most: Option<Time>| most.filter(|&most| most < span);
        // Deadlines stay out: an earliest time is a sum of the others, so a deadline can be rounded down.
        let lengths = problem.operations().flat_map(|operation| {
            let [longest, wait] = [operation.max_duration, operation.max_wait].map(binding);
            [operation.duration, operation.min_wait, longest.unwrap_or(0), wait.unwrap_or(0)]
        });
        let releases = problem.jobs.iter().map(|job| job.release - offset);
        let unit = releases.chain(lengths).fold(0, greatest_common_divisor).max(1);

        let mut shop = Self {
            tasks: Vec::with_capacity(problem.operation_count()),
            jobs: Vec::with_capacity(problem.jobs.len()),
            machines: vec![Vec::new(); problem.machines.len()],
            horizon: span / unit,
            offset,
            unit,
        };
        for (index, job) in problem.jobs.iter().enumerate() {
            let first = shop.tasks.len();
            for operation in &job.operations {
                let is_fixed = operation.max_duration == Some(operation.duration);
                let longest =
                    if is_fixed { operation.max_duration } else { binding(operation.max_duration) };
                shop.machines[operation.machine].push(shop.tasks.len());
                shop.tasks.push(Task {
                    job: index,
                    machine: operation.machine,
                    duration: operation.duration / unit,
                    max_duration: longest.map(|most| most / unit),
                    min_wait: operation.min_wait / unit,
                    max_wait: binding(operation.max_wait).map(|most| most / unit),
                });
            }
            shop.jobs.push(Chain {
                tasks: first..shop.tasks.len(),
                release: shop.time_at_most(job.release),
                deadline: job
                    .deadline
                    .map_or(shop.horizon, |due| shop.time_at_most(due).min(shop.horizon)),
            });
        }
        shop
    }

    /// Each job's deadline, cut to a makespan limit in the problem's times.
    pub(crate) fn deadlines(&self, makespan_limit: Option<Time>) -> Vec<Time> {
        let limit = makespan_limit.map_or(self.horizon, |limit| self.time_at_most(limit));
        self.jobs.iter().map(|job| job.deadline.min(limit)).collect()
    }

    /// The last of the shop's times that is not after the problem's `time`.
    pub(crate) fn time_at_most(&self, time: Time) -> Time {
        time.saturating_sub(self.offset).div_euclid(self.unit)
    }

    pub(crate) fn problem_time(&self, time: Time) -> Time {
        self.offset + time * self.unit
    }

    /// The problem's schedule, from each task's start and end in the shop's times.
    pub(crate) fn schedule(&self, spans: impl IntoIterator<Item = (Time, Time)>) -> Schedule {
        let convert =
            |(start, end)| Span { start: self.problem_time(start), end: self.problem_time(end) };
        Schedule { spans: spans.into_iter().map(convert).collect() }
    }
}

fn greatest_common_divisor(mut first: Time, mut second: Time) -> Time {
    while second != 0 && first != 1 {
        (first, second) = (second, first % second);
    }
    first
}
