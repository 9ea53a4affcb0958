//! One tabu walk: always the best move that undoes no recent one.

use rand::{Rng, RngExt};
use shopfarm_common::time::Time;

use super::graph::{Graph, Move};
use super::moves::CriticalPath;
use crate::runtime::{Random, Stopped};
use crate::search::context::SearchContext;
use crate::solution::Sequence;

/// For how many moves a reversed pair stays so.
const LEAST_TENURE: u32 = 4;
const TENURE_SPREAD: u32 = 6;

const TABLE_BITS: u32 = 12;

/// Until which move each ordered pair of operations may not be restored. Pairs share entries by a
/// hash, which keeps the table small at any size and at worst forbids a harmless move.
struct TabuList {
    expiries: Box<[u64; 1 << TABLE_BITS]>,
    now: u64,
}

impl TabuList {
    fn entry(first: usize, second: usize) -> usize {
        let pair = (first as u64) << 32 | second as u64;
        (pair.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - TABLE_BITS)) as usize
    }

    /// The pairs whose order the move reverses, as they stand before it.
    fn reversed_pairs(graph: &Graph, candidate: Move) -> impl Iterator<Item = (usize, usize)> {
        let onward = if candidate.is_forward { &graph.after } else { &graph.before };
        let mut node = candidate.moved;
        std::iter::from_fn(move || {
            if node == candidate.over {
                return None;
            }
            node = onward[node] as usize;
            Some(if candidate.is_forward {
                (candidate.moved, node)
            } else {
                (node, candidate.moved)
            })
        })
    }

    fn expiry(&self, graph: &Graph, candidate: Move) -> u64 {
        let pairs = Self::reversed_pairs(graph, candidate);
        pairs.map(|(first, second)| self.expiries[Self::entry(second, first)]).max().unwrap_or(0)
    }

    fn forbid_undoing(&mut self, graph: &Graph, candidate: Move, tenure: u32) {
        self.now += 1;
        for (first, second) in Self::reversed_pairs(graph, candidate) {
            self.expiries[Self::entry(first, second)] = self.now + u64::from(tenure);
        }
    }
}

/// A schedule and its length when it was found.
#[derive(Clone)]
pub(super) struct Elite {
    pub starts: Vec<Time>,
    pub length: Time,
}

pub(super) struct Walker {
    tabu: TabuList,
    path: CriticalPath,
}

impl Walker {
    pub(super) fn new() -> Self {
        let tabu = TabuList { expiries: Box::new([0; 1 << TABLE_BITS]), now: 0 };
        Self { tabu, path: CriticalPath::default() }
    }

    /// Walks until `patience` moves in a row have not bettered its best schedule, and returns that.
    pub(super) fn walk(
        &mut self,
        context: &mut SearchContext,
        sequence: &Sequence,
        patience: usize,
    ) -> Result<Elite, Stopped> {
        let mut graph = Graph::new(&context.model, sequence, &mut context.meter)?;
        let mut best = Elite { starts: Vec::new(), length: Time::MAX };
        let mut moves_left = patience;
        self.tabu.now += u64::from(LEAST_TENURE + TENURE_SPREAD);
        loop {
            let mut length = graph.length();
            if length < best.length {
                graph.write_starts(&mut best.starts);
                context.meter.spend(2 * best.starts.len())?;
                if context.wants(length) && context.submit(&best.starts) {
                    graph.take_tails(&context.model, &mut context.meter)?;
                    length = graph.length();
                }
                (best.length, moves_left) = (length, patience);
            }
            if moves_left == 0 || !context.goes_on()? {
                return Ok(best);
            }
            let path_length = self.path.trace(&graph, length, &mut context.random);
            context.meter.spend(200 + 30 * path_length + 2 * graph.lasts.len())?;
            let Some(candidate) = self.choose(&graph, best.length, &mut context.random) else {
                return Ok(best);
            };
            let tenure = LEAST_TENURE + context.random.random_range(0..TENURE_SPREAD);
            self.tabu.forbid_undoing(&graph, candidate, tenure);
            graph.apply(candidate, &mut context.meter)?;
            context.decisions += 1;
            moves_left -= 1;
        }
    }

    /// The best move that is not tabu or promises a new best; failing that, the least tabu.
    fn choose(&mut self, graph: &Graph, best_length: Time, random: &mut Random) -> Option<Move> {
        let mut choice = Choice { candidate: None, estimate: Time::MAX, ties: 0, expiry: u64::MAX };
        self.path.for_each_move(graph, |candidate, estimate| {
            if estimate <= choice.estimate {
                choice.consider((candidate, estimate), best_length, graph, &self.tabu, random);
            }
        });
        choice.candidate
    }
}

struct Choice {
    candidate: Option<Move>,
    /// That of the operation, unless it is tabu.
    estimate: Time,
    ties: u32,
    /// When the operation stops being tabu.
    expiry: u64,
}

impl Choice {
    /// Out of line, so that the test that spares most moves from it stays in line.
    #[inline(never)]
    fn consider(
        &mut self,
        (candidate, estimate): (Move, Time),
        best_length: Time,
        graph: &Graph,
        tabu: &TabuList,
        random: &mut Random,
    ) {
        if !graph.allows(candidate) {
            return;
        }
        let expiry = if estimate < best_length { 0 } else { tabu.expiry(graph, candidate) };
        if expiry > tabu.now {
            if expiry < self.expiry {
                (self.candidate, self.expiry) = (Some(candidate), expiry);
            }
            return;
        }
        self.ties = if estimate < self.estimate { 1 } else { self.ties + 1 };
        if (u64::from(random.next_u32()) * u64::from(self.ties)) >> 32 == 0 {
            (self.candidate, self.estimate, self.expiry) = (Some(candidate), estimate, 0);
        }
    }
}
