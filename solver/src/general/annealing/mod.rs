//! Simulated annealing on the graph, for sums and for shops with needs.
//!
//! No estimate is of use there, so each move is timed exactly, but only as far as it reaches and
//! only until it is sure to be refused. The search cools over the attempt's budget.

mod costs;
mod moves;

use rand::RngExt;

use self::costs::Costs;
use self::moves::Proposer;
use super::construct::Scored;
use super::context::Context;
use super::graph::{Graph, Update};
use super::solution::Solution;
use super::temperature::exponential;
use crate::runtime::{Meter, Stopped};

/// The last temperature, as a share of the first.
const LAST_HEAT: f64 = 0.06;
/// Work for each operation: between two new bests that are submitted, and between two stages.
const WORK_PER_SUBMISSION: u64 = 30;
const WORK_PER_STAGE: u64 = 1000;

struct Annealer<'a, 'b> {
    graph: &'a mut Graph<'b>,
    update: Update,
    proposer: Proposer,
    costs: Costs,
    /// The objective's own value now, or how far all targets are missed.
    value: f64,
    solution: Solution,
}

pub(super) fn improve(
    first: Scored,
    graph: &mut Graph,
    context: &mut Context,
) -> Result<(), Stopped> {
    let Scored { solution, score: mut best_score } = first;
    let (model, begun, count) = (context.model, context.meter.spent(), u64::from(graph.none));
    if !graph.load(&solution, &mut context.meter)? {
        return Ok(());
    }
    let costs = Costs::new(model, context.goal, best_score);
    let (update, proposer, value) = (Update::new(graph), Proposer::new(), costs.total_value(graph));
    let mut annealer = Annealer { graph, update, proposer, costs, value, solution };
    // A given schedule is often worth polishing rather than melting.
    let warmth = if context.attempt.given.start.is_some() {
        [0.2, 0.5, 1.0][context.random.random_range(0..3)]
    } else {
        1.0
    };
    let (mut best_value, mut heat, mut next_stage, mut next_submission) = (value, 0.0, 0, 0);
    while !annealer.costs.sinks.is_empty() {
        let (spent, goes_on) = (context.meter.spent(), context.goes_on()?);
        let is_best = annealer.value < if annealer.costs.is_sum { best_value } else { 0.5 };
        if is_best && (spent >= next_submission || !goes_on) {
            annealer.graph.write(&mut annealer.solution);
            best_score = best_score.min(context.submit(&annealer.solution));
            if !annealer.costs.is_sum {
                annealer.costs = Costs::new(model, context.goal, best_score);
                context.meter.count(20 * count as usize);
            }
            annealer.value = annealer.costs.total_value(annealer.graph);
            (best_value, next_submission) = (annealer.value, spent + WORK_PER_SUBMISSION * count);
        }
        if !goes_on || (spent >= next_stage && !annealer.begin_stage(&mut context.meter)?) {
            break;
        }
        if spent >= next_stage {
            let left = 1.0 - (spent - begun) as f64 / (context.meter.limit - begun) as f64;
            heat = warmth * annealer.costs.heat * (LAST_HEAT + (1.0 - LAST_HEAT) * left * left);
            next_stage = context.meter.spent() + WORK_PER_STAGE * count;
        }
        annealer.try_move(heat, context);
    }
    Ok(())
}

impl Annealer<'_, '_> {
    /// Gives out the units of cumulative machines again, as old chains shut out good moves. Returns
    /// whether there are times.
    fn begin_stage(&mut self, meter: &mut Meter) -> Result<bool, Stopped> {
        if self.graph.model.machines.iter().any(|it| it.is_cumulative && it.capacity > 1) {
            self.graph.write(&mut self.solution);
            if !self.graph.load(&self.solution, meter)? {
                return Ok(false);
            }
        }
        self.graph.sort_order(meter)?;
        self.value = self.costs.total_value(self.graph);
        Ok(true)
    }

    fn try_move(&mut self, heat: f64, Context { random, meter, decisions, .. }: &mut Context) {
        let Self { graph, update, proposer, costs, value, .. } = self;
        proposer.propose(graph, update, costs, random, meter);
        if !update.has_moved() {
            return update.commit();
        }
        *decisions += 1;
        let rise = |graph: &Graph, index, was| costs.now(graph, index) - costs.of(index, was);
        if update.retime(graph, heat * exponential(random), rise, meter).is_none() {
            return update.undo(graph, meter);
        }
        for &(index, was) in &update.retimed {
            *value += costs.value(index, graph.span_of(index)) - costs.value(index, was);
        }
        meter.count(3 * update.retimed.len());
        update.commit();
    }
}
