//! Results, with the problem's names put in so that a client needs nothing else to read them.

use std::sync::Arc;

use shopfarm_common::attempt::{Attempt, Given};
use shopfarm_common::infeasible_subset::InfeasibleSubset;
use shopfarm_common::latest_start::latest_starts;
use shopfarm_common::objective::as_time;
use shopfarm_common::problem::{Problem, ProblemHash};
use shopfarm_common::result::{RunResult, Winner};
use shopfarm_common::schedule::{Schedule, Span};

use super::options::{decode_goal, encode_goal};
use super::{decode_status, encode_status, required, strategy};
use crate::{FarmError, v1};

pub fn encode_result(result: &RunResult, problem: &Problem) -> v1::Result {
    let makespan = result.schedule.as_ref().map(Schedule::makespan);
    v1::Result {
        run: result.run.clone().unwrap_or_default(),
        status: encode_status(result.status),
        schedule: result.schedule.as_ref().map(|schedule| named_schedule(schedule, problem)),
        closest: result.closest.as_ref().map(|schedule| named_schedule(schedule, problem)),
        conflict: result.conflict.as_ref().map(|conflict| v1::Conflict {
            jobs: conflict.jobs.iter().map(|&job| problem.jobs[job].name.clone()).collect(),
            machines: conflict
                .machines
                .iter()
                .map(|&at| problem.machines[at].name.clone())
                .collect(),
            ..conflict.into()
        }),
        lower_bound: result.lower_bound.map(as_time),
        optimal: makespan.is_some() && makespan == result.lower_bound.map(as_time),
        winner: result.winner.as_ref().map(Into::into),
        reproducible: result.reproducible,
        error: result.error.clone(),
        statistics: Some((&result.statistics).into()),
        options: Some((&result.options).into()),
        time: Some((&problem.time).into()),
        search_version: result.search_version,
        problem_hash: result.problem_hash.0.to_vec(),
    }
}

fn named_schedule(schedule: &Schedule, problem: &Problem) -> v1::Schedule {
    let late_jobs: Vec<_> = (schedule.late_jobs(problem))
        .map(|(job, lateness)| v1::LateJob { job: problem.jobs[job].name.clone(), lateness })
        .collect();
    let room = if late_jobs.is_empty() { latest_starts(problem, schedule) } else { Vec::new() };
    let mut entries = Vec::with_capacity(schedule.spans.len());
    for (job, spans) in schedule.by_job(problem) {
        for (step, (operation, span)) in (1..).zip(job.operations.iter().zip(spans)) {
            entries.push(v1::Entry {
                job: job.name.clone(),
                step,
                machine: problem.machines[operation.machine].name.clone(),
                start: span.start,
                end: span.end,
                latest_start: room.get(entries.len()).copied().flatten(),
                operation: operation.name.as_deref().map(Into::into),
                step_label: operation.step_label.as_deref().map(Into::into),
            });
        }
    }
    let (makespan, max_lateness) = (schedule.makespan(), schedule.max_lateness(problem));
    v1::Schedule { entries, makespan, max_lateness, late_jobs }
}

impl TryFrom<v1::Result> for RunResult {
    type Error = FarmError;

    fn try_from(result: v1::Result) -> Result<Self, FarmError> {
        let span = |entry: &v1::Entry| Span { start: entry.start, end: entry.end };
        let bare =
            |named: v1::Schedule| Schedule::from(Vec::from_iter(named.entries.iter().map(span)));
        Ok(Self {
            status: decode_status(result.status)?,
            run: Some(result.run),
            search_version: result.search_version,
            problem_hash: ProblemHash(required(
                result.problem_hash.try_into().ok(),
                "problem_hash",
            )?),
            options: required(result.options, "options")?.try_into()?,
            schedule: result.schedule.map(bare),
            winner: result.winner.map(TryInto::try_into).transpose()?,
            reproducible: result.reproducible,
            lower_bound: result.lower_bound.map(Into::into),
            conflict: result.conflict.map(Into::into),
            closest: result.closest.map(bare),
            error: result.error,
            statistics: result.statistics.unwrap_or_default().try_into()?,
        })
    }
}

impl From<&InfeasibleSubset> for v1::Conflict {
    fn from(conflict: &InfeasibleSubset) -> Self {
        let narrow = |indices: &[usize]| indices.iter().map(|&index| index as u32).collect();
        Self {
            minimal: conflict.minimal,
            message: conflict.message.clone(),
            job_indices: narrow(&conflict.jobs),
            machine_indices: narrow(&conflict.machines),
            ..Self::default()
        }
    }
}

impl From<v1::Conflict> for InfeasibleSubset {
    fn from(conflict: v1::Conflict) -> Self {
        let widen = |indices: Vec<u32>| indices.into_iter().map(|index| index as usize).collect();
        Self {
            jobs: widen(conflict.job_indices),
            machines: widen(conflict.machine_indices),
            minimal: conflict.minimal,
            message: conflict.message,
            late_alone: None,
        }
    }
}

impl From<&Winner> for v1::Winner {
    fn from(Winner { attempt, worker }: &Winner) -> Self {
        Self {
            attempt: attempt.number,
            seed: attempt.seed,
            strategy: attempt.strategy.to_string(),
            worker: worker.clone(),
            turn: attempt.turn,
            budget: attempt.budget,
            goal: encode_goal(attempt.goal),
            given: Some((&attempt.given).into()),
        }
    }
}

impl TryFrom<v1::Winner> for Winner {
    type Error = FarmError;

    fn try_from(winner: v1::Winner) -> Result<Self, FarmError> {
        let attempt = Attempt {
            number: winner.attempt,
            seed: winner.seed,
            strategy: strategy(&winner.strategy)?,
            turn: winner.turn,
            budget: winner.budget,
            goal: decode_goal(winner.goal)?,
            given: winner.given.unwrap_or_default().try_into()?,
        };
        Ok(Self { attempt, worker: winner.worker })
    }
}

impl From<&Given> for v1::Given {
    fn from(given: &Given) -> Self {
        let &Given { limit, ref start, lower_bound, target: _ } = given;
        Self {
            makespan_limit: limit.map(as_time),
            start: start.as_deref().map(Into::into),
            lower_bound: lower_bound.map(as_time),
        }
    }
}

impl TryFrom<v1::Given> for Given {
    type Error = FarmError;

    fn try_from(given: v1::Given) -> Result<Self, FarmError> {
        let start = given.start.map(Schedule::try_from).transpose()?.map(Arc::new);
        Ok(Self {
            limit: given.makespan_limit.map(Into::into),
            start,
            lower_bound: given.lower_bound.map(Into::into),
            target: None,
        })
    }
}
