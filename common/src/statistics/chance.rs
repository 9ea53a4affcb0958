//! A chance of success, with its 95% confidence interval.

use serde::Serialize;

/// What a 95% interval leaves out, on both sides together.
const RISK: f64 = 0.05;
const NORMAL_QUANTILE: f64 = 1.959_964;
/// With more successes and more failures than this, Wilson's interval is as good as the exact one.
const MOST_EXACT_TERMS: u64 = 200;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Chance {
    pub estimate: f64,
    pub low: f64,
    pub high: f64,
}

impl Chance {
    /// The Clopper-Pearson interval. It contains the exact interval for sampling until a success, so
    /// it holds whether or not the run stopped at one. When all trials agree, it is one-sided.
    pub fn observed(successes: u64, trials: u64) -> Self {
        let successes = successes.min(trials);
        let failures = trials - successes;
        if trials == 0 {
            return Self { estimate: 0.0, low: 0.0, high: 1.0 };
        }
        if failures < successes {
            let Self { estimate, low, high } = Self::observed(failures, trials);
            return Self { estimate: 1.0 - estimate, low: 1.0 - high, high: 1.0 - low };
        }
        let estimate = successes as f64 / trials as f64;
        let (low, high) = match successes {
            0 => (0.0, -(RISK.ln() / trials as f64).exp_m1()),
            1..=MOST_EXACT_TERMS => (
                chance_where(successes - 1, trials, 1.0 - RISK / 2.0),
                chance_where(successes, trials, RISK / 2.0),
            ),
            _ => wilson(estimate, trials as f64),
        };
        Self { estimate, low, high }
    }
}

/// The chance at which at most `successes` in `trials` has the given `probability`.
fn chance_where(successes: u64, trials: u64, probability: f64) -> f64 {
    // Halving the logarithm keeps the relative error small for tiny chances too.
    let (mut low, mut high) = (-50.0_f64, 0.0);
    for _ in 0..32 {
        let middle = (low + high) / 2.0;
        if at_most(successes, trials, middle.exp()) > probability {
            low = middle;
        } else {
            high = middle;
        }
    }
    low.exp()
}

/// The binomial distribution function.
fn at_most(successes: u64, trials: u64, chance: f64) -> f64 {
    let log_odds = chance.ln() - (-chance).ln_1p();
    let mut log_term = trials as f64 * (-chance).ln_1p();
    let mut sum = log_term.exp();
    for count in 1..=successes {
        log_term += ((trials - count + 1) as f64 / count as f64).ln() + log_odds;
        sum += log_term.exp();
    }
    sum
}

fn wilson(estimate: f64, trials: f64) -> (f64, f64) {
    let pull = NORMAL_QUANTILE * NORMAL_QUANTILE / trials;
    let middle = (estimate + pull / 2.0) / (1.0 + pull);
    let spread = (pull * estimate * (1.0 - estimate) + pull * pull / 4.0).sqrt() / (1.0 + pull);
    (middle - spread, middle + spread)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_match_the_tables() {
        for (successes, trials, low, high) in [
            (1, 10, 0.002_529, 0.445_016),
            (5, 10, 0.187_086, 0.812_914),
            (9, 10, 0.554_984, 0.997_471),
            (0, 100, 0.0, 0.029_513),
            (1, 1, 0.05, 1.0),
            (500, 1000, 0.469_070, 0.530_930),
        ] {
            let chance = Chance::observed(successes, trials);
            assert!((chance.low - low).abs() < 1e-5, "{successes}/{trials}: {chance:?}");
            assert!((chance.high - high).abs() < 1e-5, "{successes}/{trials}: {chance:?}");
        }
    }

    #[test]
    fn the_interval_holds_when_the_run_stops_at_its_first_success() {
        for truth in [0.5_f64, 0.1, 0.01] {
            let covered: f64 = (1..2000)
                .filter(|&trials| {
                    let Chance { low, high, .. } = Chance::observed(1, trials);
                    (low..=high).contains(&truth)
                })
                .map(|trials| truth * (1.0 - truth).powi(trials as i32 - 1))
                .sum();
            assert!(covered >= 0.95, "{truth}: {covered}");
        }
    }
}
