//! The hub itself: its locks, its clock, and how workers join it.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use prost::bytes::Bytes;
use shopfarm_proto::work::{ProcessId, RunId, WorkerCommand};
use shopfarm_proto::{ErrorKind, FarmError};
use tokio::sync::{Notify, mpsc, oneshot, watch};

use super::state::{Link, State};
use crate::farm::{Event, Load, WorkerId};
use crate::store::Store;

/// The coordinator, as its services and its page see it.
#[derive(Clone)]
pub(crate) struct Handle(pub(super) Arc<Hub>);

pub(super) struct Hub {
    state: Mutex<State>,
    store: Arc<tokio::sync::Mutex<Store>>,
    /// A run has started, so the next tick may be due sooner.
    pub tick_moved: Notify,
    /// Each run's writer holds a receiver until it has saved for the last time.
    pub is_stopping: watch::Sender<bool>,
}

/// A connected worker's end of the hub.
pub(crate) struct WorkerConnection {
    pub worker: WorkerId,
    pub commands: mpsc::Receiver<WorkerCommand>,
    /// Ends when the hub has dropped the worker.
    pub dismissed: oneshot::Receiver<()>,
}

impl Handle {
    /// Takes up the store's open runs.
    pub(crate) async fn start(store: Store) -> Result<Self, FarmError> {
        let handle = Self(Arc::new(Hub {
            state: Mutex::new(State::new(store.last_id()?)),
            store: Arc::new(tokio::sync::Mutex::new(store)),
            tick_moved: Notify::new(),
            is_stopping: watch::Sender::new(false),
        }));
        let hub = handle.clone();
        handle.with_store(move |store| hub.resume_all(store)).await?;
        Ok(handle)
    }

    /// Never ends.
    pub(crate) async fn keep_time(&self) {
        loop {
            let wait = self.state().tick();
            tokio::select! {
                () = tokio::time::sleep(wait) => {}
                () = self.0.tick_moved.notified() => {}
            }
        }
    }

    /// Hangs up on the workers and saves the open runs as they stand.
    pub(crate) async fn stop(&self) {
        const PATIENCE: Duration = Duration::from_secs(8);
        self.state().stop();
        self.0.is_stopping.send_replace(true);
        if tokio::time::timeout(PATIENCE, self.0.is_stopping.closed()).await.is_err() {
            tracing::warn!("stopping before every run is saved; they resume from an earlier point");
        }
    }

    pub(crate) fn join(
        &self,
        name: &str,
        threads: usize,
        process: ProcessId,
    ) -> Result<WorkerConnection, FarmError> {
        // Several times what a worker can be owed at once. One that reads so slowly is dropped.
        let (sender, commands) = mpsc::channel(4096 + 64 * threads);
        let (presence, dismissed) = oneshot::channel();
        let worker = self.state().add_link(Link { commands: sender, _presence: presence })?;
        tracing::info!(worker = name, threads, "a worker joined");
        self.step(Event::Join { worker, name: name.into(), threads, process });
        Ok(WorkerConnection { worker, commands, dismissed })
    }

    pub(crate) fn step(&self, event: Event) {
        if self.state().step(event) {
            self.0.tick_moved.notify_one();
        }
    }

    /// An open run's encoded problem, and its key.
    pub(crate) fn encoded_problem(&self, run: RunId) -> Option<(Bytes, [u8; 32])> {
        self.state()
            .entries
            .get(&run)
            .map(|entry| (entry.encoded_problem.clone(), entry.problem_key))
    }

    pub(crate) fn load(&self) -> Load {
        self.state().farm.load()
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        crate::sync::lock(&self.0.state)
    }

    /// Once begun, `work` runs to its end even if the caller is dropped.
    pub(super) async fn with_store<T: Send + 'static>(
        &self,
        work: impl FnOnce(&mut Store) -> Result<T, FarmError> + Send + 'static,
    ) -> Result<T, FarmError> {
        let mut store = self.0.store.clone().lock_owned().await;
        off_thread(move || work(&mut store)).await
    }
}

/// For work that grows with a problem, which must not hold up other runs' messages.
pub(crate) async fn off_thread<T: Send + 'static>(
    work: impl FnOnce() -> Result<T, FarmError> + Send + 'static,
) -> Result<T, FarmError> {
    let failure =
        |error| FarmError::new(ErrorKind::Internal, format!("the coordinator failed: {error}"));
    tokio::task::spawn_blocking(work).await.map_err(failure)?
}
