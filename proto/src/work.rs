//! What a coordinator and a worker say to each other, whether over gRPC or inside one process.

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use shopfarm_common::attempt::{Effort, Finding, Given, Outcome};
use shopfarm_common::infeasible_subset::InfeasibleSubset;
use shopfarm_common::objective::ObjectiveValue;
use shopfarm_common::options::RunOptions;
use shopfarm_common::plan::Plan;
use shopfarm_common::problem::Problem;
use shopfarm_common::schedule::Schedule;

use crate::FarmError;

pub type RunId = u64;
pub type LeaseId = u64;
/// A worker's process, through all its connections.
pub type ProcessId = u64;

pub const HEARTBEAT_INTERVAL: Duration = Duration::from_secs(2);
pub const MOST_ATTEMPTS_IN_LEASE: u64 = 16_384;
pub const MOST_THREADS: usize = 4096;

/// The memory that a problem takes, in operations. Four of its rules' items count as one.
pub fn footprint(problem: &Problem) -> usize {
    let of_steps = (problem.operations().map(|operation| &operation.rules))
        .map(|rules| rules.other_alternatives.len() + rules.needs.len() + rules.after.len());
    let of_machines = problem.machines.iter().map(|machine| machine.closed.len());
    let of_calendars = (problem.calendars.iter())
        .map(|it| it.shifts.iter().flatten().count() + it.open.len() + it.closed.len());
    let items =
        of_steps.chain(of_machines).chain(of_calendars).sum::<usize>() + problem.setups.len();
    problem.operation_count() + items / 4
}

/// All that a worker needs to know of a run.
#[derive(Debug)]
pub struct RunSpec {
    pub run: RunId,
    pub problem: Arc<Problem>,
    pub options: RunOptions,
    pub has_start: bool,
    pub plan: Plan,
}

impl RunSpec {
    /// The problem must be valid.
    pub fn new(
        run: RunId,
        problem: Arc<Problem>,
        options: RunOptions,
        has_start: bool,
    ) -> Result<Self, FarmError> {
        let plan = Plan::new(&problem, &options, has_start)
            .map_err(|error| FarmError::bad_input(error.to_string()))?;
        Ok(Self { run, problem, options, has_start, plan })
    }

    pub fn minimizes(&self) -> bool {
        self.options.goal.minimizes()
    }

    /// Whether the run asks for nothing better: any valid schedule will do, or this meets the target.
    pub fn is_success(&self, standing: ObjectiveValue) -> bool {
        let meets_target = self.options.target.is_some_and(|target| standing.value <= target);
        standing.is_on_time() && (meets_target || !self.minimizes())
    }

    /// Whether the attempts after a success are needless, or should be lent again with a tighter limit.
    pub fn success_ends_lease(&self) -> bool {
        !(self.options.keep_going || self.options.reproducible && self.minimizes())
    }
}

#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "nearly every command is a lease")]
pub enum WorkerCommand {
    /// Comes before a run's leases, and may come again.
    Open(Arc<RunSpec>),
    Lend(Lease),
    Recall(LeaseId),
    Close(RunId),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Lease {
    pub id: LeaseId,
    pub run: RunId,
    /// It waits on the worker until this other lease is over, and then takes its thread.
    pub after: Option<LeaseId>,
    /// How long figures and lesser findings may wait for a report.
    pub report_interval: Duration,
    pub work: Work,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Work {
    Attempts {
        numbers: Range<u64>,
        given: Given,
        to_beat: Option<ObjectiveValue>,
    },
    /// Without a conflict the run is about to end undecided, and only a closer schedule is sought.
    Explain {
        conflict: Option<InfeasibleSubset>,
        closest: Option<Arc<Schedule>>,
    },
}

/// How one attempt went. The rest of its record follows from its number and the plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Figures {
    pub outcome: Outcome,
    pub effort: Effort,
    pub time: Duration,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    pub lease: LeaseId,
    /// The number of the attempt that `figures` begin with.
    pub first_attempt: u64,
    pub figures: Vec<Figures>,
    /// Each with the number of its attempt, which may not have ended.
    pub findings: Vec<(u64, Finding)>,
    /// The lease is over. Whatever of it is not reported goes to others.
    pub done: bool,
}

/// Takes a worker's reports, on the thread that made them.
pub type Uplink = Box<dyn Fn(Report) + Send + Sync>;

/// A worker as its coordinator sees it. `execute` never blocks for long and never reports.
pub trait Worker: Send + Sync {
    fn threads(&self) -> usize;
    /// Called once, before any command.
    fn connect(&self, uplink: Uplink);
    fn execute(&self, command: WorkerCommand);
}
