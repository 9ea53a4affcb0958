//! Fewer late jobs, by choosing which to give up.
//!
//! A count of late jobs has no slope. So each round takes on a late job, perhaps in place of others,
//! puts those that are given up last, and lets a short walk try to bring all the rest in on time.

use rand::RngExt;
use rand::seq::IndexedRandom;
use shopfarm_common::time::Time;

use super::longest_path::LongestPath;
use super::walk::Walker;
use crate::general::construct::Scored;
use crate::general::context::Context;
use crate::general::graph::Graph;
use crate::general::model::{BACKWARDS, Job, Model};
use crate::general::solution::Solution;
use crate::general::temperature::exponential;
use crate::model::UNLIMITED;
use crate::runtime::{Random, Stopped};

/// A walk's patience grows from this by one for each round since the last new best.
const FIRST_PATIENCE: u32 = 30;
/// How much more weight a round may give up than it takes on, on average and in mean weights.
const HEAT: f64 = 0.3;

pub(super) fn improve(
    mut current: Scored,
    graph: &mut Graph,
    context: &mut Context,
) -> Result<(), Stopped> {
    let (model, mut walker, mut failures) = (context.model, Walker::new(), 0);
    let heat =
        HEAT * model.jobs.iter().map(|it| it.weight as f64).sum::<f64>() / model.jobs.len() as f64;
    let work = |job: &Job| job.operations.clone().map(|it| model.least_duration(it)).sum::<Time>();
    let worth: Vec<f64> =
        model.jobs.iter().map(|job| job.weight as f64 / (1 + work(job)) as f64).collect();
    while context.goes_on()? {
        let is_late = |&number: &usize| {
            current.solution[model.jobs[number].last() as usize].end > model.jobs[number].due
        };
        let counted = (0..worth.len())
            .filter(|&it| model.jobs[it].weight > 0 && model.jobs[it].due < UNLIMITED);
        let (late, mut kept): (Vec<usize>, Vec<usize>) = counted.partition(is_late);
        let random = &mut context.random;
        let Some(added) = better_of_two(&late, |it| worth[it], random) else { return Ok(()) };
        let mut allowance = model.jobs[added].weight as f64 + heat * exponential(random);
        for _ in 0..if failures < 3 { 0 } else { random.random_range(0..4) } {
            let Some(dropped) = better_of_two(&kept, |it| -worth[it], random) else { break };
            if model.jobs[dropped].weight as f64 <= allowance {
                allowance -= model.jobs[dropped].weight as f64;
                kept.retain(|&other| other != dropped);
            }
        }
        let mut targets: Vec<Time> = model.operations.iter().map(|it| it.deadline).collect();
        for job in kept.iter().chain([&added]).map(|&it| &model.jobs[it]) {
            targets[job.last() as usize] = job.due.min(targets[job.last() as usize]);
        }
        let start = rearranged(model, &current.solution, &model.jobs[added], &targets);
        context.meter.spend(20 * start.len())?;
        failures += 1;
        if graph.load(&start, &mut context.meter)? {
            graph.set_targets(&targets);
            let found = walker.walk(
                graph,
                &mut LongestPath { targets, thrift: 4 },
                FIRST_PATIENCE + failures,
                context,
            )?;
            if graph.sinks.iter().all(|&sink| graph.excess(sink) <= 0) {
                failures = if found.score == context.best_score && found.score < current.score {
                    0
                } else {
                    failures
                };
                current = found;
            }
        }
    }
    Ok(())
}

fn better_of_two(
    jobs: &[usize],
    worth: impl Fn(usize) -> f64,
    random: &mut Random,
) -> Option<usize> {
    let (&one, &other) = (jobs.choose(random)?, jobs.choose(random)?);
    Some(if worth(one) >= worth(other) { one } else { other })
}

/// Spreads the added job up to its due time, and puts all that leads to no target after the rest.
fn rearranged(model: &Model, solution: &Solution, added: &Job, targets: &[Time]) -> Solution {
    let (mut solution, count) = (solution.clone(), added.operations.len() as Time);
    for (step, index) in (0..).zip(added.operations.clone()) {
        let time = added.release + (added.due.min(model.horizon) - added.release) / count * step;
        (solution[index as usize].start, solution[index as usize].end) = (time, time);
    }
    let last_end = solution.iter().map(|it| it.end).max().unwrap_or(0);
    let mut matters = vec![false; solution.len()];
    for &index in model.order.iter().rev() {
        let (at, after) = (index as usize, model.predecessors[BACKWARDS].of(index));
        let is_bound = targets[at].min(model.operation(index).latest_start) < UNLIMITED;
        matters[at] = is_bound || after.iter().any(|it| matters[it.operation as usize]);
        if !matters[at] {
            solution[at].start += last_end - model.origin;
            solution[at].end += last_end - model.origin;
        }
    }
    solution
}
