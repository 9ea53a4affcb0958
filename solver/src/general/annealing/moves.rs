//! Random moves on the critical paths of the operations that cost.

use rand::{Rng, RngExt};
use shopfarm_common::time::Time;

use super::costs::Costs;
use crate::general::graph::{Cause, Graph, Place, Update};
use crate::general::model::{BACKWARDS, FORWARDS};
use crate::runtime::{Meter, Random};

/// A path serves one move for this many of its operations, as tracing it takes time.
const PATH_PER_DRAW: usize = 4;
/// How many moves are of any operation, critical or not, which makes room for those that are.
const ANYWHERE_PERCENT: u32 = 50;
/// How many are of a job, and how many of the rest are to another unit where there is one.
const JOB_PERCENT: u32 = 5;
const REASSIGN_PERCENT: u32 = 30;
const EXCHANGE_PERCENT: u32 = 30;
/// The chance that a shift goes on past more.
const FURTHER_PERCENT: u32 = 30;

pub(super) struct Proposer {
    path: Vec<(u32, Cause)>,
    /// How many more moves are drawn from the path.
    draws_left: usize,
}

impl Proposer {
    pub fn new() -> Self {
        Self { path: Vec::new(), draws_left: 0 }
    }

    /// Makes a move, or none.
    pub fn propose(
        &mut self,
        graph: &mut Graph,
        update: &mut Update,
        costs: &Costs,
        random: &mut Random,
        meter: &mut Meter,
    ) {
        if self.draws_left == 0 {
            let draw = |_| costs.sinks[random.random_range(0..costs.sinks.len() as u32) as usize];
            let sink = (0..30).map(draw).find(|&it| costs.now(graph, it) > 0.0);
            let Some(sink) = sink else { return meter.count(200) };
            graph.trace(sink, &mut self.path, random);
            meter.count(50 + 15 * self.path.len());
            self.draws_left = 1 + self.path.len() / PATH_PER_DRAW;
        }
        self.draws_left -= 1;
        meter.count(60);
        let mut index = self.path[random.random_range(0..self.path.len() as u32) as usize].0;
        if random.random_range(0..100) < ANYWHERE_PERCENT {
            index = random.random_range(0..graph.none);
        }
        let cause = graph.cause(index, random);
        let takes_cause = cause.slot.is_some() && random.next_u32() & 1 == 0;
        let moved = if takes_cause { cause.operation } else { index };
        let mover = &mut Mover { graph, update, random, meter };
        if mover.random.random_range(0..100) < JOB_PERCENT {
            mover.shift_job(moved, takes_cause);
        } else if mover.has_choice(moved)
            && (cause.slot.is_none() || mover.random.random_range(0..100) < REASSIGN_PERCENT)
        {
            let exchanges = mover.random.random_range(0..100) < EXCHANGE_PERCENT;
            mover.reassign(moved, exchanges);
        } else if let Some(slot) = cause.slot {
            let mut steps = 1;
            while mover.random.random_range(0..100) < FURTHER_PERCENT {
                steps += 1 + steps / 2;
            }
            mover.shift(slot, takes_cause, steps);
        }
    }
}

struct Mover<'a, 'b, 'c> {
    graph: &'a mut Graph<'b>,
    update: &'a mut Update,
    random: &'a mut Random,
    meter: &'a mut Meter<'c>,
}

impl Mover<'_, '_, '_> {
    fn has_choice(&self, index: u32) -> bool {
        let graph = &*self.graph;
        graph.model.operation(index).alternatives.len() > 1
            || graph.units_of(graph.alternatives[index as usize].machine).len() > 1
    }

    fn try_move(&mut self, slot: u32, to: Place) -> bool {
        let alternative = self.graph.chosen[self.graph.operation_of(slot) as usize];
        self.update.try_move(self.graph, slot, alternative, to, self.meter)
    }

    /// Moves the slot earlier on its unit, or else the one before it later.
    fn shift(&mut self, slot: u32, takes_cause: bool, steps: u32) {
        let Place { unit, place } = self.graph.place_of(slot);
        let (slots, units) = (
            &self.graph.units[unit as usize].slots,
            self.graph.units_of(self.graph.units[unit as usize].machine),
        );
        let moved = if takes_cause { slots[place as usize - 1] } else { slot };
        let place = if takes_cause {
            (place - 1 + steps).min(slots.len() as u32 - 1)
        } else {
            place.saturating_sub(steps)
        };
        let index = self.graph.operation_of(moved);
        let other = self.random.random_range(units);
        if moved == index || other == unit || self.random.next_u32() & 3 == 0 {
            self.try_move(moved, Place { unit, place });
        } else if self.graph.needs_of(index).all(|it| self.graph.slots[it as usize].unit != other) {
            let place = self.place_in_time(index, other);
            self.try_move(moved, place);
        }
    }

    /// A place among those that run between when it is ready and when its job goes on.
    fn place_in_time(&mut self, index: u32, unit: u32) -> Place {
        let (graph, at) = (&*self.graph, index as usize);
        let next = graph.nodes[BACKWARDS][at].job_before;
        let (ready, end) = (graph.ready(FORWARDS, index), graph.ends[FORWARDS][at]);
        let until = graph
            .starts
            .get(next as usize)
            .map_or(end, |&start| start - (end - graph.starts[at]) / 2);
        let time = self.random.random_range(ready..=until.max(ready));
        self.place_at(unit, time)
    }

    /// After all that are half done by then.
    fn place_at(&self, unit: u32, time: Time) -> Place {
        let graph = &*self.graph;
        let is_before = |&slot: &u32| {
            let at = graph.operation_of(slot) as usize;
            graph.starts[at].midpoint(graph.ends[FORWARDS][at]) <= time
        };
        Place { unit, place: graph.units[unit as usize].slots.partition_point(is_before) as u32 }
    }

    /// Moves it to another unit. In an exchange, the one that it meets there takes its place.
    fn reassign(&mut self, index: u32, exchanges: bool) {
        let model = self.graph.model;
        let mut draw = || self.random.random_range(model.operation(index).alternatives.clone());
        let alternative = [draw(), draw()].into_iter().min_by_key(|&it| {
            (it == self.graph.chosen[index as usize], model.alternative(it).duration)
        });
        let Some(alternative) = alternative else { return };
        let unit =
            self.random.random_range(self.graph.units_of(model.alternative(alternative).machine));
        let (from, machine) =
            (self.graph.place_of(index), self.graph.alternatives[index as usize].machine);
        if unit == from.unit {
            return;
        }
        let to = self.place_in_time(index, unit);
        let met = self.graph.units[unit as usize]
            .slots
            .get((to.place as usize).wrapping_sub(self.random.next_u32() as usize & 1))
            .copied();
        if self.update.try_move(self.graph, index, alternative, to, self.meter)
            && let Some(met) = met.filter(|&met| exchanges && met < self.graph.none)
            && let Some(its) = model
                .operation(met)
                .alternatives
                .clone()
                .find(|&it| model.alternative(it).machine == machine)
            && self.graph.units[from.unit as usize].slots.len() >= from.place as usize
        {
            self.update.try_move(self.graph, met, its, from, self.meter);
        }
    }

    /// Moves its job up to it earlier, or from it on later, each step past those that it then meets.
    fn shift_job(&mut self, index: u32, is_later: bool) {
        let model = self.graph.model;
        let job = model.jobs[model.operation(index).job as usize].operations.clone();
        let length =
            self.graph.ends[FORWARDS][job.end as usize - 1] - model.operation(job.start).release;
        let reach = (length >> self.random.random_range(0..4)) + 1;
        let shift = self.random.random_range(0..=reach);
        let is_whole = self.random.next_u32() & 1 == 0;
        if is_later {
            for index in (if is_whole { job.start } else { index }..job.end).rev() {
                let from = self.graph.place_of(index);
                let to =
                    self.place_at(from.unit, self.graph.ends[FORWARDS][index as usize] + shift);
                if to.place > from.place + 1 {
                    self.try_move(index, Place { place: to.place - 1, ..to });
                }
            }
        } else {
            let mut ready = Time::MIN;
            for index in job.start..if is_whole { job.end } else { index + 1 } {
                let (from, at) = (self.graph.place_of(index), index as usize);
                let earliest =
                    if index == job.start { self.graph.ready(FORWARDS, index) } else { ready };
                let start = earliest.max(self.graph.starts[at] - shift);
                let to = self.place_at(from.unit, start);
                ready = start + self.graph.ends[FORWARDS][at] - self.graph.starts[at];
                if to.place < from.place {
                    self.try_move(index, to);
                }
            }
        }
    }
}
