//! Whole searches, against answers worked out another way, and what all tests share.

mod all_rules;
pub(crate) mod audit;
pub(crate) mod brute_force;
pub(crate) mod by_ticks;
mod conflicts;
mod idle_rules;
mod insertion;
mod local_search;
pub(crate) mod mixed;
mod plain_reasons;
pub(crate) mod problems;
mod reasons;
mod recorded;
pub(crate) mod trials;
mod verdicts;

use std::sync::Arc;

use rand::SeedableRng;
use shopfarm_common::attempt::{Attempt, Ending};
use shopfarm_common::features::Maxima;
use shopfarm_common::objective::Goal;
use shopfarm_common::problem::Problem;
use shopfarm_common::strategy::Strategy;
use shopfarm_common::time::Time;

use crate::construct::by_remaining_work;
use crate::model::Model;
use crate::runtime::{Meter, Random};
use crate::solution::{Sequence, earliest_starts};
use crate::tests::trials::attempt_of;
use crate::{Prepared, Unattended, Workspace};

pub(crate) fn model_of(problem: &Problem) -> Model {
    Model::new(problem, &Maxima::even_if_late(problem))
}

pub(crate) fn unmetered() -> Meter<'static> {
    Meter::new(Box::leak(Box::new(Unattended)), u64::MAX)
}

pub(crate) fn built(model: &Model, seed: u64) -> Vec<Time> {
    by_remaining_work(model, Some(&mut Random::seed_from_u64(seed)), &mut unmetered()).unwrap()
}

/// The timing routine must give these starts for their own sequence.
pub(crate) fn assert_earliest(model: &Model, starts: &[Time]) {
    // Lengths of 0 that coincide may stand in either order, so the times do not tell the sequence.
    let spans = model.spans(starts);
    let instants = spans.iter().zip(&*model.operations).filter(|(span, _)| span.start == span.end);
    let mut instants: Vec<_> = instants.map(|(span, it)| (span.start, it.machine)).collect();
    instants.sort_unstable();
    let is_ambiguous = instants.array_windows().any(|[one, other]| one == other);
    let sequence = Sequence::of(model, starts, &mut unmetered()).unwrap();
    let earliest = earliest_starts(model, &sequence, &mut unmetered()).unwrap().unwrap();
    if is_ambiguous {
        assert!(earliest.iter().zip(starts).all(|(least, own)| least <= own), "{model:?}");
    } else {
        assert_eq!(earliest, starts, "{model:?}");
    }
}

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
