//! The rule that gives each attempt number its strategy and budget.
//!
//! A plan depends on the problem and the options alone, never on the number of threads, so the
//! coordinator and every worker work out the same one.

use crate::attempt::{Attempt, Given};
use crate::options::{Goal, RunOptions};
use crate::problem::Problem;
use crate::seed::attempt_seed;
use crate::strategy::Strategy;

/// The most operations for which SP-PCP keeps its matrix of distances.
pub const MOST_MATRIX_OPERATIONS: usize = 4000;

/// In a reproducible run, an attempt is given only what earlier rounds of this size have found.
const ROUND_SIZE: u64 = 8;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct PlanError(String);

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

#[derive(Clone, Debug)]
pub struct Plan {
    strategies: Vec<Strategy>,
    seed: u64,
    goal: Goal,
    max_attempts: Option<u64>,
}

impl Plan {
    /// Refuses a strategy that cannot handle the problem. `has_start` is whether the user gave a schedule.
    pub fn new(
        problem: &Problem,
        options: &RunOptions,
        _has_start: bool,
    ) -> Result<Self, PlanError> {
        let operations = problem.operation_count();
        if options.strategies.is_empty() {
            return Err(PlanError("a run needs a strategy".into()));
        }
        if operations > MOST_MATRIX_OPERATIONS {
            return Err(PlanError(format!(
                "the problem has {operations} operations; the limit is {MOST_MATRIX_OPERATIONS}"
            )));
        }
        let sampling = Strategy::Dynamic { alpha: None, beta: Some(0.05) };
        let resolve = |&strategy| if strategy == Strategy::Auto { sampling } else { strategy };
        let strategies = options.strategies.iter().map(resolve).collect();
        Ok(Self {
            strategies,
            seed: options.seed,
            goal: options.goal,
            max_attempts: options.max_attempts,
        })
    }

    /// How many attempts there are, if they end: by the user's limit, or as no strategy repeats.
    pub fn attempt_count(&self) -> Option<u64> {
        self.max_attempts
    }

    /// Whether attempt 0 builds a schedule that may be late, which a proof then waits for.
    pub fn builds_closest(&self) -> bool {
        false
    }

    /// In a reproducible run, `number` is given what the attempts below this one have found.
    pub fn round_start(&self, number: u64) -> u64 {
        number - number % ROUND_SIZE
    }

    pub fn slot(&self, number: u64) -> Slot {
        let count = self.strategies.len() as u64;
        let strategy = self.strategies[(number % count) as usize];
        Slot {
            strategy,
            turn: number / count,
            budget: u64::MAX,
            goes_singly: false,
            takes_start: false,
        }
    }

    /// Drops a starting schedule that the attempt's slot does not take.
    pub fn attempt(&self, number: u64, given: &Given) -> Attempt {
        let Slot { strategy, turn, budget, takes_start, .. } = self.slot(number);
        let start = given.start.clone().filter(|_| takes_start);
        let given = Given { makespan_limit: given.makespan_limit, start };
        let seed = attempt_seed(self.seed, number);
        Attempt { number, seed, strategy, turn, budget, goal: self.goal, given }
    }
}
