//! The search. An attempt is a pure function of its input: no I/O, no async and no clock.
//!
//! This crate is internal to shopfarm. Its interface changes without notice.

mod bounds;
mod conflict;
mod control;
mod engine;
mod insertion;
mod learning;
mod meter;
mod neighbourhood;
pub mod paper;
mod shared;
mod shop;
mod shrink;
mod soft;
mod tabu;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use shopfarm_common::attempt::{Attempt, Ending};
use shopfarm_common::problem::Problem;
use shopfarm_common::strategy::Strategy;

pub use self::control::{Control, Stopped, Unattended};
use self::shared::Shared;
use self::shop::Shop;
pub use self::shrink::explain;

/// A valid problem, with whatever its attempts share. Each part is built by the first that needs it.
pub struct Prepared {
    problem: Arc<Problem>,
    shop: Shared<Shop>,
    paper: paper::Roots,
}

impl Prepared {
    pub fn new(problem: Arc<Problem>) -> Self {
        Self { problem, shop: Shared::default(), paper: paper::Roots::default() }
    }

    pub fn problem(&self) -> &Arc<Problem> {
        &self.problem
    }

    fn shop(&self, control: &mut dyn Control) -> Result<&Shop, Stopped> {
        self.shop.get_or_build(control, |_| Ok(Shop::new(&self.problem)))
    }
}

/// Buffers that one thread reuses from attempt to attempt, on any problem. They never affect an answer.
#[derive(Default)]
pub struct Workspace {
    paper: paper::Buffers,
}

/// Runs one attempt to its end, unless `control` stops it.
pub fn attempt(
    prepared: &Prepared,
    attempt: &Attempt,
    workspace: &mut Workspace,
    control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    let shop = prepared.shop(control)?;
    match attempt.strategy {
        Strategy::Bounds => bounds::attempt(prepared, attempt, control),
        Strategy::Insertion => insertion::attempt(shop, attempt, control),
        Strategy::Tabu => tabu::attempt(shop, attempt, control),
        Strategy::Neighbourhood => neighbourhood::attempt(shop, attempt, control),
        Strategy::Learning => learning::attempt(&prepared.problem, shop, attempt, control),
        _ => paper::attempt(prepared, attempt, &mut workspace.paper, control),
    }
}
