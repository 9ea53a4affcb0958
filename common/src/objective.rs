//! What a run seeks, and the one order on schedules that follows from it.

use serde::{Deserialize, Serialize};

use crate::problem::Problem;
use crate::schedule::Schedule;
use crate::time::Time;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Goal {
    #[default]
    AnySchedule,
    LeastMakespan,
}

/// How good a schedule is. Less is better, and lateness counts first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ObjectiveValue {
    pub max_lateness: Time,
    pub makespan: Time,
}

impl ObjectiveValue {
    /// Says nothing of whether the schedule keeps the other constraints.
    pub fn of(schedule: &Schedule, problem: &Problem) -> Self {
        Self { max_lateness: schedule.max_lateness(problem), makespan: schedule.makespan() }
    }

    pub fn is_on_time(self) -> bool {
        self.max_lateness == 0
    }

    /// The time by which a better schedule ends. Any that is on time betters a late one.
    pub fn makespan_limit(self) -> Option<Time> {
        self.is_on_time().then(|| self.makespan - 1)
    }
}
