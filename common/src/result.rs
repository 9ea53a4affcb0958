//! What a run has come to.

use serde::{Deserialize, Serialize};

use crate::attempt::Attempt;
use crate::infeasible_subset::InfeasibleSubset;
use crate::objective::Value;
use crate::options::RunOptions;
use crate::problem::ProblemHash;
use crate::schedule::Schedule;
use crate::statistics::Statistics;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    #[default]
    Queued,
    Running,
    Feasible,
    Infeasible,
    Unknown,
    Cancelled,
    Failed,
}

impl Status {
    pub fn has_ended(self) -> bool {
        !matches!(self, Self::Queued | Self::Running)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
            Self::Cancelled => "cancelled",
            Self::Failed => "failed",
        }
    }
}

/// The attempt that found the schedule or the proof, with all that it takes to run it again.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Winner {
    pub attempt: Attempt,
    pub worker: String,
}

/// Indices and times refer to the run's problem, which writers take beside this.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunResult {
    pub status: Status,
    /// The coordinator's name for the run; `solve` has none.
    pub run: Option<String>,
    /// Of the winner, where a run went on under a later one.
    pub search_version: u32,
    pub problem_hash: ProblemHash,
    pub options: RunOptions,
    /// Passed by the checker.
    pub schedule: Option<Schedule>,
    /// `None` beside a schedule means that the user's starting schedule stands.
    pub winner: Option<Winner>,
    /// Whether a reproducible run kept its promise; `None` if it was not asked for.
    pub reproducible: Option<bool>,
    /// Under a goal that minimises. The schedule is optimal when its value equals this.
    pub lower_bound: Option<Value>,
    pub conflict: Option<InfeasibleSubset>,
    /// Without a schedule, the best one seen that breaks nothing but deadlines.
    pub closest: Option<Schedule>,
    /// With `Status::Failed`.
    pub error: Option<String>,
    pub statistics: Statistics,
}
