//! Statistics as users get them. Serialised, this is the `statistics` of a result in JSON.

use serde::{Serialize, Serializer};

use super::{Forecast, Histogram, Statistics, Tally};
use crate::attempt::Outcome;
use crate::options::RunOptions;

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Summary {
    pub attempts: u64,
    pub cancelled: u64,
    pub elapsed_seconds: f64,
    pub attempts_per_second: f64,
    pub outcomes: Outcomes,
    /// By name.
    pub strategies: Vec<StrategySummary>,
    pub workers: Vec<WorkerSummary>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct StrategySummary {
    pub strategy: String,
    #[serde(flatten)]
    pub figures: Figures,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub forecast: Option<Forecast>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct WorkerSummary {
    pub worker: String,
    #[serde(flatten)]
    pub figures: Figures,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Figures {
    pub attempts: u64,
    pub outcomes: Outcomes,
    /// Per second of the run, on however many threads.
    pub attempts_per_second: f64,
    /// The attempts' times, added up.
    pub busy_seconds: f64,
    pub seconds: Quantiles,
    pub decisions: Quantiles,
    pub forced_posts: Quantiles,
    /// How far failed attempts got, from 0 to 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reach: Option<Quantiles>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Quantiles {
    pub min: f64,
    pub p50: f64,
    pub p90: f64,
    pub p99: f64,
    pub max: f64,
    pub mean: f64,
}

/// The outcomes that occurred, each with its count. In JSON it is an object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcomes(pub Vec<(Outcome, u64)>);

impl Outcomes {
    fn new(count: impl Fn(Outcome) -> u64) -> Self {
        let counts = Outcome::ALL.into_iter().map(|outcome| (outcome, count(outcome)));
        Self(counts.filter(|&(_, count)| count > 0).collect())
    }

    pub fn count(&self, outcome: Outcome) -> u64 {
        self.0.iter().find(|&&(other, _)| other == outcome).map_or(0, |&(_, count)| count)
    }
}

impl Serialize for Outcomes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().copied())
    }
}

impl Quantiles {
    fn new(histogram: &Histogram, per_unit: f64) -> Option<Self> {
        let at = |share| Some(histogram.quantile(share)? as f64 / per_unit);
        Some(Self {
            min: histogram.min as f64 / per_unit,
            p50: at(0.5)?,
            p90: at(0.9)?,
            p99: at(0.99)?,
            max: histogram.max as f64 / per_unit,
            mean: histogram.mean()? / per_unit,
        })
    }
}

impl Statistics {
    pub fn summary(&self, options: &RunOptions) -> Summary {
        let mut strategies: Vec<_> = (self.finished.strategies.iter())
            .map(|entry| StrategySummary {
                strategy: entry.strategy.to_string(),
                figures: self.figures(&entry.tally),
                forecast: Forecast::new(entry, options),
            })
            .collect();
        strategies.sort_by(|one, other| one.strategy.cmp(&other.strategy));
        let workers = (self.workers.iter())
            .map(|(name, tally)| WorkerSummary {
                worker: name.clone(),
                figures: self.figures(tally),
            })
            .collect();
        Summary {
            attempts: self.attempts(),
            cancelled: self.cancelled,
            elapsed_seconds: self.elapsed.as_secs_f64(),
            attempts_per_second: self.per_second(self.attempts()),
            outcomes: Outcomes::new(|outcome| self.count(outcome)),
            strategies,
            workers,
        }
    }

    fn figures(&self, tally: &Tally) -> Figures {
        Figures {
            attempts: tally.attempts(),
            outcomes: Outcomes::new(|outcome| tally.count(outcome)),
            attempts_per_second: self.per_second(tally.attempts()),
            busy_seconds: tally.nanoseconds.sum as f64 / 1e9,
            seconds: Quantiles::new(&tally.nanoseconds, 1e9).unwrap_or_default(),
            decisions: Quantiles::new(&tally.decisions, 1.0).unwrap_or_default(),
            forced_posts: Quantiles::new(&tally.forced_posts, 1.0).unwrap_or_default(),
            reach: Quantiles::new(&tally.reach, 1000.0),
        }
    }

    fn per_second(&self, attempts: u64) -> f64 {
        if self.elapsed.is_zero() { 0.0 } else { attempts as f64 / self.elapsed.as_secs_f64() }
    }
}
