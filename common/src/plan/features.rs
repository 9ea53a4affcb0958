//! All that a plan looks at, and which strategies that rules out.

use crate::objective::Goal;
use crate::options::RunOptions;
use crate::problem::Problem;
use crate::strategy::Strategy;

/// The most operations for which SP-PCP keeps its matrix of distances.
pub const MOST_MATRIX_OPERATIONS: usize = 4000;

/// The most pairs for which clause learning keeps a variable each.
pub const MOST_LEARNING_PAIRS: u64 = 1_000_000;

pub(super) struct Features {
    pub operations: u64,
    pub pairs: u64,
    pub has_max_waits: bool,
    pub goes_in_rounds: bool,
    pub minimises: bool,
    pub has_start: bool,
}

/// The pairs of operations that share a machine.
pub fn pair_count(problem: &Problem) -> u64 {
    let mut counts = vec![0; problem.machines.len()];
    let earlier_mates = problem.operations().map(|operation| {
        counts[operation.machine] += 1;
        counts[operation.machine] - 1
    });
    earlier_mates.sum()
}

impl Features {
    pub fn of(problem: &Problem, options: &RunOptions, has_start: bool) -> Self {
        Self {
            operations: problem.operation_count() as u64,
            pairs: pair_count(problem),
            has_max_waits: problem.operations().any(|operation| operation.max_wait.is_some()),
            goes_in_rounds: options.reproducible || options.keep_going,
            minimises: options.goal == Goal::LeastMakespan,
            has_start,
        }
    }

    /// Why a strategy cannot handle the problem.
    pub fn objection_to(&self, strategy: Strategy) -> Option<String> {
        let Self { operations, pairs, .. } = *self;
        let cause = match strategy {
            _ if strategy.is_sp_pcp() && operations > MOST_MATRIX_OPERATIONS as u64 => format!(
                "its distance matrix has a limit of {MOST_MATRIX_OPERATIONS} operations, and the \
                 problem has {operations}"
            ),
            Strategy::Learning if pairs > MOST_LEARNING_PAIRS => format!(
                "it has a limit of {MOST_LEARNING_PAIRS} pairs of operations that share a machine, \
                 and the problem has {pairs}"
            ),
            Strategy::Tabu if self.has_max_waits => "it does not keep maximum waits".into(),
            _ => return None,
        };
        let name = strategy.name();
        Some(format!("the strategy {name} cannot handle this problem: {cause}; auto can"))
    }
}
