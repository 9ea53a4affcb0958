//! The attempts that one named strategy stands for: an opening, then a cycle with growing budgets.

use crate::features::{Features, Rule};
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
/// In a long run, proofs get this share of the work of the other searches. It falls in proportion
/// past `LONG_PROOF_REACH` times the provable pairs.
const LONG_PROOF_PERCENT: u64 = 50;
const LONG_PROOF_REACH: u64 = 3;

/// Past this size one attempt of the paper's sampling takes too long for what it adds.
const MOST_SAMPLED_OPERATIONS: u64 = 500;
const MOST_SAMPLES: u64 = 8;

/// Past this size a general search from nothing never catches up with the best schedule.
const MOST_RESTARTED_OPERATIONS: u64 = 1000;

/// A real shop of up to this size is often proved soon, whatever its pairs.
const PROVABLE_OPERATIONS: u64 = 120;
/// Each move of the general neighbourhood search encodes the whole shop.
const MOST_ENCODED_OPERATIONS: u64 = 1000;

/// With a ramp, budgets start this many doublings lower.
const RAMP: u64 = 4;

/// One attempt number's place in the plan.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slot {
    pub strategy: Strategy,
    pub turn: u64,
    pub budget: u64,
    /// It runs long, or gains from being told the latest, so it is lent alone and to a free thread.
    pub goes_singly: bool,
    /// It begins from the run's best schedule, or failing that from the user's.
    pub takes_start: bool,
}

/// All that a plan looks at.
pub(super) struct Situation {
    pub features: Features,
    pub is_reproducible: bool,
    pub minimises: bool,
    pub has_start: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Mix {
    opening: Vec<Slot>,
    /// Each has the turn and the budget of its first time round.
    cycle: Vec<Slot>,
    ramp: u64,
    /// The place in the cycle of the proof that grows long, and its budget for each of Luby's units.
    long_proof: Option<(usize, u64)>,
}

impl Mix {
    pub fn new(strategy: Strategy, situation: &Situation) -> Self {
        let Situation { features, minimises, has_start, .. } = situation;
        let (mut opening, mut cycle) = match strategy {
            Strategy::Auto => portfolio(situation),
            Strategy::OnePass | Strategy::Backtrack { .. } | Strategy::Bounds => {
                (vec![brief(strategy)], Vec::new())
            }
            Strategy::Dynamic { .. } | Strategy::Hbss { .. } => (Vec::new(), vec![brief(strategy)]),
            Strategy::Learning => {
                (Vec::new(), vec![long(strategy, PROOF, *has_start || *minimises)])
            }
            Strategy::Insertion | Strategy::Tabu | Strategy::Neighbourhood => {
                let takes_start = *has_start || strategy == Strategy::Neighbourhood;
                (Vec::new(), vec![long(strategy, search_budget(features), takes_start)])
            }
        };
        for slots in [&mut opening, &mut cycle] {
            slots.retain(|slot| features.objection_to(slot.strategy).is_none());
        }
        let mut earlier: Vec<Strategy> = Vec::new();
        for slot in opening.iter_mut().chain(&mut cycle) {
            slot.turn = earlier.iter().filter(|&&other| other == slot.strategy).count() as u64;
            earlier.push(slot.strategy);
        }
        let ramp = if strategy == Strategy::Auto { ramp(situation) } else { 0 };
        // In a reproducible run, later attempts would have to wait for it.
        let long_proof = long_proof(&cycle, features).filter(|_| !situation.is_reproducible);
        Self { opening, cycle, ramp, long_proof }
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
            Some(past_ramp) => {
                let long = self.long_proof.filter(|&(its_place, _)| its_place as u64 == place);
                let long =
                    long.map_or(0, |(_, budget)| budget.saturating_mul(until_doubled(past_ramp)));
                slot.budget.saturating_mul(luby(past_ramp)).max(long)
            }
            None => slot.budget >> (self.ramp - round),
        };
        Slot { turn: slot.turn + round * per_round as u64, budget, ..slot }
    }
}

/// What `auto` stands for. On two threads, one searches for a schedule while the other seeks a proof.
fn portfolio(situation: &Situation) -> (Vec<Slot>, Vec<Slot>) {
    let &Situation { ref features, minimises, has_start, .. } = situation;
    let &Features { operations, pairs, .. } = features;
    let (local, has_max_waits) = (features.local_search(), features.has(Rule::MaxWait));
    let search = search_budget(features);
    let learning = |budget, takes_start| long(Strategy::Learning, budget, takes_start);

    let first_budget = if has_max_waits { 2000 + 30 * operations } else { 1000 + 3 * operations };
    let mut opening =
        vec![long(Strategy::Insertion, first_budget, has_start), long(Strategy::Bounds, 0, false)];
    if !features.is_plain() {
        return (opening, general_cycle(situation));
    }
    let mut cycle = Vec::new();
    if minimises {
        cycle.push(long(local, search, has_start));
        cycle.push(learning(first_proof(features).max(search), true));
        cycle.push(long(Strategy::Neighbourhood, search, true));
        cycle.push(long(local, 2 * search, true));
        cycle.push(long(Strategy::Bounds, search / 2, true));
        return (opening, cycle);
    }
    // Tabu search restarts by itself. Insertion levels off sooner, and clause learning near its
    // best schedule often closes the gap.
    let first_search = if has_max_waits { search / 4 } else { 2 * search };
    let haste = ramp(situation);
    opening.push(long(local, first_search >> haste, has_start));
    opening.push(learning(first_proof(features) >> haste, has_start));
    if pairs <= TRIVIAL_PAIRS {
        opening[2..].reverse();
    }
    let polish =
        (has_max_waits && pairs <= MOST_POLISHED_PAIRS).then(|| learning(search / 5, true));
    cycle.push(long(local, 2 * first_search, false));
    cycle.extend(polish);
    cycle.extend((pairs > PROVABLE_PAIRS).then(|| long(Strategy::Bounds, search / 40, true)));
    cycle.push(long(Strategy::Neighbourhood, search / 2, true));
    cycle.extend(polish);
    cycle.push(long(local, first_search, false));
    let sampling = long(Strategy::Dynamic { alpha: None, beta: Some(0.05) }, u64::MAX, false);
    let samples = (MOST_SAMPLED_OPERATIONS / operations.max(1)).pow(2).min(MOST_SAMPLES);
    cycle.extend((0..samples).map(|_| sampling));
    cycle.push(learning((2 * first_proof(features)).max(search / 2), true));
    (opening, cycle)
}

/// For a shop with any rules. A proof comes early only where it is likely to succeed.
fn general_cycle(&Situation { ref features, has_start, .. }: &Situation) -> Vec<Slot> {
    let search = search_budget(features);
    let takes_start = has_start || features.operations > MOST_RESTARTED_OPERATIONS;
    let mut cycle = vec![long(Strategy::Tabu, search, takes_start)];
    // A timetable mends for itself what a move does to a crew or a maximum wait.
    let is_cumulative = features.has(Rule::Capacity) || features.has(Rule::Needs);
    if features.has(Rule::MaxWait) || is_cumulative {
        let suits = features.has(Rule::MaxWait) || !features.has(Rule::JobObjective);
        cycle.push(long(Strategy::Insertion, if suits { search } else { search / 8 }, true));
    }
    // Alternatives and crews add many pairs that a proof never looks at.
    let is_small = features.operations <= PROVABLE_OPERATIONS;
    let least_proof = if is_small { PROOF } else { search / 4 };
    let place = match features.pairs {
        ..=TRIVIAL_PAIRS => 0,
        pairs if is_small || pairs <= provable_pairs(features) => 1,
        _ => cycle.len(),
    };
    cycle.insert(place, long(Strategy::Learning, first_proof(features).max(least_proof), true));
    let neighbourhood = (features.operations <= MOST_ENCODED_OPERATIONS)
        .then(|| long(Strategy::Neighbourhood, search / 2, true));
    // Closed time makes steps that the moves of one operation seldom get over.
    let comes_first = features.has(Rule::Calendar);
    cycle.extend(neighbourhood.filter(|_| comes_first));
    cycle.push(long(Strategy::Tabu, 2 * search, true));
    cycle.extend(neighbourhood.filter(|_| !comes_first));
    cycle.push(long(Strategy::Bounds, search / 8, true));
    cycle
}

/// Short attempts come first where later ones wait for what they find.
fn ramp(situation: &Situation) -> u64 {
    let Situation { features, minimises, is_reproducible, .. } = situation;
    if *minimises || *is_reproducible || !features.is_plain() { RAMP } else { 0 }
}

fn search_budget(features: &Features) -> u64 {
    (SEARCH_PER_OPERATION * features.operations).clamp(LEAST_SEARCH, MOST_SEARCH)
}

fn provable_pairs(features: &Features) -> u64 {
    if features.has(Rule::MaxWait) { PROVABLE_PAIRS_WITH_WAITS } else { PROVABLE_PAIRS }
}

fn first_proof(features: &Features) -> u64 {
    let provable = provable_pairs(features);
    let shrink = |budget: u64, _| budget * provable / features.pairs.max(provable);
    (0..8).fold(PROOF, shrink).max(LEAST_PROOF)
}

/// Luby's sequence spreads its work over all lengths, so its longest attempt is an ever smaller share
/// of a run. That suits a search for schedules, but a proof gains nothing from starting again.
fn long_proof(cycle: &[Slot], features: &Features) -> Option<(usize, u64)> {
    let place = cycle.iter().rposition(|slot| slot.strategy == Strategy::Learning)?;
    let others =
        cycle.iter().filter(|it| it.strategy != Strategy::Learning && it.budget < u64::MAX);
    let share = others.map(|slot| slot.budget).sum::<u64>() * LONG_PROOF_PERCENT / 100;
    let reach = LONG_PROOF_REACH * provable_pairs(features);
    let (share, short) = (share * reach / features.pairs.max(reach), cycle[place].budget);
    Some((place, share.saturating_sub(short).max(short / 2)))
}

/// In rounds 1, 3, 7, 15 and so on, the sum of Luby's sequence from there to the next. Otherwise 0.
fn until_doubled(round: u64) -> u64 {
    match round.checked_add(1).filter(|count| count.is_power_of_two()) {
        Some(count) => (count / 2).saturating_mul(u64::from(count.ilog2()) + 2),
        None => 0,
    }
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
