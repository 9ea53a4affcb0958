//! Results, with the problem's names put in so that a client needs nothing else to read them.

use std::sync::Arc;

use shopfarm_common::attempt::{Attempt, Given};
use shopfarm_common::infeasible_subset::InfeasibleSubset;
use shopfarm_common::objective::as_time;
use shopfarm_common::problem::{Problem, ProblemHash};
use shopfarm_common::result::{RunResult, Winner};
use shopfarm_common::schedule::Schedule;

use super::names::machine_name;
use super::objective::{decode_goal, encode_goal, encode_objective, encode_value, optional_value};
use super::schedule::{named_late_jobs, named_schedule};
use super::{decode_status, encode_status, required, strategy};
use crate::{FarmError, v1};

pub fn encode_result(result: &RunResult, problem: &Problem) -> v1::Result {
    let goal = result.options.goal;
    let value = result.schedule.as_ref().map(|schedule| goal.value(schedule, problem));
    let (lower_bound, objective) =
        encode_objective(goal, [value, result.lower_bound], &problem.time);
    v1::Result {
        run: result.run.clone().unwrap_or_default(),
        status: encode_status(result.status),
        schedule: result.schedule.as_ref().map(|schedule| named_schedule(schedule, problem)),
        closest: result.closest.as_ref().map(|schedule| named_schedule(schedule, problem)),
        conflict: result.conflict.as_ref().map(|conflict| named_conflict(conflict, problem)),
        lower_bound,
        objective,
        late_jobs: named_late_jobs(
            result.schedule.iter().flat_map(|it| it.overdue_jobs(problem)),
            problem,
        ),
        optimal: value.is_some() && value == result.lower_bound,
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

fn named_conflict(conflict: &InfeasibleSubset, problem: &Problem) -> v1::Conflict {
    let mut named = v1::Conflict::from(conflict);
    named.jobs = conflict.jobs.iter().map(|&job| problem.jobs[job].name.clone()).collect();
    named.machines = conflict.machines.iter().map(|&at| machine_name(problem, at)).collect();
    let late = named.late_alone.iter_mut().flat_map(|late| &mut late.jobs);
    for (entry, &(job, _)) in late.zip(conflict.late_alone.iter().flatten()) {
        entry.job = problem.jobs[job].name.clone();
    }
    named
}

impl TryFrom<v1::Result> for RunResult {
    type Error = FarmError;

    fn try_from(result: v1::Result) -> Result<Self, FarmError> {
        let lower_bound =
            optional_value(result.objective.and_then(|it| it.lower_bound), "lower_bound")?;
        Ok(Self {
            status: decode_status(result.status)?,
            run: Some(result.run),
            search_version: result.search_version,
            problem_hash: ProblemHash(required(
                result.problem_hash.try_into().ok(),
                "problem_hash",
            )?),
            options: required(result.options, "options")?.try_into()?,
            schedule: result.schedule.map(Into::into),
            winner: result.winner.map(TryInto::try_into).transpose()?,
            reproducible: result.reproducible,
            lower_bound: lower_bound.or(result.lower_bound.map(Into::into)),
            conflict: result.conflict.map(Into::into),
            closest: result.closest.map(Into::into),
            error: result.error,
            statistics: result.statistics.unwrap_or_default().try_into()?,
        })
    }
}

impl From<&InfeasibleSubset> for v1::Conflict {
    fn from(conflict: &InfeasibleSubset) -> Self {
        let narrow = |indices: &[usize]| indices.iter().map(|&index| index as u32).collect();
        let late = |&(job, lateness): &(usize, _)| v1::LateJob {
            job: String::new(),
            lateness,
            job_index: Some(job as u32),
        };
        Self {
            minimal: conflict.minimal,
            message: conflict.message.clone(),
            job_indices: narrow(&conflict.jobs),
            machine_indices: narrow(&conflict.machines),
            late_alone: (conflict.late_alone.as_ref())
                .map(|jobs| v1::LateAlone { jobs: jobs.iter().map(late).collect() }),
            ..Self::default()
        }
    }
}

impl From<v1::Conflict> for InfeasibleSubset {
    fn from(conflict: v1::Conflict) -> Self {
        let widen = |indices: Vec<u32>| indices.into_iter().map(|index| index as usize).collect();
        let late = |it: &v1::LateJob| Some((it.job_index? as usize, it.lateness));
        Self {
            jobs: widen(conflict.job_indices),
            machines: widen(conflict.machine_indices),
            minimal: conflict.minimal,
            message: conflict.message,
            late_alone: conflict.late_alone.and_then(|it| it.jobs.iter().map(late).collect()),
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
            given: Some(winner_given(attempt)),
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
    fn from(&Given { limit, ref start, lower_bound, target }: &Given) -> Self {
        Self {
            start: start.as_deref().map(Into::into),
            value_limit: encode_value(limit),
            value_bound: encode_value(lower_bound),
            target: encode_value(target),
            ..Self::default()
        }
    }
}

/// Under a goal of version 1, in the fields that clients of that version read.
fn winner_given(Attempt { goal, given, .. }: &Attempt) -> v1::Given {
    if goal.format_version() > 1 {
        return given.into();
    }
    v1::Given {
        makespan_limit: given.limit.map(as_time),
        lower_bound: given.lower_bound.map(as_time),
        value_limit: None,
        value_bound: None,
        ..given.into()
    }
}

impl TryFrom<v1::Given> for Given {
    type Error = FarmError;

    fn try_from(given: v1::Given) -> Result<Self, FarmError> {
        let v1::Given { makespan_limit, start, lower_bound, value_limit, value_bound, target } =
            given;
        Ok(Self {
            limit: optional_value(value_limit, "value_limit")?.or(makespan_limit.map(Into::into)),
            start: start.map(Schedule::try_from).transpose()?.map(Arc::new),
            lower_bound: optional_value(value_bound, "value_bound")?
                .or(lower_bound.map(Into::into)),
            target: optional_value(target, "target")?,
        })
    }
}
