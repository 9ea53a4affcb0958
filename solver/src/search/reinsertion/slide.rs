//! The best places for one job among machine orders whose times are free to move.
//!
//! Whatever rules out a choice of places, a cycle or too long a path, enters the job at an
//! operation that stands late and leaves it at one that stands early. Nearly always it does so once
//! (the short cycle property of Gröflin and Klinkert), and then the early operation must move on.
//! So the job slides once through the orders from front to back, and nothing is ever taken back.

use std::collections::VecDeque;

use shopfarm_common::time::Time;

use super::graph::{Graph, Node};
use crate::runtime::{Meter, Stopped};

/// A trial that has delayed the job this many times for each operation is taken for a cycle.
const MOST_DELAYS_PER_OPERATION: usize = 2;

/// A slide gives up at some ten times its usual work, which keeps time and memory linear.
const MOST_WORK_PER_NODE: u64 = 5000;
const MOST_CHANGES_PER_NODE: usize = 16;

/// Where one of the job's operations stands.
#[derive(Clone, Copy)]
struct Place {
    before: usize,
    /// No later place lets it start sooner.
    start: Time,
    end: Time,
    /// The longest path from its end by way of its machine.
    tail: Time,
}

/// A node that must wait for the one before it, and the sliding operation whose push led to this.
#[derive(Clone, Copy)]
struct Push {
    node: u32,
    culprit: u32,
}

/// One of the job's operations, counted from 0, must come after the node `by`.
#[derive(Clone, Copy)]
pub(super) struct Overtaken {
    pub operation: usize,
    pub by: usize,
}

#[derive(Default)]
pub(super) struct Slider {
    places: Vec<Place>,
    /// The node before each operation, in the best places so far.
    pub best: Vec<usize>,
    pushes: VecDeque<Push>,
    /// The start and end that nodes had before the trial.
    trail: Vec<(usize, Time, Time)>,
}

impl Slider {
    /// Finds places for an absent job, with the longest path through it least and within `limit`.
    /// Returns whether there are any.
    pub(super) fn slide(
        &mut self,
        [graph, mirror]: [&mut Graph; 2],
        job: usize,
        overtaken: Option<Overtaken>,
        mut limit: Time,
        meter: &mut Meter,
    ) -> Result<bool, Stopped> {
        let release = graph.jobs[job].release;
        let opening = |node: usize| graph.operations[node].machine as usize;
        let first_place = |node| Place { before: opening(node), start: release, end: 0, tail: 0 };
        self.places.clear();
        self.places.extend(graph.nodes_of(job).map(first_place));
        if let Some(Overtaken { operation, by }) = overtaken {
            self.places[operation].before = by;
        }
        self.best.clear();
        let mut from = 0;
        let give_up = meter.spent() + MOST_WORK_PER_NODE * graph.nodes.len() as u64;
        while meter.spent() < give_up && self.fit(graph, mirror, job, from, limit, meter)? {
            match self.try_places(graph, job, limit, meter)? {
                Ok(length) => {
                    self.best.clear();
                    self.best.extend(self.places.iter().map(|place| place.before));
                    (limit, from) = (length - 1, 0);
                }
                Err(culprit) => {
                    let place = &mut self.places[culprit];
                    place.before = graph.nodes[place.before].after as usize;
                    if graph.is_border(place.before) {
                        break;
                    }
                    from = culprit;
                }
            }
        }
        Ok(!self.best.is_empty())
    }

    /// Moves operations on, beginning with operation `from`, until each lies between the earliest
    /// end of the node before it and the latest start of the node after it. Returns whether that
    /// can be.
    fn fit(
        &mut self,
        graph: &Graph,
        mirror: &Graph,
        job: usize,
        from: usize,
        limit: Time,
        meter: &mut Meter,
    ) -> Result<bool, Stopped> {
        let operations = &graph.operations[graph.nodes_of(job)];
        let places = &mut self.places[..];
        let mut index = from;
        while let Some(operation) = operations.get(index) {
            let place = &mut places[index];
            loop {
                meter.spend(8)?;
                let before = &graph.nodes[place.before];
                place.start = place.start.max(before.end).max(place.end - operation.max_duration);
                place.end = place.end.max(place.start + operation.duration);
                place.tail = mirror.nodes[graph.twin(before.after as usize)].end;
                // Going ahead of a node that is over by then would delay it for nothing.
                let is_needless = graph.nodes[before.after as usize].end <= place.start;
                if place.end + place.tail <= limit
                    && (!is_needless || graph.is_border(before.after as usize))
                {
                    break;
                }
                place.before = before.after as usize;
                if graph.is_border(place.before) {
                    return Ok(false);
                }
            }
            let Place { start, end, .. } = *place;
            if index > 0 && start - operation.max_wait > places[index - 1].end {
                index -= 1;
                places[index].end = start - operation.max_wait;
                continue;
            }
            index += 1;
            if let Some(next) = operations.get(index) {
                places[index].start = places[index].start.max(end + next.min_wait);
            }
        }
        Ok(places[places.len() - 1].end + graph.jobs[job].tail <= limit)
    }

    /// The longest path through the job in its present places, or else the operation to move on.
    fn try_places(
        &mut self,
        graph: &mut Graph,
        job: usize,
        limit: Time,
        meter: &mut Meter,
    ) -> Result<Result<Time, usize>, Stopped> {
        let own = graph.nodes_of(job);
        // Backwards, so that two operations in one gap keep their order.
        for (node, place) in own.clone().zip(&self.places).rev() {
            graph.link_after(place.before, node);
            (graph.nodes[node].start, graph.nodes[node].end) = (place.start, place.end);
        }
        for (culprit, node) in (0..).zip(own.clone()) {
            let after = graph.nodes[node].after;
            if graph.nodes[node].end > graph.nodes[after as usize].start {
                self.pushes.push_back(Push { node: after, culprit });
            }
        }
        let outcome = self.propagate(graph, job, limit, meter)?;
        meter.spend(14 * own.len())?;
        self.pushes.clear();
        for (node, start, end) in self.trail.drain(..).rev() {
            (graph.nodes[node].start, graph.nodes[node].end) = (start, end);
        }
        own.for_each(|node| graph.unlink(node));
        Ok(outcome)
    }

    fn propagate(
        &mut self,
        graph: &mut Graph,
        job: usize,
        limit: Time,
        meter: &mut Meter,
    ) -> Result<Result<Time, usize>, Stopped> {
        let own = graph.nodes_of(job);
        let mut delays_left = MOST_DELAYS_PER_OPERATION * own.len();
        while let Some(push) = self.pushes.pop_front() {
            let (culprit, changes) = (push.culprit as usize, self.trail.len());
            let culprit_end = graph.nodes[own.start + culprit].end;
            self.delay(graph, push, own.start, job as u32);
            meter.spend(15 + 12 * (self.trail.len() - changes))?;
            if self.trail.len() > MOST_CHANGES_PER_NODE * graph.nodes.len() {
                return Ok(Err(culprit));
            }
            if own.contains(&(push.node as usize)) && self.trail.len() > changes {
                let is_cycle = graph.nodes[own.start + culprit].end > culprit_end;
                if is_cycle || delays_left == 0 || self.length(graph, job) > limit {
                    return Ok(Err(culprit));
                }
                delays_left -= 1;
            }
        }
        Ok(Ok(self.length(graph, job)))
    }

    fn length(&self, graph: &Graph, job: usize) -> Time {
        let nodes = graph.nodes[graph.nodes_of(job)].iter().zip(&self.places);
        nodes.map(|(node, place)| node.end + place.tail).fold(graph.job_length(job), Time::max)
    }

    /// Delays the pushed node, and as much of its job as must go with it.
    #[inline]
    fn delay(&mut self, graph: &mut Graph, push: Push, first_own: usize, own_job: u32) {
        let (operations, nodes) = (&graph.operations[..], &mut graph.nodes[..]);
        let pushed = push.node as usize;
        let time = nodes[nodes[pushed].before as usize].end;
        if time <= nodes[pushed].start {
            return;
        }
        let job = operations[pushed].job;
        let mut set = |nodes: &mut [Node], index: usize, start: Time, end: Time| {
            let node = &mut nodes[index];
            self.trail.push((index, node.start, node.end));
            let has_end_moved = end > node.end;
            (node.start, node.end) = (start, node.end.max(end));
            let after = node.after;
            if has_end_moved && end > nodes[after as usize].start {
                let culprit =
                    if job == own_job { (index - first_own) as u32 } else { push.culprit };
                // The way back into the sliding job is what shows a cycle, so it goes first.
                if operations[after as usize].job == own_job {
                    self.pushes.push_front(Push { node: after, culprit });
                } else {
                    self.pushes.push_back(Push { node: after, culprit });
                }
            }
        };
        let (mut index, mut start) = (pushed, time);
        loop {
            let end = start + operations[index].duration;
            set(nodes, index, start, end);
            index += 1;
            start = end + operations[index].min_wait;
            if operations[index].job != job || start <= nodes[index].start {
                break;
            }
        }
        let (mut index, mut end) = (pushed - 1, time - operations[pushed].max_wait);
        while end > nodes[index].end {
            let start = nodes[index].start.max(end - operations[index].max_duration);
            set(nodes, index, start, end);
            end = start - operations[index].max_wait;
            index -= 1;
        }
    }
}
