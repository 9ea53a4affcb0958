//! The strategies that can prove things, against answers worked out another way.

pub(crate) mod brute_force;
mod conflicts;
pub(crate) mod problems;
mod recorded;
pub(crate) mod trials;
mod verdicts;

use std::sync::Arc;

use shopfarm_common::attempt::{Attempt, Ending};
use shopfarm_common::objective::Goal;
use shopfarm_common::problem::Problem;
use shopfarm_common::strategy::Strategy;
use shopfarm_common::time::Time;

use crate::tests::trials::attempt_of;
use crate::{Prepared, Unattended, Workspace};

fn run(problem: &Problem, attempt: &Attempt) -> Ending {
    let prepared = Prepared::new(Arc::new(problem.clone()));
    crate::attempt(&prepared, attempt, &mut Workspace::default(), &mut Unattended).unwrap()
}

fn learning(seed: u64, goal: Goal) -> Attempt {
    Attempt { goal, ..attempt_of(Strategy::Learning, seed, u64::MAX) }
}

pub(crate) fn least_makespan(problem: &Problem) -> Option<Time> {
    run(problem, &learning(0, Goal::LeastMakespan)).schedule.map(|schedule| schedule.makespan())
}

pub(crate) fn due_by(problem: &Problem, deadline: Time) -> Problem {
    let mut problem = problem.clone();
    problem.impose_deadline(deadline);
    problem
}
