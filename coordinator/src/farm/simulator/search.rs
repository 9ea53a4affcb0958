//! A stand-in for the search: as pure as the real one, and as sensitive to what it is given.

use std::sync::Arc;
use std::time::Duration;

use shopfarm_common::attempt::{Attempt, Finding, Outcome};
use shopfarm_common::infeasible_subset::InfeasibleSubset;
use shopfarm_common::objective::{Goal, ObjectiveValue, Value};
use shopfarm_common::problem::{Job, Operation, Problem, Weight};
use shopfarm_common::schedule::{Schedule, Span};
use shopfarm_common::seed::attempt_seed;
use shopfarm_common::time::Time;

/// No attempt finds a schedule that ends before this.
pub(in crate::farm) const BEST: Time = 35;
pub(in crate::farm) const LOOSE_DEADLINE: Time = 60;
pub(in crate::farm) const IMPOSSIBLE_DEADLINE: Time = 29;

const DUE: Time = 40;

/// Three jobs of 10 on one machine.
pub(in crate::farm) fn problem(deadline: Time, goal: Goal) -> Arc<Problem> {
    let job = |name: &str| Job {
        name: name.into(),
        deadline: Some(deadline),
        release: 0,
        due: goal.counts_lateness().then_some(DUE),
        weight: if goal.is_sum() { Weight::MOST } else { Weight::ONE },
        operations: vec![Operation::fixed(0, 10)],
    };
    let jobs = ["A", "B", "C"].map(job).into();
    Arc::new(Problem { machines: vec!["saw".into()], jobs, ..Problem::default() })
}

pub(in crate::farm) fn schedule(makespan: Time) -> Schedule {
    let span = |back| Span { start: makespan - back, end: makespan - back + 10 };
    Vec::from([30, 20, 10].map(span)).into()
}

/// It ends no sooner, but only its last job is late.
pub(in crate::farm) fn closer(makespan: Time) -> Schedule {
    Vec::from([0, 10, makespan - 10].map(|start| Span { start, end: start + 10 })).into()
}

pub(super) fn standing(makespan: Time, problem: &Problem, goal: Goal) -> ObjectiveValue {
    ObjectiveValue::of(&schedule(makespan), problem, goal)
}

/// All three jobs at once.
pub(in crate::farm) fn wrong_schedule() -> Schedule {
    vec![Span { start: 0, end: 10 }; 3].into()
}

pub(in crate::farm) fn conflict(minimal: bool) -> InfeasibleSubset {
    InfeasibleSubset {
        jobs: vec![0, 1, 2],
        machines: vec![0],
        minimal,
        message: "too full".into(),
        late_alone: None,
    }
}

pub(super) struct Answer {
    pub outcome: Outcome,
    pub makespan: Option<Time>,
    pub lower_bound: Option<Value>,
}

impl Answer {
    pub(super) fn to(attempt: &Attempt, problem: &Problem) -> Self {
        let standing = |makespan| standing(makespan, problem, attempt.goal);
        let is_impossible = problem.jobs[0].deadline == Some(IMPOSSIBLE_DEADLINE);
        let start = attempt.given.start.as_ref().map_or(0, |start| start.makespan());
        let limit = attempt.given.limit.unwrap_or(Value::MAX);
        let roll = |salt: Time| {
            attempt_seed(
                attempt.seed,
                (salt + 8 * start + 4096 * (limit % 1_000_003) as Time) as u64,
            )
        };
        let makespan = roll(0).is_multiple_of(3).then(|| BEST + (roll(1) % 500) as Time);
        let outcome = match makespan.map(standing) {
            Some(found) if found.is_on_time() && found.value <= limit => Outcome::Feasible,
            _ if is_impossible && roll(2).is_multiple_of(60) => Outcome::Infeasible,
            _ if roll(3).is_multiple_of(40) => Outcome::Panic,
            _ => Outcome::DeadEnd,
        };
        let has_bound = attempt.goal.minimizes() && roll(4).is_multiple_of(20);
        Self {
            outcome,
            makespan,
            lower_bound: has_bound.then(|| standing(BEST - (roll(5) % 3) as Time).value),
        }
    }

    pub(super) fn findings(&self) -> impl Iterator<Item = Finding> + use<> {
        let proof = (self.outcome == Outcome::Infeasible)
            .then(|| Finding::InfeasibleSubset(conflict(false)));
        let schedule = self.makespan.map(|makespan| Finding::Schedule(schedule(makespan)));
        [schedule, self.lower_bound.map(Finding::LowerBound), proof].into_iter().flatten()
    }
}

/// Some take longer than the coordinator's patience, which must not lose them.
pub(super) fn time_of(attempt: &Attempt, goes_singly: bool) -> Duration {
    let roll = attempt_seed(attempt.seed, u64::MAX);
    Duration::from_millis(match goes_singly {
        true if roll.is_multiple_of(61) => 12_000,
        true => 1 + roll % 600,
        false => 4 + roll % 20,
    })
}
