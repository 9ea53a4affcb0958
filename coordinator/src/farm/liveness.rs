//! Workers that leave, die, freeze or hang.
//!
//! A loss counts against a run only on evidence that its work was the cause: the worker reports a
//! crash, or had said that it was short of memory, or goes on while the lease stands still. A worker
//! that just vanishes may have been stopped from outside.

use std::time::Duration;

use shopfarm_common::result::Status;
use shopfarm_proto::work::{LeaseId, ProcessId, WorkerCommand};

use super::events::Command;
use super::leases::ActiveLease;
use super::planted::{Fault, planted};
use super::state::Farm;
use super::work::LostWork;
use super::workers::WorkerId;

/// A lease is lost after this long without a heartbeat or without progress, never for being long.
const PATIENCE: Duration = Duration::from_secs(10);

/// More than any worker is ever lent.
const MOST_LEASES_NAMED: usize = 1 << 16;
/// A crash is reported within moments, so only the latest losses need be kept.
const MOST_UNEXPLAINED: usize = 4096;

impl Farm {
    pub(super) fn on_heartbeat(
        &mut self,
        worker: WorkerId,
        advancing: &[LeaseId],
        is_short_of_memory: bool,
    ) {
        let Some(state) = self.workers.get_mut(worker) else { return };
        (state.last_heard, state.is_short_of_memory) = (self.now, is_short_of_memory);
        for &lease in advancing.iter().take(MOST_LEASES_NAMED) {
            match self.leases.get_mut(&lease).filter(|active| active.worker == worker) {
                Some(active) => active.last_progress = self.now,
                None => self.commands.push(Command::Send(worker, WorkerCommand::Recall(lease))),
            }
        }
    }

    pub(super) fn on_leave(&mut self, worker: WorkerId, said_goodbye: bool) {
        let Some(state) = self.workers.remove(worker) else { return };
        for id in &self.running {
            self.runs.get_mut(id).map(|run| run.visited.remove(&worker));
        }
        let (name, leases) = (&*state.name, state.leases.len());
        if said_goodbye {
            tracing::info!(worker = name, leases, "a worker left");
        } else {
            tracing::warn!(worker = name, leases, "lost a worker");
        }
        // From the last, so that no queued lease is mistaken for one that was running.
        let leases: Vec<ActiveLease> =
            state.leases.iter().rev().filter_map(|&lease| self.retire(lease)).collect();
        if said_goodbye {
            return;
        }
        let was_alone = state.running_by_run.len() == 1;
        let running = leases.iter().filter(|active| active.behind.is_none());
        let mut lost: Vec<_> =
            running.filter_map(|active| self.record_loss(active, was_alone)).collect();
        if state.is_short_of_memory || planted(Fault::BlamesEveryLoss) {
            lost.drain(..).for_each(|lost| self.blame(lost, "ran out of memory"));
        }
        // Even with nothing in it, or a crash would be laid to the process's connection before.
        self.unexplained.push_front((state.process, lost));
        self.unexplained.truncate(MOST_UNEXPLAINED);
    }

    pub(super) fn on_crash(&mut self, process: ProcessId, cause: &str) {
        tracing::warn!(cause, "a worker crashed");
        let connected = self.workers.iter().filter(|(_, state)| state.process == process).last();
        if let Some((worker, _)) = connected {
            self.dismiss(worker);
        }
        let latest = self.unexplained.iter_mut().find(|(other, _)| *other == process);
        for lost in latest.map(|(_, lost)| std::mem::take(lost)).unwrap_or_default() {
            self.blame(lost, &format!("crashed ({cause})"));
        }
    }

    /// Drops silent workers, and recalls the leases that make no progress.
    pub(super) fn sweep(&mut self) {
        let Some(overdue) = self.now.checked_sub(PATIENCE) else { return };
        let silent = self.workers.iter().filter(|(_, state)| state.last_heard <= overdue);
        for worker in silent.map(|(id, _)| id).collect::<Vec<_>>() {
            self.dismiss(worker);
        }
        if planted(Fault::WaitsForSilentLeases) {
            return;
        }
        let stalled = self
            .leases
            .iter()
            .filter(|(_, active)| active.behind.is_none() && active.last_progress <= overdue);
        for (lease, successor) in
            stalled.map(|(&lease, active)| (lease, active.successor)).collect::<Vec<_>>()
        {
            successor.inspect(|&successor| self.recall(successor));
            let Some(active) = self.retire(lease) else { continue };
            let state = self.workers.get(active.worker);
            let has_hung = state.is_some_and(|state| !state.is_silent(self.now));
            let worker = state.map(|state| &*state.name);
            tracing::warn!(worker, attempt = active.numbers.start, "a lease makes no progress");
            self.commands.push(Command::Send(active.worker, WorkerCommand::Recall(lease)));
            if let Some(lost) = self.record_loss(&active, true).filter(|_| has_hung) {
                self.blame(lost, "hung");
            }
        }
    }

    fn dismiss(&mut self, worker: WorkerId) {
        self.commands.push(Command::Dismiss(worker));
        self.on_leave(worker, false);
    }

    fn record_loss(&mut self, active: &ActiveLease, was_alone: bool) -> Option<LostWork> {
        self.lost_leases += 1;
        let run = self.runs.get_mut(&active.run)?;
        let numbers = Some(run.ledger.rest_of(&active.numbers)).filter(|rest| !rest.is_empty())?;
        run.losses.record(self.now, numbers.clone());
        Some(LostWork { run: active.run, numbers, was_alone })
    }

    /// `what` is what its worker did.
    fn blame(&mut self, lost: LostWork, what: &str) {
        let Some(run) = self.runs.get_mut(&lost.run) else { return };
        if run.losses.blame(&lost) {
            let number = lost.numbers.start;
            let strategy = run.spec.plan.slot(number).strategy;
            let error = format!(
                "workers died or hung again and again at attempt {number} ({strategy}), and the \
                 last one {what}; they may lack the memory for this problem"
            );
            self.end(lost.run, Status::Failed, Some(error));
        }
    }
}
