//! Attempts that seek to refute. Turn 0 gives the load bounds. Later turns put easier questions than
//! the run's own to clause learning: whether a much lower value can be ruled out, or whether a few
//! jobs of a large shop fit by themselves.

use shopfarm_common::attempt::{Ending, Finding, Outcome};
use shopfarm_common::features::Features;
use shopfarm_common::infeasible_subset::{among, described};
use shopfarm_common::objective::{Goal, Value};
use shopfarm_common::problem::JobIndex;
use shopfarm_common::strategy::Strategy;

use super::context::Context;
use super::exact::{Answer, Question, probe};
use super::model::Model;
use crate::cp::Verdict;
use crate::model::greatest_common_divisor;
use crate::parts::{PROBES, refute_part};
use crate::runtime::Stopped;

pub(super) fn search(mut context: Context) -> Result<Ending, Stopped> {
    let Context { instance, attempt, goal, limit, .. } = context;
    let shortfall = instance.lateness_bound(context.meter.control)?.shortfall.clone();
    let mut conflict = shortfall.map(|shortfall| described(&instance.problem, shortfall, false));
    if conflict.is_none() && limit.is_none() && attempt.turn > 0 {
        conflict = refuted_jobs(&mut context)?.map(|jobs| among(&instance.problem, jobs));
    }
    let bounds = conflict.is_none() && goal.minimizes();
    let lower_bound = bounds.then(|| raise_bound(&mut context)).transpose()?;
    let ending = context.ending()?;
    let outcome = match ending.outcome {
        _ if conflict.is_some() => Outcome::Infeasible,
        Outcome::Feasible => Outcome::Feasible,
        _ => Outcome::DeadEnd,
    };
    Ok(Ending { outcome, lower_bound, conflict, ..ending })
}

fn can_learn(features: Features) -> bool {
    features.objection_to(Strategy::Learning).is_none()
}

/// Bisects between the run's lower bound and its limit. Returns only what it proves itself.
fn raise_bound(context: &mut Context) -> Result<Value, Stopped> {
    let Context { instance, model, attempt, goal, limit, .. } = *context;
    let mut proved = instance.least_value(goal, context.meter.control)?;
    let Some(limit) = limit.filter(|_| attempt.turn > 0 && can_learn(instance.features)) else {
        return Ok(proved);
    };
    // Every value is a multiple of it.
    let weights = model.jobs.iter().map(|job| job.weight).filter(|_| goal.is_sum());
    let step = Value::from(weights.fold(0, greatest_common_divisor).max(1));
    let mut least =
        attempt.given.lower_bound.map_or(proved, |given| given.max(proved)).div_euclid(step);
    let mut most = limit.div_euclid(step);
    while least <= most && context.meter.has_budget() && !context.is_satisfied() {
        let (middle, Context { random, meter, .. }) = (least + (most - least) / 2, &mut *context);
        let question =
            Question { goal, limit: Some(middle * step), keeps_deadlines: true, guide: None };
        match probe(model, question, meter.limit / PROBES, random, meter)? {
            Answer::Refuted => {
                (least, proved) = (middle + 1, (middle + 1) * step);
                meter.control.offer(Finding::LowerBound(proved));
            }
            Answer::Found(solution) => {
                most = context.submit(&solution).value.div_euclid(step).min(middle) - 1;
                context.offer()?;
            }
            Answer::Unknown => most = middle - 1,
        }
    }
    Ok(proved)
}

fn refuted_jobs(context: &mut Context) -> Result<Option<Vec<JobIndex>>, Stopped> {
    let Context { instance, model, attempt, random, meter, .. } = context;
    let closest =
        attempt.given.start.as_deref().filter(|it| it.spans.len() == model.operations.len());
    let Some(closest) = closest else { return Ok(None) };
    let question =
        Question { goal: Goal::AnySchedule, limit: None, keeps_deadlines: true, guide: None };
    refute_part(&instance.problem, closest, random, meter, |part, random, meter| {
        if !can_learn(Features::of(&part)) {
            return Ok(Verdict::Unknown);
        }
        let model = Model::new(&part, meter)?;
        Ok(match probe(&model, question, meter.limit / PROBES, random, meter)? {
            Answer::Found(_) => Verdict::Solved,
            Answer::Refuted => Verdict::Refuted,
            Answer::Unknown => Verdict::Unknown,
        })
    })
}
