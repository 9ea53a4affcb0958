//! Conflicts, in words.

use shopfarm_common::attempt::Conflict;
use shopfarm_common::problem::Problem;

/// What a proof that used every job shows.
pub(crate) fn whole_problem(problem: &Problem) -> Conflict {
    Conflict {
        jobs: (0..problem.jobs.len()).collect(),
        machines: (0..problem.machines.len()).collect(),
        minimal: false,
        message: "No order of the operations meets every constraint.".into(),
    }
}
