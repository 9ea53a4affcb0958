//! The farm as a state machine: an event and the time go in, and commands come out.
//!
//! There is no socket, clock, thread or database in here, and no order that depends on a hash, so
//! the server, `solve` and the simulator all drive the same code.

mod findings;
mod ledger;
mod lending;
mod liveness;
mod loans;
mod losses;
mod planted;
mod ranges;
mod reports;
mod roster;
mod run;
#[cfg(test)]
mod simulator;
mod sizing;
#[cfg(test)]
mod tests;
mod views;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use shopfarm_common::attempt::Outcome;
use shopfarm_common::problem::Problem;
use shopfarm_common::result::{RunResult, Status};
use shopfarm_common::run::{AttemptRow, RunSummary};
use shopfarm_proto::work::{LeaseId, Order, Report, RunId};

pub(crate) use self::findings::Findings;
use self::loans::Loan;
use self::planted::{Fault, planted};
use self::roster::Roster;
pub(crate) use self::run::{Checkpoint, Identity, Run};
pub(crate) use self::views::{Load, last_progress};

/// The time since some start that the driver chooses.
pub(crate) type Moment = Duration;
/// One connection of a worker. A worker that dials again gets another.
pub(crate) type WorkerId = u64;

const SWEEP_INTERVAL: Duration = Duration::from_millis(250);

#[derive(Debug)]
pub(crate) enum Event {
    Join {
        worker: WorkerId,
        name: Arc<str>,
        threads: usize,
    },
    Heartbeat {
        worker: WorkerId,
        advancing: Vec<LeaseId>,
    },
    Report {
        worker: WorkerId,
        report: Report,
    },
    Leave {
        worker: WorkerId,
        said_goodbye: bool,
    },
    Open(Box<Run>),
    Cancel(RunId),
    Fail {
        run: RunId,
        error: String,
    },
    /// Due at [`Farm::next_tick`], and harmless at any other time.
    Tick,
}

#[derive(Debug)]
pub(crate) enum Command {
    Order(WorkerId, Order),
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

#[derive(Debug, Default)]
pub(crate) struct Farm {
    /// Workers are across a network, so they can fall silent.
    is_remote: bool,
    now: Moment,
    next_sweep: Moment,
    roster: Roster,
    runs: BTreeMap<RunId, Run>,
    /// Each open run is in one of these two.
    queued: BTreeSet<RunId>,
    running: BTreeSet<RunId>,
    loans: BTreeMap<LeaseId, Loan>,
    last_lease: LeaseId,
    /// New lanes that may want a lease queued behind them.
    unfollowed: Vec<LeaseId>,
    commands: Vec<Command>,
    attempts: [u64; Outcome::ALL.len()],
    lost_leases: u64,
}

impl Farm {
    pub(crate) fn new(is_remote: bool) -> Self {
        Self { is_remote, ..Self::default() }
    }

    pub(crate) fn handle(&mut self, now: Moment, event: Event) -> Vec<Command> {
        self.now = self.now.max(now);
        let may_free_something = !matches!(event, Event::Heartbeat { .. });
        match event {
            Event::Join { worker, name, threads } => {
                self.roster.add(self.now, worker, name, threads)
            }
            Event::Heartbeat { worker, advancing } => self.on_heartbeat(worker, &advancing),
            Event::Report { worker, report } => _ = self.on_report(worker, report),
            Event::Leave { worker, said_goodbye } => self.on_leave(worker, said_goodbye),
            Event::Open(run) => self.on_open(*run),
            Event::Cancel(run) => self.end(run, Status::Cancelled, None),
            Event::Fail { run, error } => self.end(run, Status::Failed, Some(error)),
            Event::Tick => self.on_tick(),
        }
        if may_free_something {
            self.dispatch();
        }
        std::mem::take(&mut self.commands)
    }

    pub(crate) fn next_tick(&self) -> Option<Moment> {
        let waits =
            self.running_runs().flat_map(|run| [run.time_left(self.now), self.opening_left(run)]);
        let for_runs = waits.flatten().min().map(|wait| self.now.saturating_add(wait));
        for_runs.into_iter().chain(self.is_remote.then_some(self.next_sweep)).min()
    }

    pub(crate) fn run(&self, id: RunId) -> Option<&Run> {
        self.runs.get(&id)
    }

    fn running_runs(&self) -> impl Iterator<Item = &Run> {
        self.running.iter().filter_map(|id| self.runs.get(id))
    }

    /// The rows of a run's attempt log since they were last taken. A run whose rows pile up pauses
    /// until the next event after this.
    pub(crate) fn take_rows(&mut self, id: RunId) -> Vec<AttemptRow> {
        self.runs.get_mut(&id).map(|run| std::mem::take(&mut run.rows)).unwrap_or_default()
    }

    fn on_open(&mut self, run: Run) {
        let id = run.identity.id;
        if run.has_started() { &mut self.running } else { &mut self.queued }.insert(id);
        self.runs.insert(id, run);
        self.end_if_over(id);
    }

    fn on_tick(&mut self) {
        let running: Vec<RunId> = self.running.iter().copied().collect();
        for &id in &running {
            self.end_if_over(id);
        }
        if !self.is_remote || self.now < self.next_sweep {
            return;
        }
        self.next_sweep = self.now + SWEEP_INTERVAL;
        self.sweep();
        // New work has first call on the threads that copies might take.
        self.dispatch();
        for id in running {
            if let Some(run) = self.runs.get_mut(&id) {
                run.losses.forgive_finished(&run.ledger);
            }
            self.copy_overdue(id);
        }
    }

    fn end_if_over(&mut self, id: RunId) -> bool {
        let verdict = self.runs.get_mut(&id).and_then(|run| run.verdict(self.now));
        verdict.inspect(|&status| self.end(id, status, None)).is_some()
    }

    fn end(&mut self, id: RunId, status: Status, error: Option<String>) {
        let Some(run) = self.runs.get(&id) else { return };
        if !planted(Fault::EndsWithoutCancelling) {
            let close = |&worker| Command::Order(worker, Order::Close(id));
            self.commands.extend(run.visited.keys().map(close));
        }
        let mut leases: Vec<LeaseId> = run.leases.iter().map(|&(_, lease)| lease).collect();
        // From the last, so that no queued lease is mistaken for one that was running.
        leases.sort_unstable();
        for lease in leases.into_iter().rev() {
            self.count_as_cancelled(lease);
            self.retire(lease);
        }
        self.queued.remove(&id);
        self.running.remove(&id);
        let Some(run) = self.runs.remove(&id) else { return };
        self.commands.push(Command::Announce(Box::new(Ended {
            run: id,
            problem: run.brief.problem.clone(),
            summary: RunSummary { status, ..run.summary(self.now) },
            result: run.result(self.now, status, error),
            rows: run.rows,
        })));
    }
}
