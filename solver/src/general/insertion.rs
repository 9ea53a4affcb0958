//! Local search on the order in which the timetable is filled. It suits crews and maximum waits,
//! where a small change of the machines' orders is mostly invalid or useless.
//!
//! A move makes a job or an operation more or less urgent and frees its machines, and all is built
//! again under simulated annealing. Where a longest path counts, a pass backwards and another
//! forwards then close the gaps (Valls, Ballestín and Quintanilla, 2005).

use rand::RngExt;
use shopfarm_common::attempt::Ending;
use shopfarm_common::time::Time;

use super::construct::{self, Scored};
use super::context::Context;
use super::model::BACKWARDS;
use super::score::Score;
use super::temperature::Temperature;
use super::timetable::{ANY_ALTERNATIVE, Rule, Timetable};
use crate::runtime::Stopped;

pub(super) fn search(mut context: Context) -> Result<Ending, Stopped> {
    let timetable = &mut Timetable::new(&context);
    if let Some(first) = construct::first(timetable, &mut context)? {
        improve(first, timetable, &mut context)?;
    }
    context.ending()
}

fn improve(
    mut current: Scored,
    timetable: &mut Timetable,
    context: &mut Context,
) -> Result<(), Stopped> {
    let mut temperature = Temperature::new(level(current.score).1.abs() / 1000.0, 0.05, 0.02);
    while context.goes_on()? {
        let Some(mut next) = neighbour(&current, timetable, context)? else { continue };
        if let Some(justified) = justified(&next, timetable, context)? {
            next = if justified.score <= next.score { justified } else { next };
        }
        let ((stage, now), (next_stage, then)) = (level(current.score), level(next.score));
        let is_accepted =
            (next_stage, then) <= (stage, now + temperature.allowance(&mut context.random));
        temperature.observe(is_accepted && next.score > current.score);
        if is_accepted {
            current = next;
        }
    }
    Ok(())
}

/// The first field of a score that is not yet settled, and its amount.
fn level(score: Score) -> (u8, f64) {
    match score {
        Score { delay: delay @ 1.., .. } => (2, delay as f64),
        Score { lateness: lateness @ 1.., .. } => (1, lateness as f64),
        Score { value, .. } => (0, value as f64),
    }
}

fn neighbour(
    current: &Scored,
    timetable: &mut Timetable,
    context: &mut Context,
) -> Result<Option<Scored>, Stopped> {
    let (model, random) = (context.model, &mut context.random);
    let (mut starts, mut alternatives): (Vec<_>, Vec<_>) =
        current.solution.iter().map(|it| (it.start, it.alternative)).unzip();
    let length = current.solution.iter().map(|it| it.end).max().unwrap_or(0) - model.origin;
    for _ in 0..random.random_range(1..=2) {
        let index = random.random_range(0..model.count());
        let job = model.jobs[model.operation(index).job as usize].operations.clone();
        let reach = (length >> random.random_range(0..5)) + 1;
        let shift = random.random_range(-reach..=reach);
        let moved = match random.random_range(0..3) {
            0 => job,
            _ if shift < 0 => job.start..index + 1,
            _ => index..job.end,
        };
        let is_blind = random.random_range(0..4) == 0;
        for index in moved {
            starts[index as usize] += shift;
            let drawn = random.random_range(model.operation(index).alternatives.clone());
            alternatives[index as usize] = if is_blind { drawn } else { ANY_ALTERNATIVE };
        }
    }
    let rule = Rule {
        alternatives: &alternatives,
        thrift: random.random_range(0..8),
        ..Rule::by(&starts)
    };
    construct::build(&rule, timetable, context)
}

/// After a pass backwards and one forwards, where those apply.
pub(super) fn justified(
    given: &Scored,
    timetable: &mut Timetable,
    context: &mut Context,
) -> Result<Option<Scored>, Stopped> {
    let model = context.model;
    if model.has_max_waits || model.has_fixed_starts || given.score.seeks_sum(context.goal) {
        return Ok(None);
    }
    let (ends, alternatives): (Vec<_>, Vec<_>) =
        given.solution.iter().map(|it| (-it.end, it.alternative)).unzip();
    let first_end = ends.iter().copied().min().unwrap_or(0);
    let targets = given.score.targets(model, context.goal);
    let releases: Vec<Time> = targets.iter().map(|target| first_end.max(-target - 1)).collect();
    let rule = Rule {
        direction: BACKWARDS,
        alternatives: &alternatives,
        releases: &releases,
        ..Rule::by(&ends)
    };
    if !timetable.build(&rule, context)? {
        return Ok(None);
    }
    let starts: Vec<Time> = timetable.solution.iter().map(|it| -it.end).collect();
    construct::build(&Rule { alternatives: &alternatives, ..Rule::by(&starts) }, timetable, context)
}
