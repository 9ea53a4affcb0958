//! The attempts that one named strategy stands for: an opening, then a cycle with growing budgets.

use super::Slot;
use super::features::Features;
use crate::strategy::Strategy;

/// A local search's budget for each operation, and its bounds.
const SEARCH_PER_OPERATION: u64 = 3000;
const LEAST_SEARCH: u64 = 100_000;
const MOST_SEARCH: u64 = 3_000_000;

/// A proof that starts again pays twice, so the first has a large budget.
const PROOF: u64 = 4_000_000;
/// Past this many pairs a proof tends to come at once or not for hours, so the first is kept short.
const PROVABLE_PAIRS: u64 = 2000;
const LEAST_PROOF: u64 = 20_000;

/// Past this size one attempt of the paper's sampling takes too long for what it adds.
const MOST_SAMPLED_OPERATIONS: u64 = 500;

/// While minimising, budgets start this many doublings lower, so that good limits spread early.
const MINIMISING_RAMP: u64 = 4;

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
        let is_ramped = features.minimises && strategy == Strategy::Auto;
        Self { opening, cycle, ramp: if is_ramped { MINIMISING_RAMP } else { 0 } }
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
    let &Features { operations, pairs, has_max_waits, minimises, has_start } = features;
    let local = if has_max_waits { Strategy::Insertion } else { Strategy::Tabu };
    let search = search_budget(features);
    let sampling = Strategy::Dynamic { alpha: None, beta: Some(0.05) };
    let can_learn = features.objection_to(Strategy::Learning).is_none();

    let first_budget = if has_max_waits { 30 * operations } else { 500 + 6 * operations };
    let mut opening =
        vec![long(Strategy::Insertion, first_budget, has_start), long(Strategy::Bounds, 0, false)];
    let mut cycle = Vec::new();
    if minimises {
        cycle.push(long(local, search, has_start));
        cycle.push(long(Strategy::Neighbourhood, search / 2, true));
        cycle.extend(
            can_learn.then(|| long(Strategy::Learning, first_proof(pairs).max(search), true)),
        );
        cycle.push(long(local, 2 * search, true));
        cycle.push(long(Strategy::Bounds, search / 2, true));
    } else {
        opening.push(long(local, search, has_start));
        opening.extend(can_learn.then(|| long(Strategy::Learning, first_proof(pairs), has_start)));
        cycle.push(long(local, 2 * search, false));
        cycle.extend((pairs > PROVABLE_PAIRS).then(|| long(Strategy::Bounds, search / 20, true)));
        cycle.push(long(Strategy::Neighbourhood, search / 2, true));
        cycle.push(long(local, 3 * search, false));
        cycle.extend(
            (operations <= MOST_SAMPLED_OPERATIONS).then(|| long(sampling, u64::MAX, false)),
        );
        let proof = (2 * first_proof(pairs)).max(search);
        cycle.extend(can_learn.then(|| long(Strategy::Learning, proof, true)));
    }
    (opening, cycle)
}

fn search_budget(features: &Features) -> u64 {
    (SEARCH_PER_OPERATION * features.operations).clamp(LEAST_SEARCH, MOST_SEARCH)
}

fn first_proof(pairs: u64) -> u64 {
    let shrink = |budget: u64, _| budget * PROVABLE_PAIRS / pairs.max(PROVABLE_PAIRS);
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
