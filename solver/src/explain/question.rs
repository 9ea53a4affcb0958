//! Attempts on the side. What they find is not passed on, as it may be about another problem.

use std::sync::Arc;

use shopfarm_common::attempt::{Attempt, Ending, Given, Outcome};
use shopfarm_common::features::Features;
use shopfarm_common::objective::Goal;
use shopfarm_common::problem::{JobIndex, Problem};
use shopfarm_common::schedule::Schedule;
use shopfarm_common::strategy::Strategy;

use crate::runtime::{Control, Filtered, Stopped};
use crate::search::{self, Prepared, Workspace};

/// Budgets grow from round to round, so that one hard question does not hold up the easy ones.
pub(super) const FIRST_BUDGET: u64 = 3000;
pub(super) const BUDGET_GROWTH: u64 = 5;
/// For each search that only betters an answer.
pub(super) const SIDE_BUDGET: u64 = 40_000;

pub(super) enum Answer {
    Fits(Schedule),
    /// These jobs of the question are enough to show it.
    DoesNotFit(Vec<JobIndex>),
    Unknown,
}

/// Whether a problem has a schedule.
pub(super) fn ask(
    question: Problem,
    round: u64,
    budget: u64,
    control: &mut dyn Control,
) -> Result<Answer, Stopped> {
    if question.jobs.is_empty() {
        return Ok(Answer::Fits(Schedule::default()));
    }
    let local_search = Features::of(&question).local_search();
    let prepared = Prepared::new(Arc::new(question));
    for search in [
        (Strategy::Bounds, 0, 0),
        (local_search, round, budget / 2),
        (Strategy::Learning, round, budget),
    ] {
        match run(&prepared, &attempt_of(search, Goal::AnySchedule, None), control)? {
            Ending { conflict: Some(conflict), .. } => {
                return Ok(Answer::DoesNotFit(conflict.jobs));
            }
            Ending { outcome: Outcome::Feasible, schedule: Some(schedule), .. } => {
                return Ok(Answer::Fits(schedule));
            }
            _ => {}
        }
    }
    Ok(Answer::Unknown)
}

pub(super) fn attempt_of(
    (strategy, turn, budget): (Strategy, u64, u64),
    goal: Goal,
    start: Option<Schedule>,
) -> Attempt {
    let given = Given { start: start.map(Arc::new), ..Given::default() };
    Attempt { number: turn, seed: turn, strategy, turn, budget, goal, given }
}

pub(super) fn run(
    prepared: &Prepared,
    attempt: &Attempt,
    control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    let muted = &mut Filtered(control, &|_| false);
    search::bare_attempt(prepared, attempt, &mut Workspace::default(), muted)
}
