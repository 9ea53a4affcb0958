//! Machine orders as a graph, with the longest path to and from every operation.
//!
//! A job's operations are consecutive nodes. Between two jobs lies a border node, whose tail is
//! that of the job before it and whose end is the release of the job after it, so no loop asks
//! whether a operation is a job's first or last. Node 0 stands for no neighbour on a machine.
//!
//! Each array has an entry for every node. The loops cut them to one length first, which leaves a
//! single bounds check for each index.

use std::cell::Cell;
use std::hint::select_unpredictable;

use shopfarm_common::time::Time;

use crate::model::Model;
use crate::runtime::{Meter, Stopped};
use crate::solution::Sequence;

const NONE: u32 = 0;
const FIRST_NODE: usize = 2;

/// The rank of a node while it is carried along with a moved one, and that of a border.
const CARRIED: u32 = u32::MAX;
const BORDER: u32 = u32::MAX - 1;

/// This many nodes are updated between two readings of the meter.
const CHUNK: usize = 1 << 15;

/// `moved` jumps over its neighbours on their machine, up to and including `over`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub moved: usize,
    pub over: usize,
    pub is_forward: bool,
}

pub(super) struct Graph {
    pub durations: Vec<Time>,
    min_waits: Vec<Time>,
    /// The earliest ends.
    pub ends: Vec<Time>,
    /// The longest path from each node's start to the end of a job's tail.
    pub tails: Vec<Time>,
    /// Neighbours on a machine.
    pub before: Vec<u32>,
    pub after: Vec<u32>,
    /// Places in `order`.
    ranks: Vec<u32>,
    /// A topological order of the operations' nodes.
    order: Vec<u32>,
    /// Each job's last node.
    pub lasts: Vec<usize>,
    carried: Vec<u32>,
}

impl Graph {
    pub(super) fn new(
        model: &Model,
        sequence: &Sequence,
        meter: &mut Meter,
    ) -> Result<Self, Stopped> {
        let count = FIRST_NODE + model.operations.len() + model.jobs.len();
        let [durations, min_waits, ends, tails] = [(); 4].map(|()| vec![0; count]);
        let mut graph = Self {
            durations,
            min_waits,
            ends,
            tails,
            before: vec![NONE; count],
            after: vec![NONE; count],
            ranks: vec![BORDER; count],
            order: Vec::with_capacity(model.operations.len()),
            lasts: Vec::with_capacity(model.jobs.len()),
            carried: vec![0; model.operations.len()],
        };
        for (number, job) in model.jobs.iter().enumerate() {
            graph.ends[FIRST_NODE + number + job.operations.start - 1] = job.release;
            graph.lasts.push(FIRST_NODE + number + job.operations.end - 1);
        }
        let mut last_on = vec![NONE as usize; model.machine_count];
        for (rank, &index) in (0..).zip(&sequence.0) {
            let operation = &model.operations[index as usize];
            let node = FIRST_NODE + (operation.job + index) as usize;
            graph.link(std::mem::replace(&mut last_on[operation.machine as usize], node), node);
            (graph.durations[node], graph.min_waits[node]) =
                (operation.duration, operation.min_wait);
            graph.ranks[node] = rank;
            graph.order.push(node as u32);
            meter.spend(20)?;
        }
        graph.update_ends(0, meter)?;
        graph.take_tails(model, meter)?;
        Ok(graph)
    }

    pub(super) fn take_tails(&mut self, model: &Model, meter: &mut Meter) -> Result<(), Stopped> {
        for (&last, job) in self.lasts.iter().zip(&model.jobs) {
            self.tails[last + 1] = job.tail;
        }
        self.update_tails(self.order.len() - 1, meter)
    }

    /// Whether it is no operation: a border, or the lack of a neighbour.
    pub(super) fn is_border(&self, node: usize) -> bool {
        self.ranks[node] == BORDER
    }

    /// When the node's job lets it start.
    pub(super) fn job_head(&self, node: usize) -> Time {
        self.ends[node - 1] + self.min_waits[node]
    }

    /// The longest path from the node's end by way of its job.
    pub(super) fn job_tail(&self, node: usize) -> Time {
        self.min_waits[node + 1] + self.tails[node + 1]
    }

    pub(super) fn job_length(&self, last: usize) -> Time {
        self.ends[last] + self.tails[last + 1]
    }

    pub(super) fn length(&self) -> Time {
        self.lasts.iter().map(|&last| self.job_length(last)).max().unwrap_or(0)
    }

    pub(super) fn write_starts(&self, starts: &mut Vec<Time>) {
        starts.clear();
        let mut first = FIRST_NODE;
        for &last in &self.lasts {
            let job = self.ends[first..=last].iter().zip(&self.durations[first..]);
            starts.extend(job.map(|(end, duration)| end - duration));
            first = last + 2;
        }
    }

    /// True only if the move makes no cycle, as Balas and Vazacopoulos test it: a forward move
    /// makes one exactly if a path leads from the job's next operation to `over`. The comparison is
    /// strict, since operations may have no length.
    pub(super) fn allows(&self, candidate: Move) -> bool {
        let (job_neighbour, paths) = if candidate.is_forward {
            (candidate.moved + 1, &self.tails)
        } else {
            (candidate.moved - 1, &self.ends)
        };
        job_neighbour != candidate.over
            && (paths[job_neighbour] - self.durations[job_neighbour] < paths[candidate.over]
                || self.is_border(job_neighbour))
    }

    pub(super) fn apply(&mut self, candidate: Move, meter: &mut Meter) -> Result<(), Stopped> {
        let Move { moved, over, is_forward } = candidate;
        let (from, to) = (self.ranks[moved] as usize, self.ranks[over] as usize);
        self.link(self.before[moved] as usize, self.after[moved] as usize);
        if is_forward {
            self.link(moved, self.after[over] as usize);
            self.link(over, moved);
            self.carry::<1>(from, to - from);
        } else {
            self.link(self.before[over] as usize, moved);
            self.link(moved, over);
            self.carry::<-1>(from, from - to);
        }
        meter.spend(4 * from.abs_diff(to))?;
        self.update_ends(from.min(to), meter)?;
        self.update_tails(from.max(to), meter)
    }

    fn link(&mut self, before: usize, after: usize) {
        self.after[before] = after as u32;
        self.before[after] = before as u32;
    }

    /// Mends the order: the node of rank `from` passes the next `distance` ranks in a direction,
    /// with all among them that now depend on it.
    fn carry<const DIRECTION: isize>(&mut self, from: usize, distance: usize) {
        let (ranks, order, carried) =
            (&mut self.ranks[..], &mut self.order[..], &mut self.carried[..]);
        let behind = &(if DIRECTION > 0 { &self.before } else { &self.after })[..ranks.len()];
        let onward =
            |rank: usize, places: usize| rank.wrapping_add_signed(DIRECTION * places as isize);
        carried[0] = order[from];
        ranks[order[from] as usize] = CARRIED;
        let mut count = 1;
        for passed in 1..distance + 1 {
            let (node, free) = (order[onward(from, passed)] as usize, onward(from, passed - count));
            let job_neighbour = node.wrapping_add_signed(-DIRECTION);
            let is_carried = ranks[job_neighbour].max(ranks[behind[node] as usize]) == CARRIED;
            (order[free], carried[count]) = (node as u32, node as u32);
            ranks[node] = select_unpredictable(is_carried, CARRIED, free as u32);
            count += usize::from(is_carried);
        }
        for (place, &node) in (distance + 1 - count..).zip(&carried[..count]) {
            let rank = onward(from, place);
            (order[rank], ranks[node as usize]) = (node, rank as u32);
        }
    }

    fn update_ends(&mut self, from_rank: usize, meter: &mut Meter) -> Result<(), Stopped> {
        let ends = Cell::from_mut(&mut self.ends[..]).as_slice_of_cells();
        for chunk in self.order[from_rank..].chunks(CHUNK) {
            // Counted from node 1, so that `ends` at the same index is the job's previous operation.
            let own = &ends[1..];
            let (durations, waits) =
                (&self.durations[1..][..own.len()], &self.min_waits[1..][..own.len()]);
            let before = &self.before[1..][..own.len()];
            for index in chunk.iter().map(|&node| (node as usize).wrapping_sub(1)) {
                let free_from = ends[before[index] as usize].get();
                own[index].set(durations[index] + free_from.max(waits[index] + ends[index].get()));
            }
            meter.spend(2 * chunk.len())?;
        }
        Ok(())
    }

    fn update_tails(&mut self, from_rank: usize, meter: &mut Meter) -> Result<(), Stopped> {
        let tails = Cell::from_mut(&mut self.tails[..]).as_slice_of_cells();
        for chunk in self.order[..=from_rank].rchunks(CHUNK) {
            let next = &tails[1..];
            let (durations, waits) =
                (&self.durations[..next.len()], &self.min_waits[1..][..next.len()]);
            let after = &self.after[..next.len()];
            for node in chunk.iter().rev().map(|&node| node as usize) {
                let following = tails[after[node] as usize].get();
                tails[node].set(durations[node] + following.max(waits[node] + next[node].get()));
            }
            meter.spend(2 * chunk.len())?;
        }
        Ok(())
    }
}
