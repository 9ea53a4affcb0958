//! Holds all that an attempt claims against the search over ticks.

use std::sync::Arc;

use shopfarm_common::attempt::{Attempt, Ending, Finding, Given, Outcome};
use shopfarm_common::infeasible_subset::InfeasibleSubset;
use shopfarm_common::objective::{Goal, ObjectiveValue, Value};
use shopfarm_common::options::RunOptions;
use shopfarm_common::plan::Plan;
use shopfarm_common::problem::{JobIndex, Problem};
use shopfarm_common::schedule::Schedule;
use shopfarm_common::strategy::Strategy;
use shopfarm_common::time::Time;

use super::by_ticks::{is_feasible, least_lateness, optimum};
use super::trials::assert_only_late;
use crate::{Control, Prepared, Stopped, Workspace};

/// Calls `test` with the first `count` seeds, or with those that `SHOPFARM_SEEDS` gives as
/// `FROM..TO`, and names the one that fails. Returns how many there were.
pub(crate) fn for_seeds(count: u64, mut test: impl FnMut(u64)) -> u64 {
    let seeds = std::env::var("SHOPFARM_SEEDS").map_or(0..count, |text| {
        let (from, to) = text.split_once("..").expect("SHOPFARM_SEEDS is FROM..TO");
        from.parse().unwrap()..to.parse().unwrap()
    });
    let fails = |&seed: &u64| {
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| test(seed))).is_err()
    };
    let failed: Vec<u64> = seeds.clone().filter(fails).take(5).collect();
    assert!(failed.is_empty(), "failed with seeds {failed:?}");
    seeds.end - seeds.start
}

pub(crate) fn late_alone_by_ticks(problem: &Problem) -> Vec<(JobIndex, Time)> {
    let alone = |job| Some((job, least_lateness(&problem.with_only(&[job])).filter(|&it| it > 0)?));
    (0..problem.jobs.len()).filter_map(alone).collect()
}

/// What a run has found, each part of it checked as it came.
pub(crate) struct Audit<'a> {
    problem: &'a Problem,
    pub prepared: Arc<Prepared>,
    goal: Goal,
    pub optimum: Option<Value>,
    pub best: Option<(ObjectiveValue, Arc<Schedule>)>,
    pub lower_bound: Option<Value>,
    pub conflict: Option<InfeasibleSubset>,
}

impl<'a> Audit<'a> {
    pub fn new(problem: &'a Problem, goal: Goal) -> Self {
        let prepared = Arc::new(Prepared::new(Arc::new(problem.clone())));
        let optimum = optimum(problem, goal);
        Self { problem, prepared, goal, optimum, best: None, lower_bound: None, conflict: None }
    }

    /// For another run on the same problem.
    pub fn afresh(&self) -> Self {
        let prepared = self.prepared.clone();
        Self { prepared, best: None, lower_bound: None, conflict: None, ..*self }
    }

    /// The value of the best schedule that is on time.
    pub fn value(&self) -> Option<Value> {
        self.best.as_ref().filter(|(it, _)| it.is_on_time()).map(|(it, _)| it.value)
    }

    pub fn is_settled(&self) -> bool {
        let is_best = |value| !self.goal.minimizes() || Some(value) == self.lower_bound;
        self.conflict.is_some() || self.value().is_some_and(is_best)
    }

    pub fn attempt(&mut self, attempt: &Attempt) -> Ending {
        let (problem, prepared) = (self.problem, self.prepared.clone());
        let ending = crate::attempt(&prepared, attempt, &mut Workspace::default(), self).unwrap();
        assert_eq!(ending.outcome == Outcome::Infeasible, ending.conflict.is_some(), "{attempt:?}");
        if ending.outcome == Outcome::Feasible {
            let found = ObjectiveValue::of(ending.schedule.as_ref().unwrap(), problem, self.goal);
            let is_within = attempt.given.limit.is_none_or(|limit| found.value <= limit);
            assert!(found.is_on_time() && is_within, "{attempt:?} gave {ending:?} in {problem:?}");
        }
        let Ending { schedule, lower_bound, conflict, .. } = ending.clone();
        let findings = [
            schedule.map(Finding::Schedule),
            lower_bound.map(Finding::LowerBound),
            conflict.map(Finding::InfeasibleSubset),
        ];
        findings.into_iter().flatten().for_each(|finding| self.offer(finding));
        ending
    }

    /// Makes a strategy's attempts as one thread would, until the problem is settled. Returns
    /// whether the strategy takes the problem.
    pub fn follow_plan(
        &mut self,
        strategy: Strategy,
        seed: u64,
        attempts: u64,
        most_budget: u64,
    ) -> bool {
        let (strategies, max_attempts) = (vec![strategy], Some(attempts));
        let options =
            RunOptions { strategies, max_attempts, seed, goal: self.goal, ..RunOptions::default() };
        let Ok(plan) = Plan::new(self.problem, &options, false) else { return false };
        for number in 0..plan.attempt_count().unwrap() {
            let given = Given {
                limit: self.value().map(|value| value - 1),
                start: self.best.as_ref().map(|(_, schedule)| schedule.clone()),
                lower_bound: self.lower_bound,
                target: None,
            };
            let attempt = plan.attempt(number, &given);
            self.attempt(&Attempt { budget: attempt.budget.min(most_budget), ..attempt });
            if self.is_settled() {
                break;
            }
        }
        true
    }

    fn check_conflict(&self, conflict: &InfeasibleSubset) {
        let (problem, jobs) = (self.problem, &conflict.jobs);
        assert_eq!(self.optimum, None, "{conflict:?} in {problem:?}");
        assert_eq!(conflict.late_alone, Some(late_alone_by_ticks(problem)), "{problem:?}");
        assert!(jobs.is_sorted_by(|one, next| one < next), "{conflict:?}");
        assert!(!is_feasible(&problem.with_only(jobs)), "{conflict:?} fit in {problem:?}");
        for left_out in jobs.iter().filter(|_| conflict.minimal) {
            let rest: Vec<_> = jobs.iter().copied().filter(|job| job != left_out).collect();
            assert!(
                is_feasible(&problem.with_only(&rest)),
                "{conflict:?} is not minimal in {problem:?}"
            );
        }
    }
}

impl Control for Audit<'_> {
    fn checkpoint(&mut self) -> Result<(), Stopped> {
        Ok(())
    }

    fn offer(&mut self, finding: Finding) {
        let (problem, goal, optimum) = (self.problem, self.goal, self.optimum);
        match finding {
            Finding::Schedule(schedule) => {
                assert_only_late(problem, &schedule);
                let found = ObjectiveValue::of(&schedule, problem, goal);
                let is_known = optimum.is_some_and(|least| least <= found.value);
                assert!(
                    is_known || !found.is_on_time(),
                    "brute force missed {schedule:?} in {problem:?}"
                );
                if self.best.as_ref().is_none_or(|&(best, _)| found < best) {
                    self.best = Some((found, Arc::new(schedule)));
                }
            }
            Finding::LowerBound(bound) => {
                let holds = optimum.is_none_or(|least| bound <= least);
                assert!(holds, "{goal:?} is {optimum:?}, below the bound {bound}, in {problem:?}");
                self.lower_bound = self.lower_bound.max(Some(bound));
            }
            Finding::InfeasibleSubset(conflict) => {
                self.check_conflict(&conflict);
                self.conflict = Some(conflict);
            }
        }
    }
}
