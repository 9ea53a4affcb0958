//! The only code that adds or removes a lease.

use std::time::Duration;

use shopfarm_common::attempt::Given;
use shopfarm_proto::work::{Lease, LeaseId, RunId, Work, WorkerCommand};

use super::events::Command;
use super::leases::{ActiveLease, Kind};
use super::state::Farm;
use super::workers::WorkerId;

impl Farm {
    pub(super) fn lend(
        &mut self,
        id: RunId,
        worker: WorkerId,
        work: Work,
        behind: Option<LeaseId>,
    ) {
        let (now, threads) = (self.now, self.workers.threads());
        let (Some(run), Some(state)) = (self.runs.get_mut(&id), self.workers.get_mut(worker))
        else {
            return;
        };
        self.last_lease += 1;
        let lease = self.last_lease;
        let (kind, numbers, given) = match &work {
            Work::Attempts { numbers, given, .. } => {
                let goes_singly = run.spec.plan.slot(numbers.start).goes_singly;
                (
                    if goes_singly { Kind::Single } else { Kind::Batch },
                    numbers.clone(),
                    given.clone(),
                )
            }
            Work::Explain { conflict, .. } => {
                run.findings.hand_over_closest(!run.has_all_it_needs());
                let kind = if conflict.is_some() { Kind::Explanation } else { Kind::Closest };
                (kind, 0..0, Given::default())
            }
        };
        if self.queued.remove(&id) {
            self.running.insert(id);
            run.start_clock(now);
        }
        if !*run.visited.entry(worker).or_default() {
            self.commands.push(Command::Send(worker, WorkerCommand::Open(run.spec.clone())));
        }
        let report_interval = run.report_interval(now, threads);
        let command =
            WorkerCommand::Lend(Lease { id: lease, run: id, after: behind, report_interval, work });
        self.commands.push(Command::Send(worker, command));

        state.leases.insert(lease);
        run.leases.insert((numbers.end, lease));
        run.last_lease = lease;
        if let Some(ahead) = behind.and_then(|ahead| self.leases.get_mut(&ahead)) {
            ahead.successor = Some(lease);
        } else {
            run.running_leases += 1;
            self.workers.add_running_lease(worker, id);
            self.unfollowed.push(lease);
        }
        let active = ActiveLease {
            run: id,
            worker,
            kind,
            numbers,
            given,
            behind,
            successor: None,
            was_queued: behind.is_some(),
            since: now,
            last_progress: now,
            spent: Duration::ZERO,
            discredited: None,
        };
        self.leases.insert(lease, active);
    }

    /// Forgets a lease. Its successor takes its thread, and what it has left undone goes to others.
    pub(super) fn retire(&mut self, lease: LeaseId) -> Option<ActiveLease> {
        let active = self.leases.remove(&lease)?;
        let run = self.runs.get_mut(&active.run)?;
        run.leases.remove(&(active.numbers.end, lease));
        if run.copies(active.numbers.end).next().is_none() {
            run.ledger.give_back(active.numbers.clone());
        }
        if let Some(state) = self.workers.get_mut(active.worker) {
            state.leases.remove(&lease);
        }
        if let Some(ahead) = active.behind.and_then(|ahead| self.leases.get_mut(&ahead)) {
            ahead.successor = None;
        } else if let Some(next) = active.successor.and_then(|next| self.leases.get_mut(&next)) {
            (next.behind, next.since, next.last_progress) = (None, self.now, self.now);
            self.unfollowed.extend(active.successor);
        } else {
            run.running_leases -= 1;
            self.workers.remove_running_lease(active.worker, active.run);
        }
        Some(active)
    }

    /// Takes a lease back from a worker that is still there.
    pub(super) fn recall(&mut self, lease: LeaseId) {
        if let Some(active) = self.retire(lease) {
            self.commands.push(Command::Send(active.worker, WorkerCommand::Recall(lease)));
        }
    }

    /// Counts the attempt that a lease is in as cancelled, once for all its copies.
    pub(super) fn count_as_cancelled(&mut self, lease: LeaseId) {
        let Some(active) = self.leases.get(&lease) else { return };
        let Some(run) = self.runs.get_mut(&active.run) else { return };
        let is_in_attempt =
            active.behind.is_none() && !run.ledger.rest_of(&active.numbers).is_empty();
        if is_in_attempt && run.copies(active.numbers.end).count() == 1 {
            run.statistics.cancelled += 1;
        }
    }
}
