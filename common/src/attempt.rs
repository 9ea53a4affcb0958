//! One independent try: all that goes in, and all that comes out.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::infeasible_subset::InfeasibleSubset;
use crate::objective::{Goal, Value};
use crate::schedule::Schedule;
use crate::strategy::Strategy;

/// With the problem, the whole input of an attempt: the same input gives the same answer anywhere.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Attempt {
    pub number: u64,
    pub seed: u64,
    pub strategy: Strategy,
    /// How many earlier attempts of the run had this strategy. The paper's sampling is
    /// deterministic on turn 0, and other searches vary their settings by it.
    pub turn: u64,
    /// Work, never time: a unit is roughly a microsecond on a current core.
    pub budget: u64,
    pub goal: Goal,
    pub given: Given,
}

/// What an attempt is told of the run so far.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Given {
    /// Only a schedule that scores no more counts as feasible. Stores know it by its first name.
    #[serde(rename = "makespan_limit")]
    pub limit: Option<Value>,
    /// Where to begin. It has a span for each operation, but may break any constraint.
    pub start: Option<Arc<Schedule>>,
    /// What is proved of the value already. Only an attempt that raises the bound is told.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower_bound: Option<Value>,
    /// The attempt ends at the first schedule that is this good.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    Feasible,
    /// The problem itself has no schedule. Refuting a limit is a dead end with a lower bound.
    Infeasible,
    DeadEnd,
    OutOfBudget,
    Panic,
    /// The checker refused what the worker reported.
    Rejected,
}

impl Outcome {
    pub const ALL: [Self; 6] = [
        Self::Feasible,
        Self::Infeasible,
        Self::DeadEnd,
        Self::OutOfBudget,
        Self::Panic,
        Self::Rejected,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::DeadEnd => "dead_end",
            Self::OutOfBudget => "out_of_budget",
            Self::Panic => "panic",
            Self::Rejected => "rejected",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Effort {
    /// Free choices: pairs ordered, moves made or jobs placed.
    pub decisions: u64,
    /// Orders that the constraints left no choice about.
    pub forced_posts: u64,
    /// How far it got towards a schedule, in thousandths.
    pub reach: u16,
}

/// Something that an attempt has established. It is offered at once, and kept if the attempt is stopped.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Finding {
    /// Breaks nothing, or nothing but deadlines. The checker tells which.
    Schedule(Schedule),
    /// No schedule that meets every constraint scores less.
    LowerBound(Value),
    InfeasibleSubset(InfeasibleSubset),
}

/// How an attempt ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ending {
    pub outcome: Outcome,
    pub effort: Effort,
    /// The attempt's best. With `Feasible` it breaks nothing; otherwise it may be late, or miss the
    /// limit.
    pub schedule: Option<Schedule>,
    pub lower_bound: Option<Value>,
    /// Present exactly with `Infeasible`.
    pub conflict: Option<InfeasibleSubset>,
}

impl Ending {
    pub fn bare(outcome: Outcome, effort: Effort) -> Self {
        Self { outcome, effort, schedule: None, lower_bound: None, conflict: None }
    }
}
