//! First solutions, by rules of dispatch.

use rand::RngExt;
use shopfarm_common::objective::Goal;
use shopfarm_common::time::Time;

use super::context::Context;
use super::model::{BACKWARDS, FORWARDS, Model};
use super::score::Score;
use super::solution::Solution;
use super::timetable::{Rule, Timetable};
use super::timing;
use crate::model::UNLIMITED;
use crate::runtime::{Random, Stopped};

/// Whether whole jobs go in turn, then [`Rule::promptness`] and [`Rule::thrift`].
type Setting = (bool, Time, Time);

const FOR_LONGEST_PATHS: [Setting; 6] =
    [(false, 4, 2), (false, 0, 0), (false, 7, 8), (true, 0, 2), (false, 4, 24), (false, 6, 0)];
const FOR_SUMS: [Setting; 6] =
    [(true, 0, 4), (false, 4, 4), (true, 0, 12), (true, 4, 4), (false, 7, 2), (false, 8, 0)];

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
    while count == 0 || ((best.is_none() || count < FOR_SUMS.len()) && context.goes_on()?) {
        let is_varied = context.attempt.turn > 0 || count >= FOR_SUMS.len();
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
    let (by_job, promptness, thrift) = settings[number % settings.len()];
    let priorities = priorities(model, goal, by_job, is_varied.then_some(&mut context.random));
    context.meter.spend(30 * priorities.len())?;
    let draw = |it: &super::model::Operation| context.random.random_range(it.alternatives.clone());
    let is_blind = number >= 2 * settings.len() && number % 2 == 1;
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

/// When each operation should start for its job to end when it should, or that end itself.
fn priorities(
    model: &Model,
    goal: Goal,
    by_job: bool,
    mut random: Option<&mut Random>,
) -> Vec<Time> {
    let durations: Vec<Time> = (0..model.count()).map(|it| model.least_duration(it)).collect();
    let mut ends = vec![0; durations.len()];
    for &index in &model.order {
        let before = model.predecessors[FORWARDS].of(index).iter();
        let ready = before.map(|it| ends[it.operation as usize] + it.min_wait);
        ends[index as usize] =
            ready.fold(model.operation(index).release, Time::max) + durations[index as usize];
    }
    let dates =
        model.operations.iter().map(|it| it.deadline).chain(model.jobs.iter().map(|it| it.due));
    let last_date =
        dates.filter(|&it| it < model.horizon).chain(ends.iter().copied()).max().unwrap_or(0);
    let mut latest: Vec<Time> = model.operations.iter().map(|it| it.deadline).collect();
    for (job, wish) in model.jobs.iter().zip(wishes(model, goal, &durations, last_date)) {
        let (last, work) = (job.last() as usize, ends[job.last() as usize] - job.release);
        let noise = random.as_mut().map_or(0, |it| it.random_range(0..=work / 2 + 1));
        latest[last] = latest[last].min(wish) - noise;
    }
    for &index in model.order.iter().rev() {
        let (at, after) = (index as usize, model.predecessors[BACKWARDS].of(index).iter());
        let end =
            after.map(|it| latest[it.operation as usize] - if by_job { 0 } else { it.min_wait });
        let start = end.fold(latest[at], Time::min) - if by_job { 1 } else { durations[at] };
        latest[at] = start.min(model.operation(index).latest_start);
    }
    latest
}

/// By job, when it had best end. Under a sum, short and heavy jobs should go first (Smith, 1956).
fn wishes(model: &Model, goal: Goal, durations: &[Time], last_date: Time) -> Vec<Time> {
    let due = |due: Time| {
        if goal.counts_lateness() && due < UNLIMITED { due.min(last_date) } else { last_date }
    };
    if !goal.is_sum() {
        return model.jobs.iter().map(|job| due(job.due)).collect();
    }
    let counts = |job: &super::model::Job| {
        job.weight > 0 && (job.due < UNLIMITED || !goal.counts_lateness())
    };
    let work = |job: &super::model::Job| {
        job.operations.clone().map(|it| durations[it as usize]).sum::<Time>()
    };
    let ratio = |job| if counts(job) { work(job) as f64 / job.weight as f64 } else { f64::MAX };
    let mut ranked: Vec<_> = model.jobs.iter().map(ratio).zip(0..).collect();
    ranked.sort_by(|one, other| one.0.total_cmp(&other.0));
    let mut wishes = vec![0; ranked.len()];
    let span = (last_date - model.origin) as f64;
    for (rank, &(_, number)) in ranked.iter().enumerate() {
        let by_rank = model.origin + (span * rank as f64 / ranked.len() as f64) as Time;
        let by_date = if goal.counts_lateness() { due(model.jobs[number].due) } else { by_rank };
        wishes[number] = by_rank.midpoint(by_date);
    }
    wishes
}
