//! The machine orders of some of the jobs, with their earliest times in one direction of time.
//!
//! Nodes are each machine's opening, then the operations, then the machines' closings in reverse. So
//! counting from the other end gives a node's twin in the mirrored shop, and the twin's end is the
//! longest path from the node's start.

use std::ops::Range;

use shopfarm_common::time::Time;

use crate::model::{Job, Model, Operation, UNLIMITED};
use crate::runtime::{Meter, Stopped};

/// The job of an opening or a closing.
const NO_JOB: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Node {
    pub start: Time,
    pub end: Time,
    /// Its neighbours on its machine.
    pub before: u32,
    pub after: u32,
}

pub(super) struct Graph {
    pub operations: Vec<Operation>,
    /// Their ranges count nodes.
    pub jobs: Vec<Job>,
    pub nodes: Vec<Node>,
    /// The jobs by their starts at the last `rank_jobs`, and each job's place there.
    pub by_start: Vec<usize>,
    ranks: Vec<usize>,
    /// By rank, whether a job's times may be too early.
    is_unsettled: Vec<bool>,
}

impl Graph {
    /// No job is linked yet. The starts serve only to rank the jobs.
    pub(super) fn new(model: &Model, starts: &[Time]) -> Self {
        let machines = model.machine_count;
        let border = Operation { job: NO_JOB, max_wait: UNLIMITED, ..Operation::default() };
        let borders = vec![border; machines];
        let operations = [&borders[..], &model.operations, &borders].concat();
        let shifted = |job: &Job| Job {
            operations: job.operations.start + machines..job.operations.end + machines,
            ..*job
        };
        let mut graph = Self {
            nodes: vec![Node::default(); operations.len()],
            operations,
            jobs: model.jobs.iter().map(shifted).collect(),
            by_start: (0..model.jobs.len()).collect(),
            ranks: vec![0; model.jobs.len()],
            is_unsettled: vec![false; model.jobs.len()],
        };
        for opening in 0..machines {
            let closing = graph.twin(opening);
            graph.join(opening, closing);
            // Nothing pushes a closing.
            graph.nodes[closing].start = UNLIMITED;
        }
        for (node, &start) in graph.nodes[machines..].iter_mut().zip(starts) {
            node.start = start;
        }
        graph.rank_jobs();
        graph
    }

    pub(super) fn rank_jobs(&mut self) {
        self.by_start.sort_by_key(|&job| self.nodes[self.jobs[job].operations.start].start);
        for (rank, &job) in self.by_start.iter().enumerate() {
            self.ranks[job] = rank;
        }
    }

    pub(super) fn twin(&self, node: usize) -> usize {
        self.nodes.len() - 1 - node
    }

    /// Whether it is an opening or a closing.
    pub(super) fn is_border(&self, node: usize) -> bool {
        self.operations[node].job == NO_JOB
    }

    pub(super) fn nodes_of(&self, job: usize) -> Range<usize> {
        self.jobs[job].operations.clone()
    }

    fn join(&mut self, before: usize, after: usize) {
        self.nodes[before].after = after as u32;
        self.nodes[after].before = before as u32;
    }

    pub(super) fn link_after(&mut self, before: usize, node: usize) {
        self.join(node, self.nodes[before].after as usize);
        self.join(before, node);
    }

    pub(super) fn unlink(&mut self, node: usize) {
        let Node { before, after, .. } = self.nodes[node];
        self.join(before as usize, after as usize);
    }

    /// Drops a job's times, for `settle` to find anew.
    pub(super) fn forget(&mut self, job: usize) {
        for node in &mut self.nodes[self.jobs[job].operations.clone()] {
            (node.start, node.end) = (0, 0);
        }
        self.is_unsettled[self.ranks[job]] = true;
    }

    /// Raises times, a job at a time, until every constraint holds. The orders have a schedule.
    ///
    /// The earliest job goes first, so a delay has run its course before later jobs take it up.
    pub(super) fn settle(&mut self, meter: &mut Meter) -> Result<(), Stopped> {
        let (operations, nodes) = (&self.operations[..], &mut self.nodes[..]);
        let mut rank = 0;
        while let Some(is_unsettled) = self.is_unsettled.get_mut(rank) {
            let job = &self.jobs[self.by_start[rank]];
            rank += 1;
            if !std::mem::take(is_unsettled) {
                continue;
            }
            let mut ready = job.release;
            for index in job.operations.clone() {
                let (operation, free_from) =
                    (&operations[index], nodes[nodes[index].before as usize].end);
                let node = &mut nodes[index];
                node.start = node.start.max(free_from).max(ready + operation.min_wait);
                ready = node.start + operation.duration;
                node.end = node.end.max(ready);
            }
            let mut held_until = 0;
            for index in job.operations.clone().rev() {
                let (operation, node) = (&operations[index], &mut nodes[index]);
                node.end = node.end.max(held_until);
                node.start = node.start.max(node.end - operation.max_duration);
                held_until = node.start - operation.max_wait;
                let (end, after) = (node.end, node.after as usize);
                if end > nodes[after].start {
                    let pushed = self.ranks[operations[after].job as usize];
                    self.is_unsettled[pushed] = true;
                    rank = rank.min(pushed);
                }
            }
            meter.spend(10 + 8 * job.operations.len())?;
        }
        Ok(())
    }

    /// The job's end plus its tail.
    pub(super) fn job_length(&self, job: usize) -> Time {
        let job = &self.jobs[job];
        self.nodes[job.operations.end - 1].end + job.tail
    }
}
