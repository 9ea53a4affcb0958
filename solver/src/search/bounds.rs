//! Attempts that only refute. Turn 0 gives the load bounds. Later turns put easier questions than
//! the run's own to clause learning: whether a much shorter makespan can be ruled out, or whether a
//! few jobs of a large shop fit by themselves.

use rand::seq::IndexedRandom;
use shopfarm_common::attempt::{Effort, Ending, Finding, Outcome};
use shopfarm_common::features::{Maxima, Technique};
use shopfarm_common::infeasible_subset::{among, described};
use shopfarm_common::objective::{Goal, as_time};
use shopfarm_common::problem::{JobIndex, Problem};
use shopfarm_common::time::Time;

use super::context::SearchContext;
use crate::cp::{Engine, Verdict, encode_whole};
use crate::model::Model;
use crate::runtime::{Meter, Stopped};

/// Each probe may take this share of the budget.
const PROBES: u64 = 6;

pub(super) fn search(mut context: SearchContext) -> Result<Ending, Stopped> {
    let SearchContext { instance, attempt, .. } = context;
    let shortfall = instance.lateness_bound(context.meter.control)?.shortfall.clone();
    let mut conflict = shortfall.map(|shortfall| described(&instance.problem, shortfall, false));
    let mut lower_bound = None;
    if conflict.is_none() && attempt.goal == Goal::LeastMakespan {
        lower_bound = Some(raise_bound(&mut context)?.into());
    } else if conflict.is_none() && attempt.turn > 0 {
        conflict = refute_part(&mut context)?.map(|jobs| among(&instance.problem, jobs));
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
        if probe(context, &model)? == Verdict::Refuted {
            proved = model.next_time(middle);
            least = proved;
            context.meter.control.offer(Finding::LowerBound(proved.into()));
        } else {
            most = middle - 1;
        }
    }
    Ok(proved)
}

/// Tries ever more of the jobs that compete with a late one, and returns them if they cannot fit.
fn refute_part(context: &mut SearchContext) -> Result<Option<Vec<JobIndex>>, Stopped> {
    let (problem, features) = (&*context.instance.problem, context.model.features);
    let closest = context.given_start().filter(|_| features.suit(Technique::DroppingJobs));
    let Some(closest) = closest else { return Ok(None) };
    let late: Vec<JobIndex> = closest.late_jobs(problem).map(|(job, _)| job).collect();
    while context.meter.has_budget()
        && let Some(&focus) = late.choose(&mut context.random)
    {
        let rivals = rivals(problem, focus, &mut context.meter)?;
        let mut count = 1;
        while count < rivals.len() && context.meter.has_budget() {
            count = (2 * count).min(rivals.len());
            let part = problem.with_only(&rivals[..count]);
            context.meter.spend(100 * (part.operation_count() + part.machines.len()))?;
            match probe(context, &Model::new(&part, &Maxima::on_time(&part)))? {
                Verdict::Refuted => return Ok(Some(rivals[..count].to_vec())),
                Verdict::Solved => {}
                Verdict::Unknown => break,
            }
        }
    }
    Ok(None)
}

/// The jobs with deadlines. Those come first that share a machine with `focus` and can least get
/// out of its time.
fn rivals(problem: &Problem, focus: JobIndex, meter: &mut Meter) -> Result<Vec<JobIndex>, Stopped> {
    let (jobs, mut is_used) = (&problem.jobs, vec![false; problem.machines.len()]);
    jobs[focus].operations.iter().for_each(|operation| is_used[operation.machine] = true);
    let (from, until) = (jobs[focus].release, jobs[focus].deadline.unwrap_or(0));
    let mut keyed = Vec::new();
    for (index, job) in jobs.iter().enumerate() {
        meter.spend(10 + 4 * job.operations.len())?;
        let Some(deadline) = job.deadline else { continue };
        let is_apart = !job.operations.iter().any(|operation| is_used[operation.machine]);
        let escape = (from - job.release).max(deadline - until) - job.least_length();
        keyed.push((index != focus, escape >= 0, is_apart, escape, index));
    }
    meter.sort(&mut keyed)?;
    Ok(keyed.iter().map(|&(.., index)| index).collect())
}

fn probe(context: &mut SearchContext, model: &Model) -> Result<Verdict, Stopped> {
    if !model.features.suit(Technique::Learning) {
        return Ok(Verdict::Unknown);
    }
    let (limit, meter) = (context.meter.limit, &mut context.meter);
    let encoding = encode_whole(model, meter)?;
    meter.limit = meter.spent() + limit / PROBES;
    let mut engine = Engine::new(&encoding, &mut context.random, meter);
    engine.limit_ends(|due| due, meter);
    let verdict = engine.search(u64::MAX, meter);
    meter.limit = limit;
    context.decisions += engine.effort().decisions;
    verdict
}
