//! A run from outside: what starts one, and what can be seen of it and of the farm meanwhile.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::objective::{Goal, Value};
use crate::options::RunOptions;
use crate::problem::Problem;
use crate::result::Status;
use crate::schedule::Schedule;
use crate::statistics::{AttemptRecord, Statistics};
use crate::time::{Time, TimeScale};

/// The latest format version of a run that this release knows.
pub const FORMAT_VERSION: u32 = 2;

#[derive(Clone, Debug, PartialEq)]
pub struct Submission {
    pub problem: Arc<Problem>,
    pub options: RunOptions,
    /// The user's earlier schedule. It has a span for each operation, but may break any constraint.
    pub start: Option<Arc<Schedule>>,
}

impl Submission {
    /// A coordinator that knows only earlier versions must never get it.
    pub fn format_version(&self) -> u32 {
        self.problem.format_version().max(self.options.format_version())
    }
}

/// A row of the attempt log.
#[derive(Clone, Debug, PartialEq)]
pub struct AttemptRow {
    pub worker: Arc<str>,
    pub record: AttemptRecord,
}

/// A run in one line, whether or not it has ended.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct RunSummary {
    /// Empty under `solve`.
    pub run: String,
    /// The problem's title.
    pub name: Option<String>,
    pub status: Status,
    pub jobs: u64,
    pub machines: u64,
    pub operations: u64,
    /// The scale of the times below.
    pub time: TimeScale,
    pub submitted_unix_ms: u64,
    /// What counts against the time limit.
    pub elapsed: Duration,
    pub time_limit: Option<Duration>,
    pub attempts: u64,
    /// Of the best verified schedule.
    pub makespan: Option<Time>,
    pub goal: Goal,
    /// These two are under a goal that minimises.
    pub value: Option<Value>,
    pub lower_bound: Option<Value>,
    /// Of the closest schedule, while none meets every deadline.
    pub max_lateness: Option<Time>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Progress {
    pub summary: RunSummary,
    pub options: RunOptions,
    /// In the whole farm. With none, an open run is waiting for them.
    pub workers: u64,
    /// Threads at work on this run.
    pub threads: u64,
    /// The problem is proved infeasible, and the conflict is being shrunk.
    pub explaining: bool,
    pub statistics: Statistics,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct WorkerStatus {
    pub name: String,
    pub threads: u32,
    /// Threads in an attempt.
    pub busy: u32,
}

/// Which runs to list. They come newest first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Page {
    /// 0 asks for the default.
    pub size: u32,
    /// The `next_page` of the page before.
    pub after: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct FarmStatus {
    pub workers: Vec<WorkerStatus>,
    /// The first page has every open run, however old, and the pages after it have none.
    pub runs: Vec<RunSummary>,
    pub next_page: Option<String>,
}
