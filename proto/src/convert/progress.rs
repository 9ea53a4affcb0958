//! What can be seen of runs and workers.

use shopfarm_common::objective::as_time;
use shopfarm_common::result::Status;
use shopfarm_common::run::{FarmStatus, Progress, RunSummary, WorkerStatus};

use super::{duration, each, required};
use crate::{FarmError, v1};

const STATUSES: [(Status, v1::Status); 7] = [
    (Status::Queued, v1::Status::Queued),
    (Status::Running, v1::Status::Running),
    (Status::Feasible, v1::Status::Feasible),
    (Status::Infeasible, v1::Status::Infeasible),
    (Status::Unknown, v1::Status::Unknown),
    (Status::Cancelled, v1::Status::Cancelled),
    (Status::Failed, v1::Status::Failed),
];

pub fn encode_status(status: Status) -> i32 {
    STATUSES.iter().find(|(ours, _)| *ours == status).map_or(0, |&(_, theirs)| theirs.into())
}

pub fn decode_status(number: i32) -> Result<Status, FarmError> {
    let known = STATUSES.iter().find(|&&(_, theirs)| i32::from(theirs) == number);
    required(known.map(|&(ours, _)| ours), "a known status")
}

impl From<&RunSummary> for v1::RunSummary {
    fn from(summary: &RunSummary) -> Self {
        Self {
            run: summary.run.clone(),
            name: summary.name.clone(),
            status: encode_status(summary.status),
            jobs: summary.jobs,
            machines: summary.machines,
            operations: summary.operations,
            time: Some((&summary.time).into()),
            submitted_unix_ms: summary.submitted_unix_ms,
            elapsed_seconds: summary.elapsed.as_secs_f64(),
            time_limit_seconds: summary.time_limit.map(|limit| limit.as_secs_f64()),
            attempts: summary.attempts,
            makespan: summary.makespan,
            lower_bound: summary.lower_bound.map(as_time),
            max_lateness: summary.max_lateness,
        }
    }
}

impl TryFrom<v1::RunSummary> for RunSummary {
    type Error = FarmError;

    fn try_from(summary: v1::RunSummary) -> Result<Self, FarmError> {
        let time_limit = summary.time_limit_seconds;
        Ok(Self {
            run: summary.run,
            name: summary.name,
            status: decode_status(summary.status)?,
            jobs: summary.jobs,
            machines: summary.machines,
            operations: summary.operations,
            time: summary.time.unwrap_or_default().into(),
            submitted_unix_ms: summary.submitted_unix_ms,
            elapsed: duration(summary.elapsed_seconds, "elapsed_seconds")?,
            time_limit: time_limit
                .map(|limit| duration(limit, "time_limit_seconds"))
                .transpose()?,
            attempts: summary.attempts,
            makespan: summary.makespan,
            lower_bound: summary.lower_bound.map(Into::into),
            max_lateness: summary.max_lateness,
        })
    }
}

impl From<&Progress> for v1::Progress {
    fn from(progress: &Progress) -> Self {
        Self {
            summary: Some((&progress.summary).into()),
            options: Some((&progress.options).into()),
            workers: progress.workers,
            threads: progress.threads,
            explaining: progress.explaining,
            statistics: Some((&progress.statistics).into()),
        }
    }
}

impl TryFrom<v1::Progress> for Progress {
    type Error = FarmError;

    fn try_from(progress: v1::Progress) -> Result<Self, FarmError> {
        Ok(Self {
            summary: required(progress.summary, "summary")?.try_into()?,
            options: required(progress.options, "options")?.try_into()?,
            workers: progress.workers,
            threads: progress.threads,
            explaining: progress.explaining,
            statistics: progress.statistics.unwrap_or_default().try_into()?,
        })
    }
}

impl From<FarmStatus> for v1::StatusReply {
    fn from(status: FarmStatus) -> Self {
        let worker =
            |WorkerStatus { name, threads, busy }| v1::WorkerStatus { name, threads, busy };
        Self {
            workers: status.workers.into_iter().map(worker).collect(),
            runs: status.runs.iter().map(Into::into).collect(),
            next_page: status.next_page,
        }
    }
}

impl TryFrom<v1::StatusReply> for FarmStatus {
    type Error = FarmError;

    fn try_from(reply: v1::StatusReply) -> Result<Self, FarmError> {
        let worker =
            |v1::WorkerStatus { name, threads, busy }| WorkerStatus { name, threads, busy };
        Ok(Self {
            workers: reply.workers.into_iter().map(worker).collect(),
            runs: each(reply.runs)?,
            next_page: reply.next_page,
        })
    }
}
