//! SP-PCP and its variants, from Oddi and Smith, "Stochastic Procedures for Generating Feasible
//! Schedules" (AAAI 1997).
//!
//! `search` is the paper's loop and `choice` its heuristics. Below them `network` holds the
//! distances, which the vector kernels `repair` and `scan` keep up to date.

mod backtrack;
mod choice;
mod layout;
mod network;
mod repair;
mod root;
mod scan;
mod search;
mod simd;
#[cfg(test)]
mod tests;
mod workspace;

use shopfarm_common::attempt::{Attempt, Ending, Outcome};
use shopfarm_common::objective::as_time;
use shopfarm_common::strategy::Strategy;
use shopfarm_common::time::Time;

use self::choice::Chooser;
use self::layout::Layout;
use self::root::Root;
pub(super) use self::root::Roots;
use self::search::Search;
use self::simd::Lane;
pub use self::simd::VectorPath;
use self::workspace::Scratch;
pub use self::workspace::Workspace;
use super::instance::Instance;
use crate::runtime::{Control, Halt, Meter, Shared, Stopped};

pub(super) fn attempt(
    instance: &Instance,
    roots: &Roots,
    attempt: &Attempt,
    workspace: &mut Workspace,
    control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    control.checkpoint()?;
    let model = &instance.model;
    let layout = roots.layout.get_or_build(control, |_| Ok(Layout::new(model)))?;
    let limit = model.time_at_most(attempt.given.limit.map_or(Time::MAX, as_time));
    let input = (instance, layout, attempt, limit.max(-1).min(model.target));
    match input {
        (.., limit) if limit <= i16::MOST => {
            attempt_in_lanes(input, &roots.narrow, workspace, control)
        }
        (.., limit) if limit <= i32::MOST => {
            attempt_in_lanes(input, &roots.middle, workspace, control)
        }
        _ => attempt_in_lanes(input, &roots.wide, workspace, control),
    }
}

/// The schedule must end by `limit`, in the model's times.
fn attempt_in_lanes<L: Lane>(
    (instance, layout, attempt, limit): (&Instance, &Layout, &Attempt, Time),
    shared_root: &Shared<Root<L>>,
    workspace: &mut Workspace,
    control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    let (model, makespan_limit, path) =
        (&instance.model, attempt.given.limit.map(as_time), workspace.path);
    let Scratch { network, changes, tree, limited_root, .. } = workspace.scratch_for::<L>(layout);
    let root = if makespan_limit.is_some() {
        limited_root.build(model, layout, limit, changes, path, control)?;
        limited_root
    } else {
        shared_root.get_or_build(control, |meter| {
            let mut root = Root::default();
            root.build(model, layout, limit, changes, path, meter.control)?;
            Ok(root)
        })?
    };
    if !root.is_consistent {
        return Ok(instance.refutation(makespan_limit, root.effort));
    }

    let mut meter = Meter::for_blocks(control, attempt.budget);
    network.copy_from(&root.network, &mut meter)?;
    let mut search = Search { network, layout, changes, path, meter, effort: root.effort };
    let outcome = match attempt.strategy {
        Strategy::Backtrack { nodes } => tree.explore(&mut search, &root.network, nodes),
        strategy => {
            let mut chooser = Chooser::new(strategy, attempt.turn, attempt.seed);
            search.pass(|search| chooser.choose(search))
        }
    };
    search.note_reach();
    let outcome = match outcome {
        Ok(Outcome::Infeasible) => return Ok(instance.refutation(makespan_limit, search.effort)),
        Ok(outcome) => outcome,
        Err(Halt::OutOfBudget) => Outcome::OutOfBudget,
        Err(Halt::Stopped) => return Err(Stopped),
    };
    let schedule = (outcome == Outcome::Feasible).then(|| search.network.schedule(model, layout));
    Ok(Ending { schedule, ..Ending::bare(outcome, search.effort) })
}
