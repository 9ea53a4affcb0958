//! What must hold of every result, and the sequential run that a reproducible one must equal.

use std::collections::BTreeSet;
use std::sync::Arc;

use shopfarm_common::attempt::{Given, Outcome};
use shopfarm_common::check::violations;
use shopfarm_common::objective::{ObjectiveValue, Value};
use shopfarm_common::plan::Plan;
use shopfarm_common::result::{RunResult, Status};
use shopfarm_common::run::{AttemptRow, Submission};
use shopfarm_common::schedule::Schedule;
use shopfarm_common::time::Time;

use super::scenario::Request;
use super::search::{self, Answer, IMPOSSIBLE_DEADLINE};
use super::verdict::{Verdict, require};

pub(super) fn check(
    request: &Request,
    result: &RunResult,
    log: &[AttemptRow],
    has_liars: bool,
    was_upgraded: bool,
) -> Verdict {
    let Submission { problem, options, start } = &request.submission;
    let deadline = problem.jobs[0].deadline.unwrap();
    let (status, makespan) = (result.status, result.schedule.as_ref().map(Schedule::makespan));
    let is_valid = |schedule: &Schedule| violations(problem, schedule).is_empty();

    require(result.schedule.as_ref().is_none_or(is_valid), || "it gives a wrong schedule".into())?;
    let is_fitting = match status {
        Status::Feasible => makespan.is_some(),
        Status::Infeasible => deadline == IMPOSSIBLE_DEADLINE && result.conflict.is_some(),
        Status::Unknown => makespan.is_none() && result.conflict.is_none(),
        Status::Failed => request.death.is_some_and(|death| !death.is_from_outside()),
        _ => status == Status::Cancelled,
    };
    require(is_fitting, || format!("it cannot be {status:?}: {:?}", result.error))?;
    let value_of = |schedule: &Schedule| options.goal.value(schedule, problem);
    let value = result.schedule.as_ref().map(value_of);
    if let Some(start) = start.as_ref().filter(|start| is_valid(start)) {
        let is_kept = value.is_some_and(|value| value <= value_of(start));
        require(is_kept, || "a valid start is lost or made worse".into())?;
    }
    let is_bounded = result.lower_bound.zip(value).is_none_or(|(bound, value)| bound <= value);
    require(is_bounded, || "the lower bound is above the value".into())?;
    let improvements = &result.statistics.improvements.0;
    let last = improvements.last().map(|last| (last.value, last.lower_bound));
    let is_told = last
        == value.filter(|_| options.goal.minimizes()).map(|it| (it, result.lower_bound))
        && improvements.is_sorted_by_key(|it| (it.elapsed, -it.value, it.lower_bound));
    require(is_told, || format!("{improvements:?} do not lead to {value:?}"))?;

    let logged: BTreeSet<u64> = log.iter().map(|row| row.record.attempt).collect();
    let counts = Outcome::ALL.map(|outcome| result.statistics.count(outcome));
    let in_log = |outcome| log.iter().filter(|row| row.record.outcome == outcome).count() as u64;
    let is_whole = logged.len() == log.len() && counts == Outcome::ALL.map(in_log);
    require(is_whole, || "the log and the statistics differ".into())?;
    require(logged.last() < options.max_attempts.as_ref(), || "it goes past its attempts".into())?;

    if was_upgraded {
        return require(result.reproducible != Some(true), || "it cannot be repeated".into());
    }
    let improved = improvements.iter().find(|it| Some(it.value) == value).map(|it| it.elapsed);
    let out_of_patience = improved.zip(options.patience).map(|(at, patience)| at + patience);
    // Near its limit, a run without a schedule sets its closest one aside.
    let limit =
        options.time_limit.map(|limit| if value.is_some() { limit } else { limit - limit / 20 });
    let is_cut_short =
        limit.into_iter().chain(out_of_patience).any(|it| result.statistics.elapsed >= it);
    let is_complete = !is_cut_short && matches!(status, Status::Feasible | Status::Unknown);
    if !is_complete || !result.options.reproducible || has_liars {
        return Ok(());
    }
    let sequential = sequential_run(&request.submission);
    let winner = result.winner.as_ref().map(|winner| winner.attempt.number);
    let best = result.schedule.as_ref().or(result.closest.as_ref()).map(Schedule::makespan);
    let (sequential_winner, sequential_best) = sequential.best.unzip();
    let sequential_winner = sequential_winner.flatten().filter(|_| makespan.is_some());
    require(
        (winner, best, result.reproducible) == (sequential_winner, sequential_best, Some(true)),
        || {
            format!(
                "attempt {winner:?} gives {best:?}; in a sequential run {sequential_winner:?} gives {sequential_best:?}"
            )
        },
    )?;
    let is_same = !options.keep_going || counts == sequential.counts;
    require(is_same, || {
        format!("it counts {counts:?}, and a sequential run {:?}", sequential.counts)
    })
}

struct Sequential {
    /// The winning attempt, if it is not the user's start, and its makespan.
    best: Option<(Option<u64>, Time)>,
    counts: [u64; Outcome::ALL.len()],
}

/// Makes every attempt, one after another. A makespan stands for its schedule.
fn sequential_run(Submission { problem, options, start }: &Submission) -> Sequential {
    let plan = Plan::new(problem, options, start.is_some()).unwrap();
    let standing = |makespan| search::standing(makespan, problem, options.goal);
    let enough = if options.goal.minimizes() { options.target } else { Some(Value::MAX) };
    let is_enough = |it: ObjectiveValue| it.is_on_time() && Some(it.value) <= enough;
    let own = start.iter().filter(|start| ***start != search::wrong_schedule());
    let mut found: Vec<(Option<u64>, Time)> = own.map(|start| (None, start.makespan())).collect();
    let mut counts = [0; Outcome::ALL.len()];
    let (mut told, mut known) = (0, None);
    for number in 0..plan.attempt_count().unwrap() {
        while let Some(&(rank, makespan)) = found.get(told)
            && rank < Some(plan.known_below(number))
        {
            let new = standing(makespan);
            if !is_enough(new) && known.is_none_or(|best| new < standing(best)) {
                known = Some(makespan);
            }
            told += 1;
        }
        let given = Given {
            limit: known.and_then(|best| standing(best).limit()),
            start: known.map(search::schedule).map(Arc::new).or(start.clone()),
            ..Given::default()
        };
        let answer = Answer::to(&plan.attempt(number, &given), problem);
        counts[answer.outcome as usize] += 1;
        found.extend(answer.makespan.map(|makespan| (Some(number), makespan)));
    }
    let merit = |&(rank, makespan): &(_, Time)| {
        (Some(standing(makespan)).filter(|&it| !is_enough(it)), rank)
    };
    Sequential { best: found.into_iter().min_by_key(merit), counts }
}
