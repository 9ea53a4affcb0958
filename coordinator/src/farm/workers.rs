//! The workers, in order of how much they have to do.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use shopfarm_proto::work::{HEARTBEAT_INTERVAL, LeaseId, ProcessId, RunId};

use super::clock::Timestamp;

/// One connection of a worker. A worker that dials again gets another.
pub(crate) type WorkerId = u64;

#[derive(Debug)]
pub(crate) struct WorkerState {
    pub name: Arc<str>,
    pub threads: usize,
    pub process: ProcessId,
    pub is_short_of_memory: bool,
    /// Leases that want a thread now. With more of them than threads, the worker takes turns.
    pub running_leases: usize,
    pub running_by_run: BTreeMap<RunId, usize>,
    pub leases: BTreeSet<LeaseId>,
    pub last_heard: Timestamp,
    /// The least that a lease has taken beyond its attempts' own time.
    pub round_trip: Option<Duration>,
    last_turn: u64,
}

impl WorkerState {
    pub(crate) fn running_leases_of(&self, run: RunId) -> usize {
        self.running_by_run.get(&run).copied().unwrap_or(0)
    }

    pub(crate) fn busy(&self) -> usize {
        self.running_leases.min(self.threads)
    }

    /// It may be frozen, gone or cut off.
    pub(crate) fn is_silent(&self, now: Timestamp) -> bool {
        now > self.last_heard + 2 * HEARTBEAT_INTERVAL
    }

    fn place(&self, id: WorkerId) -> Place {
        ((self.running_leases << 16) / self.threads, self.last_turn, id)
    }
}

/// Load first. Among equals the one that has waited longest leads, so that even runs of one
/// attempt are spread.
type Place = (usize, u64, WorkerId);

#[derive(Debug, Default)]
pub(crate) struct Workers {
    by_id: BTreeMap<WorkerId, WorkerState>,
    by_load: BTreeSet<Place>,
    threads: usize,
    turns: u64,
}

impl Workers {
    pub(crate) fn add(
        &mut self,
        now: Timestamp,
        id: WorkerId,
        name: Arc<str>,
        threads: usize,
        process: ProcessId,
    ) {
        let worker = WorkerState {
            name,
            threads: threads.max(1),
            process,
            is_short_of_memory: false,
            running_leases: 0,
            running_by_run: BTreeMap::new(),
            leases: BTreeSet::new(),
            last_heard: now,
            round_trip: None,
            last_turn: 0,
        };
        self.threads += worker.threads;
        self.by_load.insert(worker.place(id));
        self.by_id.insert(id, worker);
    }

    pub(crate) fn remove(&mut self, id: WorkerId) -> Option<WorkerState> {
        let worker = self.by_id.remove(&id)?;
        self.threads -= worker.threads;
        self.by_load.remove(&worker.place(id));
        Some(worker)
    }

    pub(crate) fn add_running_lease(&mut self, id: WorkerId, run: RunId) {
        self.turns += 1;
        let turn = self.turns;
        self.reorder(id, |worker| {
            worker.running_leases += 1;
            worker.last_turn = turn;
            *worker.running_by_run.entry(run).or_default() += 1;
        });
    }

    pub(crate) fn remove_running_lease(&mut self, id: WorkerId, run: RunId) {
        self.reorder(id, |worker| {
            worker.running_leases -= 1;
            match worker.running_leases_of(run) {
                0 | 1 => worker.running_by_run.remove(&run),
                running_leases => worker.running_by_run.insert(run, running_leases - 1),
            };
        });
    }

    fn reorder(&mut self, id: WorkerId, change: impl FnOnce(&mut WorkerState)) {
        if let Some(worker) = self.by_id.get_mut(&id) {
            self.by_load.remove(&worker.place(id));
            change(worker);
            self.by_load.insert(worker.place(id));
        }
    }

    pub(crate) fn get(&self, id: WorkerId) -> Option<&WorkerState> {
        self.by_id.get(&id)
    }

    /// Not for changing a worker's running_leases.
    pub(crate) fn get_mut(&mut self, id: WorkerId) -> Option<&mut WorkerState> {
        self.by_id.get_mut(&id)
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = (WorkerId, &WorkerState)> {
        self.by_id.iter().map(|(&id, worker)| (id, worker))
    }

    pub(crate) fn least_loaded(&self) -> impl Iterator<Item = (WorkerId, &WorkerState)> {
        self.by_load.iter().filter_map(|&(_, _, id)| Some((id, self.by_id.get(&id)?)))
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads
    }
}
