//! The rule that gives each attempt number its strategy and budget.
//!
//! A plan depends on the problem and the options alone, never on the number of threads, so the
//! coordinator and every worker work out the same one.

mod mix;
#[cfg(test)]
mod tests;

pub use self::mix::Slot;
use self::mix::{Mix, Situation};
use crate::attempt::{Attempt, Given};
use crate::features::Features;
use crate::objective::{Goal, Value};
use crate::options::RunOptions;
use crate::problem::Problem;
use crate::seed::attempt_seed;
use crate::strategy::Strategy;

/// In a reproducible run, an attempt does without what those just before it find, so that they can
/// run beside it: this many at first, and one more for each [`ATTEMPTS_PER_LAG`] before it.
const LEAST_LAG: u64 = 3;
const ATTEMPTS_PER_LAG: u64 = 8;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct PlanError(String);

#[derive(Clone, Debug)]
pub struct Plan {
    /// One for each strategy that the user named. They take attempt numbers in turn.
    mixes: Vec<Mix>,
    /// The places of those that have more than one attempt.
    repeating: Vec<usize>,
    builds_closest: bool,
    seed: u64,
    goal: Goal,
    target: Option<Value>,
    max_attempts: Option<u64>,
}

impl Plan {
    /// Refuses a strategy that cannot handle the problem. `has_start` is whether the user gave a schedule.
    pub fn new(
        problem: &Problem,
        options: &RunOptions,
        has_start: bool,
    ) -> Result<Self, PlanError> {
        if options.strategies.is_empty() {
            return Err(PlanError("a run needs a strategy".into()));
        }
        let situation = Situation {
            features: Features::of(problem).for_goal(options.goal),
            is_reproducible: options.reproducible || options.keep_going,
            minimises: options.goal.minimizes(),
            has_start,
        };
        let mix_of = |&strategy: &Strategy| match situation.features.objection_to(strategy) {
            Some(cause) => Err(PlanError(format!(
                "the strategy {} cannot handle this problem: {cause}; auto can",
                strategy.name()
            ))),
            None => Ok(Mix::new(strategy, &situation)),
        };
        let mixes: Vec<Mix> = options.strategies.iter().map(mix_of).collect::<Result<_, _>>()?;
        Ok(Self {
            repeating: (0..mixes.len()).filter(|&place| mixes[place].repeats()).collect(),
            mixes,
            builds_closest: options.strategies[0] == Strategy::Auto,
            seed: options.seed,
            goal: options.goal,
            target: options.target,
            max_attempts: options.max_attempts,
        })
    }

    /// How many attempts there are, if they end: by the user's limit, or as no strategy repeats.
    pub fn attempt_count(&self) -> Option<u64> {
        let own = self.repeating.is_empty().then_some(self.mixes.len() as u64);
        own.into_iter().chain(self.max_attempts).min()
    }

    /// Whether attempt 0 builds a schedule that may be late, which a proof then waits for.
    pub fn builds_closest(&self) -> bool {
        self.builds_closest
    }

    /// In a reproducible run, `number` is given what the attempts below this one have found.
    /// It never falls as `number` rises.
    pub fn known_below(&self, number: u64) -> u64 {
        number.saturating_sub(LEAST_LAG + number / ATTEMPTS_PER_LAG)
    }

    pub fn slot(&self, number: u64) -> Slot {
        let (named, repeating) = (self.mixes.len() as u64, self.repeating.len() as u64);
        if number < named || repeating == 0 {
            return self.mixes[(number % named) as usize].slot(0);
        }
        let later = number - named;
        self.mixes[self.repeating[(later % repeating) as usize]].slot(1 + later / repeating)
    }

    /// Drops what the attempt's slot does not take.
    pub fn attempt(&self, number: u64, given: &Given) -> Attempt {
        let Slot { strategy, turn, budget, takes_start, .. } = self.slot(number);
        let start = given.start.clone().filter(|_| takes_start);
        let bisects = strategy == Strategy::Bounds && given.limit.is_some();
        let lower_bound = given.lower_bound.filter(|_| bisects);
        let given = Given { limit: given.limit, start, lower_bound, target: self.target };
        let seed = attempt_seed(self.seed, number);
        Attempt { number, seed, strategy, turn, budget, goal: self.goal, given }
    }
}
