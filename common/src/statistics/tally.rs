//! What is counted for one strategy or one worker.

use serde::{Deserialize, Serialize};

use super::{AttemptRecord, Histogram};
use crate::attempt::Outcome;
use crate::strategy::Strategy;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    /// In the order of [`Outcome::ALL`].
    pub outcomes: [u64; Outcome::ALL.len()],
    pub nanoseconds: Histogram,
    pub decisions: Histogram,
    pub forced_posts: Histogram,
    /// In thousandths, of the attempts that met a dead end or ran out of budget.
    pub reach: Histogram,
}

impl Tally {
    pub fn attempts(&self) -> u64 {
        self.outcomes.iter().fold(0, |sum, &count| sum.saturating_add(count))
    }

    pub fn count(&self, outcome: Outcome) -> u64 {
        self.outcomes[outcome as usize]
    }

    pub(super) fn merge(&mut self, other: &Self) {
        for (mine, theirs) in self.outcomes.iter_mut().zip(other.outcomes) {
            *mine = mine.saturating_add(theirs);
        }
        self.nanoseconds.merge(&other.nanoseconds);
        self.decisions.merge(&other.decisions);
        self.forced_posts.merge(&other.forced_posts);
        self.reach.merge(&other.reach);
    }

    fn record(&mut self, record: &AttemptRecord) {
        self.count_one(record.outcome);
        self.nanoseconds.record(record.nanoseconds);
        self.decisions.record(record.effort.decisions);
        self.forced_posts.record(record.effort.forced_posts);
        if matches!(record.outcome, Outcome::DeadEnd | Outcome::OutOfBudget) {
            self.reach.record(record.effort.reach.into());
        }
    }

    fn count_one(&mut self, outcome: Outcome) {
        self.outcomes[outcome as usize] = self.count(outcome).saturating_add(1);
    }
}

/// The attempts whose outcome depended on their seed. Only these say anything about the next one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trials {
    pub successes: u64,
    pub success_nanoseconds: Histogram,
    pub failures: u64,
    pub failure_nanoseconds: u64,
    /// The least and the greatest budget.
    pub budgets: Option<(u64, u64)>,
}

impl Trials {
    pub fn count(&self) -> u64 {
        self.successes.saturating_add(self.failures)
    }

    fn record(&mut self, record: &AttemptRecord) {
        if record.outcome == Outcome::Feasible {
            self.successes = self.successes.saturating_add(1);
            self.success_nanoseconds.record(record.nanoseconds);
        } else {
            self.fail(1, record.nanoseconds);
        }
        self.cover(record.budget, record.budget);
    }

    fn merge(&mut self, other: &Self) {
        self.successes = self.successes.saturating_add(other.successes);
        self.success_nanoseconds.merge(&other.success_nanoseconds);
        self.fail(other.failures, other.failure_nanoseconds);
        if let Some((least, most)) = other.budgets {
            self.cover(least, most);
        }
    }

    fn fail(&mut self, count: u64, nanoseconds: u64) {
        self.failures = self.failures.saturating_add(count);
        self.failure_nanoseconds = self.failure_nanoseconds.saturating_add(nanoseconds);
    }

    fn cover(&mut self, least: u64, most: u64) {
        let (low, high) = self.budgets.unwrap_or((least, most));
        self.budgets = Some((low.min(least), high.max(most)));
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StrategyTally {
    pub strategy: Strategy,
    pub tally: Tally,
    pub trials: Trials,
}

impl StrategyTally {
    pub(super) fn new(strategy: Strategy) -> Self {
        Self { strategy, tally: Tally::default(), trials: Trials::default() }
    }

    pub(super) fn record(&mut self, record: &AttemptRecord) {
        self.tally.record(record);
        if record.is_random() {
            self.trials.record(record);
        }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.tally.merge(&other.tally);
        self.trials.merge(&other.trials);
    }

    pub(super) fn reject(&mut self, claimed: Outcome) {
        let Some(rest) = self.tally.count(claimed).checked_sub(1) else { return };
        self.tally.outcomes[claimed as usize] = rest;
        self.tally.count_one(Outcome::Rejected);
        if claimed == Outcome::Feasible && self.trials.successes > 0 {
            self.trials.successes -= 1;
            let typical = self.trials.success_nanoseconds.mean().unwrap_or(0.0);
            self.trials.fail(1, typical as u64);
        }
    }
}
