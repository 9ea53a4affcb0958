//! How long a worker has had no work.

use std::time::{Duration, Instant};

pub(crate) struct Idleness {
    limit: Option<Duration>,
    since: Instant,
}

impl Idleness {
    pub(crate) fn new(limit: Option<Duration>) -> Self {
        Self { limit, since: Instant::now() }
    }

    pub(crate) fn reset(&mut self) {
        self.since = Instant::now();
    }

    /// Never ready without a limit.
    pub(crate) async fn expired(&self) {
        const LEAST: Duration = Duration::from_millis(100);
        match self.limit {
            Some(limit) => {
                tokio::time::sleep(limit.max(LEAST).saturating_sub(self.since.elapsed())).await
            }
            None => std::future::pending().await,
        }
    }
}
