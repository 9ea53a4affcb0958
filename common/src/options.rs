//! What a user asks of a run, beside its problem.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::objective::{Goal, Value};
use crate::strategy::Strategy;
use crate::time::Time;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RunOptions {
    pub time_limit: Option<Duration>,
    pub max_attempts: Option<u64>,
    pub seed: u64,
    pub strategies: Vec<Strategy>,
    pub goal: Goal,
    /// The run ends at the first schedule that scores no more.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub target: Option<Value>,
    /// Once it has a schedule, the run ends after this long with no better one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub patience: Option<Duration>,
    pub reproducible: bool,
    pub keep_going: bool,
    pub explain_time: Duration,
    pub attempt_log: bool,
    /// The deadline that the reader imposed on every job. Kept so that `check` can do the same.
    pub deadline: Option<Time>,
    /// Which of its file's problems this was. Kept for the same reason.
    pub instance: Option<String>,
    /// The reader's other options, each as `NAME=VALUE`. Kept for the same reason.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub read_with: Vec<String>,
}

impl Goal {
    /// The first version of the formats that can state it.
    pub fn format_version(self) -> u32 {
        if matches!(self, Self::AnySchedule | Self::LeastMakespan) { 1 } else { 2 }
    }
}

impl RunOptions {
    /// The first version of the formats that can state them.
    pub fn format_version(&self) -> u32 {
        if self.target.is_some() || self.patience.is_some() {
            2
        } else {
            self.goal.format_version()
        }
    }
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            time_limit: Some(Duration::from_secs(60)),
            max_attempts: None,
            seed: 0,
            strategies: vec![Strategy::Auto],
            goal: Goal::AnySchedule,
            target: None,
            patience: None,
            reproducible: false,
            keep_going: false,
            explain_time: Duration::from_secs(2),
            attempt_log: false,
            deadline: None,
            instance: None,
            read_with: Vec::new(),
        }
    }
}
