//! The threads that run leases.
//!
//! Each lease that has begun has a thread of its own, so that it can pause where it stands. Only as
//! many as the worker has `threads` hold a permit and run.

mod lease_runner;
mod permits;
mod reporter;
mod shared;
mod tasks;
#[cfg(test)]
mod tests;

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use shopfarm_proto::work::{LeaseId, MOST_THREADS, Uplink, Worker, WorkerCommand};
use shopfarm_solver::Workspace;

use self::shared::Shared;
use self::tasks::{Task, TaskTable};

/// A thread with nothing to do for this long ends, and frees its buffers.
const LINGER: Duration = Duration::from_secs(5);
const STACK_BYTES: usize = 8 << 20;

/// Threads start as leases need them. Dropping the executor stops them, without waiting.
pub struct Executor(Arc<Shared>);

impl Executor {
    pub fn new(threads: usize) -> Self {
        Self::with_thread_start(threads, || ())
    }

    pub(crate) fn with_thread_start(threads: usize, on_thread_start: fn()) -> Self {
        let threads = threads.clamp(1, MOST_THREADS);
        Self(Arc::new(Shared {
            threads,
            on_thread_start,
            table: Mutex::new(TaskTable::new(threads)),
            has_ready_task: Condvar::new(),
            is_contended: AtomicBool::new(false),
            uplink: OnceLock::new(),
        }))
    }

    /// The leases that have made progress since the last call, or that wait for their turn.
    pub(crate) fn advancing(&self) -> Vec<LeaseId> {
        self.0.table().advancing()
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.0.table().is_empty()
    }
}

impl Worker for Executor {
    fn threads(&self) -> usize {
        self.0.threads
    }

    fn connect(&self, uplink: Uplink) {
        self.0.uplink.get_or_init(|| uplink);
    }

    fn execute(&self, command: WorkerCommand) {
        let mut table = self.0.table();
        let was_ready = table.ready.len();
        table.execute(command);
        self.0.note_contention(&table);
        if table.ready.len() > was_ready {
            self.0.find_thread(table);
        }
    }
}

impl Drop for Executor {
    fn drop(&mut self) {
        self.0.table().dismiss();
        self.0.has_ready_task.notify_all();
    }
}

impl Shared {
    /// Sees to it that a thread will take the task that has just become ready.
    fn find_thread(self: &Arc<Self>, mut table: MutexGuard<TaskTable>) {
        if table.ready.len() <= table.coming {
            return;
        }
        if table.ready.len() <= table.coming + table.sleeping {
            drop(table);
            return self.has_ready_task.notify_one();
        }
        table.coming += 1;
        drop(table);
        let shared = self.clone();
        let builder = std::thread::Builder::new().name("attempts".into()).stack_size(STACK_BYTES);
        if let Err(error) = builder.spawn(move || shared.work()) {
            tracing::warn!(%error, "cannot start a thread; the lease waits for one");
            self.table().coming -= 1;
        }
    }

    fn work(&self) {
        (self.on_thread_start)();
        let mut workspace = Workspace::default();
        while let Some(task) = self.next_task() {
            let last_report = lease_runner::run(self, &task, &mut workspace);
            let mut table = self.table();
            table.remove(task.lease.id);
            // Counted before the report, so that the lease sent in answer is left for this thread.
            table.coming += 1;
            self.note_contention(&table);
            drop(table);
            last_report.into_iter().for_each(|report| self.report(report));
        }
    }

    fn next_task(&self) -> Option<Arc<Task>> {
        let mut table = self.table();
        table.coming -= 1;
        table.sleeping += 1;
        let has_nothing = |table: &mut TaskTable| table.ready.is_empty() && !table.is_dismissed;
        let woken = self.has_ready_task.wait_timeout_while(table, LINGER, has_nothing);
        let (mut table, _) = woken.unwrap_or_else(PoisonError::into_inner);
        table.sleeping -= 1;
        table.ready.pop_front()
    }
}
