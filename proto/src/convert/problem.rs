//! Problems and bare schedules.

use std::collections::HashMap;

use shopfarm_common::problem::MaxDuration;
use shopfarm_common::problem::{Job, MachineIndex, Operation, Problem};
use shopfarm_common::schedule::{Schedule, Span};
use shopfarm_common::time::TimeScale;

use crate::v1::operation::Longest;
use crate::{FarmError, v1};

impl From<&Problem> for v1::Problem {
    fn from(problem: &Problem) -> Self {
        let operation = |operation: &Operation| v1::Operation {
            machine: problem
                .machines
                .get(operation.machine)
                .map(|it| it.name.clone())
                .unwrap_or_default(),
            duration: operation.duration,
            longest: match operation.max_duration.without_pauses(operation.duration) {
                Some(longest) if longest == operation.duration => None,
                Some(longest) => Some(Longest::MaxDuration(longest)),
                None => Some(Longest::UnlimitedDuration(true)),
            },
            min_wait: operation.min_wait,
            max_wait: operation.max_wait,
            name: operation.name.as_deref().map(Into::into),
            step_label: operation.step_label.as_deref().map(Into::into),
        };
        let job = |job: &Job| v1::Job {
            name: job.name.clone(),
            operations: job.operations.iter().map(operation).collect(),
            release: job.release,
            deadline: job.deadline,
        };
        Self {
            name: problem.name.clone(),
            jobs: problem.jobs.iter().map(job).collect(),
            time: Some((&problem.time).into()),
            machines: problem.machines.iter().map(|it| it.name.clone()).collect(),
        }
    }
}

impl TryFrom<v1::Problem> for Problem {
    type Error = FarmError;

    fn try_from(problem: v1::Problem) -> Result<Self, FarmError> {
        let mut machines = problem.machines;
        let mut places: HashMap<String, MachineIndex> = machines.iter().cloned().zip(0..).collect();
        let mut jobs = Vec::with_capacity(problem.jobs.len());
        for (number, job) in (1..).zip(problem.jobs) {
            let mut operations = Vec::with_capacity(job.operations.len());
            for (step, mut operation) in (1..).zip(job.operations) {
                let name = std::mem::take(&mut operation.machine);
                if name.is_empty() && !places.contains_key(&name) {
                    let message = format!("job {number}, step {step}: machine is missing");
                    return Err(FarmError::bad_input(message));
                }
                let machine = *places.entry(name).or_insert_with_key(|name| {
                    machines.push(name.clone());
                    machines.len() - 1
                });
                operations.push(decode_operation(operation, machine));
            }
            jobs.push(Job {
                name: job.name,
                release: job.release,
                deadline: job.deadline,
                operations,
                ..Job::default()
            });
        }
        Ok(Self {
            name: problem.name,
            time: problem.time.unwrap_or_default().into(),
            machines: machines.into_iter().map(Into::into).collect(),
            jobs,
            ..Self::default()
        })
    }
}

fn decode_operation(operation: v1::Operation, machine: MachineIndex) -> Operation {
    Operation {
        name: operation.name.map(Into::into),
        step_label: operation.step_label.map(Into::into),
        machine,
        duration: operation.duration,
        rules: Default::default(),
        max_duration: MaxDuration::from_longest(
            match operation.longest {
                Some(Longest::MaxDuration(longest)) => Some(longest),
                Some(Longest::UnlimitedDuration(true)) => None,
                Some(Longest::UnlimitedDuration(false)) | None => Some(operation.duration),
            },
            operation.duration,
        ),
        min_wait: operation.min_wait,
        max_wait: operation.max_wait,
    }
}

impl From<&TimeScale> for v1::TimeScale {
    fn from(time: &TimeScale) -> Self {
        let TimeScale { decimals, unit, origin, notation } = time.clone();
        Self { decimals: decimals.into(), unit, origin, notation }
    }
}

impl From<v1::TimeScale> for TimeScale {
    fn from(v1::TimeScale { decimals, unit, origin, notation }: v1::TimeScale) -> Self {
        Self { decimals: decimals.try_into().unwrap_or(u8::MAX), unit, origin, notation }
    }
}

impl From<&Schedule> for v1::Spans {
    fn from(schedule: &Schedule) -> Self {
        let (starts, ends) = schedule.spans.iter().map(|span| (span.start, span.end)).unzip();
        Self { starts, ends }
    }
}

impl TryFrom<v1::Spans> for Schedule {
    type Error = FarmError;

    fn try_from(v1::Spans { starts, ends }: v1::Spans) -> Result<Self, FarmError> {
        if starts.len() != ends.len() {
            let message = format!("a schedule has {} starts and {} ends", starts.len(), ends.len());
            return Err(FarmError::bad_input(message));
        }
        Ok(Self {
            spans: starts.into_iter().zip(ends).map(|(start, end)| Span { start, end }).collect(),
            assignments: Vec::new(),
        })
    }
}
