//! Clause learning over precedences and time bounds: lazy clause generation (Ohrimenko, Stuckey and
//! Codish, 2009).
//!
//! `encode` gives each pair on a machine a Boolean, which switches on one of two edges between points
//! in time. `propagators` tighten bounds and set Booleans, never all distances, and give a reason for
//! each step. `core` keeps those steps and traces a conflict back to a clause. `engine` is the loop.

mod branch;
mod core;
mod encode;
mod engine;
mod propagators;
#[cfg(test)]
mod tests;

pub(crate) use self::encode::{IntervalSpec, encode, encode_whole};
pub(crate) use self::engine::{Engine, Verdict};
