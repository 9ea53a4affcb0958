//! Who gets which thread.
//!
//! A free thread goes to the run that has the fewest. A run below its fair share does not wait for
//! one: it is lent to a busy worker, which pauses attempts in turn. Runs above their share are not
//! refilled, so the overlap dies out as attempts end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Duration;

use shopfarm_proto::work::{LeaseId, RunId, Work};

use super::leases::Kind;
use super::run::Run;
use super::state::Farm;
use super::workers::{WorkerId, WorkerState};

/// So many runs beyond one a thread may be running. Later ones queue, with their clocks stopped.
const SPARE_RUNS: usize = 32;
/// Paused attempts hold memory, so a worker has at most this many for each thread, and the spare runs.
const RUNNING_LEASES_PER_THREAD: usize = 4;
/// An easy run should not wake a thousand workers, so a run opens on a few threads.
const OPENING_THREADS: usize = 32;
const OPENING: Duration = Duration::from_millis(25);
/// How far down the list of workers to look for a worker that suits.
const MOST_PASSED_OVER: usize = 64;
const MOST_COPIES: usize = 3;

impl Farm {
    pub(super) fn dispatch(&mut self) {
        let entry = |run: &Run| Reverse((run.running_leases, run.last_lease, run.identity.id));
        let waiting = self.running.iter().copied().chain(self.next_to_start());
        let mut neediest: BinaryHeap<_> =
            waiting.filter_map(|id| self.runs.get(&id)).map(entry).collect();
        while let Some(Reverse((_, _, id))) = neediest.pop() {
            let was_queued = self.queued.contains(&id);
            if self.start_lease(id).is_some() {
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
        let has_room = self.running.len() < SPARE_RUNS + self.workers.threads();
        self.queued.first().copied().filter(|_| has_room)
    }

    fn contenders(&self) -> usize {
        (self.running.len() + usize::from(self.next_to_start().is_some())).max(1)
    }

    fn fair_share(&self) -> usize {
        (self.workers.threads() / self.contenders()).max(1)
    }

    /// How long the run must still keep to the threads that it opens on, if those hold it back.
    pub(super) fn opening_left(&self, run: &Run) -> Option<Duration> {
        let left = OPENING.saturating_sub(run.elapsed(self.now));
        (run.running_leases >= OPENING_THREADS && !left.is_zero()).then_some(left)
    }

    fn start_lease(&mut self, id: RunId) -> Option<()> {
        let run = self.runs.get(&id)?;
        let explanation = run.explanation(self.now);
        if explanation.is_none()
            && (run.next_number().is_none() || self.opening_left(run).is_some())
        {
            return None;
        }
        let worker = self.place(run, run.running_leases < self.fair_share(), &[])?;
        let work = match explanation {
            Some(explanation) => explanation,
            None => self.take_work(id, worker)?,
        };
        self.lend(id, worker, work, None);
        Some(())
    }

    /// Frees a thread for an explanation that is due while the search has them all.
    pub(super) fn make_way_for_explanation(&mut self, id: RunId) -> Option<()> {
        let run = self.runs.get(&id).filter(|run| run.explanation(self.now).is_some())?;
        if self.place(run, run.running_leases < self.fair_share(), &[]).is_some() {
            return None;
        }
        let leases =
            run.leases.iter().filter_map(|(_, lease)| Some((*lease, self.leases.get(lease)?)));
        // The youngest has done least.
        let (lease, successor) = (leases.filter(|(_, active)| active.behind.is_none()))
            .max_by_key(|(_, active)| active.since)
            .map(|(lease, active)| (lease, active.successor))?;
        successor.inspect(|&successor| self.recall(successor));
        self.count_as_cancelled(lease);
        self.recall(lease);
        Some(())
    }

    /// Queues a lease behind one of short attempts, so that its thread never waits for the network.
    fn add_successor(&mut self, lease: LeaseId) -> Option<()> {
        let active = self.leases.get(&lease)?;
        let (id, worker) = (active.run, active.worker);
        let (run, state) = (self.runs.get(&id)?, self.workers.get(worker)?);
        let should_yield =
            state.running_leases > state.threads && run.running_leases > self.fair_share();
        let fits = active.kind == Kind::Batch && run.can_queue_next(state, self.workers.threads());
        if fits && !should_yield && self.may_share(run, state) {
            let work = self.take_work(id, worker)?;
            self.lend(id, worker, work, Some(lease));
        }
        Some(())
    }

    fn take_work(&mut self, id: RunId, worker: WorkerId) -> Option<Work> {
        let run = self.runs.get_mut(&id)?;
        let numbers = run.take_numbers(self.workers.get(worker)?, self.workers.threads())?;
        Some(run.work(numbers))
    }

    /// The least loaded worker that can run a lease of `run`.
    fn place(&self, run: &Run, may_overlap: bool, avoid: &[WorkerId]) -> Option<WorkerId> {
        let is_free = |state: &WorkerState| state.running_leases < state.threads;
        let has_room = |state: &WorkerState| {
            state.running_leases < RUNNING_LEASES_PER_THREAD * state.threads + SPARE_RUNS
                && state.running_leases_of(run.identity.id)
                    < state.threads.div_ceil(self.contenders())
        };
        let is_silent = |state: &WorkerState| self.is_remote && state.is_silent(self.now);
        let mut candidates = (self.workers.least_loaded().take(MOST_PASSED_OVER))
            .take_while(|(_, state)| may_overlap || is_free(state));
        let suits = |&(id, state): &(WorkerId, &WorkerState)| {
            (is_free(state) || has_room(state))
                && !avoid.contains(&id)
                && !is_silent(state)
                && self.may_share(run, state)
        };
        candidates.find(suits).map(|(id, _)| id)
    }

    /// A run that may be killing workers shares none with another.
    fn may_share(&self, run: &Run, state: &WorkerState) -> bool {
        let others = state.running_by_run.keys().filter(|&&other| other != run.identity.id);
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
        let copies: Vec<_> = run.copies(end).filter_map(|lease| self.leases.get(&lease)).collect();
        let latest = copies.last().filter(|_| copies.len() < MOST_COPIES)?;
        let allowance = match latest.kind {
            Kind::Batch => run.pace.time_for(&latest.numbers).saturating_mul(4),
            Kind::Single | Kind::Explanation | Kind::Closest => Duration::from_millis(700),
        };
        if self.now - latest.since < allowance.saturating_add(Duration::from_millis(300)) {
            return None;
        }
        let holders: Vec<_> = copies.iter().map(|active| active.worker).collect();
        let may_overlap = latest.kind == Kind::Batch && run.running_leases < self.fair_share();
        let worker = self.place(run, may_overlap, &holders)?;
        let work = match latest.kind {
            Kind::Explanation | Kind::Closest => run.explain_work()?,
            _ => {
                run.work(Some(run.ledger.rest_of(&latest.numbers)).filter(|rest| !rest.is_empty())?)
            }
        };
        Some((worker, work))
    }
}
