//! Schedules: bare, and with the problem's names put in.

use shopfarm_common::latest_start::latest_starts;
use shopfarm_common::problem::{JobIndex, Problem};
use shopfarm_common::schedule::{Assignment, Entry, Schedule, Span};
use shopfarm_common::time::Time;

use super::names::machine_name;
use crate::{FarmError, v1};

impl From<&Schedule> for v1::Spans {
    fn from(Schedule { spans, assignments }: &Schedule) -> Self {
        let (starts, ends) = spans.iter().map(|span| (span.start, span.end)).unzip();
        let place = |it: &Assignment| (it.machine as u32, it.unit.unwrap_or(0));
        let (machine_indices, units) = assignments.iter().map(place).unzip();
        Self { starts, ends, machine_indices, units }
    }
}

impl TryFrom<v1::Spans> for Schedule {
    type Error = FarmError;

    fn try_from(spans: v1::Spans) -> Result<Self, FarmError> {
        let v1::Spans { starts, ends, machine_indices: machines, units } = spans;
        let count = starts.len();
        for (name, found, may_be_empty) in [
            ("ends", ends.len(), false),
            ("machine_indices", machines.len(), units.is_empty()),
            ("units", units.len(), true),
        ] {
            if found != count && !(may_be_empty && found == 0) {
                return Err(FarmError::bad_input(format!(
                    "a schedule has {count} starts and {found} {name}"
                )));
            }
        }
        let assignment = |(index, machine)| Assignment {
            machine: machine as usize,
            unit: units.get(index).copied().filter(|&unit: &u32| unit > 0),
        };
        Ok(Self {
            spans: starts.into_iter().zip(ends).map(|(start, end)| Span { start, end }).collect(),
            assignments: machines.into_iter().enumerate().map(assignment).collect(),
        })
    }
}

pub(super) fn named_schedule(schedule: &Schedule, problem: &Problem) -> v1::Schedule {
    let late_jobs = named_late_jobs(schedule.late_jobs(problem), problem);
    let room = if late_jobs.is_empty() { latest_starts(problem, schedule) } else { Vec::new() };
    let named = |(index, entry): (usize, Entry)| v1::Entry {
        job: problem.jobs[entry.job].name.clone(),
        step: entry.step as u32,
        machine: machine_name(problem, entry.machine),
        start: entry.span.start,
        end: entry.span.end,
        latest_start: room.get(index).copied().flatten(),
        operation: entry.operation.name.as_deref().map(Into::into),
        step_label: entry.operation.step_label.as_deref().map(Into::into),
        machine_index: (!schedule.assignments.is_empty()).then_some(entry.machine as u32),
        unit: entry.unit,
        setup: entry.setup,
    };
    let mut entries = Vec::with_capacity(schedule.spans.len());
    entries.extend(schedule.entries(problem).enumerate().map(named));
    let (makespan, max_lateness) = (schedule.makespan(), schedule.max_lateness(problem));
    v1::Schedule { entries, makespan, max_lateness, late_jobs }
}

pub(super) fn named_late_jobs(
    jobs: impl Iterator<Item = (JobIndex, Time)>,
    problem: &Problem,
) -> Vec<v1::LateJob> {
    let named = |(job, lateness): (JobIndex, _)| v1::LateJob {
        job: problem.jobs[job].name.clone(),
        lateness,
        job_index: None,
    };
    jobs.map(named).collect()
}

impl From<v1::Schedule> for Schedule {
    fn from(v1::Schedule { entries, .. }: v1::Schedule) -> Self {
        let assignment = |it: &v1::Entry| {
            Some(Assignment { machine: it.machine_index? as usize, unit: it.unit })
        };
        Self {
            spans: entries.iter().map(|it| Span { start: it.start, end: it.end }).collect(),
            assignments: entries.iter().map_while(assignment).collect(),
        }
    }
}
