//! Workers that leave, die, freeze or hang.

use std::time::Duration;

use shopfarm_common::result::Status;
use shopfarm_proto::work::{LeaseId, Order};

use super::loans::Loan;
use super::planted::{Fault, planted};
use super::{Command, Farm, WorkerId};

/// A lease is lost after this long without a heartbeat or without progress, never for being long.
const PATIENCE: Duration = Duration::from_secs(10);

/// More than any worker is ever lent.
const MOST_LEASES_NAMED: usize = 1 << 16;

impl Farm {
    pub(super) fn on_heartbeat(&mut self, worker: WorkerId, advancing: &[LeaseId]) {
        let Some(member) = self.roster.get_mut(worker) else { return };
        member.last_heard = self.now;
        for &lease in advancing.iter().take(MOST_LEASES_NAMED) {
            match self.loans.get_mut(&lease).filter(|loan| loan.worker == worker) {
                Some(loan) => loan.last_progress = self.now,
                None => self.commands.push(Command::Order(worker, Order::Recall(lease))),
            }
        }
    }

    pub(super) fn on_leave(&mut self, worker: WorkerId, said_goodbye: bool) {
        let Some(member) = self.roster.remove(worker) else { return };
        for id in &self.running {
            self.runs.get_mut(id).map(|run| run.visited.remove(&worker));
        }
        let (name, leases) = (&*member.name, member.leases.len());
        if said_goodbye {
            tracing::info!(worker = name, leases, "a worker left");
        } else {
            tracing::warn!(worker = name, leases, "lost a worker");
        }
        // From the last, so that no queued lease is mistaken for one that was running.
        let loans: Vec<Loan> =
            member.leases.iter().rev().filter_map(|&lease| self.retire(lease)).collect();
        for loan in loans.iter().filter(|loan| !said_goodbye && loan.behind.is_none()) {
            self.blame(loan, member.lanes_by_run.len() == 1);
        }
    }

    /// Drops silent workers, and recalls the leases that make no progress.
    pub(super) fn sweep(&mut self) {
        let Some(overdue) = self.now.checked_sub(PATIENCE) else { return };
        let silent = self.roster.iter().filter(|(_, member)| member.last_heard <= overdue);
        for worker in silent.map(|(id, _)| id).collect::<Vec<_>>() {
            self.commands.push(Command::Dismiss(worker));
            self.on_leave(worker, false);
        }
        if planted(Fault::WaitsForSilentLeases) {
            return;
        }
        let stalled = self
            .loans
            .iter()
            .filter(|(_, loan)| loan.behind.is_none() && loan.last_progress <= overdue);
        for (lease, successor) in
            stalled.map(|(&lease, loan)| (lease, loan.successor)).collect::<Vec<_>>()
        {
            successor.inspect(|&successor| self.recall(successor));
            let Some(loan) = self.retire(lease) else { continue };
            let worker = self.roster.get(loan.worker).map(|member| &*member.name);
            tracing::warn!(worker, attempt = loan.numbers.start, "a lease makes no progress");
            self.commands.push(Command::Order(loan.worker, Order::Recall(lease)));
            self.blame(&loan, true);
        }
    }

    /// `was_alone`: no other run can have caused the loss.
    fn blame(&mut self, loan: &Loan, was_alone: bool) {
        self.lost_leases += 1;
        let Some(run) = self.runs.get_mut(&loan.run) else { return };
        let lost = run.ledger.rest_of(&loan.numbers);
        let (number, age) = (lost.start, self.now - loan.since);
        if !lost.is_empty() && run.losses.record(self.now, lost, age, was_alone) {
            let strategy = run.brief.plan.slot(number).strategy;
            let error = format!(
                "workers died or hung again and again at attempt {number} ({strategy}); \
                 they may lack the memory for this problem"
            );
            self.end(loan.run, Status::Failed, Some(error));
        }
    }
}
