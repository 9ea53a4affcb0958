//! Clause learning for plain job shops.
//!
//! `encode` gives each pair on a machine a Boolean, which switches on one of two edges between points
//! in time. `propagators` tighten bounds and set Booleans, never all distances, and give a reason for
//! each step.

mod branch;
mod check;
mod domains;
mod encode;
mod encoding;
mod engine;
mod explain;
mod matrix;
mod propagators;
#[cfg(test)]
mod tests;

use self::domains::Domains;
pub(crate) use self::encode::{IntervalSpec, encode, encode_whole};
use self::encoding::{Encoding, Interval, JobOffset, Pair};
pub(crate) use self::engine::Engine;
use self::matrix::intervals_in;
