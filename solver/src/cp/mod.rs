//! Clause learning over precedences and time bounds: lazy clause generation (Ohrimenko, Stuckey and
//! Codish, 2009).
//!
//! `core` keeps each step of a search with its reason, traces a conflict back to a clause, and runs
//! the loop. `plain` states a plain job shop for it, and `general` a shop with any rules.

mod core;
mod edge_finding;
pub(crate) mod general;
mod plain;

pub(crate) use self::core::Verdict;
pub(crate) use self::plain::{Engine, IntervalSpec, encode, encode_whole};
