//! What can be seen of runs and workers.

use shopfarm_common::objective::Goal;
use shopfarm_common::result::Status;
use shopfarm_common::run::{FarmStatus, Progress, RunSummary, WorkerStatus};

use super::objective::{decode_goal, encode_objective, optional_value};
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
        let (lower_bound, objective) =
            encode_objective(summary.goal, [summary.value, summary.lower_bound], &summary.time);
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
            lower_bound,
            objective,
            max_lateness: summary.max_lateness,
        }
    }
}

impl TryFrom<v1::RunSummary> for RunSummary {
    type Error = FarmError;

    fn try_from(summary: v1::RunSummary) -> Result<Self, FarmError> {
        let time_limit = summary.time_limit_seconds;
        let (goal, value, lower_bound) =
            match summary.objective.map(|it| (decode_goal(it.goal), it)) {
                Some((Ok(goal), objective)) => (
                    goal,
                    optional_value(objective.value, "value")?,
                    optional_value(objective.lower_bound, "lower_bound")?,
                ),
                None if summary.lower_bound.is_some() => (
                    Goal::LeastMakespan,
                    summary.makespan.map(Into::into),
                    summary.lower_bound.map(Into::into),
                ),
                // A later release's goal must not keep a client from listing the runs.
                Some((Err(_), _)) | None => (Goal::AnySchedule, None, None),
            };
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
            goal,
            value,
            lower_bound,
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
