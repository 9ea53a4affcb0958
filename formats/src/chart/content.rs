//! What every kind of chart shows.

use shopfarm_common::latest_start::latest_starts;
use shopfarm_common::problem::{JobIndex, MachineIndex, Operation, Problem};
use shopfarm_common::result::RunResult;
use shopfarm_common::schedule::Span;
use shopfarm_common::time::{Speller, Time};

use crate::names::natural_order;

/// One scheduled operation.
#[derive(Clone, Copy)]
pub struct Bar<'a> {
    pub job: JobIndex,
    /// From 1.
    pub step: usize,
    pub operation: &'a Operation,
    pub span: Span,
    pub latest_start: Option<Time>,
}

pub struct Chart<'a> {
    pub problem: &'a Problem,
    pub speller: Speller<'a>,
    /// By job and then by step. Each list is empty if there is no schedule.
    pub bars: Vec<Vec<Bar<'a>>>,
    /// By job; 0 is on time.
    pub lateness: Vec<Time>,
    pub conflict_jobs: Vec<bool>,
    pub conflict_machines: Vec<bool>,
    pub from: Time,
    pub to: Time,
}

impl<'a> Chart<'a> {
    /// Of the schedule, or failing that of the closest one.
    pub fn new(problem: &'a Problem, result: &'a RunResult, with_slack: bool) -> Self {
        let mut chart = Self {
            problem,
            speller: Speller::new(&problem.time),
            bars: vec![Vec::new(); problem.jobs.len()],
            lateness: vec![0; problem.jobs.len()],
            conflict_jobs: flags(problem.jobs.len(), result.conflict.iter().flat_map(|c| &c.jobs)),
            conflict_machines: flags(
                problem.machines.len(),
                result.conflict.iter().flat_map(|c| &c.machines),
            ),
            from: 0,
            to: 0,
        };
        if let Some(schedule) = result.schedule.as_ref().or(result.closest.as_ref()) {
            let has_slack = with_slack && result.schedule.is_some();
            let mut latest =
                if has_slack { latest_starts(problem, schedule) } else { Vec::new() }.into_iter();
            for (job, (own, spans)) in schedule.by_job(problem).enumerate() {
                let steps = (1..).zip(own.operations.iter().zip(spans));
                chart.bars[job].extend(steps.map(|(step, (operation, &span))| Bar {
                    job,
                    step,
                    operation,
                    span,
                    latest_start: latest.next().flatten(),
                }));
            }
            schedule.late_jobs(problem).for_each(|(job, lateness)| chart.lateness[job] = lateness);
        }
        (chart.from, chart.to) = chart.extent();
        chart
    }

    /// All the work, and the releases and deadlines that are near enough not to dwarf it.
    fn extent(&self) -> (Time, Time) {
        let work = self.bars.iter().flatten().flat_map(|bar| [bar.span.start, bar.span.end]);
        let limits =
            self.problem.jobs.iter().flat_map(|job| job.deadline.into_iter().chain([job.release]));
        let widen = |(from, to): (Time, Time), time: Time| (from.min(time), to.max(time));
        let (from, to) = match work.fold((Time::MAX, Time::MIN), widen) {
            (from, to) if from > to => limits.fold((from, to), widen),
            (from, to) => {
                let reach = to - from + 1;
                limits
                    .filter(|time| (from - reach..=to + reach).contains(time))
                    .fold((from, to), widen)
            }
        };
        (from, to.max(from + 1))
    }

    /// How far along the axis a time lies, from 0 to 1.
    pub fn fraction(&self, time: Time) -> f64 {
        (time.clamp(self.from, self.to) - self.from) as f64 / (self.to - self.from) as f64
    }

    pub fn has_bars(&self) -> bool {
        self.bars.iter().any(|bars| !bars.is_empty())
    }

    /// Machines by name, each with its bars in order of time. Those of a conflict outlast the limit.
    pub fn machine_rows(&self, most: usize) -> Vec<(MachineIndex, Vec<Bar<'a>>)> {
        let machines = &self.problem.machines;
        let mut rows: Vec<_> = (0..machines.len()).map(|machine| (machine, Vec::new())).collect();
        for &bar in self.bars.iter().flatten() {
            rows[bar.operation.machine].1.push(bar);
        }
        rows.sort_by(|a, b| natural_order(&machines[a.0].name, &machines[b.0].name));
        if rows.len() > most {
            rows.sort_by_key(|&(machine, _)| !self.conflict_machines[machine]);
            rows.truncate(most);
        }
        rows.iter_mut().for_each(|(_, bars)| bars.sort_by_key(|bar| bar.span));
        rows
    }

    /// Jobs in their own order. Those that are late or in a conflict outlast the limit.
    pub fn job_rows(&self, most: usize) -> Vec<JobIndex> {
        let mut rows: Vec<_> = (0..self.bars.len()).collect();
        if rows.len() > most {
            rows.sort_by_key(|&job| (!self.conflict_jobs[job], -self.lateness[job]));
            rows.truncate(most);
        }
        rows
    }
}

fn flags<'a>(count: usize, set: impl Iterator<Item = &'a usize>) -> Vec<bool> {
    let mut flags = vec![false; count];
    set.filter(|&&index| index < count).for_each(|&index| flags[index] = true);
    flags
}
