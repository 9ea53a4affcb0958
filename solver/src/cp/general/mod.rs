//! Clause learning for shops with any mix of rules, and every objective.
//!
//! An operation has a start and an end, which share a variable where its length is fixed. Where it has
//! a choice of machine or unit, each *option* has a Boolean for its presence and bounds that hold if
//! it is present. Each unit of a machine with one unit or with setups is a *sequence*, with a Boolean
//! for each order of each pair. Any other machine is a *resource*, whose pairs get a Boolean only when
//! the earliest times overfill it. Times are the problem's own, and every bound passes through closed
//! time by a `step` whose reverse explains it.
//!
//! The search branches only on Booleans, so its length does not depend on the unit of time. When none
//! is left to set, the earliest times are a schedule. All times are within the model's horizon, which
//! no earliest schedule passes, so a refutation holds for all time.
//!
//! An encoding may also be of a `Part` of one schedule, for neighbourhood search.
//!
//! Debug builds check each explanation against the schedules found so far.

mod branch;
mod check;
mod domains;
mod encode;
mod encoding;
mod engine;
mod explain;
mod guide;
mod matrix;
mod overlaps;
mod propagators;
mod step;
mod switches;
#[cfg(test)]
mod tests;

pub(crate) use self::encode::{Part, Role, encode, encode_part};
pub(crate) use self::engine::Engine;
