//! The search. An attempt is a pure function of its input: no I/O, no async and no clock.
//!
//! Each module uses only those above it here:
//!
//! | module | holds |
//! | --- | --- |
//! | `runtime` | stopping an attempt, and counting its work |
//! | `model` | a plain job shop as its searches see it |
//! | `solution` | sequences of operations, and their times |
//! | `construct` | first schedules |
//! | `cp` | clause learning, and its propagators |
//! | `parts` | a few jobs of a large shop that cannot fit by themselves |
//! | `general` | the model and the strategies for a shop with any rules |
//! | `search` | the strategies for a plain job shop, and the entry to all |
//! | `explain` | minimal infeasible subsets, and the closest schedule |
//!
//! This crate is internal to shopfarm. Its interface changes without notice.

mod construct;
mod cp;
mod explain;
mod general;
mod lists;
mod model;
mod parts;
mod runtime;
mod search;
mod solution;
#[cfg(test)]
mod tests;

pub use self::explain::explain;
pub use self::runtime::{Control, Stopped, Unattended};
pub use self::search::{Prepared, VectorPath, Workspace, attempt};
