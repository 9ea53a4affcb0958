//! The runs and leases that an executor holds.

use std::collections::{BTreeMap, VecDeque};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar};

use shopfarm_proto::work::{Lease, LeaseId, RunId, RunSpec, WorkerCommand};
use shopfarm_solver::Prepared;

use super::permits::Permits;

/// So many closed runs are remembered, so that a cancel that overtakes its lease still takes effect.
const CLOSED_RUNS_KEPT: usize = 64;

/// Prepared once for all the threads.
pub(super) struct OpenRun {
    pub spec: Arc<RunSpec>,
    pub prepared: Prepared,
}

pub(super) struct Task {
    pub lease: Lease,
    pub run: Arc<OpenRun>,
    pub is_stopped: AtomicBool,
    pub has_advanced: AtomicBool,
    /// Wakes its thread from a pause.
    pub resumed: Condvar,
}

pub(super) struct TaskTable {
    runs: BTreeMap<RunId, Arc<OpenRun>>,
    closed: VecDeque<RunId>,
    tasks: BTreeMap<LeaseId, Arc<Task>>,
    /// The lease that is queued behind each lease.
    successors: BTreeMap<LeaseId, LeaseId>,
    /// Tasks that need a thread.
    pub ready: VecDeque<Arc<Task>>,
    /// Threads that will look at `ready` without being woken.
    pub coming: usize,
    pub sleeping: usize,
    pub permits: Permits,
    pub is_dismissed: bool,
}

impl TaskTable {
    pub(super) fn new(threads: usize) -> Self {
        Self {
            runs: BTreeMap::new(),
            closed: VecDeque::new(),
            tasks: BTreeMap::new(),
            successors: BTreeMap::new(),
            ready: VecDeque::new(),
            coming: 0,
            sleeping: 0,
            permits: Permits::new(threads),
            is_dismissed: false,
        }
    }

    /// Makes at most one task ready.
    pub(super) fn execute(&mut self, command: WorkerCommand) {
        match command {
            WorkerCommand::Open(spec) if self.closed.contains(&spec.run) => {}
            WorkerCommand::Open(spec) => {
                self.runs.entry(spec.run).or_insert_with(|| {
                    Arc::new(OpenRun { prepared: Prepared::new(spec.problem.clone()), spec })
                });
            }
            WorkerCommand::Lend(lease) => self.accept(lease),
            WorkerCommand::Recall(lease) => self.remove(lease),
            WorkerCommand::Close(run) => self.close(run),
        }
    }

    fn accept(&mut self, lease: Lease) {
        let (id, after) = (lease.id, lease.after);
        let Some(run) = self.runs.get(&lease.run).filter(|_| !self.tasks.contains_key(&id)) else {
            return;
        };
        let task = Arc::new(Task {
            lease,
            run: run.clone(),
            is_stopped: AtomicBool::new(false),
            has_advanced: AtomicBool::new(true),
            resumed: Condvar::new(),
        });
        match after.filter(|ahead| self.tasks.contains_key(ahead)) {
            Some(ahead) => _ = self.successors.insert(ahead, id),
            None => self.ready.push_back(task.clone()),
        }
        self.tasks.insert(id, task);
    }

    /// Ends a lease, whether it is finished or not, and lets the one behind it begin.
    pub(super) fn remove(&mut self, lease: LeaseId) {
        let Some(task) = self.tasks.remove(&lease) else { return };
        task.is_stopped.store(true, Ordering::Relaxed);
        // The permit is free at once, since an attempt that hangs would never give it up.
        if self.permits.leave(lease) {
            task.resumed.notify_one();
        }
        self.grant_permits();
        let successor = self.successors.remove(&lease).and_then(|next| self.tasks.get(&next));
        self.ready.extend(successor.cloned());
    }

    fn close(&mut self, run: RunId) {
        let leases = self.tasks.values().filter(|task| task.lease.run == run);
        // From the last, so that no queued lease begins.
        for lease in leases.rev().map(|task| task.lease.id).collect::<Vec<_>>() {
            self.remove(lease);
        }
        self.runs.remove(&run);
        self.permits.forget(run);
        self.closed.push_front(run);
        self.closed.truncate(CLOSED_RUNS_KEPT);
    }

    pub(super) fn dismiss(&mut self) {
        while let Some(&run) = self.runs.keys().next() {
            self.close(run);
        }
        self.is_dismissed = true;
    }

    /// Gives free permits to those who wait.
    pub(super) fn grant_permits(&mut self) {
        while let Some(lease) = self.permits.grant() {
            if let Some(task) = self.tasks.get(&lease) {
                task.has_advanced.store(true, Ordering::Relaxed);
                task.resumed.notify_one();
            }
        }
    }

    pub(super) fn advancing(&self) -> Vec<LeaseId> {
        let is_well = |lease, task: &Task| {
            task.has_advanced.swap(false, Ordering::Relaxed) || !self.permits.is_held_by(lease)
        };
        self.tasks.iter().filter(|&(&lease, task)| is_well(lease, task)).map(|it| *it.0).collect()
    }

    pub(super) fn is_empty(&self) -> bool {
        self.tasks.is_empty()
    }
}
