//! What clients ask about runs. An open run is answered from memory, and any other from the store.

use std::collections::BTreeMap;
use std::sync::Arc;

use shopfarm_common::problem::Problem;
use shopfarm_common::result::{RunResult, Status};
use shopfarm_common::run::{FarmStatus, Page, Progress};
use shopfarm_proto::{ErrorKind, FarmError, v1};

use super::handle::{Handle, off_thread};
use super::state::stopping;
use crate::farm::Event;
use crate::store::parts::{self, Part};

const USUAL_PAGE_SIZE: u32 = 50;
const MOST_PAGE_SIZE: u32 = 1000;

impl Handle {
    pub(crate) async fn progress(&self, run: &str) -> Result<Progress, FarmError> {
        if let Some(progress) = self.open_progress(run) {
            return Ok(progress);
        }
        let stored = self.stored(run, Part::Progress, parts::decode_progress).await?;
        Ok(Progress { workers: self.state().worker_count(), ..stored })
    }

    /// `None` once the run's result is stored, and for a run that does not exist.
    pub(crate) fn open_progress(&self, run: &str) -> Option<Progress> {
        self.state().progress(run).ok()
    }

    /// Waits for as long as the run is open.
    pub(crate) async fn until_stored(&self, run: &str) -> Result<(), FarmError> {
        let storing = self.state().entry(run).map(|entry| entry.storing.subscribe());
        let Some(mut storing) = storing else { return Ok(()) };
        let trouble = storing.wait_for(Option::is_some).await;
        trouble.ok().and_then(|trouble| trouble.clone()).map_or(Ok(()), Err)
    }

    /// `None` while the run is open.
    pub(crate) async fn result(&self, run: &str) -> Result<Option<RunResult>, FarmError> {
        if self.state().entry(run).is_some() {
            return Ok(None);
        }
        self.stored(run, Part::Result, |data| {
            parts::decode::<v1::Result>(data)?.try_into().map(Some)
        })
        .await
    }

    /// The best so far, of an open run that is not too large.
    pub(crate) fn preview(&self, run: &str) -> Option<RunResult> {
        self.state().preview(run)
    }

    pub(crate) async fn stored_result(&self, run: &str) -> Result<v1::Result, FarmError> {
        self.stored(run, Part::Result, parts::decode).await
    }

    pub(crate) async fn problem(&self, run: &str) -> Result<Arc<Problem>, FarmError> {
        let open = self.state().entry(run).map(|entry| entry.spec.problem.clone());
        match open {
            Some(problem) => Ok(problem),
            None => self.stored(run, Part::Problem, parts::decode_problem).await,
        }
    }

    /// Returns the status that the run has ended with, once that is on disk.
    pub(crate) async fn cancel(&self, run: &str) -> Result<Status, FarmError> {
        {
            let mut state = self.state();
            if state.is_stopping {
                return Err(stopping());
            }
            state.names.get(run).copied().map(|id| state.step(Event::Cancel(id)));
        }
        self.until_stored(run).await?;
        Ok(self.progress(run).await?.summary.status)
    }

    /// A run that has ended may go before its result is stored, or a disk that such runs fill could
    /// never be left.
    pub(crate) async fn delete(&self, run: &str) -> Result<(), FarmError> {
        let (hub, name) = (self.clone(), run.to_owned());
        self.with_store(move |store| {
            if hub.state().entry(&name).is_some_and(|entry| entry.closing.is_none()) {
                let message = format!("run {name} is still open; cancel it first");
                return Err(FarmError::new(ErrorKind::Conflict, message));
            }
            store.delete(store.find(&name)?)?;
            let mut state = hub.state();
            state.forget(&name);
            // Held results may fit now, so whoever asks for one waits for the next try.
            for entry in state.entries.values() {
                entry.storing.send_if_modified(|trouble| trouble.take().is_some());
            }
            Ok(())
        })
        .await
    }

    pub(crate) async fn status(&self, page: Page) -> Result<FarmStatus, FarmError> {
        let size = if page.size == 0 { USUAL_PAGE_SIZE } else { page.size.min(MOST_PAGE_SIZE) };
        let after = page.after.filter(|after| !after.is_empty());
        let before = after.as_deref().map(str::parse::<i64>).transpose().map_err(|_| {
            FarmError::bad_input("that is not a page; give the one that the last listing named")
        })?;
        // Open runs are read first: one that ends meanwhile is then seen twice, and not missed.
        let (workers, mut runs) = {
            let mut state = self.state();
            let open = if before.is_none() { state.open_summaries() } else { BTreeMap::new() };
            (state.farm.workers(), open)
        };
        let read = move |store: &mut crate::store::Store| {
            store.ended_runs(before.unwrap_or(i64::MAX), size + 1)
        };
        let mut ended = self.with_store(read).await?;
        let has_more = ended.len() > size as usize;
        ended.truncate(size as usize);
        let next_page = ended.last().filter(|_| has_more).map(|(id, _)| id.to_string());
        for (id, summary) in ended {
            runs.insert(id, parts::decode::<v1::RunSummary>(&summary)?.try_into()?);
        }
        Ok(FarmStatus { workers, runs: runs.into_values().rev().collect(), next_page })
    }

    /// The next rows from attempt `from` on, or none at the end.
    pub(crate) async fn attempt_log(
        &self,
        run: &str,
        from: u64,
    ) -> Result<v1::AttemptLog, FarmError> {
        let name = run.to_owned();
        self.with_store(move |store| store.attempt_log(store.find(&name)?, from)).await
    }

    async fn stored<T: Send + 'static>(
        &self,
        run: &str,
        part: Part,
        decode: fn(&[u8]) -> Result<T, FarmError>,
    ) -> Result<T, FarmError> {
        const MOST_INLINE_BYTES: usize = 64 << 10;
        let name = run.to_owned();
        let data =
            self.with_store(move |store| store.required_part(store.find(&name)?, part)).await?;
        if data.len() <= MOST_INLINE_BYTES {
            decode(&data)
        } else {
            off_thread(move || decode(&data)).await
        }
    }
}
