//! First solutions, by rules of dispatch.

use rand::RngExt;
use shopfarm_common::time::Time;

use super::context::Context;
use super::model::Operation;
use super::priorities::{Urgency, priorities};
use super::score::Score;
use super::solution::Solution;
use super::timetable::{Rule, Timetable};
use super::timing;
use crate::runtime::Stopped;

/// How priorities are made, and then [`Rule::promptness`] and [`Rule::thrift`].
type Setting = (Urgency, Time, Time);

const BY_STEP: Urgency = Urgency { is_by_job: false, is_halfway: false };
const BY_JOB: Urgency = Urgency { is_by_job: true, is_halfway: false };

pub(super) const SETTINGS: usize = 6;
const FOR_LONGEST_PATHS: [Setting; SETTINGS] = [
    (BY_STEP, 4, 2),
    (BY_STEP, 0, 0),
    (BY_STEP, 7, 8),
    (BY_JOB, 0, 2),
    (BY_STEP, 4, 24),
    (BY_STEP, 6, 0),
];
const FOR_SUMS: [Setting; SETTINGS] = [
    (BY_JOB, 0, 12),
    (Urgency { is_halfway: true, ..BY_STEP }, 4, 4),
    (Urgency { is_halfway: true, ..BY_JOB }, 0, 4),
    (BY_STEP, 2, 8),
    (Urgency { is_halfway: true, ..BY_JOB }, 6, 4),
    (BY_STEP, 8, 0),
];

pub(super) struct Scored {
    pub solution: Solution,
    pub score: Score,
}

/// Submits the given schedule as near as the rules allow, or else the best of a few rules.
pub(super) fn first(
    timetable: &mut Timetable,
    context: &mut Context,
) -> Result<Option<Scored>, Stopped> {
    if let Some(given) = context.given_start()
        && let Some(found) = like(&given, timetable, context)?
    {
        return Ok(Some(found));
    }
    let (mut best, mut count): (Option<Scored>, _) = (None, 0);
    // Maximum waits, fixed starts and calendars that end can defeat any rule.
    while count == 0 || ((best.is_none() || count < SETTINGS) && context.goes_on()?) {
        let is_varied = context.attempt.turn > 0 || count >= SETTINGS;
        let found = by_rule(count, is_varied, timetable, context)?;
        best = best.into_iter().chain(found).min_by_key(|it| it.score);
        count += 1;
    }
    Ok(best)
}

/// Submits a solution with the machines and nearly the order of one that may break any rule.
pub(super) fn like(
    given: &Solution,
    timetable: &mut Timetable,
    context: &mut Context,
) -> Result<Option<Scored>, Stopped> {
    let timed = timing::earliest(context.model, given, &mut context.meter)?;
    let timed = timed.map(|solution| Scored { score: context.submit(&solution), solution });
    if timed.as_ref().is_some_and(|it| it.score.delay == 0) {
        return Ok(timed);
    }
    let (starts, alternatives): (Vec<_>, Vec<_>) =
        given.iter().map(|it| (it.start, it.alternative)).unzip();
    let built =
        build(&Rule { alternatives: &alternatives, ..Rule::by(&starts) }, timetable, context)?;
    Ok(timed.into_iter().chain(built).min_by_key(|it| it.score))
}

/// Submits what the rule with this number builds.
pub(super) fn by_rule(
    number: usize,
    is_varied: bool,
    timetable: &mut Timetable,
    context: &mut Context,
) -> Result<Option<Scored>, Stopped> {
    let (model, goal) = (context.model, context.goal);
    let settings = if goal.is_sum() { FOR_SUMS } else { FOR_LONGEST_PATHS };
    let (urgency, promptness, thrift) = settings[number % SETTINGS];
    let priorities = priorities(model, goal, urgency, is_varied.then_some(&mut context.random));
    context.meter.spend(40 * model.alternatives.len())?;
    let draw = |it: &Operation| context.random.random_range(it.alternatives.clone());
    let is_blind = number >= 2 * SETTINGS && number % 2 == 1;
    let alternatives: Vec<u32> = model.operations.iter().filter(|_| is_blind).map(draw).collect();
    build(
        &Rule { promptness, thrift, alternatives: &alternatives, ..Rule::by(&priorities) },
        timetable,
        context,
    )
}

pub(super) fn build(
    rule: &Rule,
    timetable: &mut Timetable,
    context: &mut Context,
) -> Result<Option<Scored>, Stopped> {
    let is_built = timetable.build(rule, context)?;
    let solution = &timetable.solution;
    Ok(is_built.then(|| Scored { score: context.submit(solution), solution: solution.clone() }))
}
