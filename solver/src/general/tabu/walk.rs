//! One tabu walk: always the best move that undoes no recent one.

use std::ops::Range;

use rand::RngExt;
use shopfarm_common::time::Time;

use super::choice::{ANY_UNIT, Choice, Move, TabuList};
use crate::general::construct::Scored;
use crate::general::context::Context;
use crate::general::graph::{Cause, Graph};
use crate::general::score::Score;
use crate::runtime::{Meter, Random, Stopped};

/// For how many moves a reversed pair stays so, an operation stays off the unit that it has left, and
/// it stays on its new one.
const ORDER_TENURE: Range<u32> = 4..10;
const RETURN_TENURE: Range<u32> = 5..15;
const STAY_TENURE: Range<u32> = 2..6;
/// For how many a move stays forbidden that has left no times.
const FAILURE_TENURE: u32 = 20;
/// After this many moves the units of cumulative machines are given out again.
const MOVES_PER_CHAINING: u64 = 50;

/// What a walk seeks, and how it estimates moves.
pub(super) trait Neighbourhood {
    /// From now on a solution must better this one.
    fn aim_below(&mut self, score: Score, graph: &mut Graph, context: &mut Context);

    /// After arcs have changed, none of them from beyond this position.
    fn sweep_backwards(&mut self, graph: &mut Graph, from: u32, meter: &mut Meter);

    /// By how much the solution misses the aim, and an operation that is to blame.
    fn excess(&mut self, graph: &Graph, random: &mut Random) -> Option<(Time, u32)>;

    /// The moves of a critical path. Returns the work that it took.
    fn offer_moves(&mut self, graph: &Graph, path: &[(u32, Cause)], choice: &mut Choice) -> usize;
}

pub(super) struct Walker {
    tabu: TabuList,
    path: Vec<(u32, Cause)>,
}

impl Walker {
    pub fn new() -> Self {
        Self { tabu: TabuList::new(), path: Vec::new() }
    }

    /// Walks until `patience` moves in a row have come no nearer to the aim. Returns the last
    /// solution that met one, or else the first.
    pub fn walk(
        &mut self,
        graph: &mut Graph,
        neighbourhood: &mut dyn Neighbourhood,
        patience: u32,
        context: &mut Context,
    ) -> Result<Scored, Stopped> {
        let mut best = Scored { solution: Vec::new(), score: Score::WORST };
        let (mut moves_left, mut least_excess, mut chained) = (0, Time::MAX, Vec::new());
        let has_chains = context.model.machines.iter().any(|it| it.is_cumulative);
        self.tabu.now += u64::from(FAILURE_TENURE);
        loop {
            let mut excess = neighbourhood.excess(graph, &mut context.random);
            if best.solution.is_empty() || excess.is_some_and(|(excess, _)| excess <= 0) {
                graph.write(&mut best.solution);
                (best.score, least_excess) = (context.submit(&best.solution), Time::MAX);
                neighbourhood.aim_below(best.score, graph, context);
                context.meter.count(6 * best.solution.len());
                excess = neighbourhood.excess(graph, &mut context.random);
            }
            let Some((excess @ 1.., sink)) = excess else { return Ok(best) };
            if excess < least_excess {
                (least_excess, moves_left) = (excess, patience);
            }
            if moves_left == 0 || !context.goes_on()? {
                return Ok(best);
            }
            graph.trace(sink, &mut self.path, &mut context.random);
            let mut choice = Choice::new(&self.tabu, &mut context.random);
            let work = neighbourhood.offer_moves(graph, &self.path, &mut choice);
            context.meter.count(150 + work + 15 * self.path.len() + 2 * graph.sinks.len());
            let candidate = choice.candidate;
            (self.tabu.now, moves_left) = (self.tabu.now + 1, moves_left - 1);
            let Some(candidate) = candidate else { continue };
            self.forbid_undoing(graph, candidate, &mut context.random);
            context.decisions += 1;
            let Some(mut changed) = self.apply(graph, candidate, &mut context.meter) else {
                return Ok(best);
            };
            if has_chains && self.tabu.now.is_multiple_of(MOVES_PER_CHAINING) {
                graph.write(&mut chained);
                if !graph.load(&chained, &mut context.meter)? {
                    return Ok(best);
                }
                changed = graph.none - 1;
            }
            neighbourhood.sweep_backwards(graph, changed, &mut context.meter);
        }
    }

    fn forbid_undoing(
        &mut self,
        graph: &Graph,
        Move { operation, to, .. }: Move,
        random: &mut Random,
    ) {
        let from = graph.place_of(operation);
        if from.unit != to.unit {
            self.tabu.forbid_unit(operation, from.unit, random.random_range(RETURN_TENURE));
            return self.tabu.forbid_unit(operation, ANY_UNIT, random.random_range(STAY_TENURE));
        }
        let (slots, tenure) =
            (&graph.units[from.unit as usize].slots, random.random_range(ORDER_TENURE));
        let (from, to) = (from.place as usize, to.place as usize);
        for &later in slots.get(from + 1..=to).unwrap_or_default() {
            self.tabu.forbid_order(operation, later, tenure);
        }
        for &earlier in slots.get(to..from).unwrap_or_default() {
            self.tabu.forbid_order(earlier, operation, tenure);
        }
    }

    /// Returns the last position from which an arc has changed, or `None` if there are no times. A
    /// move that leaves none is taken back, and forbidden.
    fn apply(
        &mut self,
        graph: &mut Graph,
        Move { operation, alternative, to }: Move,
        meter: &mut Meter,
    ) -> Option<u32> {
        let (chosen, from) = (graph.chosen[operation as usize], graph.place_of(operation));
        if let Some([first, last]) = graph.try_move(operation, alternative, to, meter) {
            if graph.find_times(first, meter) {
                return Some(last);
            }
            graph.try_move(operation, chosen, from, meter)?;
            graph.find_times(0, meter).then_some(())?;
        }
        if from.unit == to.unit {
            let last_passed = graph.units[to.unit as usize].slots[to.place as usize];
            self.tabu.forbid_order(operation, last_passed, FAILURE_TENURE);
            self.tabu.forbid_order(last_passed, operation, FAILURE_TENURE);
        } else {
            self.tabu.forbid_unit(operation, to.unit, FAILURE_TENURE);
        }
        Some(0)
    }
}
