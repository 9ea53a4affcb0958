//! Tabu search, for shops in which no operation has needs.
//!
//! Each operation has a target, which is its deadline or one tick better than the walk's best, and
//! a move is judged by how far the longest path through it would miss one. Under a sum it is judged
//! by the longest path to each job. Short walks fill a pool, and later walks set out from between two
//! of its members (Ding et al., 2019).

mod choice;
mod late_jobs;
mod longest_path;
mod pool;
mod sum;
mod walk;

use std::ops::RangeInclusive;

use rand::RngExt;
use shopfarm_common::objective::Goal;
use shopfarm_common::time::Time;

use self::longest_path::LongestPath;
use self::pool::Pool;
use self::sum::Sum;
use self::walk::{Neighbourhood, Walker};
use super::construct::{self, Scored};
use super::context::Context;
use super::graph::Graph;
use super::solution::Solution;
use super::timetable::Timetable;
use crate::runtime::Stopped;

/// A walk ends after this many moves without gain, and some more for each operation of the problem.
const PATIENCE: u32 = 4000;
const PATIENCE_PER_OPERATION: u32 = 2;
/// Each walk draws its [`LongestPath::thrift`]. The more loaded a shop, the higher the best one.
const THRIFTS: RangeInclusive<Time> = 1..=7;

/// Returns the best solution when the search is over, or when a sum is left that it cannot estimate.
pub(super) fn improve(
    mut first: Scored,
    graph: &mut Graph,
    timetable: &mut Timetable,
    context: &mut Context,
) -> Result<Scored, Stopped> {
    let best =
        |context: &Context| Scored { solution: context.best.clone(), score: context.best_score };
    if !first.score.seeks_sum(context.goal) {
        relink(first.solution, None, graph, timetable, context)?;
        first = best(context);
    }
    if first.score.seeks_sum(context.goal) {
        if context.goal == Goal::LeastLateJobs {
            late_jobs::improve(first, graph, context)?;
        } else if let Some(sum) = Sum::new(context.model, context.goal) {
            relink(first.solution, Some(sum), graph, timetable, context)?;
        }
    }
    Ok(best(context))
}

fn relink(
    first: Solution,
    mut sum: Option<Sum>,
    graph: &mut Graph,
    timetable: &mut Timetable,
    context: &mut Context,
) -> Result<(), Stopped> {
    let (mut walker, mut pool, mut first) = (Walker::new(), Pool::new(), Some(first));
    let patience = PATIENCE + PATIENCE_PER_OPERATION * graph.none;
    while sum.is_some() == context.best_score.seeks_sum(context.goal) && context.goes_on()? {
        let start = match first.take() {
            None if pool.is_full() => Some(pool.path_relink(&mut context.random)),
            None => construct::by_rule(
                context.random.random_range(0..construct::SETTINGS),
                true,
                timetable,
                context,
            )?
            .map(|it| it.solution),
            given => given,
        };
        let Some(start) = start else { continue };
        if graph.load(&start, &mut context.meter)?
            || construct::like(&start, timetable, context)?
                .map_or(Ok(false), |it| graph.load(&it.solution, &mut context.meter))?
        {
            let thrift = context.random.random_range(THRIFTS);
            let longest_path = &mut LongestPath { targets: Vec::new(), thrift };
            let neighbourhood: &mut dyn Neighbourhood =
                if let Some(sum) = &mut sum { sum } else { longest_path };
            let elite = walker.walk(graph, neighbourhood, patience, context)?;
            pool.admit(context.model, elite, &mut context.meter)?;
        }
    }
    Ok(())
}
