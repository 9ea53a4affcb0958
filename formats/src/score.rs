//! What a schedule scores under an objective, in numbers and in words.

use shopfarm_common::objective::{Goal, Value};
use shopfarm_common::problem::{Problem, Weight};
use shopfarm_common::result::RunResult;
use shopfarm_common::time::{Speller, Time, TimeScale};

#[derive(Clone, Copy)]
pub struct Score<'a> {
    pub problem: &'a Problem,
    pub goal: Goal,
    pub value: Value,
    pub lower_bound: Option<Value>,
}

impl<'a> Score<'a> {
    /// Of its valid schedule. Where any schedule would do, it is the makespan.
    pub fn of(problem: &'a Problem, result: &RunResult) -> Option<Self> {
        let goal = result.options.goal;
        let value = goal.value(result.schedule.as_ref()?, problem);
        Some(Self { problem, goal, value, lower_bound: result.lower_bound })
    }

    pub fn is_optimal(&self) -> bool {
        self.lower_bound.is_some_and(|bound| self.value <= bound)
    }

    pub fn is_makespan(&self) -> bool {
        matches!(self.goal, Goal::AnySchedule | Goal::LeastMakespan)
    }

    /// As JSON has it.
    pub fn number(&self) -> String {
        self.goal.number(self.value, &self.problem.time)
    }

    /// Such as `weighted tardiness 130 min`.
    pub fn phrase(&self) -> String {
        format!("{} {}", self.label(), self.spelt(self.value))
    }

    pub fn label(&self) -> &'static str {
        let has_weights = self.problem.jobs.iter().any(|job| job.weight != Weight::ONE);
        match (self.goal, has_weights) {
            (Goal::AnySchedule | Goal::LeastMakespan, _) => "makespan",
            (Goal::LeastTardiness, true) => "weighted tardiness",
            (Goal::LeastTardiness, false) => "total tardiness",
            (Goal::LeastLateJobs, true) => "weight of late jobs",
            (Goal::LeastLateJobs, false) => "number of late jobs",
            (Goal::LeastLateness, _) => "greatest lateness",
            (Goal::LeastFlowTime, true) => "weighted flow time",
            (Goal::LeastFlowTime, false) => "total flow time",
        }
    }

    /// Any value of the same objective, for people.
    pub fn spelt(&self, value: Value) -> String {
        spell_value(self.goal, value, &self.problem.time)
    }

    /// What is proved of it.
    pub fn optimality(&self) -> Option<String> {
        let bound = self.spelt(self.lower_bound?);
        Some(match (self.is_optimal(), self.is_makespan()) {
            (true, true) => "It is optimal: no schedule ends earlier.".into(),
            (true, false) => format!("It is optimal: no schedule has a lower {}.", self.label()),
            (false, _) => format!("It is not proved best; the lower bound is {bound}."),
        })
    }
}

/// A value of `goal`, for people.
pub fn spell_value(goal: Goal, value: Value, scale: &TimeScale) -> String {
    let speller = Speller::new(scale);
    let number = goal.number(value, scale);
    match (Time::try_from(value), speller.unit) {
        (Ok(time), _) if matches!(goal, Goal::AnySchedule | Goal::LeastMakespan) => {
            speller.moment(time)
        }
        (Ok(time), _) if !goal.is_sum() => speller.length(time),
        (_, Some(unit)) if goal != Goal::LeastLateJobs => {
            format!("{number} {}", unit.symbol())
        }
        _ => number,
    }
}
