//! What every kind of chart shows.

use shopfarm_common::open_time::OpenTime;
use shopfarm_common::problem::{JobIndex, Problem};
use shopfarm_common::schedule::Entry;
use shopfarm_common::time::{Speller, Time};

use crate::shown::Shown;

pub struct Chart<'a> {
    pub problem: &'a Problem,
    pub shown: Shown<'a>,
    pub speller: Speller<'a>,
    pub conflict_jobs: Vec<bool>,
    pub conflict_machines: Vec<bool>,
    pub from: Time,
    pub to: Time,
}

impl<'a> Chart<'a> {
    pub fn new(shown: Shown<'a>) -> Self {
        let (problem, conflict) = (shown.problem, shown.result.conflict.iter());
        let (from, to) = extent(&shown);
        Self {
            problem,
            shown,
            speller: Speller::new(&problem.time),
            conflict_jobs: flags(problem.jobs.len(), conflict.clone().flat_map(|it| &it.jobs)),
            conflict_machines: flags(problem.machines.len(), conflict.flat_map(|it| &it.machines)),
            from,
            to,
        }
    }

    /// How far along the axis a time lies, from 0 to 1.
    pub fn fraction(&self, time: Time) -> f64 {
        (time.clamp(self.from, self.to) - self.from) as f64 / (self.to - self.from) as f64
    }

    pub fn has_bars(&self) -> bool {
        !self.shown.entries.is_empty()
    }

    pub fn is_late(&self, job: JobIndex) -> bool {
        self.shown.lateness[job] > 0
    }

    /// Many jobs of a valid schedule may be late, so only their work past the due time is marked.
    pub fn ends_late(&self, bar: &Entry) -> bool {
        let is_past = |due| bar.span.end > due;
        self.is_late(bar.job)
            && (self.shown.is_closest || self.problem.jobs[bar.job].due.is_some_and(is_past))
    }

    /// What such a mark means.
    pub fn lateness_key(&self) -> &'static str {
        if self.shown.is_closest { "late job" } else { "ends past due" }
    }

    pub fn working_time(&self, bar: &Entry) -> &OpenTime {
        self.shown.shop.working_time(bar.machine, &bar.operation.rules.needs)
    }

    /// When it has done its work. It may hold its machine for longer.
    pub fn finish(&self, bar: &Entry) -> Time {
        self.working_time(bar).finish(bar.span.start, bar.duration()).unwrap_or(bar.span.end)
    }

    /// The closed time between its start and its finish.
    pub fn paused(&self, bar: &Entry) -> Time {
        self.finish(bar) - bar.span.start - bar.duration()
    }

    /// Jobs in their own order. Those that are late or in a conflict outlast the limit.
    pub fn job_rows(&self, most: usize) -> Vec<JobIndex> {
        let mut rows: Vec<_> = (0..self.problem.jobs.len()).collect();
        if rows.len() > most {
            rows.sort_by_key(|&job| (!self.conflict_jobs[job], -self.shown.lateness[job]));
            rows.truncate(most);
        }
        rows
    }
}

/// All the work, and the jobs' own times that are near enough not to dwarf it.
fn extent(shown: &Shown) -> (Time, Time) {
    let work = shown.entries.iter().flat_map(|it| [it.setup_start(&shown.shop), it.span.end]);
    let jobs = shown.problem.jobs.iter();
    let limits = jobs.flat_map(|job| [Some(job.release), job.due, job.deadline]).flatten();
    let widen = |(from, to): (Time, Time), time: Time| (from.min(time), to.max(time));
    let (from, to) = match work.fold((Time::MAX, Time::MIN), widen) {
        (from, to) if from > to => limits.fold((from, to), widen),
        (from, to) => {
            let reach = to - from + 1;
            limits.filter(|time| (from - reach..=to + reach).contains(time)).fold((from, to), widen)
        }
    };
    (from, to.max(from + 1))
}

fn flags<'a>(count: usize, set: impl Iterator<Item = &'a usize>) -> Vec<bool> {
    let mut flags = vec![false; count];
    set.filter(|&&index| index < count).for_each(|&index| flags[index] = true);
    flags
}
