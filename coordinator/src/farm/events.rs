//! What goes into the state machine, and what comes out.

use std::sync::Arc;

use shopfarm_common::problem::Problem;
use shopfarm_common::result::RunResult;
use shopfarm_common::run::{AttemptRow, RunSummary};
use shopfarm_proto::work::{LeaseId, ProcessId, Report, RunId, WorkerCommand};

use super::run::Run;
use super::workers::WorkerId;

#[derive(Debug)]
pub(crate) enum Event {
    Join {
        worker: WorkerId,
        name: Arc<str>,
        threads: usize,
        process: ProcessId,
    },
    Heartbeat {
        worker: WorkerId,
        advancing: Vec<LeaseId>,
        is_short_of_memory: bool,
    },
    Report {
        worker: WorkerId,
        report: Report,
    },
    Leave {
        worker: WorkerId,
        said_goodbye: bool,
    },
    /// It may come before or after the `Leave` of the connection that it ended.
    Crash {
        process: ProcessId,
        cause: String,
    },
    Open(Box<Run>),
    Cancel(RunId),
    /// Due at `Farm::next_tick`, and harmless at any other time.
    Tick,
}

#[derive(Debug)]
#[expect(clippy::large_enum_variant, reason = "nearly every command sends a lease")]
pub(crate) enum Command {
    Send(WorkerId, WorkerCommand),
    /// Hang up on a worker. The farm has already forgotten it.
    Dismiss(WorkerId),
    Announce(Box<Ended>),
}

#[derive(Debug)]
pub(crate) struct Ended {
    pub run: RunId,
    pub problem: Arc<Problem>,
    pub summary: RunSummary,
    pub result: RunResult,
    /// The rest of the attempt log.
    pub rows: Vec<AttemptRow>,
}
