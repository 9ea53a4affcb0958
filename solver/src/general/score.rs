//! How good a solution is, and the times that a better one would keep to.

use shopfarm_common::objective::{Goal, Value};
use shopfarm_common::time::Time;

use super::model::{Job, Model};
use super::solution::Placement;
use crate::model::UNLIMITED;

/// Less is better, field by field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Score {
    /// The most by which a fixed start is missed. Only a solution with none is a schedule.
    pub delay: Time,
    /// The most by which a deadline is missed.
    pub lateness: Time,
    pub value: Value,
}

impl Score {
    pub const WORST: Self = Self { delay: UNLIMITED, lateness: UNLIMITED, value: Value::MAX };

    pub fn of(model: &Model, goal: Goal, solution: &[Placement]) -> Self {
        let (mut delay, mut lateness) = (0, 0);
        for (operation, it) in model.operations.iter().zip(solution) {
            delay = delay.max(it.start - operation.latest_start);
            lateness = lateness.max(it.end - operation.deadline);
        }
        let values =
            model.jobs.iter().map(|job| job_value(goal, job, solution[job.last() as usize].end));
        let value = values.reduce(if goal.is_sum() { Value::saturating_add } else { Value::max });
        Self { delay, lateness, value: value.unwrap_or(0) }
    }

    pub fn is_on_time(&self) -> bool {
        self.delay == 0 && self.lateness == 0
    }

    /// Whether a better solution has a lower sum. Otherwise it is one that keeps to [`Self::targets`].
    pub fn seeks_sum(&self, goal: Goal) -> bool {
        self.is_on_time() && goal.is_sum()
    }

    /// By operation, the latest end in a better solution. It may be unlimited.
    pub fn targets(&self, model: &Model, goal: Goal) -> Vec<Time> {
        let allowed = if self.delay > 0 { UNLIMITED } else { (self.lateness - 1).max(0) };
        let eased = model.operations.iter().map(|it| (it.deadline + allowed).min(UNLIMITED));
        let mut targets: Vec<Time> = eased.collect();
        if self.is_on_time() && !goal.is_sum() {
            for job in &model.jobs {
                let due = if goal == Goal::LeastLateness { job.due } else { 0 };
                let target = &mut targets[job.last() as usize];
                *target = (*target).min(due + self.value as Time - 1);
            }
        }
        targets
    }
}

/// As [`Goal::job_value`].
fn job_value(goal: Goal, job: &Job, end: Time) -> Value {
    let (weight, lateness) = (Value::from(job.weight), (end - job.due).max(0));
    match goal {
        Goal::AnySchedule | Goal::LeastMakespan => end.into(),
        Goal::LeastTardiness => weight * Value::from(lateness),
        Goal::LeastLateJobs => weight * Value::from(lateness.signum()),
        Goal::LeastLateness => lateness.into(),
        Goal::LeastFlowTime => weight * Value::from(end - job.release),
    }
}
