//! Goals, and the values that schedules score under them.

use shopfarm_common::objective::{Goal, Value, as_time};
use shopfarm_common::time::{Time, TimeScale};

use crate::{FarmError, v1};

const GOALS: [(Goal, v1::Goal); 6] = [
    (Goal::AnySchedule, v1::Goal::AnySchedule),
    (Goal::LeastMakespan, v1::Goal::LeastMakespan),
    (Goal::LeastTardiness, v1::Goal::LeastTardiness),
    (Goal::LeastLateJobs, v1::Goal::LeastLateJobs),
    (Goal::LeastLateness, v1::Goal::LeastLateness),
    (Goal::LeastFlowTime, v1::Goal::LeastFlowTime),
];

pub(super) fn encode_goal(goal: Goal) -> i32 {
    GOALS.iter().find(|&&(ours, _)| ours == goal).map_or(-1, |&(_, theirs)| theirs.into())
}

pub(super) fn decode_goal(number: i32) -> Result<Goal, FarmError> {
    let known = GOALS.iter().find(|&&(_, theirs)| i32::from(theirs) == number);
    let unknown = || FarmError::bad_input(format!("there is no goal number {number}"));
    known.map(|&(ours, _)| ours).ok_or_else(unknown)
}

pub(super) fn encode_value(value: Option<Value>) -> Option<String> {
    value.as_ref().map(Value::to_string)
}

pub(super) fn value(text: &str, name: &str) -> Result<Value, FarmError> {
    let malformed =
        |_| FarmError::bad_input(format!("{name} must be a whole number of at most 38 digits"));
    text.parse().map_err(malformed)
}

pub(super) fn optional_value(text: Option<String>, name: &str) -> Result<Option<Value>, FarmError> {
    text.map(|text| value(&text, name)).transpose()
}

/// A message's `lower_bound` and its `objective`. To a client of version 1, a bound is a makespan.
pub(super) fn encode_objective(
    goal: Goal,
    [value, lower_bound]: [Option<Value>; 2],
    scale: &TimeScale,
) -> (Option<Time>, Option<v1::Objective>) {
    if goal.format_version() == 1 {
        return (lower_bound.map(as_time), None);
    }
    let objective = v1::Objective {
        goal: encode_goal(goal),
        value: encode_value(value),
        lower_bound: encode_value(lower_bound),
        decimals: goal.decimals(scale).into(),
    };
    (None, Some(objective))
}
