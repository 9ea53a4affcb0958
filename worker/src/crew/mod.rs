//! The threads that run leases.
//!
//! Each lease that has begun has a thread of its own, so that it can pause where it stands. Only as
//! many as the worker has `threads` hold a seat and run.

mod board;
mod reporter;
mod seats;
mod shift;
#[cfg(test)]
mod tests;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use shopfarm_proto::work::{LeaseId, MOST_THREADS, Order, Report, Uplink, Worker};
use shopfarm_solver::Workspace;

use self::board::{Board, Task};

/// A thread with nothing to do for this long ends, and frees its buffers.
const LINGER: Duration = Duration::from_secs(5);
const STACK_BYTES: usize = 8 << 20;

/// Threads start as leases need them. Dropping the crew stops them, without waiting.
pub struct Crew(Arc<Shared>);

struct Shared {
    threads: usize,
    on_thread_start: fn(),
    board: Mutex<Board>,
    has_ready_task: Condvar,
    /// Someone waits for a seat. Attempts read this instead of taking the lock.
    is_contended: AtomicBool,
    uplink: OnceLock<Uplink>,
}

impl Crew {
    pub fn new(threads: usize) -> Self {
        Self::with_thread_start(threads, || ())
    }

    pub(crate) fn with_thread_start(threads: usize, on_thread_start: fn()) -> Self {
        let threads = threads.clamp(1, MOST_THREADS);
        Self(Arc::new(Shared {
            threads,
            on_thread_start,
            board: Mutex::new(Board::new(threads)),
            has_ready_task: Condvar::new(),
            is_contended: AtomicBool::new(false),
            uplink: OnceLock::new(),
        }))
    }

    /// The leases that have made progress since the last call, or that wait for their turn.
    pub(crate) fn advancing(&self) -> Vec<LeaseId> {
        self.0.board().advancing()
    }

    pub(crate) fn is_idle(&self) -> bool {
        self.0.board().is_empty()
    }
}

impl Worker for Crew {
    fn threads(&self) -> usize {
        self.0.threads
    }

    fn connect(&self, uplink: Uplink) {
        self.0.uplink.get_or_init(|| uplink);
    }

    fn obey(&self, order: Order) {
        let mut board = self.0.board();
        let was_ready = board.ready.len();
        board.obey(order);
        self.0.note_contention(&board);
        if board.ready.len() > was_ready {
            self.0.find_thread(board);
        }
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.0.board().dismiss();
        self.0.has_ready_task.notify_all();
    }
}

impl Shared {
    fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn note_contention(&self, board: &Board) {
        self.is_contended.store(board.seats.has_waiters(), Ordering::Relaxed);
    }

    fn report(&self, report: Report) {
        if let Some(uplink) = self.uplink.get() {
            uplink(report);
        }
    }

    /// Sees to it that a thread will take the task that has just become ready.
    fn find_thread(self: &Arc<Self>, mut board: MutexGuard<Board>) {
        if board.ready.len() <= board.coming {
            return;
        }
        if board.ready.len() <= board.coming + board.sleeping {
            drop(board);
            return self.has_ready_task.notify_one();
        }
        board.coming += 1;
        drop(board);
        let shared = self.clone();
        let builder = std::thread::Builder::new().name("attempts".into()).stack_size(STACK_BYTES);
        if let Err(error) = builder.spawn(move || shared.work()) {
            tracing::warn!(%error, "cannot start a thread; the lease waits for one");
            self.board().coming -= 1;
        }
    }

    fn work(&self) {
        (self.on_thread_start)();
        let mut workspace = Workspace::default();
        while let Some(task) = self.next_task() {
            let last_report = shift::work_through(self, &task, &mut workspace);
            let mut board = self.board();
            board.remove(task.lease.id);
            // Counted before the report, so that the lease sent in answer is left for this thread.
            board.coming += 1;
            self.note_contention(&board);
            drop(board);
            last_report.into_iter().for_each(|report| self.report(report));
        }
    }

    fn next_task(&self) -> Option<Arc<Task>> {
        let mut board = self.board();
        board.coming -= 1;
        board.sleeping += 1;
        let has_nothing = |board: &mut Board| board.ready.is_empty() && !board.is_dismissed;
        let woken = self.has_ready_task.wait_timeout_while(board, LINGER, has_nothing);
        let (mut board, _) = woken.unwrap_or_else(PoisonError::into_inner);
        board.sleeping -= 1;
        board.ready.pop_front()
    }
}
