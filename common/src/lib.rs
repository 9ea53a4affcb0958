//! What every part of shopfarm agrees on: problems, schedules, the checker, plans and results.
//!
//! This crate is internal to shopfarm. Its interface changes without notice.

pub mod attempt;
pub mod bounds;
pub mod check;
pub mod features;
pub mod generate;
pub mod infeasible_subset;
pub mod latest_start;
pub mod objective;
pub mod open_time;
pub mod options;
pub mod plan;
#[cfg(test)]
mod planted;
pub mod problem;
pub mod result;
pub mod run;
pub mod schedule;
pub mod seed;
pub mod shop;
pub mod sorting;
pub mod statistics;
pub mod strategy;
pub mod time;

/// Changes whenever the same attempt could give another answer.
pub const SEARCH_VERSION: u32 = 4;
