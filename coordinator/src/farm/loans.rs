//! The coordinator's record of each lease, and the only code that adds or removes one.

use std::ops::Range;
use std::time::Duration;

use shopfarm_common::attempt::Given;
use shopfarm_proto::work::{Lease, LeaseId, Order, RunId, Work};

use super::{Command, Farm, Moment, WorkerId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Short attempts, whose time can be foreseen.
    Batch,
    Single,
    Explanation,
}

#[derive(Debug)]
pub(crate) struct Loan {
    pub run: RunId,
    pub worker: WorkerId,
    pub kind: Kind,
    /// For an explanation it is `0..0`.
    pub numbers: Range<u64>,
    pub given: Given,
    /// The lease that it is queued behind. Without one it is a lane: it wants a thread now.
    pub behind: Option<LeaseId>,
    pub successor: Option<LeaseId>,
    pub was_queued: bool,
    /// When it became a lane.
    pub since: Moment,
    pub last_progress: Moment,
    /// The time of its reported attempts.
    pub spent: Duration,
    /// Its latest attempt with a finding that was refused.
    pub discredited: Option<u64>,
}

impl Farm {
    pub(super) fn lend(
        &mut self,
        id: RunId,
        worker: WorkerId,
        work: Work,
        behind: Option<LeaseId>,
    ) {
        let (now, threads) = (self.now, self.roster.threads());
        let (Some(run), Some(member)) = (self.runs.get_mut(&id), self.roster.get_mut(worker))
        else {
            return;
        };
        self.last_lease += 1;
        let lease = self.last_lease;
        let (kind, numbers, given) = match &work {
            Work::Attempts { numbers, given, .. } => {
                let goes_singly = run.brief.plan.slot(numbers.start).goes_singly;
                (
                    if goes_singly { Kind::Single } else { Kind::Batch },
                    numbers.clone(),
                    given.clone(),
                )
            }
            Work::Explain { .. } => (Kind::Explanation, 0..0, Given::default()),
        };
        if self.queued.remove(&id) {
            self.running.insert(id);
            run.start_clock(now);
        }
        if !*run.visited.entry(worker).or_default() {
            self.commands.push(Command::Order(worker, Order::Open(run.brief.clone())));
        }
        let report_interval = run.report_interval(now, threads);
        let order = Order::Lend(Lease { id: lease, run: id, after: behind, report_interval, work });
        self.commands.push(Command::Order(worker, order));

        member.leases.insert(lease);
        run.leases.insert((numbers.end, lease));
        run.last_lease = lease;
        if let Some(ahead) = behind.and_then(|ahead| self.loans.get_mut(&ahead)) {
            ahead.successor = Some(lease);
        } else {
            run.lanes += 1;
            self.roster.add_lane(worker, id);
            self.unfollowed.push(lease);
        }
        let loan = Loan {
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
        self.loans.insert(lease, loan);
    }

    /// Forgets a lease. Its successor takes its lane, and what it has left undone goes to others.
    pub(super) fn retire(&mut self, lease: LeaseId) -> Option<Loan> {
        let loan = self.loans.remove(&lease)?;
        let run = self.runs.get_mut(&loan.run)?;
        run.leases.remove(&(loan.numbers.end, lease));
        if run.twins(loan.numbers.end).next().is_none() {
            run.ledger.give_back(loan.numbers.clone());
        }
        if let Some(member) = self.roster.get_mut(loan.worker) {
            member.leases.remove(&lease);
        }
        if let Some(ahead) = loan.behind.and_then(|ahead| self.loans.get_mut(&ahead)) {
            ahead.successor = None;
        } else if let Some(next) = loan.successor.and_then(|next| self.loans.get_mut(&next)) {
            (next.behind, next.since, next.last_progress) = (None, self.now, self.now);
            self.unfollowed.extend(loan.successor);
        } else {
            run.lanes -= 1;
            self.roster.remove_lane(loan.worker, loan.run);
        }
        Some(loan)
    }

    /// Takes a lease back from a worker that is still there.
    pub(super) fn recall(&mut self, lease: LeaseId) {
        if let Some(loan) = self.retire(lease) {
            self.commands.push(Command::Order(loan.worker, Order::Recall(lease)));
        }
    }

    /// Counts the attempt that a lease is in as cancelled, once for all its twins.
    pub(super) fn count_as_cancelled(&mut self, lease: LeaseId) {
        let Some(loan) = self.loans.get(&lease) else { return };
        let Some(run) = self.runs.get_mut(&loan.run) else { return };
        let is_in_attempt = loan.behind.is_none() && !run.ledger.rest_of(&loan.numbers).is_empty();
        if is_in_attempt && run.twins(loan.numbers.end).count() == 1 {
            run.statistics.cancelled += 1;
        }
    }
}
