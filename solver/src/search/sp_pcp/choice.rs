//! The two choices of SP-PCP, which pair and which order, with the paper's kinds of randomness.

use rand::{Rng, SeedableRng};
use shopfarm_common::seed::attempt_seed;
use shopfarm_common::strategy::{Bias, Choices, Strategy};

use super::layout::Pair;
use super::search::Search;
use super::simd::Lane;
use crate::runtime::{Random, Stopped};

/// HBSS ranks this many pairs: the paper's `c`.
const RANKS: usize = 20;

#[derive(Clone, Copy)]
enum Variable {
    Tightest,
    /// Uniform among the scores up to this multiple of the least.
    Band(f32),
    Ranked(Bias),
}

#[derive(Clone, Copy)]
enum Value {
    Roomier,
    /// Deviates with probability `S - alpha`.
    Threshold(f64),
    Ranked(Bias),
}

pub(super) struct Chooser {
    variable: Variable,
    value: Value,
    random: Random,
}

impl Chooser {
    /// Turn 0 of any strategy is the deterministic pass.
    pub(super) fn new(strategy: Strategy, turn: u64, seed: u64) -> Self {
        let (variable, value) = match strategy {
            Strategy::Dynamic { alpha, beta } if turn > 0 => {
                // A score is the square of `VarEval`.
                let band = |beta: f64| Variable::Band(((1.0 + beta) * (1.0 + beta)) as f32);
                (beta.map(band), alpha.map(Value::Threshold))
            }
            Strategy::Hbss { bias, on } if turn > 0 => (
                (on != Choices::Value).then_some(Variable::Ranked(bias)),
                (on != Choices::Variable).then_some(Value::Ranked(bias)),
            ),
            _ => (None, None),
        };
        Self {
            variable: variable.unwrap_or(Variable::Tightest),
            value: value.unwrap_or(Value::Roomier),
            random: Random::seed_from_u64(seed),
        }
    }

    /// The next order to post. Some pair must be open, and none forced.
    pub(super) fn choose<L: Lane>(&mut self, search: &mut Search<L>) -> Result<Pair, Stopped> {
        let pair = match self.variable {
            Variable::Tightest => search.tightest_pair()?,
            Variable::Band(factor) => pair_in_band(search, factor, self.random.next_u64())?,
            Variable::Ranked(bias) => {
                let rank = self.rank(bias, search.network.open_pairs.min(RANKS));
                pair_of_rank(search, rank)?
            }
        };
        let order = search.roomier_order(pair);
        let deviates = match self.value {
            Value::Roomier => false,
            Value::Threshold(alpha) => {
                let [most, least] = [order, order.reversed()].map(|it| search.network.slack(it));
                let similarity = if most == 0 { 1.0 } else { least as f64 / most as f64 };
                self.uniform() + alpha < similarity
            }
            Value::Ranked(bias) => self.rank(bias, 2) == 2,
        };
        Ok(if deviates { order.reversed() } else { order })
    }

    /// From 0 up to, but not including, 1.
    fn uniform(&mut self) -> f64 {
        (self.random.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// A rank from 1 to `count`, in proportion to its weight.
    fn rank(&mut self, bias: Bias, count: usize) -> usize {
        let sums = &WEIGHT_SUMS[bias as usize][..count];
        let drawn = self.uniform() * sums[count - 1];
        1 + sums.iter().position(|&sum| drawn < sum).unwrap_or(count - 1)
    }
}

const WEIGHT_SUMS: [[f64; RANKS]; 3] =
    [weight_sums(Bias::Poly2), weight_sums(Bias::Poly3), weight_sums(Bias::Exp)];

/// The running sums of the paper's `Fb`. The platform's `exp` could differ between workers.
const fn weight_sums(bias: Bias) -> [f64; RANKS] {
    let (mut sums, mut sum, mut exponential, mut index) = ([0.0; RANKS], 0.0, 1.0, 0);
    while index < RANKS {
        let rank = (index + 1) as f64;
        exponential /= std::f64::consts::E;
        sum += match bias {
            Bias::Poly2 => 1.0 / (rank * rank),
            Bias::Poly3 => 1.0 / (rank * rank * rank),
            Bias::Exp => exponential,
        };
        sums[index] = sum;
        index += 1;
    }
    sums
}

/// Each pair draws a lot from `salt` and its places, and the lowest wins. That is uniform, needs no
/// list, and does not mind in what order or how often the pairs are seen.
fn pair_in_band<L: Lane>(search: &mut Search<L>, factor: f32, salt: u64) -> Result<Pair, Stopped> {
    let mut winner = (u64::MAX, Pair::default());
    search.visit_within(search.network.least_score * factor, |_, pair| {
        let lot = attempt_seed(salt, (pair.first as u64) << 32 | pair.second as u64);
        if lot <= winner.0 {
            winner = (lot, pair);
        }
    })?;
    Ok(winner.1)
}

/// Ranks go by score, and among equals by places.
fn pair_of_rank<L: Lane>(search: &mut Search<L>, rank: usize) -> Result<Pair, Stopped> {
    if rank == 1 {
        return search.tightest_pair();
    }
    // A pair accounts for the scores of at most two places, so twice `rank` places cover enough.
    let places = &mut [f32::INFINITY; 2 * RANKS][..2 * rank - 1];
    for &score in search.network.scores.iter().flat_map(|block| &block.0) {
        keep_least(places, score);
    }
    let pairs = &mut [(f32::INFINITY, Pair::default()); RANKS][..rank];
    search.visit_within(places[places.len() - 1], |network, pair| {
        let entry = (network.score(pair), pair);
        if !pairs.contains(&entry) {
            keep_least(pairs, entry);
        }
    })?;
    Ok(pairs[rank - 1].1)
}

/// Inserts `entry` in a sorted list, whose greatest entry drops out.
fn keep_least<T: Copy + PartialOrd>(sorted: &mut [T], entry: T) {
    let mut index = sorted.len();
    while index > 0 && entry < sorted[index - 1] {
        if index < sorted.len() {
            sorted[index] = sorted[index - 1];
        }
        index -= 1;
        sorted[index] = entry;
    }
}
