//! What the hub's lock guards, and how the machine's commands are carried out.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::{Duration, Instant};

use prost::bytes::Bytes;
use shopfarm_common::result::{RunResult, Status};
use shopfarm_common::run::{Progress, RunSummary};
use shopfarm_proto::work::{RunId, RunSpec, WorkerCommand};
use shopfarm_proto::{ErrorKind, FarmError};
use tokio::sync::mpsc::error::TrySendError;
use tokio::sync::{mpsc, oneshot, watch};

use crate::farm::{Command, Ended, Event, Farm, Timestamp, WorkerId, last_progress};
use crate::store::no_such_run;

/// Ticks come far more often. A longer gap means that this process was frozen, which is neither the
/// workers' fault nor time that a run has had.
const LONGEST_GAP: Duration = Duration::from_secs(1);

pub(super) struct Link {
    pub commands: mpsc::Sender<WorkerCommand>,
    pub _presence: oneshot::Sender<()>,
}

/// A run whose result is not on disk yet.
pub(super) struct Entry {
    pub spec: Arc<RunSpec>,
    pub footprint: usize,
    pub encoded_problem: Bytes,
    pub problem_key: [u8; 32],
    pub to_writer: Option<oneshot::Sender<Box<Ended>>>,
    /// What is shown between the run's end and its being stored.
    pub closing: Option<Progress>,
    /// Holds the reason while the result cannot be stored, and closes once it has been.
    pub storing: watch::Sender<Option<FarmError>>,
}

pub(super) struct State {
    pub farm: Farm,
    pub entries: BTreeMap<RunId, Entry>,
    pub names: HashMap<String, RunId>,
    pub open_operations: usize,
    pub last_run: RunId,
    pub is_stopping: bool,
    links: HashMap<WorkerId, Link>,
    last_worker: WorkerId,
    clock: (Timestamp, Instant),
    next_tick: Timestamp,
}

impl State {
    pub(super) fn new(last_run: RunId) -> Self {
        Self {
            farm: Farm::new(true),
            entries: BTreeMap::new(),
            names: HashMap::new(),
            open_operations: 0,
            last_run,
            is_stopping: false,
            links: HashMap::new(),
            last_worker: 0,
            clock: (Timestamp::ZERO, Instant::now()),
            next_tick: Timestamp::ZERO,
        }
    }

    pub(super) fn now(&mut self) -> Timestamp {
        let real = Instant::now();
        self.clock = (self.clock.0 + (real - self.clock.1).min(LONGEST_GAP), real);
        self.clock.0
    }

    /// Returns the time until the next one.
    pub(super) fn tick(&mut self) -> Duration {
        self.step(Event::Tick);
        let due = self.farm.next_tick().filter(|_| !self.is_stopping);
        self.next_tick = due.unwrap_or(self.clock.0 + LONGEST_GAP);
        self.next_tick.saturating_sub(self.clock.0)
    }

    /// Returns whether the next tick is due sooner than was thought.
    pub(super) fn step(&mut self, event: Event) -> bool {
        if self.is_stopping {
            return false;
        }
        let now = self.now();
        let mut events = vec![event];
        while let Some(event) = events.pop() {
            if let Event::Leave { worker, .. } = &event {
                self.links.remove(worker);
            }
            for command in self.farm.handle(now, event) {
                events.extend(self.execute(command));
            }
        }
        self.farm.next_tick().is_some_and(|due| due < self.next_tick)
    }

    fn execute(&mut self, command: Command) -> Option<Event> {
        match command {
            Command::Send(worker, command) => {
                if let Err(TrySendError::Full(_)) =
                    self.links.get(&worker)?.commands.try_send(command)
                {
                    self.links.remove(&worker);
                    return Some(Event::Leave { worker, said_goodbye: false });
                }
            }
            Command::Dismiss(worker) => _ = self.links.remove(&worker),
            Command::Announce(ended) => {
                let entry = self.entries.get_mut(&ended.run)?;
                let summary = RunSummary { status: Status::Running, ..ended.summary.clone() };
                entry.closing = Some(last_progress(summary, &ended.result));
                _ = entry.to_writer.take()?.send(ended);
            }
        }
        None
    }

    pub(super) fn add_link(&mut self, link: Link) -> Result<WorkerId, FarmError> {
        if self.is_stopping {
            return Err(stopping());
        }
        self.last_worker += 1;
        self.links.insert(self.last_worker, link);
        Ok(self.last_worker)
    }

    pub(super) fn stop(&mut self) {
        self.is_stopping = true;
        self.links.clear();
    }

    pub(super) fn entry(&self, name: &str) -> Option<&Entry> {
        self.entries.get(self.names.get(name)?)
    }

    pub(super) fn progress(&mut self, name: &str) -> Result<Progress, FarmError> {
        let now = self.now();
        let entry = self.entry(name).ok_or_else(|| no_such_run(name))?;
        let progress = self.farm.progress(now, entry.spec.run).or_else(|| entry.closing.clone());
        let workers = self.links.len() as u64;
        Ok(Progress { workers, ..progress.ok_or_else(|| no_such_run(name))? })
    }

    pub(super) fn preview(&mut self, name: &str) -> Option<RunResult> {
        let now = self.now();
        self.farm.run(*self.names.get(name)?)?.preview(now)
    }

    pub(super) fn worker_count(&self) -> u64 {
        self.links.len() as u64
    }

    pub(super) fn open_summaries(&mut self) -> BTreeMap<RunId, RunSummary> {
        let now = self.now();
        let summary = |(&id, entry): (&RunId, &Entry)| {
            let closing = || entry.closing.as_ref().map(|progress| progress.summary.clone());
            Some((id, self.farm.run(id).map(|run| run.summary(now)).or_else(closing)?))
        };
        self.entries.iter().filter_map(summary).collect()
    }

    /// From here on the store answers for the run.
    pub(super) fn forget(&mut self, name: &str) {
        if let Some(entry) = self.names.remove(name).and_then(|id| self.entries.remove(&id)) {
            self.open_operations -= entry.footprint;
        }
    }
}

pub(super) fn stopping() -> FarmError {
    FarmError::new(ErrorKind::Unreachable, "the coordinator is stopping")
}
