//! SP-PCP, as in the paper's Figure 1.

use std::ops::ControlFlow;

use shopfarm_common::attempt::{Effort, Outcome};

use super::layout::{Layout, Pair};
use super::network::Network;
use super::repair::Changes;
use super::simd::{Lane, VectorPath};
use crate::runtime::{Halt, Meter, Stopped};

pub(super) struct Search<'a, L> {
    pub network: &'a mut Network<L>,
    pub layout: &'a Layout,
    pub changes: &'a mut Changes<L>,
    pub path: VectorPath,
    pub meter: Meter<'a>,
    pub effort: Effort,
}

impl<L: Lane> Search<'_, L> {
    /// One pass from a network in which nothing is forced. A dead end proves nothing.
    pub(super) fn pass(
        &mut self,
        mut choose: impl FnMut(&mut Self) -> Result<Pair, Stopped>,
    ) -> Result<Outcome, Halt> {
        while self.network.open_pairs > 0 {
            self.meter.check()?;
            let order = choose(self)?;
            if !self.decide(order)? {
                return Ok(Outcome::DeadEnd);
            }
        }
        Ok(Outcome::Feasible)
    }

    /// Posts a chosen order and all that it forces. Returns whether every pair can still be ordered.
    pub(super) fn decide(&mut self, order: Pair) -> Result<bool, Stopped> {
        self.effort.decisions += 1;
        self.post(order)?;
        self.post_forced()
    }

    /// The dominance conditions. Returns false at condition 1, a pair that has no order left.
    ///
    /// Pairs are taken one at a time, since one post can change what the next pair needs.
    pub(super) fn post_forced(&mut self) -> Result<bool, Stopped> {
        while self.network.least_score < 0.0 {
            let pair = self.forced_pair()?;
            let order = self.roomier_order(pair);
            if self.network.slack(order) < 0 {
                return Ok(false);
            }
            // The extended conditions 2 and 3: an order that others imply is no post.
            self.effort.forced_posts += u64::from(self.post(order)?);
        }
        Ok(true)
    }

    /// Any will do: forced posts lead to the same network in every sequence.
    fn forced_pair(&mut self) -> Result<Pair, Stopped> {
        let mut forced = Pair::default();
        self.network.visit_within(-1.0, self.layout, self.path, &mut self.meter, &mut |pair| {
            forced = pair;
            ControlFlow::Break(())
        })?;
        Ok(forced)
    }

    /// The open pair with the least score, and the lowest places among equals. There must be one.
    pub(super) fn tightest_pair(&mut self) -> Result<Pair, Stopped> {
        let mut tightest = Pair { first: usize::MAX, second: usize::MAX };
        self.visit_within(self.network.least_score, |_, pair| tightest = tightest.min(pair))?;
        Ok(tightest)
    }

    /// The paper's value ordering: the order that keeps more slack.
    pub(super) fn roomier_order(&self, pair: Pair) -> Pair {
        let keeps_more = self.network.slack(pair) >= self.network.slack(pair.reversed());
        if keeps_more { pair } else { pair.reversed() }
    }

    pub(super) fn visit_within(
        &mut self,
        limit: f32,
        mut visit: impl FnMut(&Network<L>, Pair),
    ) -> Result<(), Stopped> {
        let network = &*self.network;
        let visit = &mut |pair| {
            visit(network, pair);
            ControlFlow::Continue(())
        };
        network.visit_within(limit, self.layout, self.path, &mut self.meter, visit)
    }

    /// Raises the reach to the share of pairs that are ordered now.
    pub(super) fn note_reach(&mut self) {
        let pairs = self.layout.pair_count as u64;
        let ordered = pairs - self.network.open_pairs as u64;
        let reach = (1000 * ordered).checked_div(pairs).unwrap_or(1000);
        self.effort.reach = self.effort.reach.max(reach as u16);
    }

    pub(super) fn post(&mut self, order: Pair) -> Result<bool, Stopped> {
        self.network.post(order, self.layout, self.changes, self.path, &mut self.meter)
    }
}
