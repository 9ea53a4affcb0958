//! The neighbourhood N7 of Zhang, Li, Guan and Rao: in a block of a critical path, an operation
//! moves to either end, or the operation at either end moves inside. Each move is estimated in
//! constant time.

use std::hint::select_unpredictable;

use rand::{Rng, RngExt};
use shopfarm_common::time::Time;

use super::graph::{Graph, Move};
use crate::runtime::Random;

/// Operations that follow each other on a machine, summed up by the longest paths through them.
#[derive(Clone, Copy)]
struct Segment {
    /// Entering and leaving by the machine.
    work: Time,
    /// Entering by a job and leaving by the machine.
    end: Time,
    /// Entering by the machine and leaving by a job.
    tail: Time,
    /// Entering and leaving by jobs.
    through: Time,
}

impl Segment {
    fn of(graph: &Graph, node: usize) -> Self {
        let (work, head) = (graph.durations[node], graph.job_head(node));
        let tail = work + graph.job_tail(node);
        Self { work, end: head + work, tail, through: head + tail }
    }

    fn then(self, next: Self) -> Self {
        Self {
            work: self.work + next.work,
            end: (self.end + next.work).max(next.end),
            tail: self.tail.max(self.work + next.tail),
            through: self.through.max(next.through).max(self.end + next.tail),
        }
    }

    /// The longest path, when the machine is free from `head` and has `tail` to follow.
    fn between(self, head: Time, tail: Time) -> Time {
        self.through.max(head + self.tail).max(self.end.max(head + self.work) + tail)
    }
}

/// A critical path from its end to its start, cut into blocks on one machine each.
#[derive(Default)]
pub(super) struct CriticalPath {
    nodes: Vec<usize>,
    /// Where each block of two or more lies in `nodes`.
    blocks: Vec<(usize, usize)>,
    /// Both are as long as any path, and only this many blocks count.
    block_count: usize,
}

impl CriticalPath {
    /// Ties are broken at random. Returns the number of operations on the path.
    pub(super) fn trace(&mut self, graph: &Graph, length: Time, random: &mut Random) -> usize {
        self.nodes.resize(graph.ends.len(), 0);
        self.blocks.resize(graph.ends.len(), (0, 0));
        let skipped = random.random_range(0..graph.lasts.len() as u32);
        let (skipped, rest) = graph.lasts.split_at(skipped as usize);
        let is_critical = |&last: &usize| graph.job_length(last) == length;
        let mut node = rest.iter().chain(skipped).copied().find(is_critical).unwrap_or(0);
        let mut coins = random.next_u64();
        let (nodes, blocks) = (&mut self.nodes[..], &mut self.blocks[..]);
        let (mut count, mut block_start, mut block_count) = (0, 0, 0);
        while !graph.is_border(node) {
            nodes[count] = node;
            count += 1;
            let before = graph.before[node] as usize;
            coins = coins.rotate_left(1);
            let is_by_machine =
                (before > 0) & (graph.ends[before] > graph.job_head(node) - (coins & 1) as Time);
            blocks[block_count] = (block_start, count);
            block_count += usize::from(!is_by_machine & (count - block_start > 1));
            block_start = select_unpredictable(is_by_machine, block_start, count);
            node = select_unpredictable(is_by_machine, before, node - 1);
        }
        self.block_count = block_count;
        count
    }

    /// Shows each move with the longest path through the operations that it reorders. Some make
    /// cycles.
    #[inline]
    pub(super) fn for_each_move(&self, graph: &Graph, mut visit: impl FnMut(Move, Time)) {
        for &(from, to) in &self.blocks[..self.block_count] {
            let block = &self.nodes[from..to];
            let (last, first) = (block[0], block[block.len() - 1]);
            let head_before = |node: usize| graph.ends[graph.before[node] as usize];
            let tail_after = |node: usize| graph.tails[graph.after[node] as usize];
            let forward = |moved, over| Move { moved, over, is_forward: true };
            let backward = |moved, over| Move { moved, over, is_forward: false };
            let (opening, closing) = (Segment::of(graph, first), Segment::of(graph, last));
            let (head, tail) = (head_before(first), tail_after(last));

            // A block that starts at 0 gains only from a new last operation, and likewise at the end.
            let can_open_sooner = graph.ends[first] > opening.work;
            let can_close_sooner = graph.tails[last] > closing.work;
            let inner = &block[1..block.len() - 1];
            if inner.is_empty() {
                visit(forward(first, last), closing.then(opening).between(head, tail));
                continue;
            }
            let mut passed: Option<Segment> = None;
            for &node in inner.iter().rev() {
                let own = Segment::of(graph, node);
                let with_own = passed.map_or(own, |passed| passed.then(own));
                if can_open_sooner {
                    let tail = tail_after(node);
                    visit(forward(first, node), with_own.then(opening).between(head, tail));
                    if let Some(passed) = passed {
                        visit(
                            backward(node, first),
                            own.then(opening).then(passed).between(head, tail),
                        );
                    }
                }
                passed = Some(with_own);
            }
            if let Some(inner) = passed {
                visit(forward(first, last), inner.then(closing).then(opening).between(head, tail));
                visit(backward(last, first), closing.then(opening).then(inner).between(head, tail));
            }
            if !can_close_sooner {
                continue;
            }
            let mut passed: Option<Segment> = None;
            for &node in inner {
                let (own, head) = (Segment::of(graph, node), head_before(node));
                let with_own = passed.map_or(own, |passed| own.then(passed));
                visit(backward(last, node), closing.then(with_own).between(head, tail));
                if let Some(passed) = passed {
                    visit(forward(node, last), passed.then(closing).then(own).between(head, tail));
                }
                passed = Some(with_own);
            }
        }
    }
}
