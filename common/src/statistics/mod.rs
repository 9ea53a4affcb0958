//! Counts and histograms over attempts. They merge, and do not grow with the number of attempts.
//!
//! A worker records each [`AttemptRecord`] in a [`Batch`], the coordinator adds batches to the run's
//! [`Statistics`], and a [`Summary`] is what people and programs are shown. Batches come from
//! outside, so no arithmetic here can overflow or panic on any content.

mod chance;
mod forecast;
mod histogram;
mod improvements;
mod summary;
mod tally;

use std::collections::BTreeMap;
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use self::chance::Chance;
pub use self::forecast::{Caveat, FORECAST_THREADS, Forecast, ThreadForecast};
pub use self::histogram::Histogram;
pub use self::improvements::{Improvement, Improvements};
pub use self::summary::{Figures, Outcomes, Quantiles, StrategySummary, Summary, WorkerSummary};
pub use self::tally::{StrategyTally, Tally, Trials};
use crate::attempt::{Attempt, Effort, Outcome};
use crate::strategy::Strategy;

/// Workers past this many in one run are counted together, as [`OTHER_WORKERS`].
pub const MOST_NAMED_WORKERS: usize = 4096;
pub const OTHER_WORKERS: &str = "(others)";

/// One finished attempt. With its worker's name, it is a row of the attempt log.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct AttemptRecord {
    pub attempt: u64,
    pub seed: u64,
    pub strategy: Strategy,
    pub turn: u64,
    pub budget: u64,
    pub outcome: Outcome,
    pub effort: Effort,
    /// How long it ran, without any pause.
    pub nanoseconds: u64,
}

impl AttemptRecord {
    pub fn new(attempt: &Attempt, outcome: Outcome, effort: Effort, time: Duration) -> Self {
        let &Attempt { number, seed, strategy, turn, budget, .. } = attempt;
        let nanoseconds = time.as_nanos().try_into().unwrap_or(u64::MAX);
        Self { attempt: number, seed, strategy, turn, budget, outcome, effort, nanoseconds }
    }

    /// Whether another seed could have ended it differently.
    fn is_random(&self) -> bool {
        match self.strategy {
            Strategy::OnePass | Strategy::Backtrack { .. } | Strategy::Bounds => false,
            Strategy::Dynamic { .. } | Strategy::Hbss { .. } => self.turn > 0,
            _ => true,
        }
    }
}

/// Any number of finished attempts, by strategy.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Batch {
    pub strategies: Vec<StrategyTally>,
}

impl Batch {
    pub fn record(&mut self, record: &AttemptRecord) {
        self.of(record.strategy).record(record);
    }

    pub fn merge(&mut self, other: &Self) {
        for theirs in &other.strategies {
            self.of(theirs.strategy).merge(theirs);
        }
    }

    pub fn attempts(&self) -> u64 {
        self.tallies().fold(0, |sum, tally| sum.saturating_add(tally.attempts()))
    }

    pub fn count(&self, outcome: Outcome) -> u64 {
        self.tallies().fold(0, |sum, tally| sum.saturating_add(tally.count(outcome)))
    }

    /// The time that these attempts took, added up.
    pub fn busy(&self) -> Duration {
        Duration::from_nanos(
            self.tallies().fold(0, |sum, tally| sum.saturating_add(tally.nanoseconds.sum)),
        )
    }

    /// Recounts one attempt of `strategy` that claimed the outcome `claimed` as rejected.
    pub fn reject(&mut self, strategy: Strategy, claimed: Outcome) {
        if let Some(entry) = self.strategies.iter_mut().find(|entry| entry.strategy == strategy) {
            entry.reject(claimed);
        }
    }

    fn tallies(&self) -> impl Iterator<Item = &Tally> {
        self.strategies.iter().map(|entry| &entry.tally)
    }

    fn of(&mut self, strategy: Strategy) -> &mut StrategyTally {
        let known = self.strategies.iter().position(|entry| entry.strategy == strategy);
        let index = known.unwrap_or_else(|| {
            self.strategies.push(StrategyTally::new(strategy));
            self.strategies.len() - 1
        });
        &mut self.strategies[index]
    }
}

/// All that a run has counted. Its serde form is for the store; users get its [`Summary`].
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Statistics {
    /// Attempts that were stopped before they had an outcome.
    pub cancelled: u64,
    /// On the run's own clock.
    pub elapsed: Duration,
    pub finished: Batch,
    pub workers: BTreeMap<String, Tally>,
    #[serde(default)]
    pub improvements: Improvements,
}

impl Statistics {
    /// Counts what `worker` reported. The caller sees to it that no attempt is added twice.
    pub fn add(&mut self, worker: &str, batch: &Batch) {
        if batch.strategies.is_empty() {
            return;
        }
        self.finished.merge(batch);
        let has_own_row =
            self.workers.len() < MOST_NAMED_WORKERS || self.workers.contains_key(worker);
        let name = if has_own_row { worker } else { OTHER_WORKERS };
        let total = self.workers.entry(name.to_owned()).or_default();
        batch.tallies().for_each(|tally| total.merge(tally));
    }

    pub fn attempts(&self) -> u64 {
        self.finished.attempts()
    }

    pub fn count(&self, outcome: Outcome) -> u64 {
        self.finished.count(outcome)
    }
}

#[cfg(test)]
mod tests;
