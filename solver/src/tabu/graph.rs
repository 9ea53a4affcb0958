//! Machine orders as a graph, with the longest path to and from every step.
//!
//! A job's steps are neighbours in `nodes`. Between two jobs lies a border node, whose `tail` is
//! that of the job before it and whose `end` is the release of the job after it, so no loop asks
//! whether a step is a job's first or last. Node 0 stands for no neighbour on a machine.

use shopfarm_common::time::Time;

use crate::control::Stopped;
use crate::insertion::layout::Layout;
use crate::insertion::meter::Meter;
use crate::insertion::orders::Orders;

pub(super) const NONE: u32 = 0;

/// The rank of a node while it is carried along with a moved one.
const CARRIED: u32 = u32::MAX;

/// This many nodes are updated between two readings of the meter.
const CHUNK: usize = 1 << 15;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Node {
    /// The earliest end.
    pub end: Time,
    /// The longest path from its start to the end of a job's tail.
    pub tail: Time,
    pub duration: Time,
    pub min_wait: Time,
    /// Its neighbours on its machine.
    pub before: u32,
    pub after: u32,
    /// Its place in the topological order.
    pub rank: u32,
}

/// `moved` jumps over its neighbours on their machine, up to and including `over`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Move {
    pub moved: u32,
    pub over: u32,
    pub is_forward: bool,
}

pub(super) struct Graph {
    pub nodes: Vec<Node>,
    /// Each job's last node.
    pub lasts: Vec<u32>,
    /// A topological order of the steps' nodes.
    order: Vec<u32>,
    carried: Vec<u32>,
}

impl Graph {
    pub(super) fn new(
        layout: &Layout,
        orders: &Orders,
        meter: &mut Meter,
    ) -> Result<Self, Stopped> {
        let mut nodes = Vec::with_capacity(layout.steps.len() + layout.routes.len() + 2);
        nodes.extend([Node::default(); 2]);
        let mut lasts = Vec::with_capacity(layout.routes.len());
        for route in &layout.routes {
            let border = nodes.len() - 1;
            nodes[border].end = route.release;
            nodes.extend(layout.steps[route.steps.clone()].iter().map(|step| Node {
                duration: step.duration,
                min_wait: step.min_wait,
                ..Node::default()
            }));
            lasts.push(nodes.len() as u32 - 1);
            nodes.push(Node::default());
            meter.spend(10 * route.steps.len())?;
        }
        let mut order = Vec::with_capacity(layout.steps.len());
        let mut last_on = vec![NONE; layout.machine_count];
        for (rank, &index) in (0..).zip(&orders.0) {
            let step = &layout.steps[index as usize];
            let node = index + step.job + 2;
            let before = std::mem::replace(&mut last_on[step.machine as usize], node);
            nodes[before as usize].after = node;
            (nodes[node as usize].before, nodes[node as usize].rank) = (before, rank);
            order.push(node);
            meter.spend(10)?;
        }
        let mut graph = Self { nodes, lasts, carried: vec![0; order.len()], order };
        graph.update_ends(0, meter)?;
        graph.take_tails(layout, meter)?;
        Ok(graph)
    }

    pub(super) fn take_tails(&mut self, layout: &Layout, meter: &mut Meter) -> Result<(), Stopped> {
        for (&last, route) in self.lasts.iter().zip(&layout.routes) {
            self.nodes[last as usize + 1].tail = route.tail;
        }
        self.update_tails(self.order.len() - 1, meter)
    }

    pub(super) fn node(&self, node: u32) -> &Node {
        &self.nodes[node as usize]
    }

    /// When the node's job lets it start.
    pub(super) fn job_head(&self, node: u32) -> Time {
        self.node(node - 1).end + self.node(node).min_wait
    }

    /// The longest path from the node's end by way of its job.
    pub(super) fn job_tail(&self, node: u32) -> Time {
        let next = self.node(node + 1);
        next.min_wait + next.tail
    }

    pub(super) fn job_length(&self, last: u32) -> Time {
        self.node(last).end + self.node(last + 1).tail
    }

    pub(super) fn length(&self) -> Time {
        self.lasts.iter().map(|&last| self.job_length(last)).max().unwrap_or(0)
    }

    pub(super) fn write_starts(&self, starts: &mut Vec<Time>) {
        starts.clear();
        let mut first = 2;
        for &last in &self.lasts {
            let job = &self.nodes[first..=last as usize];
            starts.extend(job.iter().map(|node| node.end - node.duration));
            first = last as usize + 2;
        }
    }

    /// True only if the move makes no cycle, as Balas and Vazacopoulos test it: a forward move
    /// makes one exactly if a path leads from the job's next step to `over`. The comparisons are
    /// strict, since steps may have no length.
    #[inline]
    pub(super) fn allows(&self, step: Move) -> bool {
        let over = self.node(step.over);
        if step.is_forward {
            let next = self.node(step.moved + 1);
            step.moved + 1 != step.over
                && (next.tail - next.duration < over.tail || self.is_border(step.moved + 1))
        } else {
            let previous = self.node(step.moved - 1);
            step.moved - 1 != step.over
                && (previous.end - previous.duration < over.end || self.is_border(step.moved - 1))
        }
    }

    pub(super) fn is_border(&self, node: u32) -> bool {
        self.order[self.node(node).rank as usize] != node
    }

    pub(super) fn apply(&mut self, step: Move, meter: &mut Meter) -> Result<(), Stopped> {
        let Node { before, after, rank: from, .. } = *self.node(step.moved);
        let over = *self.node(step.over);
        self.link(before, after);
        let (from, to) = (from as usize, over.rank as usize);
        if step.is_forward {
            self.link(step.over, step.moved);
            self.link(step.moved, over.after);
            self.carry_forward(from, to);
        } else {
            self.link(over.before, step.moved);
            self.link(step.moved, step.over);
            self.carry_backward(from, to);
        }
        meter.spend(5 * from.abs_diff(to))?;
        self.update_ends(from.min(to), meter)?;
        self.update_tails(from.max(to), meter)
    }

    fn link(&mut self, before: u32, after: u32) {
        self.nodes[before as usize].after = after;
        self.nodes[after as usize].before = before;
    }

    /// Puts the node of rank `from`, and all that now follow it, after the one of rank `to`.
    fn carry_forward(&mut self, from: usize, to: usize) {
        let (nodes, order, carried) =
            (&mut self.nodes[..], &mut self.order[..], &mut self.carried[..]);
        carried[0] = order[from];
        nodes[order[from] as usize].rank = CARRIED;
        let (mut free, mut count) = (from, 1);
        for rank in from + 1..=to {
            let node = order[rank] as usize;
            let follows =
                nodes[node - 1].rank.max(nodes[nodes[node].before as usize].rank) == CARRIED;
            (order[free], carried[count]) = (node as u32, node as u32);
            nodes[node].rank = std::hint::select_unpredictable(follows, CARRIED, free as u32);
            free += usize::from(!follows);
            count += usize::from(follows);
        }
        for (rank, &node) in (free..).zip(&carried[..count]) {
            (order[rank], nodes[node as usize].rank) = (node, rank as u32);
        }
    }

    /// Puts the node of rank `from`, and all that now precede it, before the one of rank `to`.
    fn carry_backward(&mut self, from: usize, to: usize) {
        let (nodes, order, carried) =
            (&mut self.nodes[..], &mut self.order[..], &mut self.carried[..]);
        carried[0] = order[from];
        nodes[order[from] as usize].rank = CARRIED;
        let (mut free, mut count) = (from, 1);
        for rank in (to..from).rev() {
            let node = order[rank] as usize;
            let precedes =
                nodes[node + 1].rank.max(nodes[nodes[node].after as usize].rank) == CARRIED;
            (order[free], carried[count]) = (node as u32, node as u32);
            nodes[node].rank = std::hint::select_unpredictable(precedes, CARRIED, free as u32);
            free -= usize::from(!precedes);
            count += usize::from(precedes);
        }
        for (rank, &node) in (to..).zip(carried[..count].iter().rev()) {
            (order[rank], nodes[node as usize].rank) = (node, rank as u32);
        }
    }

    fn update_ends(&mut self, from_rank: usize, meter: &mut Meter) -> Result<(), Stopped> {
        let nodes = &mut self.nodes[..];
        for chunk in self.order[from_rank..].chunks(CHUNK) {
            for node in chunk.iter().map(|&node| node as usize) {
                let Node { duration, min_wait, before, .. } = nodes[node];
                let start = (nodes[node - 1].end + min_wait).max(nodes[before as usize].end);
                nodes[node].end = start + duration;
            }
            meter.spend(3 * chunk.len())?;
        }
        Ok(())
    }

    fn update_tails(&mut self, from_rank: usize, meter: &mut Meter) -> Result<(), Stopped> {
        let nodes = &mut self.nodes[..];
        for chunk in self.order[..=from_rank].rchunks(CHUNK) {
            for node in chunk.iter().rev().map(|&node| node as usize) {
                let Node { tail, min_wait, .. } = nodes[node + 1];
                let Node { duration, after, .. } = nodes[node];
                nodes[node].tail = (tail + min_wait).max(nodes[after as usize].tail) + duration;
            }
            meter.spend(3 * chunk.len())?;
        }
        Ok(())
    }
}
