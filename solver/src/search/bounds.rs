//! Attempts that only refute. Turn 0 gives the load bounds. Later turns put easier questions than
//! the run's own to clause learning: whether a much shorter makespan can be ruled out, or whether a
//! few jobs of a large shop fit by themselves.

use shopfarm_common::attempt::{Effort, Ending, Finding, Outcome};
use shopfarm_common::features::{Maxima, Technique};
use shopfarm_common::infeasible_subset::{among, described};
use shopfarm_common::objective::{Goal, as_time};
use shopfarm_common::problem::JobIndex;
use shopfarm_common::time::Time;

use super::context::SearchContext;
use crate::cp::{Engine, Verdict, encode_whole};
use crate::model::Model;
use crate::parts::{PROBES, refute_part};
use crate::runtime::{Meter, Random, Stopped};

pub(super) fn search(mut context: SearchContext) -> Result<Ending, Stopped> {
    let SearchContext { instance, attempt, .. } = context;
    let shortfall = instance.lateness_bound(context.meter.control)?.shortfall.clone();
    let mut conflict = shortfall.map(|shortfall| described(&instance.problem, shortfall, false));
    let mut lower_bound = None;
    if conflict.is_none() && attempt.goal == Goal::LeastMakespan {
        lower_bound = Some(raise_bound(&mut context)?.into());
    } else if conflict.is_none() && attempt.turn > 0 {
        conflict = refuted_jobs(&mut context)?.map(|jobs| among(&instance.problem, jobs));
    }
    let outcome = if conflict.is_some() { Outcome::Infeasible } else { Outcome::DeadEnd };
    let effort = Effort { decisions: context.decisions, ..Effort::default() };
    Ok(Ending { outcome, effort, schedule: None, lower_bound, conflict })
}

/// Bisects between the run's lower bound and its limit. Returns only what it proves itself.
fn raise_bound(context: &mut SearchContext) -> Result<Time, Stopped> {
    let SearchContext { instance, attempt, makespan_limit, .. } = *context;
    let mut proved = *instance.makespan_bound(context.meter.control)?;
    let Some(limit) = makespan_limit.filter(|_| attempt.turn > 0) else { return Ok(proved) };
    let mut least = proved.max(attempt.given.lower_bound.map_or(proved, as_time));
    let mut most = limit.min(instance.problem.horizon());
    while least <= most && context.meter.has_budget() {
        let (mut model, middle) = (context.model.clone(), least.midpoint(most));
        model.limit_makespan(middle);
        let SearchContext { random, meter, decisions, .. } = context;
        if probe(&model, random, meter, decisions)? == Verdict::Refuted {
            proved = model.next_time(middle);
            least = proved;
            context.meter.control.offer(Finding::LowerBound(proved.into()));
        } else {
            most = middle - 1;
        }
    }
    Ok(proved)
}

fn refuted_jobs(context: &mut SearchContext) -> Result<Option<Vec<JobIndex>>, Stopped> {
    let Some(closest) = context.given_start() else { return Ok(None) };
    let SearchContext { instance, random, meter, decisions, .. } = context;
    refute_part(&instance.problem, closest, random, meter, |part, random, meter| {
        probe(&Model::new(&part, &Maxima::on_time(&part)), random, meter, decisions)
    })
}

fn probe(
    model: &Model,
    random: &mut Random,
    meter: &mut Meter,
    decisions: &mut u64,
) -> Result<Verdict, Stopped> {
    if !model.features.suit(Technique::Learning) {
        return Ok(Verdict::Unknown);
    }
    let (limit, encoding) = (meter.limit, encode_whole(model, meter)?);
    meter.limit = meter.spent() + limit / PROBES;
    let mut engine = Engine::new(&encoding, random, meter);
    engine.limit_ends(|due| due, meter);
    let verdict = engine.search(u64::MAX, meter);
    meter.limit = limit;
    *decisions += engine.effort().decisions;
    verdict
}
