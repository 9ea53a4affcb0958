//! A whole farm in one process, for one run.
//!
//! It has no thread of its own. A worker's thread steps the state machine itself when it reports,
//! so its next lease is there when the report returns.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use shopfarm_common::result::RunResult;
use shopfarm_common::run::{AttemptRow, Progress, Submission};
use shopfarm_proto::FarmError;
use shopfarm_proto::work::{RunId, Worker};

use crate::farm::{Command, Event, Farm, Identity, Run, Timestamp, WorkerId};
use crate::sync::lock;

const RUN: RunId = 0;
const WORKER: WorkerId = 0;

/// Dropping the last clone stops the worker's threads, without waiting for them.
#[derive(Clone)]
pub struct LocalRun(Arc<Shared>);

struct Shared {
    started: Instant,
    worker: Box<dyn Worker>,
    state: Mutex<State>,
    /// The run has ended, or needs a tick sooner than the waiter thinks.
    changed: Condvar,
}

struct State {
    farm: Farm,
    next_tick: Option<Timestamp>,
    /// What `progress` gives once the farm has forgotten the run.
    last_progress: Progress,
    last_rows: Vec<AttemptRow>,
    result: Option<RunResult>,
}

impl LocalRun {
    /// The time limit counts from `started`.
    pub fn start(
        submission: Submission,
        started: Instant,
        worker: impl Worker + 'static,
    ) -> Result<Self, FarmError> {
        let mut run = Run::new(Identity { id: RUN, ..Identity::default() }, submission)?;
        run.start_clock(Timestamp::ZERO);
        let (hash, problem) = (run.hash.clone(), run.spec.problem.clone());
        let last_progress = Progress {
            summary: run.summary(Timestamp::ZERO),
            options: run.spec.options.clone(),
            workers: 1,
            threads: 0,
            explaining: false,
            statistics: Default::default(),
        };
        let farm = Farm::new(false);
        let state =
            State { farm, next_tick: None, last_progress, last_rows: Vec::new(), result: None };
        let shared = Arc::new(Shared {
            started,
            worker: Box::new(worker),
            state: Mutex::new(state),
            changed: Condvar::new(),
        });
        let weak = Arc::downgrade(&shared);
        shared.worker.connect(Box::new(move |report| {
            if let Some(shared) = weak.upgrade() {
                shared.step(&mut lock(&shared.state), Event::Report { worker: WORKER, report });
            }
        }));
        let join = Event::Join {
            worker: WORKER,
            name: "local".into(),
            threads: shared.worker.threads(),
            process: 0,
        };
        for event in [join, Event::Open(Box::new(run))] {
            shared.step(&mut lock(&shared.state), event);
        }
        // Only the result needs it, so it is worked out while the search is already going.
        hash.get_or_init(|| problem.hash());
        Ok(Self(shared))
    }

    /// Gives the result once, as soon as there is one. Time limits take effect in here.
    pub fn wait(&self, timeout: Duration) -> Option<RunResult> {
        let shared = &*self.0;
        let give_up = shared.started.elapsed().saturating_add(timeout);
        let mut state = lock(&shared.state);
        loop {
            shared.step(&mut state, Event::Tick);
            let now = shared.started.elapsed();
            if state.result.is_some() || now >= give_up {
                return state.result.take();
            }
            let wait =
                state.next_tick.map_or(give_up, |tick| tick.min(give_up)).saturating_sub(now);
            state =
                shared.changed.wait_timeout(state, wait).unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    pub fn progress(&self) -> Progress {
        let state = lock(&self.0.state);
        let open = state.farm.progress(self.0.started.elapsed(), RUN);
        open.unwrap_or_else(|| state.last_progress.clone())
    }

    /// The rows of the attempt log since the last call. The run pauses if too many pile up.
    pub fn take_rows(&self) -> Vec<AttemptRow> {
        let mut state = lock(&self.0.state);
        let mut rows = state.farm.take_rows(RUN);
        rows.append(&mut state.last_rows);
        rows
    }

    pub fn cancel(&self) {
        self.0.step(&mut lock(&self.0.state), Event::Cancel(RUN));
    }
}

impl Shared {
    fn step(&self, state: &mut State, event: Event) {
        for command in state.farm.handle(self.started.elapsed(), event) {
            match command {
                Command::Send(_, command) => self.worker.execute(command),
                Command::Dismiss(_) => {}
                Command::Announce(ended) => {
                    state.last_progress.summary = ended.summary;
                    state.last_progress.statistics = ended.result.statistics.clone();
                    (state.last_rows, state.result) = (ended.rows, Some(ended.result));
                    self.changed.notify_all();
                }
            }
        }
        let before = std::mem::replace(&mut state.next_tick, state.farm.next_tick());
        if state.next_tick.is_some_and(|tick| before.is_none_or(|before| tick < before)) {
            self.changed.notify_all();
        }
    }
}
