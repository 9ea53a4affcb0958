//! Workers that leave, die, freeze or hang.

use std::time::Duration;

use shopfarm_common::result::Status;
use shopfarm_proto::work::{LeaseId, WorkerCommand};

use super::events::Command;
use super::leases::ActiveLease;
use super::planted::{Fault, planted};
use super::state::Farm;
use super::workers::WorkerId;

/// A lease is lost after this long without a heartbeat or without progress, never for being long.
const PATIENCE: Duration = Duration::from_secs(10);

/// More than any worker is ever lent.
const MOST_LEASES_NAMED: usize = 1 << 16;

impl Farm {
    pub(super) fn on_heartbeat(&mut self, worker: WorkerId, advancing: &[LeaseId]) {
        let Some(state) = self.workers.get_mut(worker) else { return };
        state.last_heard = self.now;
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
        for active in leases.iter().filter(|active| !said_goodbye && active.behind.is_none()) {
            self.blame(active, state.running_by_run.len() == 1);
        }
    }

    /// Drops silent workers, and recalls the leases that make no progress.
    pub(super) fn sweep(&mut self) {
        let Some(overdue) = self.now.checked_sub(PATIENCE) else { return };
        let silent = self.workers.iter().filter(|(_, state)| state.last_heard <= overdue);
        for worker in silent.map(|(id, _)| id).collect::<Vec<_>>() {
            self.commands.push(Command::Dismiss(worker));
            self.on_leave(worker, false);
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
            let worker = self.workers.get(active.worker).map(|state| &*state.name);
            tracing::warn!(worker, attempt = active.numbers.start, "a lease makes no progress");
            self.commands.push(Command::Send(active.worker, WorkerCommand::Recall(lease)));
            self.blame(&active, true);
        }
    }

    /// `was_alone`: no other run can have caused the loss.
    fn blame(&mut self, active: &ActiveLease, was_alone: bool) {
        self.lost_leases += 1;
        let Some(run) = self.runs.get_mut(&active.run) else { return };
        let lost = run.ledger.rest_of(&active.numbers);
        let (number, age) = (lost.start, self.now - active.since);
        if !lost.is_empty() && run.losses.record(self.now, lost, age, was_alone) {
            let strategy = run.spec.plan.slot(number).strategy;
            let error = format!(
                "workers died or hung again and again at attempt {number} ({strategy}); \
                 they may lack the memory for this problem"
            );
            self.end(active.run, Status::Failed, Some(error));
        }
    }
}
