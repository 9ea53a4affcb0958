//! Statistics, whole and exact, and the rows of the attempt log.

use std::time::Duration;

use shopfarm_common::attempt::{Effort, Outcome};
use shopfarm_common::run::AttemptRow;
use shopfarm_common::statistics::{
    AttemptRecord, Batch, Histogram, Improvement, Improvements, Statistics, StrategyTally, Tally,
    Trials,
};

use super::objective::{encode_value, optional_value, value};
use super::{duration, each, required, strategy};
use crate::work::Figures;
use crate::{FarmError, v1};

const OUTCOMES: [(Outcome, v1::Outcome); 6] = [
    (Outcome::Feasible, v1::Outcome::Feasible),
    (Outcome::Infeasible, v1::Outcome::Infeasible),
    (Outcome::DeadEnd, v1::Outcome::DeadEnd),
    (Outcome::OutOfBudget, v1::Outcome::OutOfBudget),
    (Outcome::Panic, v1::Outcome::Panic),
    (Outcome::Rejected, v1::Outcome::Rejected),
];

impl From<Figures> for v1::Figures {
    fn from(Figures { outcome, effort, time }: Figures) -> Self {
        let known = OUTCOMES.iter().find(|&&(ours, _)| ours == outcome);
        Self {
            outcome: known.map_or(0, |&(_, theirs)| theirs.into()),
            nanoseconds: time.as_nanos().try_into().unwrap_or(u64::MAX),
            decisions: effort.decisions,
            forced_posts: effort.forced_posts,
            reach: effort.reach.into(),
        }
    }
}

impl TryFrom<v1::Figures> for Figures {
    type Error = FarmError;

    fn try_from(figures: v1::Figures) -> Result<Self, FarmError> {
        let v1::Figures { outcome, nanoseconds, decisions, forced_posts, reach } = figures;
        let known = OUTCOMES.iter().find(|&&(_, theirs)| i32::from(theirs) == outcome);
        Ok(Self {
            outcome: required(known, "a known outcome")?.0,
            effort: Effort { decisions, forced_posts, reach: reach.min(1000) as u16 },
            time: Duration::from_nanos(nanoseconds),
        })
    }
}

impl From<&AttemptRow> for v1::AttemptRow {
    fn from(AttemptRow { worker, record }: &AttemptRow) -> Self {
        let time = Duration::from_nanos(record.nanoseconds);
        Self {
            attempt: record.attempt,
            seed: record.seed,
            strategy: record.strategy.to_string(),
            worker: worker.to_string(),
            turn: record.turn,
            budget: record.budget,
            figures: Some(Figures { outcome: record.outcome, effort: record.effort, time }.into()),
        }
    }
}

impl TryFrom<v1::AttemptRow> for AttemptRow {
    type Error = FarmError;

    fn try_from(row: v1::AttemptRow) -> Result<Self, FarmError> {
        let figures = required(row.figures, "figures")?;
        let Figures { outcome, effort, .. } = figures.try_into()?;
        let record = AttemptRecord {
            attempt: row.attempt,
            seed: row.seed,
            strategy: strategy(&row.strategy)?,
            turn: row.turn,
            budget: row.budget,
            outcome,
            effort,
            nanoseconds: figures.nanoseconds,
        };
        Ok(Self { worker: row.worker.into(), record })
    }
}

impl From<&Statistics> for v1::Statistics {
    fn from(statistics: &Statistics) -> Self {
        let strategy = |entry: &StrategyTally| v1::StrategyTally {
            strategy: entry.strategy.to_string(),
            tally: Some((&entry.tally).into()),
            trials: Some((&entry.trials).into()),
        };
        let worker = |(name, tally): (&String, &Tally)| v1::WorkerTally {
            worker: name.clone(),
            tally: Some(tally.into()),
        };
        Self {
            attempts: statistics.attempts(),
            cancelled: statistics.cancelled,
            elapsed_seconds: statistics.elapsed.as_secs_f64(),
            outcomes: Some(encode_outcomes(Outcome::ALL.map(|outcome| statistics.count(outcome)))),
            strategies: statistics.finished.strategies.iter().map(strategy).collect(),
            workers: statistics.workers.iter().map(worker).collect(),
            improvements: statistics.improvements.0.iter().map(Into::into).collect(),
        }
    }
}

impl TryFrom<v1::Statistics> for Statistics {
    type Error = FarmError;

    fn try_from(statistics: v1::Statistics) -> Result<Self, FarmError> {
        let worker =
            |entry: v1::WorkerTally| (entry.worker, entry.tally.unwrap_or_default().into());
        Ok(Self {
            cancelled: statistics.cancelled,
            elapsed: duration(statistics.elapsed_seconds, "elapsed_seconds")?,
            finished: Batch { strategies: each(statistics.strategies)? },
            workers: statistics.workers.into_iter().map(worker).collect(),
            improvements: Improvements(each(statistics.improvements)?),
        })
    }
}

impl From<&Improvement> for v1::Improvement {
    fn from(&Improvement { elapsed, value, lower_bound, attempt }: &Improvement) -> Self {
        let (seconds, lower_bound) = (elapsed.as_secs_f64(), encode_value(lower_bound));
        Self { seconds, value: value.to_string(), lower_bound, attempt }
    }
}

impl TryFrom<v1::Improvement> for Improvement {
    type Error = FarmError;

    fn try_from(improvement: v1::Improvement) -> Result<Self, FarmError> {
        Ok(Self {
            elapsed: duration(improvement.seconds, "seconds")?,
            value: value(&improvement.value, "value")?,
            lower_bound: optional_value(improvement.lower_bound, "lower_bound")?,
            attempt: improvement.attempt,
        })
    }
}

impl TryFrom<v1::StrategyTally> for StrategyTally {
    type Error = FarmError;

    fn try_from(entry: v1::StrategyTally) -> Result<Self, FarmError> {
        Ok(Self {
            strategy: strategy(&entry.strategy)?,
            tally: entry.tally.unwrap_or_default().into(),
            trials: entry.trials.unwrap_or_default().into(),
        })
    }
}

fn encode_outcomes(counts: [u64; 6]) -> v1::Outcomes {
    let [feasible, infeasible, dead_end, out_of_budget, panic, rejected] = counts;
    v1::Outcomes { feasible, infeasible, dead_end, out_of_budget, panic, rejected }
}

impl From<&Tally> for v1::Tally {
    fn from(tally: &Tally) -> Self {
        Self {
            outcomes: Some(encode_outcomes(tally.outcomes)),
            nanoseconds: encode_histogram(&tally.nanoseconds),
            decisions: encode_histogram(&tally.decisions),
            forced_posts: encode_histogram(&tally.forced_posts),
            reach: encode_histogram(&tally.reach),
        }
    }
}

impl From<v1::Tally> for Tally {
    fn from(tally: v1::Tally) -> Self {
        let v1::Outcomes { feasible, infeasible, dead_end, out_of_budget, panic, rejected } =
            tally.outcomes.unwrap_or_default();
        Self {
            outcomes: [feasible, infeasible, dead_end, out_of_budget, panic, rejected],
            nanoseconds: decode_histogram(tally.nanoseconds),
            decisions: decode_histogram(tally.decisions),
            forced_posts: decode_histogram(tally.forced_posts),
            reach: decode_histogram(tally.reach),
        }
    }
}

impl From<&Trials> for v1::Trials {
    fn from(trials: &Trials) -> Self {
        let (least_budget, greatest_budget) = trials.budgets.unzip();
        Self {
            successes: trials.successes,
            success_nanoseconds: encode_histogram(&trials.success_nanoseconds),
            failures: trials.failures,
            failure_nanoseconds: trials.failure_nanoseconds,
            least_budget,
            greatest_budget,
        }
    }
}

impl From<v1::Trials> for Trials {
    fn from(trials: v1::Trials) -> Self {
        Self {
            successes: trials.successes,
            success_nanoseconds: decode_histogram(trials.success_nanoseconds),
            failures: trials.failures,
            failure_nanoseconds: trials.failure_nanoseconds,
            budgets: trials.least_budget.zip(trials.greatest_budget),
        }
    }
}

fn encode_histogram(histogram: &Histogram) -> Option<v1::Histogram> {
    let &Histogram { ref buckets, sum, min, max } = histogram;
    let (indices, counts) = buckets.iter().map(|&(index, count)| (u32::from(index), count)).unzip();
    (!buckets.is_empty()).then_some(v1::Histogram { buckets: indices, counts, sum, min, max })
}

fn decode_histogram(histogram: Option<v1::Histogram>) -> Histogram {
    let v1::Histogram { buckets, counts, sum, min, max } = histogram.unwrap_or_default();
    let indices = buckets.into_iter().map(|index| index.try_into().unwrap_or(u16::MAX));
    Histogram { buckets: indices.zip(counts).collect(), sum, min, max }
}
