//! The attempts that one named strategy stands for: an opening, then a cycle with growing budgets.

use super::Slot;
use super::features::Features;
use crate::strategy::Strategy;

/// A local search's budget for each operation, and its bounds.
const SEARCH_PER_OPERATION: u64 = 6000;
const LEAST_SEARCH: u64 = 100_000;
const MOST_SEARCH: u64 = 3_000_000;

/// A proof that starts again pays twice, so the first has a large budget.
const PROOF: u64 = 4_000_000;
/// Past this many pairs a proof tends to come at once or not for hours, so the first is kept short.
const PROVABLE_PAIRS: u64 = 2000;
const PROVABLE_PAIRS_WITH_WAITS: u64 = 1100;
/// Up to this many it comes sooner than a local search would give up.
const TRIVIAL_PAIRS: u64 = 300;
/// Up to this many it is also a quick way to mend a schedule that is slightly late.
const MOST_POLISHED_PAIRS: u64 = 10_000;
const LEAST_PROOF: u64 = 20_000;

/// Past this size one attempt of the paper's sampling takes too long for what it adds.
const MOST_SAMPLED_OPERATIONS: u64 = 500;
const MOST_SAMPLES: u64 = 8;

/// With a ramp, budgets start this many doublings lower.
const RAMP: u64 = 4;

#[derive(Clone, Debug)]
pub(super) struct Mix {
    opening: Vec<Slot>,
    /// Each has the turn and the budget of its first time round.
    cycle: Vec<Slot>,
    ramp: u64,
}

impl Mix {
    pub fn new(strategy: Strategy, features: &Features) -> Self {
        let (mut opening, mut cycle) = match strategy {
            Strategy::Auto => portfolio(features),
            Strategy::OnePass | Strategy::Backtrack { .. } | Strategy::Bounds => {
                (vec![brief(strategy)], Vec::new())
            }
            Strategy::Dynamic { .. } | Strategy::Hbss { .. } => (Vec::new(), vec![brief(strategy)]),
            Strategy::Learning => {
                (Vec::new(), vec![long(strategy, PROOF, features.has_start || features.minimises)])
            }
            Strategy::Insertion | Strategy::Tabu | Strategy::Neighbourhood => {
                let takes_start = features.has_start || strategy == Strategy::Neighbourhood;
                (Vec::new(), vec![long(strategy, search_budget(features), takes_start)])
            }
        };
        let mut earlier: Vec<Strategy> = Vec::new();
        for slot in opening.iter_mut().chain(&mut cycle) {
            slot.turn = earlier.iter().filter(|&&other| other == slot.strategy).count() as u64;
            earlier.push(slot.strategy);
        }
        Self { opening, cycle, ramp: if strategy == Strategy::Auto { ramp(features) } else { 0 } }
    }

    pub fn repeats(&self) -> bool {
        !self.cycle.is_empty()
    }

    /// `count` is how many attempts of this mix came before. Only a mix that repeats has any.
    pub fn slot(&self, count: u64) -> Slot {
        let Some(later) = count.checked_sub(self.opening.len() as u64) else {
            return self.opening[count as usize];
        };
        let (round, place) = (later / self.cycle.len() as u64, later % self.cycle.len() as u64);
        let slot = self.cycle[place as usize];
        let per_round = self.cycle.iter().filter(|other| other.strategy == slot.strategy).count();
        let budget = match round.checked_sub(self.ramp) {
            _ if slot.budget == u64::MAX => u64::MAX,
            Some(past_ramp) => slot.budget.saturating_mul(luby(past_ramp)),
            None => slot.budget >> (self.ramp - round),
        };
        Slot { turn: slot.turn + round * per_round as u64, budget, ..slot }
    }
}

/// What `auto` stands for. On two threads, one searches for a schedule while the other seeks a proof.
fn portfolio(features: &Features) -> (Vec<Slot>, Vec<Slot>) {
    let &Features { operations, pairs, has_max_waits, has_start, .. } = features;
    let local = if has_max_waits { Strategy::Insertion } else { Strategy::Tabu };
    let search = search_budget(features);
    let can_learn = features.objection_to(Strategy::Learning).is_none();
    let learning =
        |budget, takes_start| can_learn.then(|| long(Strategy::Learning, budget, takes_start));

    let first_budget = if has_max_waits { 2000 + 30 * operations } else { 1000 + 3 * operations };
    let mut opening =
        vec![long(Strategy::Insertion, first_budget, has_start), long(Strategy::Bounds, 0, false)];
    let mut cycle = Vec::new();
    if features.minimises {
        cycle.push(long(local, search, has_start));
        cycle.extend(learning(first_proof(features).max(search), true));
        cycle.push(long(Strategy::Neighbourhood, search, true));
        cycle.push(long(local, 2 * search, true));
        cycle.push(long(Strategy::Bounds, search / 2, true));
        return (opening, cycle);
    }
    // Tabu search restarts by itself. Insertion levels off sooner, and clause learning near its
    // best schedule often closes the gap.
    let first_search = if has_max_waits { search / 4 } else { 2 * search };
    let haste = ramp(features);
    opening.push(long(local, first_search >> haste, has_start));
    opening.extend(learning(first_proof(features) >> haste, has_start));
    if pairs <= TRIVIAL_PAIRS {
        opening[2..].reverse();
    }
    let polish =
        learning(search / 5, true).filter(|_| has_max_waits && pairs <= MOST_POLISHED_PAIRS);
    cycle.push(long(local, 2 * first_search, false));
    cycle.extend(polish);
    cycle.extend((pairs > PROVABLE_PAIRS).then(|| long(Strategy::Bounds, search / 40, true)));
    cycle.push(long(Strategy::Neighbourhood, search / 2, true));
    cycle.extend(polish);
    cycle.push(long(local, first_search, false));
    let sampling = long(Strategy::Dynamic { alpha: None, beta: Some(0.05) }, u64::MAX, false);
    let samples = (MOST_SAMPLED_OPERATIONS / operations.max(1)).pow(2).min(MOST_SAMPLES);
    cycle.extend((0..samples).map(|_| sampling));
    cycle.extend(learning((2 * first_proof(features)).max(search / 2), true));
    (opening, cycle)
}

/// Short attempts come first where later ones wait for what they find.
fn ramp(features: &Features) -> u64 {
    if features.minimises || features.goes_in_rounds { RAMP } else { 0 }
}

fn search_budget(features: &Features) -> u64 {
    (SEARCH_PER_OPERATION * features.operations).clamp(LEAST_SEARCH, MOST_SEARCH)
}

fn first_proof(features: &Features) -> u64 {
    let provable = if features.has_max_waits { PROVABLE_PAIRS_WITH_WAITS } else { PROVABLE_PAIRS };
    let shrink = |budget: u64, _| budget * provable / features.pairs.max(provable);
    (0..8).fold(PROOF, shrink).max(LEAST_PROOF)
}

fn brief(strategy: Strategy) -> Slot {
    Slot { strategy, turn: 0, budget: u64::MAX, goes_singly: false, takes_start: false }
}

fn long(strategy: Strategy, budget: u64, takes_start: bool) -> Slot {
    Slot { strategy, turn: 0, budget, goes_singly: true, takes_start }
}

/// 1, 1, 2, 1, 1, 2, 4, ... (Luby, Sinclair and Zuckerman, 1993). It has no bound, so one thread is
/// complete, and it stays mostly small, so a thousand threads all finish attempts.
fn luby(index: u64) -> u64 {
    let mut place = u128::from(index) + 1;
    while !(place + 1).is_power_of_two() {
        place -= (1 << place.ilog2()) - 1;
    }
    1 << place.ilog2()
}
