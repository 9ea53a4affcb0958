//! What a run seeks, and the one order on schedules that follows from it.

use serde::{Deserialize, Serialize};

use crate::problem::{Job, Problem, Weight};
use crate::schedule::Schedule;
use crate::time::{Time, TimeScale};

/// What a schedule scores, as a whole number of [`Goal::decimals`] places. Weights times ticks can
/// pass 64 bits.
pub type Value = i128;

/// The value of a goal that is a time. One beyond all times is as good as the farthest.
pub fn as_time(value: Value) -> Time {
    value.clamp(Time::MIN.into(), Time::MAX.into()) as Time
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Goal {
    #[default]
    AnySchedule,
    LeastMakespan,
    /// The sum of weight times lateness.
    LeastTardiness,
    /// The sum of the weights of the late jobs.
    LeastLateJobs,
    /// The greatest lateness, which is never below 0.
    LeastLateness,
    /// The sum of weight times the time from a job's release to its end.
    LeastFlowTime,
}

impl Goal {
    /// Those that minimise, by the names that users give them.
    pub const OBJECTIVES: [(&str, Self); 5] = [
        ("makespan", Self::LeastMakespan),
        ("tardiness", Self::LeastTardiness),
        ("late-jobs", Self::LeastLateJobs),
        ("lateness", Self::LeastLateness),
        ("flow-time", Self::LeastFlowTime),
    ];

    pub fn objective_name(self) -> Option<&'static str> {
        Self::OBJECTIVES.iter().find(|&&(_, goal)| goal == self).map(|&(name, _)| name)
    }

    pub fn minimizes(self) -> bool {
        self != Self::AnySchedule
    }

    pub fn counts_lateness(self) -> bool {
        matches!(self, Self::LeastTardiness | Self::LeastLateJobs | Self::LeastLateness)
    }

    /// Whether its value is a weighted sum over the jobs. Any other is a time.
    pub fn is_sum(self) -> bool {
        matches!(self, Self::LeastTardiness | Self::LeastLateJobs | Self::LeastFlowTime)
    }

    /// A value is the user's number times ten to this power.
    pub fn decimals(self, scale: &TimeScale) -> u8 {
        match self {
            Self::LeastLateJobs => Weight::DECIMALS,
            _ if self.is_sum() => scale.decimals.saturating_add(Weight::DECIMALS),
            _ => scale.decimals,
        }
    }

    /// A value as an exact decimal number, with no trailing zeros.
    pub fn number(self, value: Value, scale: &TimeScale) -> String {
        let places = usize::from(self.decimals(scale));
        let digits = format!("{:01$}", value.unsigned_abs(), places + 1);
        let (whole, fraction) = digits.split_at(digits.len() - places);
        let (sign, fraction) = (if value < 0 { "-" } else { "" }, fraction.trim_end_matches('0'));
        format!("{sign}{whole}{}{fraction}", if fraction.is_empty() { "" } else { "." })
    }

    /// What a job that ends at `end` scores by itself.
    pub fn job_value(self, job: &Job, end: Time) -> Value {
        let (end, weight) = (Value::from(end), Value::from(job.weight.millionths));
        let lateness = job.due.map_or(0, |due| (end - Value::from(due)).max(0));
        match self {
            Self::AnySchedule | Self::LeastMakespan => end,
            Self::LeastTardiness => weight * lateness,
            Self::LeastLateJobs => weight * lateness.signum(),
            Self::LeastLateness => lateness,
            Self::LeastFlowTime => weight * (end - Value::from(job.release)),
        }
    }

    /// From each job with its end.
    pub fn total<'a>(self, ends: impl Iterator<Item = (&'a Job, Time)>) -> Value {
        let values = ends.map(|(job, end)| self.job_value(job, end));
        values.reduce(if self.is_sum() { Value::saturating_add } else { Value::max }).unwrap_or(0)
    }

    /// Where any schedule will do, it is the makespan.
    pub fn value(self, schedule: &Schedule, problem: &Problem) -> Value {
        let ends =
            schedule.by_job(problem).filter_map(|(job, spans)| Some((job, spans.last()?.end)));
        self.total(ends)
    }

    /// Makes a problem as it was read into the one that is solved, and gives the goal for it: the
    /// default goal where jobs are due, deadlines as due times where none is, and the `--deadline`.
    /// Doing it again changes nothing.
    pub fn apply_to(self, problem: &mut Problem, deadline: Option<Time>) -> AppliedGoal {
        let has_due = problem.jobs.iter().any(|job| job.due.is_some());
        let goal = if has_due && !self.minimizes() { Self::LeastTardiness } else { self };
        // A deadline that the imposed one covers could make no job late.
        let is_own = |own: Time| deadline.is_none_or(|imposed| own < imposed);
        let takes_deadlines = goal.counts_lateness()
            && !has_due
            && problem.jobs.iter().any(|job| job.deadline.is_some_and(is_own));
        if takes_deadlines {
            problem.jobs.iter_mut().for_each(|job| job.due = job.deadline.take());
        }
        deadline.inspect(|&deadline| problem.impose_deadline(deadline));
        let lacks_dates = goal.counts_lateness() && !has_due && !takes_deadlines;
        AppliedGoal { goal, takes_deadlines, lacks_dates }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AppliedGoal {
    pub goal: Goal,
    /// The jobs' deadlines have become their due times. Users are told.
    pub takes_deadlines: bool,
    /// No job can be late, so every schedule scores 0. Users are warned.
    pub lacks_dates: bool,
}

/// How good a schedule is. Less is better, and missed deadlines count first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ObjectiveValue {
    pub max_lateness: Time,
    /// How many jobs miss a deadline.
    pub late_jobs: u64,
    pub value: Value,
}

impl ObjectiveValue {
    /// Says nothing of whether the schedule keeps the other constraints.
    pub fn of(schedule: &Schedule, problem: &Problem, goal: Goal) -> Self {
        let add = |(most, count): (Time, u64), (_, lateness)| (most.max(lateness), count + 1);
        let (max_lateness, late_jobs) = schedule.late_jobs(problem).fold((0, 0), add);
        Self { max_lateness, late_jobs, value: goal.value(schedule, problem) }
    }

    pub fn is_on_time(self) -> bool {
        self.max_lateness == 0
    }

    /// The most that a better schedule scores. Any that is on time betters a late one.
    pub fn limit(self) -> Option<Value> {
        self.is_on_time().then(|| self.value.saturating_sub(1))
    }
}
