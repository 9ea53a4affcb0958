//! What more threads would buy.
//!
//! The model: every thread runs attempts of one strategy back to back, and each succeeds on its own
//! with the same chance. The threads pass through rounds, each as long as a mean failed attempt,
//! until a round holds a success; that round ends with its quickest success.

use serde::Serialize;

use super::{Chance, Histogram, StrategyTally, Trials};
use crate::attempt::Outcome;
use crate::objective::Goal;
use crate::options::RunOptions;
use crate::strategy::Strategy;

pub const FORECAST_THREADS: [u32; 5] = [1, 2, 8, 64, 512];

/// The share of runs that the 95% time does not cover.
const TAIL: f64 = 0.05;
const NANOSECOND: f64 = 1e-9;

/// Why a forecast is less than it seems.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Caveat {
    NoSuccess,
    StoppedAtSuccess,
    GrowingBudgets,
    SharedStarts,
    MovingTarget,
    FirstPassSucceeds,
}

impl Caveat {
    pub fn sentence(self) -> &'static str {
        match self {
            Self::NoSuccess => {
                "With no success there is only a bound, at 95% confidence; there may be no schedule at all."
            }
            Self::StoppedAtSuccess => {
                "The run stopped at its first success, which overstates the chance; the interval allows for that. \
                 --keep-going measures it properly."
            }
            Self::GrowingBudgets => {
                "Budgets grew during the run, so the chance is an average over unlike attempts and the times are rough."
            }
            Self::SharedStarts => {
                "Attempts that begin from the run's best schedule are not independent, so more threads may gain less than shown."
            }
            Self::MovingTarget => {
                "Each better schedule made later attempts harder, so this describes the run so far and not the next step."
            }
            Self::FirstPassSucceeds => {
                "The deterministic first pass finds a schedule, so one thread is enough."
            }
        }
    }
}

/// Times to a schedule. A time that the attempts so far put no bound on is `None`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct ThreadForecast {
    pub threads: u32,
    pub expected_seconds: Option<f64>,
    /// The expected time at the high end of the chance's interval.
    pub expected_seconds_low: f64,
    pub expected_seconds_high: Option<f64>,
    /// 95% of runs have a schedule by then.
    pub p95_seconds: Option<f64>,
    pub p95_seconds_low: f64,
    pub p95_seconds_high: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Forecast {
    /// Attempts that depended on their seed: a deterministic pass is not among them.
    pub trials: u64,
    pub successes: u64,
    pub chance: Chance,
    pub times: Vec<ThreadForecast>,
    pub caveats: Vec<Caveat>,
}

impl Forecast {
    /// `None` if no attempt of the strategy depended on its seed.
    pub fn new(entry: &StrategyTally, options: &RunOptions) -> Option<Self> {
        let trials = &entry.trials;
        if trials.count() == 0 {
            return None;
        }
        let chance = Chance::observed(trials.successes, trials.count());
        let minimizes = options.goal == Goal::LeastMakespan;
        let shares_starts = match entry.strategy {
            Strategy::Neighbourhood => true,
            Strategy::Learning => options.strategies.contains(&Strategy::Auto),
            _ => false,
        };
        let caveats = [
            (Caveat::NoSuccess, trials.successes == 0),
            (Caveat::StoppedAtSuccess, trials.successes > 0 && !options.keep_going && !minimizes),
            (Caveat::GrowingBudgets, trials.budgets.is_some_and(|(least, most)| least < most)),
            (Caveat::SharedStarts, shares_starts),
            (Caveat::MovingTarget, minimizes),
            (Caveat::FirstPassSucceeds, entry.tally.count(Outcome::Feasible) > trials.successes),
        ];
        Some(Self {
            trials: trials.count(),
            successes: trials.successes,
            chance,
            times: FORECAST_THREADS.map(|threads| on_threads(trials, chance, threads)).into(),
            caveats: caveats
                .into_iter()
                .filter_map(|(caveat, holds)| holds.then_some(caveat))
                .collect(),
        })
    }
}

fn on_threads(trials: &Trials, chance: Chance, threads: u32) -> ThreadForecast {
    let at = |chance| times_to_success(trials, chance, threads.into());
    let (expected_seconds, p95_seconds) = at(chance.estimate).unzip();
    let (expected_seconds_high, p95_seconds_high) = at(chance.low).unzip();
    let (expected_seconds_low, p95_seconds_low) = at(chance.high).unwrap_or_default();
    ThreadForecast {
        threads,
        expected_seconds,
        expected_seconds_low,
        expected_seconds_high,
        p95_seconds,
        p95_seconds_low,
        p95_seconds_high,
    }
}

/// The expected and the 95% time, in seconds.
fn times_to_success(trials: &Trials, chance: f64, threads: f64) -> Option<(f64, f64)> {
    if chance <= 0.0 {
        return None;
    }
    let successes = &trials.success_nanoseconds;
    let failure = match trials.failures {
        0 => successes.mean()?,
        failures => trials.failure_nanoseconds as f64 / failures as f64,
    };
    let log_barren_round = threads * (-chance).ln_1p();
    let round_chance = -log_barren_round.exp_m1();
    let rivals = (threads * chance / round_chance).max(1.0);
    let last_round = expected_least(successes, rivals).unwrap_or(failure);
    let expected = (1.0 / round_chance - 1.0) * failure + last_round;

    let barren_rounds = (TAIL.ln() / log_barren_round).ceil() - 1.0;
    let slow_last_round = successes.quantile(1.0 - TAIL.powf(1.0 / rivals));
    let p95 = (barren_rounds.max(0.0) * failure + last_round)
        .max(slow_last_round.map_or(0.0, |time| time as f64));
    Some((expected * NANOSECOND, p95 * NANOSECOND))
}

/// The mean of the least among `draws` values from the histogram.
fn expected_least(histogram: &Histogram, draws: f64) -> Option<f64> {
    let total = histogram.count() as f64;
    let (mut remaining, mut mean) = (total, 0.0);
    for (value, count) in histogram.values() {
        let all_from_here = (remaining / total).powf(draws);
        remaining = (remaining - count as f64).max(0.0);
        mean += value as f64 * (all_from_here - (remaining / total).powf(draws));
    }
    (total > 0.0).then_some(mean)
}
