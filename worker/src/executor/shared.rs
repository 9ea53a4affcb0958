//! What an executor's threads share.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, OnceLock, PoisonError};

use shopfarm_proto::work::{Report, Uplink};

use super::tasks::TaskTable;

pub(super) struct Shared {
    pub threads: usize,
    pub on_thread_start: fn(),
    pub table: Mutex<TaskTable>,
    pub has_ready_task: Condvar,
    /// Someone waits for a permit. Attempts read this instead of taking the lock.
    pub is_contended: AtomicBool,
    pub uplink: OnceLock<Uplink>,
}

impl Shared {
    pub(super) fn table(&self) -> MutexGuard<'_, TaskTable> {
        self.table.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn note_contention(&self, table: &TaskTable) {
        self.is_contended.store(table.permits.has_waiters(), Ordering::Relaxed);
    }

    pub(super) fn report(&self, report: Report) {
        if let Some(uplink) = self.uplink.get() {
            uplink(report);
        }
    }
}
