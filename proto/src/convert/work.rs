//! Commands and reports.

use std::sync::Arc;
use std::time::Duration;

use shopfarm_common::attempt::Finding;
use shopfarm_common::objective::ObjectiveValue;
use shopfarm_common::schedule::Schedule;

use super::objective::value;
use super::{each, required};
use crate::v1::coordinator_message::Message;
use crate::work::{Lease, Report, RunId, Work, WorkerCommand};
use crate::{FarmError, v1};

/// An `Open` names its problem by `problem_key`, and the worker fetches it if it must.
pub fn encode_command(
    command: &WorkerCommand,
    problem_key: impl FnOnce(RunId) -> Vec<u8>,
) -> v1::CoordinatorMessage {
    let message = match command {
        WorkerCommand::Open(spec) => Message::Open(v1::Open {
            run_number: spec.run,
            problem_key: problem_key(spec.run),
            options: Some((&spec.options).into()),
            has_start: spec.has_start,
        }),
        WorkerCommand::Lend(lease) => Message::Lease(lease.into()),
        WorkerCommand::Recall(lease) => Message::Recall(*lease),
        WorkerCommand::Close(run) => Message::Close(*run),
    };
    v1::CoordinatorMessage { message: Some(message) }
}

impl From<&Lease> for v1::Lease {
    fn from(lease: &Lease) -> Self {
        let work = match &lease.work {
            Work::Attempts { numbers, given, to_beat } => v1::lease::Work::Attempts(v1::Attempts {
                first: numbers.start,
                end: numbers.end,
                given: Some(given.into()),
                to_beat: to_beat.map(|ObjectiveValue { max_lateness, late_jobs, value }| {
                    v1::Standing { max_lateness, late_jobs, value: value.to_string(), makespan: 0 }
                }),
            }),
            Work::Explain { conflict, closest } => v1::lease::Work::Explain(v1::Explain {
                conflict: conflict.as_ref().map(Into::into),
                closest: closest.as_deref().map(Into::into),
            }),
        };
        Self {
            id: lease.id,
            run_number: lease.run,
            after: lease.after,
            report_microseconds: lease.report_interval.as_micros() as u64,
            work: Some(work),
        }
    }
}

impl TryFrom<v1::Lease> for Lease {
    type Error = FarmError;

    fn try_from(lease: v1::Lease) -> Result<Self, FarmError> {
        let work = match required(lease.work, "work")? {
            v1::lease::Work::Attempts(attempts) => Work::Attempts {
                numbers: attempts.first..attempts.end,
                given: attempts.given.unwrap_or_default().try_into()?,
                to_beat: attempts.to_beat.map(TryInto::try_into).transpose()?,
            },
            v1::lease::Work::Explain(explain) => Work::Explain {
                conflict: explain.conflict.map(Into::into),
                closest: explain.closest.map(Schedule::try_from).transpose()?.map(Arc::new),
            },
        };
        let report_interval = Duration::from_micros(lease.report_microseconds);
        Ok(Self { id: lease.id, run: lease.run_number, after: lease.after, report_interval, work })
    }
}

impl TryFrom<v1::Standing> for ObjectiveValue {
    type Error = FarmError;

    fn try_from(standing: v1::Standing) -> Result<Self, FarmError> {
        let v1::Standing { max_lateness, late_jobs, .. } = standing;
        Ok(Self { max_lateness, late_jobs, value: value(&standing.value, "value")? })
    }
}

impl From<&Report> for v1::Report {
    fn from(report: &Report) -> Self {
        let finding = |(attempt, finding): &(u64, Finding)| v1::Finding {
            attempt: *attempt,
            finding: Some(match finding {
                Finding::Schedule(schedule) => v1::finding::Finding::Schedule(schedule.into()),
                Finding::LowerBound(bound) => (*bound).try_into().map_or_else(
                    |_| v1::finding::Finding::WideLowerBound(bound.to_string()),
                    v1::finding::Finding::LowerBound,
                ),
                Finding::InfeasibleSubset(conflict) => {
                    v1::finding::Finding::Conflict(conflict.into())
                }
            }),
        };
        Self {
            lease: report.lease,
            first_attempt: report.first_attempt,
            figures: report.figures.iter().map(|&figures| figures.into()).collect(),
            findings: report.findings.iter().map(finding).collect(),
            done: report.done,
        }
    }
}

impl TryFrom<v1::Report> for Report {
    type Error = FarmError;

    fn try_from(report: v1::Report) -> Result<Self, FarmError> {
        let finding = |v1::Finding { attempt, finding }| {
            let finding = match required(finding, "finding")? {
                v1::finding::Finding::Schedule(spans) => Finding::Schedule(spans.try_into()?),
                v1::finding::Finding::LowerBound(bound) => Finding::LowerBound(bound.into()),
                v1::finding::Finding::WideLowerBound(bound) => {
                    Finding::LowerBound(value(&bound, "wide_lower_bound")?)
                }
                v1::finding::Finding::Conflict(conflict) => {
                    Finding::InfeasibleSubset(conflict.into())
                }
            };
            Ok((attempt, finding))
        };
        Ok(Self {
            lease: report.lease,
            first_attempt: report.first_attempt,
            figures: each(report.figures)?,
            findings: report.findings.into_iter().map(finding).collect::<Result<_, FarmError>>()?,
            done: report.done,
        })
    }
}
