//! SP-PCP and its variants, from Oddi and Smith, "Stochastic Procedures for Generating Feasible
//! Schedules" (AAAI 1997).
//!
//! `search` is the paper's loop and `choice` its heuristics. Below them `network` holds the
//! distances, which the vector kernels `repair` and `scan` keep up to date.

mod backtrack;
mod buffers;
mod choice;
mod layout;
mod meter;
mod network;

mod repair;
mod root;
mod scan;
mod search;
mod simd;
#[cfg(test)]
mod tests;

use shopfarm_common::attempt::{Attempt, Effort, Ending, Outcome};
use shopfarm_common::strategy::Strategy;
use shopfarm_common::time::Time;

pub(crate) use self::buffers::Buffers;
use self::buffers::Scratch;
use self::choice::Chooser;
use self::layout::Layout;
use self::meter::{Halt, Meter};
use self::root::Root;
pub(crate) use self::root::Roots;
use self::search::{Search, Verdict};
use self::simd::Lane;
pub use self::simd::VectorPath;
use crate::control::{Control, Stopped};
use crate::shared::Shared;
use crate::shop::Shop;
use crate::{Prepared, conflict};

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
