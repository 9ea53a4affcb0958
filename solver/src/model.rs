//! The problem as every search sees it: flat, without the rules that cannot bind, and counted from
//! the first release in the largest unit that loses nothing.
//!
//! A deadline is kept as a tail: the time from it to the last of all deadlines. The length of a
//! schedule is its greatest end plus tail, so the least length has the least greatest lateness.
//! Running time backwards swaps releases with tails and keeps every length.
//!
//! A schedule is known by its starts: an operation ends as soon as it may.

use std::ops::Range;
use std::sync::Arc;

use shopfarm_common::features::{Features, Maxima, Rule, Technique};
use shopfarm_common::problem::Problem;
use shopfarm_common::schedule::{Schedule, Span};
use shopfarm_common::time::Time;

/// An absent maximum. Unlike `None` it needs no branch: a few can be added to any time.
pub(crate) const UNLIMITED: Time = 1 << 60;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Operation {
    pub machine: u32,
    pub job: u32,
    pub duration: Time,
    pub max_duration: Time,
    /// 0 on a job's first operation.
    pub min_wait: Time,
    /// Unlimited on a job's first operation, so no maximum reaches from one job into another.
    pub max_wait: Time,
}

#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub operations: Range<usize>,
    pub release: Time,
    pub tail: Time,
}

/// A clone shares the operations.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub operations: Arc<[Operation]>,
    pub jobs: Vec<Job>,
    pub machine_count: usize,
    pub features: Features,
    /// No job is late in a schedule of this length.
    pub target: Time,
    /// The earliest schedule of any sequence has ended by then, so it stands in for no deadline.
    pub horizon: Time,
    pub unit: Time,
    origin: Time,
}

impl Model {
    pub fn new(problem: &Problem, maxima: &Maxima) -> Self {
        let (features, origin) = (Features::with(problem, maxima), problem.first_release());
        let mut operations = Vec::with_capacity(problem.operation_count());
        let mut jobs = Vec::with_capacity(problem.jobs.len());
        for (number, job) in (0..).zip(&problem.jobs) {
            let first = operations.len();
            operations.extend(job.operations.iter().enumerate().map(|(place, given)| Operation {
                machine: given.machine as u32,
                job: number,
                duration: given.duration,
                max_duration: maxima.max_duration(job, place).unwrap_or(UNLIMITED),
                min_wait: given.min_wait,
                max_wait: maxima.max_wait(job, place).unwrap_or(UNLIMITED),
            }));
            jobs.push(Job {
                operations: first..operations.len(),
                release: job.release - origin,
                tail: 0,
            });
        }
        // Deadlines stay out: an earliest time is a sum of the others, so a deadline can be rounded
        // down.
        let mut unit = Time::from(!features.suit(Technique::CommonDivisor));
        visit_times(&mut operations, &mut jobs, |time| unit = greatest_common_divisor(unit, *time));
        let unit = unit.max(1);
        if unit > 1 {
            visit_times(&mut operations, &mut jobs, |time| *time /= unit);
        }
        let (machine_count, horizon) =
            (problem.machines.len(), (problem.horizon() - origin) / unit);
        let operations = operations.into();
        let mut model =
            Self { operations, jobs, machine_count, features, target: 0, horizon, unit, origin };
        let deadline =
            |due: Option<Time>| model.time_at_most(due.unwrap_or(Time::MAX)).min(horizon);
        model.set_deadlines(problem.jobs.iter().map(|job| deadline(job.deadline)).collect());
        model
    }

    pub fn has_max_waits(&self) -> bool {
        self.features.has(Rule::MaxWait)
    }

    pub fn deadline(&self, job: &Job) -> Time {
        self.target - job.tail
    }

    /// Cuts each deadline to a makespan limit in the problem's times.
    pub fn limit_makespan(&mut self, limit: Time) {
        // No problem has an earlier deadline, but a limit may be any number.
        let limit = self.time_at_most(limit).max(-(1 << 55));
        self.set_deadlines(self.jobs.iter().map(|job| self.deadline(job).min(limit)).collect());
    }

    fn set_deadlines(&mut self, deadlines: Vec<Time>) {
        self.target = deadlines.iter().copied().max().unwrap_or(0);
        for (job, deadline) in self.jobs.iter_mut().zip(deadlines) {
            job.tail = self.target - deadline;
        }
    }

    /// The last of the model's times that is not after the problem's `time`.
    pub fn time_at_most(&self, time: Time) -> Time {
        time.saturating_sub(self.origin).div_euclid(self.unit)
    }

    /// The first makespan that is left when all up to `limit` are refuted, in the problem's times.
    pub fn next_time(&self, limit: Time) -> Time {
        self.problem_time(self.time_at_most(limit).clamp(-1, self.horizon) + 1)
    }

    pub fn problem_time(&self, time: Time) -> Time {
        self.origin + time * self.unit
    }

    /// The problem's schedule, from spans in the model's times.
    pub fn schedule(&self, spans: impl IntoIterator<Item = Span>) -> Schedule {
        let convert = |Span { start, end }| Span {
            start: self.problem_time(start),
            end: self.problem_time(end),
        };
        Vec::from_iter(spans.into_iter().map(convert)).into()
    }

    /// Each machine's operations, in rising order.
    pub fn by_machine(&self) -> Vec<Vec<usize>> {
        let mut machines = vec![Vec::new(); self.machine_count];
        for (index, operation) in self.operations.iter().enumerate() {
            machines[operation.machine as usize].push(index);
        }
        machines
    }

    /// The same shop with time running backwards. Operations and jobs are numbered from the other
    /// end.
    pub fn mirrored(&self) -> Self {
        assert!(self.features.suit(Technique::Mirroring));
        let (count, last_job) = (self.operations.len(), self.jobs.len() as u32 - 1);
        let operations = (0..count).rev().map(|index| {
            let Operation { machine, job, duration, max_duration, .. } = self.operations[index];
            let Operation { min_wait, max_wait, .. } = self.operations[(index + 1) % count];
            Operation { machine, job: last_job - job, duration, max_duration, min_wait, max_wait }
        });
        let jobs = self.jobs.iter().rev().map(|&Job { ref operations, release, tail }| Job {
            operations: count - operations.end..count - operations.start,
            release: tail,
            tail: release,
        });
        Self { operations: operations.collect(), jobs: jobs.collect(), ..*self }
    }

    /// The same schedule in the mirrored shop.
    pub fn mirror(&self, starts: &[Time]) -> Vec<Time> {
        let length = self.length(starts);
        (0..starts.len()).rev().map(|index| length - self.end(starts, index)).collect()
    }

    /// An operation holds its machine until the next one is within its greatest wait.
    pub fn end(&self, starts: &[Time], index: usize) -> Time {
        let done = starts[index] + self.operations[index].duration;
        self.operations
            .get(index + 1)
            .map_or(done, |next| done.max(starts[index + 1] - next.max_wait))
    }

    /// Delays each of these operations until the next one is within its reach.
    pub fn keep_max_waits(&self, starts: &mut [Time], operations: Range<usize>) {
        for index in operations.skip(1).rev() {
            let reach = self.operations[index].max_wait + self.operations[index - 1].max_duration;
            starts[index - 1] = starts[index - 1].max(starts[index] - reach);
        }
    }

    pub fn span(&self, starts: &[Time], index: usize) -> Span {
        Span { start: starts[index], end: self.end(starts, index) }
    }

    pub fn spans(&self, starts: &[Time]) -> Vec<Span> {
        (0..starts.len()).map(|index| self.span(starts, index)).collect()
    }

    pub fn job_end(&self, starts: &[Time], job: &Job) -> Time {
        let last = job.operations.end - 1;
        starts[last] + self.operations[last].duration
    }

    pub fn length(&self, starts: &[Time]) -> Time {
        self.jobs.iter().map(|job| self.job_end(starts, job) + job.tail).max().unwrap_or(0)
    }
}

/// Names every field, so that a new time cannot fall off the unit by accident.
fn visit_times(operations: &mut [Operation], jobs: &mut [Job], mut visit: impl FnMut(&mut Time)) {
    jobs.iter_mut().for_each(|Job { operations: _, release, tail: _ }| visit(release));
    for Operation { machine: _, job: _, duration, max_duration, min_wait, max_wait } in operations {
        let times = [duration, max_duration, min_wait, max_wait];
        times.into_iter().filter(|time| **time < UNLIMITED).for_each(&mut visit);
    }
}

pub(crate) fn greatest_common_divisor(mut first: Time, mut second: Time) -> Time {
    while second != 0 && first != 1 {
        (first, second) = (second, first % second);
    }
    first
}
