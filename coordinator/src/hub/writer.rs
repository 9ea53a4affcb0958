//! One task for each open run, which does all of that run's writing, in order.

use std::sync::Arc;
use std::time::{Duration, Instant};

use shopfarm_proto::FarmError;
use shopfarm_proto::work::RunId;
use tokio::sync::{oneshot, watch};

use super::handle::{Handle, off_thread};
use crate::farm::Ended;
use crate::store::{Store, Update};

/// What a crash can undo. That work is simply done again.
const BUSY_INTERVAL: Duration = Duration::from_millis(250);
/// For a run that is queued, or where only the clock has moved.
const QUIET_INTERVAL: Duration = Duration::from_secs(1);
/// Checkpoints take at most one part in this many of the time.
const REST_FACTOR: u32 = 8;

struct RunWriter {
    hub: Handle,
    run: RunId,
    name: String,
    /// The attempts and the revision of the findings in the last checkpoint, and when it was made.
    saved: Option<(u64, u64, Instant)>,
    /// A checkpoint that the disk refused. Its rows exist nowhere else, so no other is made meanwhile.
    unwritten: Option<Arc<Update>>,
}

pub(super) async fn write_run(
    hub: Handle,
    run: RunId,
    name: String,
    mut ending: oneshot::Receiver<Box<Ended>>,
    mut is_stopping: watch::Receiver<bool>,
) {
    let mut writer = RunWriter { hub, run, name, saved: None, unwritten: None };
    let mut rest = BUSY_INTERVAL;
    let ended = loop {
        let is_last = tokio::select! {
            biased;
            ended = &mut ending => break ended,
            _ = is_stopping.wait_for(|&is_stopping| is_stopping) => true,
            () = tokio::time::sleep(rest) => false,
        };
        let began = Instant::now();
        let is_well = writer.checkpoint(is_last).await.is_ok() && writer.saved.is_some();
        if is_last {
            return;
        }
        rest = (began.elapsed() * REST_FACTOR).max(if is_well {
            BUSY_INTERVAL
        } else {
            QUIET_INTERVAL
        });
    };
    if let Ok(ended) = ended {
        writer.finish(*ended, is_stopping).await;
    }
}

impl RunWriter {
    async fn checkpoint(&mut self, is_last: bool) -> Result<(), FarmError> {
        self.write_pending().await?;
        let (checkpoint, findings, rows) = {
            let mut state = self.hub.state();
            let now = state.now();
            let Some(run) = state.farm.run(self.run).filter(|run| run.has_started()) else {
                return Ok(());
            };
            let (attempts, revision) = (run.attempts(), run.findings().revision);
            let is_as_saved = |(saved_attempts, saved_revision, at): (_, _, Instant)| {
                (saved_attempts, saved_revision) == (attempts, revision)
                    && at.elapsed() < QUIET_INTERVAL
            };
            if !is_last && self.saved.is_some_and(is_as_saved) {
                return Ok(());
            }
            let has_new_findings = self.saved.is_none_or(|(_, saved, _)| saved != revision);
            self.saved = Some((attempts, revision, Instant::now()));
            let findings = has_new_findings.then(|| run.findings().clone());
            (run.checkpoint(now), findings, state.farm.take_rows(self.run))
        };
        let update = off_thread(move || Ok(Update::checkpoint(checkpoint, findings, rows))).await?;
        self.unwritten = Some(Arc::new(update));
        let written = self.write_pending().await;
        written.inspect_err(|error| tracing::error!(run = self.name, %error, "cannot save a run"))
    }

    async fn write_pending(&mut self) -> Result<(), FarmError> {
        if let Some(update) = self.unwritten.clone() {
            let (hub, run) = (self.hub.clone(), self.run);
            let write = move |store: &mut Store| {
                let is_deleted = !hub.state().entries.contains_key(&run);
                if is_deleted { Ok(()) } else { store.update(run, &update) }
            };
            self.hub.with_store(write).await?;
            self.unwritten = None;
        }
        Ok(())
    }

    /// Nobody hears of the result until it is on disk. While the disk refuses it, it is held here.
    async fn finish(mut self, ended: Ended, is_stopping: watch::Receiver<bool>) {
        let Ended { problem, summary, result, rows, .. } = ended;
        let (status, attempts) = (summary.status.name(), summary.attempts);
        let earlier = self.unwritten.take().and_then(Arc::into_inner);
        let encode = move || Ok(Update::ending(summary, result, &problem, rows));
        match off_thread(encode).await {
            Ok(mut update) => {
                update.log.extend(earlier.into_iter().flat_map(|earlier| earlier.log));
                self.unwritten = Some(Arc::new(update));
            }
            Err(error) => return self.tell_trouble(error),
        }
        while let Err(error) = self.write_pending().await {
            self.tell_trouble(error);
            if *is_stopping.borrow() {
                return;
            }
            tokio::time::sleep(QUIET_INTERVAL).await;
        }
        self.hub.state().forget(&self.name);
        tracing::info!(run = self.name, status, attempts, "a run ended");
    }

    fn tell_trouble(&self, error: FarmError) {
        let message = format!(
            "{error}; run {} has ended, and its result will be stored once there is room, \
             which `shopfarm delete` makes",
            self.name
        );
        let trouble = Some(FarmError::new(error.kind, message));
        let before =
            self.hub.state().entry(&self.name).map(|entry| entry.storing.send_replace(trouble));
        if before.flatten().is_none() {
            tracing::error!(run = self.name, error = error.message, "cannot store a result");
        }
    }
}
