//! The moves of a critical path, each with an estimate of how far it would miss a target.
//!
//! An operation moves along its unit (Balas and Vazacopoulos, 1998) or to its best place on another
//! (Mastrolilli and Gambardella, 2000). Earliest and latest times stand in for heads and tails, so
//! the estimates go through calendars and setups. Each takes constant time.

use shopfarm_common::time::Time;

use super::choice::{Choice, Move, wins_tie};
use super::walk::Neighbourhood;
use crate::general::context::Context;
use crate::general::graph::{Cause, Graph, Place};
use crate::general::model::{Alternative, BACKWARDS, Direction, FORWARDS, Machine};
use crate::general::score::Score;
use crate::general::setups::{ANY_FAMILY, Family};
use crate::runtime::{Meter, Random};

pub(super) struct LongestPath {
    /// By operation. If it is empty, they follow the walk's best score.
    pub targets: Vec<Time>,
    /// A move is penalised by this many quarters of the work that it adds.
    pub thrift: Time,
}

impl Neighbourhood for LongestPath {
    fn aim_below(&mut self, score: Score, graph: &mut Graph, context: &mut Context) {
        if self.targets.is_empty() {
            graph.set_targets(&score.targets(context.model, context.goal));
        } else {
            graph.set_targets(&self.targets);
        }
        graph.sweep_backwards(graph.none - 1, &mut context.meter);
    }

    fn sweep_backwards(&mut self, graph: &mut Graph, from: u32, meter: &mut Meter) {
        graph.sweep_backwards(from, meter);
    }

    fn excess(&mut self, graph: &Graph, random: &mut Random) -> Option<(Time, u32)> {
        let (mut worst, mut ties) = ((Time::MIN, 0), 0_u32);
        for &sink in &graph.sinks {
            let excess = graph.excess(sink);
            if excess >= worst.0 {
                ties = if excess > worst.0 { 1 } else { ties + 1 };
                if wins_tie(ties, random) {
                    worst = (excess, sink);
                }
            }
        }
        (ties > 0).then_some(worst)
    }

    fn offer_moves(&mut self, graph: &Graph, path: &[(u32, Cause)], choice: &mut Choice) -> usize {
        let mut work = 0;
        for block in path.split_inclusive(|(_, cause)| cause.slot.is_none()) {
            let length = block.len() as u32;
            let last = if length > 1 { graph.place_of(block[0].0) } else { Place::default() };
            for (behind, &(index, _)) in (0..).zip(block) {
                let (from, ahead) =
                    (Place { place: last.place - behind, ..last }, length - 1 - behind);
                work += shift::<FORWARDS>(graph, index, from, behind, ahead == 0, choice);
                work += shift::<BACKWARDS>(graph, index, from, ahead, behind == 0, choice);
                work += reassign(graph, index, self.thrift, choice);
            }
        }
        work * (4 + graph.work_per_operation())
    }
}

/// When the unit is free after this operation, which may be none, and what it is set up for.
#[inline(always)]
fn left_by(graph: &Graph, direction: Direction, machine: &Machine, index: u32) -> (Time, Family) {
    let opening = if direction == FORWARDS { machine.first_family } else { ANY_FAMILY };
    let family = || graph.alternatives.get(index as usize).map_or(opening, |it| it.family);
    (
        graph.ends[direction][index as usize],
        if machine.setups.is_some() { family() } else { ANY_FAMILY },
    )
}

#[inline(always)]
fn start_after(
    graph: &Graph,
    direction: Direction,
    machine: &Machine,
    (free, family): (Time, Family),
    own: &Alternative,
    ready: Time,
) -> Time {
    ready.max(graph.model.set_up(direction, machine, free, [family, own.family]))
}

/// Moves it past up to `count` others, which lead to the edge of its block. Without setups only a
/// move from one edge or to one can gain.
#[inline]
fn shift<const DIRECTION: Direction>(
    graph: &Graph,
    index: u32,
    from: Place,
    count: u32,
    is_at_edge: bool,
    choice: &mut Choice,
) -> usize {
    if count == 0 {
        return 0;
    }
    let (model, own, against) = (graph.model, &graph.alternatives[index as usize], DIRECTION ^ 1);
    let machine = model.machine(own.machine);
    let stops_anywhere = is_at_edge || machine.setups.is_some();
    let ready = [graph.ready(DIRECTION, index), graph.ready(against, index)];
    let mut left =
        left_by(graph, DIRECTION, machine, graph.nodes[DIRECTION][index as usize].unit_before);
    let (mut passed, mut worst, mut expiry) =
        (graph.nodes[against][index as usize].unit_before, Time::MIN, 0);
    for step in 1..=count {
        let node = &graph.nodes[against][index as usize];
        // It may then depend on the moved one by their jobs.
        if graph.ends[against][passed as usize] < ready[1] && step > 1 || passed == node.job_before
        {
            return step as usize;
        }
        let other = &graph.alternatives[passed as usize];
        let start =
            start_after(graph, DIRECTION, machine, left, other, graph.ready(DIRECTION, passed));
        left = (model.first_fit(DIRECTION, other, start).end, other.family);
        worst = worst.max(left.0 + graph.ready(against, passed));
        if worst > choice.bound {
            return step as usize;
        }
        let pair = [passed, index];
        expiry = expiry.max(choice.tabu.order_expiry(pair[DIRECTION], pair[against]));
        passed = graph.nodes[against][passed as usize].unit_before;
        if stops_anywhere || step == count {
            let start = start_after(graph, DIRECTION, machine, left, own, ready[0]);
            let latest = start_after(
                graph,
                against,
                machine,
                left_by(graph, against, machine, passed),
                own,
                ready[1],
            );
            let estimate = worst.max(model.first_fit(DIRECTION, own, start).end + latest);
            if estimate <= choice.bound {
                let place =
                    if DIRECTION == FORWARDS { from.place + step } else { from.place - step };
                let alternative = graph.chosen[index as usize];
                choice.consider(
                    Move { operation: index, alternative, to: Place { place, ..from } },
                    estimate,
                    0,
                    expiry,
                );
            }
        }
    }
    2 * count as usize
}

/// On each other unit, the best of the places that can close no cycle.
#[inline]
fn reassign(graph: &Graph, index: u32, thrift: Time, choice: &mut Choice) -> usize {
    let (model, own_unit, mut work) = (graph.model, graph.slots[index as usize].unit, 1);
    let ready = [graph.ready(FORWARDS, index), graph.ready(BACKWARDS, index)];
    let duration = graph.alternatives[index as usize].duration;
    for alternative in model.operation(index).alternatives.clone() {
        let own = model.alternative(alternative);
        let machine = model.machine(own.machine);
        let penalty = (own.duration - duration) * thrift / 4;
        if ready[0] + own.duration + ready[1] + penalty > choice.bound {
            continue;
        }
        for unit in graph.units_of(own.machine).filter(|&unit| unit != own_unit) {
            let slots = &graph.units[unit as usize].slots[..];
            let done = slots.partition_point(|&it| graph.ends[FORWARDS][it as usize] <= ready[0]);
            let is_urgent = |&it: &u32| graph.ends[BACKWARDS][it as usize] > ready[1];
            let at = |place: usize| slots.get(place).copied().unwrap_or(graph.none);
            let (mut place, mut best) = (done, (Time::MAX, 0));
            while machine.setups.is_some() && place > 0 && !is_urgent(&slots[place - 1]) {
                place -= 1;
            }
            loop {
                let before = left_by(graph, FORWARDS, machine, at(place.wrapping_sub(1)));
                let end = model
                    .first_fit(
                        FORWARDS,
                        own,
                        start_after(graph, FORWARDS, machine, before, own, ready[0]),
                    )
                    .end;
                let after = left_by(graph, BACKWARDS, machine, at(place));
                best = best.min((
                    end + start_after(graph, BACKWARDS, machine, after, own, ready[1]),
                    place,
                ));
                work += 1;
                let is_hopeless =
                    machine.setups.is_none() && end + ready[1] + penalty > choice.bound;
                if is_hopeless || (place >= done && !slots.get(place).is_some_and(is_urgent)) {
                    break;
                }
                place += 1;
            }
            work += 3;
            if best.0 + penalty <= choice.bound {
                let candidate = Move {
                    operation: index,
                    alternative,
                    to: Place { unit, place: best.1 as u32 },
                };
                choice.consider(candidate, best.0, penalty, choice.tabu.unit_expiry(index, unit));
            }
        }
    }
    work
}
