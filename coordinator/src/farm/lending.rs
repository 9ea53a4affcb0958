//! Who gets which thread.
//!
//! A free thread goes to the run that has the fewest. A run below its fair share does not wait for
//! one: it is lent to a busy worker, which pauses attempts in turn. Runs above their share are not
//! refilled, so the overlap dies out as attempts end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Duration;

use shopfarm_proto::work::{HEARTBEAT_INTERVAL, LeaseId, RunId, Work};

use super::loans::Kind;
use super::roster::Member;
use super::{Farm, Run, WorkerId};

/// So many runs beyond one a thread may be running. Later ones queue, with their clocks stopped.
const SPARE_RUNS: usize = 32;
/// Paused attempts hold memory, so a worker has at most this many for each thread, and the spare runs.
const LANES_PER_THREAD: usize = 4;
/// An easy run should not wake a thousand workers, so a run opens on a few threads.
const OPENING_LANES: usize = 32;
const OPENING: Duration = Duration::from_millis(25);
/// How far down the roster to look for a worker that suits.
const MOST_PASSED_OVER: usize = 64;
const MOST_COPIES: usize = 3;

impl Farm {
    pub(super) fn dispatch(&mut self) {
        let entry = |run: &Run| Reverse((run.lanes, run.last_lease, run.identity.id));
        let waiting = self.running.iter().copied().chain(self.next_to_start());
        let mut neediest: BinaryHeap<_> =
            waiting.filter_map(|id| self.runs.get(&id)).map(entry).collect();
        while let Some(Reverse((_, _, id))) = neediest.pop() {
            let was_queued = self.queued.contains(&id);
            if self.add_lane(id).is_some() {
                let newcomer = self.next_to_start().filter(|_| was_queued);
                let again = [id].into_iter().chain(newcomer);
                neediest.extend(again.filter_map(|id| self.runs.get(&id)).map(entry));
            }
        }
        while let Some(lease) = self.unfollowed.pop() {
            self.add_successor(lease);
        }
    }

    fn next_to_start(&self) -> Option<RunId> {
        let has_room = self.running.len() < SPARE_RUNS + self.roster.threads();
        self.queued.first().copied().filter(|_| has_room)
    }

    fn contenders(&self) -> usize {
        (self.running.len() + usize::from(self.next_to_start().is_some())).max(1)
    }

    fn fair_share(&self) -> usize {
        (self.roster.threads() / self.contenders()).max(1)
    }

    /// How long the run must still keep to its opening lanes, if those hold it back.
    pub(super) fn opening_left(&self, run: &Run) -> Option<Duration> {
        let left = OPENING.saturating_sub(run.elapsed(self.now));
        (run.lanes >= OPENING_LANES && !left.is_zero()).then_some(left)
    }

    fn add_lane(&mut self, id: RunId) -> Option<()> {
        let run = self.runs.get(&id)?;
        let explanation = run.explanation();
        if explanation.is_none()
            && (run.next_number().is_none() || self.opening_left(run).is_some())
        {
            return None;
        }
        let worker = self.place(run, run.lanes < self.fair_share(), &[])?;
        let work = match explanation {
            Some(explanation) => explanation,
            None => self.take_work(id, worker)?,
        };
        self.lend(id, worker, work, None);
        Some(())
    }

    /// Queues a lease behind one of short attempts, so that its thread never waits for the network.
    fn add_successor(&mut self, lease: LeaseId) -> Option<()> {
        let loan = self.loans.get(&lease)?;
        let (id, worker) = (loan.run, loan.worker);
        let (run, member) = (self.runs.get(&id)?, self.roster.get(worker)?);
        let should_yield = member.lanes > member.threads && run.lanes > self.fair_share();
        let fits = loan.kind == Kind::Batch && run.can_queue_next(member, self.roster.threads());
        if fits && !should_yield && self.may_share(run, member) {
            let work = self.take_work(id, worker)?;
            self.lend(id, worker, work, Some(lease));
        }
        Some(())
    }

    fn take_work(&mut self, id: RunId, worker: WorkerId) -> Option<Work> {
        let run = self.runs.get_mut(&id)?;
        let numbers = run.take_numbers(self.roster.get(worker)?, self.roster.threads())?;
        Some(run.work(numbers))
    }

    /// The least loaded worker that can take a lane of `run`.
    fn place(&self, run: &Run, may_overlap: bool, avoid: &[WorkerId]) -> Option<WorkerId> {
        let is_free = |member: &Member| member.lanes < member.threads;
        let has_room = |member: &Member| {
            member.lanes < LANES_PER_THREAD * member.threads + SPARE_RUNS
                && member.lanes_of(run.identity.id) < member.threads.div_ceil(self.contenders())
        };
        let is_silent = |member: &Member| {
            self.is_remote && self.now > member.last_heard + 2 * HEARTBEAT_INTERVAL
        };
        let mut members = (self.roster.least_loaded().take(MOST_PASSED_OVER))
            .take_while(|(_, member)| may_overlap || is_free(member));
        let suits = |&(id, member): &(WorkerId, &Member)| {
            (is_free(member) || has_room(member))
                && !avoid.contains(&id)
                && !is_silent(member)
                && self.may_share(run, member)
        };
        members.find(suits).map(|(id, _)| id)
    }

    /// A run that may be killing workers shares none with another.
    fn may_share(&self, run: &Run, member: &Member) -> bool {
        let others = member.lanes_by_run.keys().filter(|&&other| other != run.identity.id);
        others
            .filter_map(|other| self.runs.get(other))
            .all(|other| !run.losses.is_suspect(self.now) && !other.losses.is_suspect(self.now))
    }

    /// When a run has nothing left to lend, copies its overdue leases to other workers, so that a
    /// slow one cannot hold up the end. Whichever reports an attempt first is counted.
    pub(super) fn copy_overdue(&mut self, id: RunId) {
        let Some(run) = self.runs.get(&id).filter(|run| run.next_number().is_none()) else {
            return;
        };
        let mut ends: Vec<u64> = run.leases.iter().map(|&(end, _)| end).collect();
        ends.dedup();
        for end in ends {
            if let Some((worker, work)) = self.copy_of(id, end) {
                self.lend(id, worker, work, None);
            }
        }
    }

    fn copy_of(&self, id: RunId, end: u64) -> Option<(WorkerId, Work)> {
        let run = self.runs.get(&id)?;
        let twins: Vec<_> = run.twins(end).filter_map(|lease| self.loans.get(&lease)).collect();
        let latest = twins.last().filter(|_| twins.len() < MOST_COPIES)?;
        let allowance = match latest.kind {
            Kind::Batch => run.pace.time_for(&latest.numbers).saturating_mul(4),
            Kind::Single | Kind::Explanation => Duration::from_millis(700),
        };
        if self.now - latest.since < allowance.saturating_add(Duration::from_millis(300)) {
            return None;
        }
        let holders: Vec<_> = twins.iter().map(|loan| loan.worker).collect();
        let may_overlap = latest.kind == Kind::Batch && run.lanes < self.fair_share();
        let worker = self.place(run, may_overlap, &holders)?;
        let work = match latest.kind {
            Kind::Explanation => run.explain_work()?,
            _ => {
                run.work(Some(run.ledger.rest_of(&latest.numbers)).filter(|rest| !rest.is_empty())?)
            }
        };
        Some((worker, work))
    }
}

impl Run {
    /// The work of shrinking its conflict, if that is due and nobody has it.
    fn explanation(&self) -> Option<Work> {
        self.explain_until.filter(|_| self.leases.is_empty()).and_then(|_| self.explain_work())
    }

    fn explain_work(&self) -> Option<Work> {
        let conflict = self.findings.proof.as_ref()?.conflict.clone();
        let closest = self.findings.closest().map(|closest| closest.schedule.clone());
        Some(Work::Explain { conflict, closest })
    }
}
