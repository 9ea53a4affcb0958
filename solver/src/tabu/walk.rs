//! One tabu walk: always the best move that undoes no recent one.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt};
use shopfarm_common::time::Time;

use super::graph::{Graph, Move};
use super::moves::CriticalPath;
use crate::control::Stopped;
use crate::insertion::orders::Orders;
use crate::insertion::pursuit::Pursuit;

/// For how many moves a reversed pair stays so.
const LEAST_TENURE: u32 = 4;
const TENURE_SPREAD: u32 = 6;

const TABLE_BITS: u32 = 13;

/// Until which move each ordered pair of steps may not be restored. Pairs share entries by a hash,
/// which keeps the table small at any size and at worst forbids a harmless move.
struct TabuList {
    expiries: Box<[u64; 1 << TABLE_BITS]>,
    now: u64,
}

impl TabuList {
    fn entry(first: u32, second: u32) -> usize {
        let pair = u64::from(first) << 32 | u64::from(second);
        (pair.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - TABLE_BITS)) as usize
    }

    /// The pairs whose order the move reverses, as they stand before it.
    fn reversed_pairs(graph: &Graph, step: Move) -> impl Iterator<Item = (u32, u32)> {
        let mut node = step.moved;
        std::iter::from_fn(move || {
            if node == step.over {
                return None;
            }
            node = if step.is_forward { graph.node(node).after } else { graph.node(node).before };
            Some(if step.is_forward { (step.moved, node) } else { (node, step.moved) })
        })
    }

    fn expiry(&self, graph: &Graph, step: Move) -> u64 {
        let pairs = Self::reversed_pairs(graph, step);
        pairs.map(|(first, second)| self.expiries[Self::entry(second, first)]).max().unwrap_or(0)
    }

    fn forbid_undoing(&mut self, graph: &Graph, step: Move, tenure: u32) {
        self.now += 1;
        for (first, second) in Self::reversed_pairs(graph, step) {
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
    pub random: Xoshiro256PlusPlus,
    tabu: TabuList,
    path: CriticalPath,
}

impl Walker {
    pub(super) fn new(random: Xoshiro256PlusPlus) -> Self {
        let tabu = TabuList { expiries: Box::new([0; 1 << TABLE_BITS]), now: 0 };
        Self { random, tabu, path: CriticalPath::default() }
    }

    /// Walks until `patience` moves in a row have not bettered its best schedule, and returns that.
    pub(super) fn walk(
        &mut self,
        pursuit: &mut Pursuit,
        orders: &Orders,
        patience: usize,
    ) -> Result<Elite, Stopped> {
        let mut graph = Graph::new(&pursuit.layout, orders, &mut pursuit.meter)?;
        let mut best = Elite { starts: Vec::new(), length: Time::MAX };
        let mut moves_left = patience;
        self.tabu.now += u64::from(LEAST_TENURE + TENURE_SPREAD);
        loop {
            let mut length = graph.length();
            if length < best.length {
                graph.write_starts(&mut best.starts);
                pursuit.meter.spend(2 * best.starts.len())?;
                if pursuit.wants(length) && pursuit.submit(&best.starts) {
                    graph.take_tails(&pursuit.layout, &mut pursuit.meter)?;
                    length = graph.length();
                }
                (best.length, moves_left) = (length, patience);
            }
            if moves_left == 0 || !pursuit.goes_on() {
                return Ok(best);
            }
            let path_steps = self.path.trace(&graph, length, &mut self.random);
            pursuit.meter.spend(200 + 30 * path_steps + 2 * graph.lasts.len())?;
            let Some(step) = self.choose(&graph, best.length) else { return Ok(best) };
            let tenure = LEAST_TENURE + self.random.random_range(0..TENURE_SPREAD);
            self.tabu.forbid_undoing(&graph, step, tenure);
            graph.apply(step, &mut pursuit.meter)?;
            pursuit.decisions += 1;
            moves_left -= 1;
        }
    }

    /// The best move that is not tabu or promises a new best; failing that, any.
    fn choose(&mut self, graph: &Graph, best_length: Time) -> Option<Move> {
        let (mut chosen, mut least, mut ties) = (None, Time::MAX, 0);
        let (mut fallback, mut soonest) = (None, u64::MAX);
        let (tabu, random) = (&self.tabu, &mut self.random);
        self.path.for_each_move(graph, |step, estimate| {
            if estimate > least || !graph.allows(step) {
                return;
            }
            if estimate >= best_length {
                let expiry = tabu.expiry(graph, step);
                if expiry > tabu.now {
                    if expiry < soonest {
                        (fallback, soonest) = (Some(step), expiry);
                    }
                    return;
                }
            }
            ties = if estimate < least { 1 } else { ties + 1 };
            if ties == 1 || random.next_u32() < u32::MAX / ties {
                (chosen, least) = (Some(step), estimate);
            }
        });
        chosen.or(fallback)
    }
}
