//! SP-PCP with chronological backtracking.
//!
//! A post is not undone. The network is copied at intervals down the current branch, and going back
//! means posting the branch's orders again from the nearest copy, so memory is bounded at any depth.

use shopfarm_common::attempt::Outcome;

use super::layout::{Layout, Pair};
use super::network::Network;
use super::search::Search;
use super::simd::{Lane, Lanes};
use crate::runtime::{Halt, Stopped};

const LEVELS_PER_COPY: usize = 8;
const MOST_COPIES: usize = 16;
const MOST_COPY_BYTES: usize = 64 << 20;

#[derive(Clone, Copy)]
struct Level {
    order: Pair,
    /// The opposite order has failed already.
    is_last: bool,
}

/// The network after the first `depth` levels of the branch.
struct Snapshot<L> {
    depth: Option<usize>,
    network: Network<L>,
}

#[derive(Default)]
pub(super) struct Tree<L> {
    branch: Vec<Level>,
    /// A ring, in which deeper copies replace shallower ones.
    copies: Vec<Snapshot<L>>,
}

impl<L: Lane> Tree<L> {
    /// Searches below `root`, which `search` stands at, trying at most `nodes` branches.
    pub(super) fn explore(
        &mut self,
        search: &mut Search<L>,
        root: &Network<L>,
        nodes: u64,
    ) -> Result<Outcome, Halt> {
        self.clear(search.layout);
        while search.network.open_pairs > 0 {
            let pair = search.tightest_pair()?;
            let mut level = Level { order: search.roomier_order(pair), is_last: false };
            loop {
                search.meter.check()?;
                if search.effort.decisions == nodes {
                    return Err(Halt::OutOfBudget);
                }
                self.branch.push(level);
                if search.decide(level.order)? {
                    break;
                }
                search.note_reach();
                let Some(depth) = self.branch.iter().rposition(|level| !level.is_last) else {
                    return Ok(Outcome::Infeasible);
                };
                level = Level { order: self.branch[depth].order.reversed(), is_last: true };
                self.return_to(depth, search, root)?;
            }
            self.keep_copy(self.branch.len(), search)?;
        }
        Ok(Outcome::Feasible)
    }

    fn clear(&mut self, layout: &Layout) {
        let bytes = 2 * layout.places.len() * layout.width * size_of::<Lanes<L>>();
        let blank = || Snapshot { depth: None, network: Network::default() };
        self.copies.resize_with((MOST_COPY_BYTES / bytes).clamp(1, MOST_COPIES), blank);
        self.copies.iter_mut().for_each(|copy| copy.depth = None);
        self.branch.clear();
        self.branch.reserve(layout.pair_count);
    }

    fn keep_copy(&mut self, depth: usize, search: &mut Search<L>) -> Result<(), Stopped> {
        // Copying a large network costs many posts, so it is done less often.
        let interval = LEVELS_PER_COPY.max(search.layout.width);
        if depth.is_multiple_of(interval) {
            let slot = depth / interval % self.copies.len();
            self.copies[slot].network.copy_from(search.network, &mut search.meter)?;
            self.copies[slot].depth = Some(depth);
        }
        Ok(())
    }

    fn return_to(
        &mut self,
        depth: usize,
        search: &mut Search<L>,
        root: &Network<L>,
    ) -> Result<(), Stopped> {
        self.branch.truncate(depth);
        for copy in &mut self.copies {
            copy.depth.take_if(|kept| *kept > depth);
        }
        let kept = self.copies.iter().filter_map(|copy| Some((copy.depth?, &copy.network)));
        let (from, network) = kept.max_by_key(|&(depth, _)| depth).unwrap_or((0, root));
        search.network.copy_from(network, &mut search.meter)?;
        // These posts were counted the first time.
        let effort = search.effort;
        for index in from..depth {
            let is_consistent = search.decide(self.branch[index].order)?;
            debug_assert!(is_consistent);
            self.keep_copy(index + 1, search)?;
        }
        search.effort = effort;
        Ok(())
    }
}
