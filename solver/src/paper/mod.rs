//! SP-PCP and its variants, from Oddi and Smith, "Stochastic Procedures for Generating Feasible
//! Schedules" (AAAI 1997).
//!
//! `search` is the paper's loop and `choice` its heuristics. Below them `network` holds the
//! distances, which the vector kernels `repair` and `scan` keep up to date.

mod backtrack;
mod choice;
mod layout;
mod meter;
mod network;
mod repair;
mod scan;
mod search;
mod simd;
#[cfg(test)]
mod tests;

use std::any::Any;

use shopfarm_common::attempt::{Attempt, Effort, Ending, Outcome};
use shopfarm_common::strategy::Strategy;
use shopfarm_common::time::Time;

use self::backtrack::Tree;
use self::choice::Chooser;
use self::layout::Layout;
use self::meter::{Halt, Meter};
use self::network::Network;
use self::repair::Changes;
use self::search::{Search, Verdict};
use self::simd::Lane;
pub use self::simd::VectorPath;
use crate::control::{Control, Stopped};
use crate::shared::Shared;
use crate::shop::Shop;
use crate::{Prepared, Workspace, conflict};

/// What all attempts on one problem start from. Only the root in the problem's own lanes is built.
#[derive(Default)]
pub(crate) struct Roots {
    layout: Shared<Layout>,
    narrow: Shared<Root<i16>>,
    middle: Shared<Root<i32>>,
    wide: Shared<Root<f64>>,
}

/// The network after all that is forced before any choice.
struct Root<L> {
    network: Network<L>,
    is_consistent: bool,
    effort: Effort,
}

#[derive(Default)]
pub(crate) struct Buffers {
    path: VectorPath,
    /// The last attempt's `Scratch`, in its lanes.
    scratch: Option<Box<dyn Any + Send>>,
}

struct Scratch<L> {
    width: usize,
    network: Network<L>,
    changes: Changes,
    tree: Tree<L>,
    /// For an attempt with a makespan limit, which cannot share the problem's root.
    limited_root: Root<L>,
}

impl Workspace {
    /// A workspace that keeps to one instruction set, for comparing them.
    pub fn on_path(path: VectorPath) -> Self {
        let mut workspace = Self::default();
        workspace.paper.path = path;
        workspace
    }
}

pub(crate) fn attempt(
    prepared: &Prepared,
    attempt: &Attempt,
    buffers: &mut Buffers,
    control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    control.checkpoint()?;
    let (shop, roots) = (prepared.shop(control)?, &prepared.paper);
    let limit = shop_limit(shop, attempt);
    let horizon = shop.jobs.iter().map(|job| job.deadline.min(limit)).max().unwrap_or(0);
    if horizon <= i16::MOST {
        attempt_in_lanes(prepared, &roots.narrow, attempt, buffers, control)
    } else if horizon <= i32::MOST {
        attempt_in_lanes(prepared, &roots.middle, attempt, buffers, control)
    } else {
        attempt_in_lanes(prepared, &roots.wide, attempt, buffers, control)
    }
}

/// The time in the shop by which the attempt's schedule must end.
fn shop_limit(shop: &Shop, attempt: &Attempt) -> Time {
    let limit = attempt.given.makespan_limit;
    limit.map_or(shop.horizon, |limit| shop.time_at_most(limit).clamp(-1, shop.horizon))
}

fn attempt_in_lanes<L: Lane>(
    prepared: &Prepared,
    shared_root: &Shared<Root<L>>,
    attempt: &Attempt,
    buffers: &mut Buffers,
    control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    let shop = prepared.shop(control)?;
    let layout = prepared.paper.layout.get_or_build(control, |_| Ok(Layout::new(shop)))?;
    let (path, limit) = (buffers.path, shop_limit(shop, attempt));
    let Scratch { network, changes, tree, limited_root, .. } = buffers.scratch_for::<L>(layout);
    changes.fit(layout);

    let root = if attempt.given.makespan_limit.is_some() {
        limited_root.build(shop, layout, limit, changes, path, control)?;
        limited_root
    } else {
        shared_root.get_or_build(control, |control| {
            let mut root = Root::blank();
            root.build(shop, layout, limit, changes, path, control)?;
            Ok(root)
        })?
    };
    if !root.is_consistent {
        return Ok(refutation(prepared, shop, attempt, root.effort));
    }

    let mut meter = Meter::new(control, attempt.budget);
    network.copy_from(&root.network, &mut meter)?;
    let mut search = Search { network, layout, changes, path, meter, effort: root.effort };
    let verdict = match attempt.strategy {
        Strategy::Backtrack { nodes } => tree.explore(&mut search, &root.network, nodes),
        strategy => search.pass(&mut Chooser::new(strategy, attempt.turn, attempt.seed)),
    };
    search.note_reach();
    match verdict {
        Ok(Verdict::Solved) => Ok(Ending {
            schedule: Some(search.network.schedule(shop, layout)),
            ..Ending::bare(Outcome::Feasible, search.effort)
        }),
        Ok(Verdict::DeadEnd) => Ok(Ending::bare(Outcome::DeadEnd, search.effort)),
        Ok(Verdict::Refuted) => Ok(refutation(prepared, shop, attempt, search.effort)),
        Err(Halt::OutOfBudget) => Ok(Ending::bare(Outcome::OutOfBudget, search.effort)),
        Err(Halt::Stopped) => Err(Stopped),
    }
}

/// Under a makespan limit, a proof speaks only of that limit.
fn refutation(prepared: &Prepared, shop: &Shop, attempt: &Attempt, effort: Effort) -> Ending {
    if attempt.given.makespan_limit.is_some() {
        let lower_bound = Some(shop.problem_time(shop_limit(shop, attempt) + 1));
        Ending { lower_bound, ..Ending::bare(Outcome::DeadEnd, effort) }
    } else {
        let conflict = Some(conflict::whole_problem(prepared.problem()));
        Ending { conflict, ..Ending::bare(Outcome::Infeasible, effort) }
    }
}

impl<L: Lane> Root<L> {
    fn blank() -> Self {
        Self { network: Network::default(), is_consistent: false, effort: Effort::default() }
    }

    /// No budget pays for this, as an answer must not depend on which attempt came first.
    fn build(
        &mut self,
        shop: &Shop,
        layout: &Layout,
        limit: Time,
        changes: &mut Changes,
        path: VectorPath,
        control: &mut dyn Control,
    ) -> Result<(), Stopped> {
        let (network, mut meter) = (&mut self.network, Meter::new(control, u64::MAX));
        (self.is_consistent, self.effort) = (false, Effort::default());
        if network.reset(shop, layout, limit, &mut meter)? {
            network.scan_all(layout, path, &mut meter)?;
            let mut search = Search { network, layout, changes, path, meter, effort: self.effort };
            self.is_consistent = search.post_forced()?;
            search.note_reach();
            self.effort = search.effort;
        }
        Ok(())
    }
}

impl Buffers {
    /// Lets go of buffers that were made for other lanes or for a much larger problem.
    fn scratch_for<L: Lane>(&mut self, layout: &Layout) -> &mut Scratch<L> {
        let widths = layout.width..=4 * layout.width;
        self.scratch.take_if(|scratch| {
            scratch.downcast_ref::<Scratch<L>>().is_none_or(|old| !widths.contains(&old.width))
        });
        let scratch = self.scratch.get_or_insert_with(|| {
            Box::new(Scratch::<L> {
                width: layout.width,
                network: Network::default(),
                changes: Changes::default(),
                tree: Tree::default(),
                limited_root: Root::blank(),
            })
        });
        scratch.downcast_mut().expect("scratch in other lanes was dropped")
    }
}
