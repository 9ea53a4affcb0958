//! The parts of a result that let its winning attempt be run again.
//!
//! Numbers of 64 bits are text, since many JSON readers would round them.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shopfarm_common::attempt::{Attempt, Given};
use shopfarm_common::objective::{Goal, Value};
use shopfarm_common::options::RunOptions;
use shopfarm_common::problem::Problem;
use shopfarm_common::result::Winner;
use shopfarm_common::schedule::{Assignment, Schedule, Span};
use shopfarm_common::strategy::Strategy;
use shopfarm_common::time::{Time, TimeScale};

use crate::message::quoted;
use crate::value::Decimal;

/// A time in the user's unit, or an objective's value, with all its digits.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub struct Number(Box<RawValue>);

impl Number {
    pub fn new(ticks: Time, scale: &TimeScale) -> Self {
        Self(RawValue::from_string(scale.number(ticks)).unwrap_or_default())
    }

    pub fn of_value(value: Value, goal: Goal, scale: &TimeScale) -> Self {
        Self(RawValue::from_string(goal.number(value, scale)).unwrap_or_default())
    }

    /// A value may have twice the places of a time, and far more digits.
    pub fn value(&self, goal: Goal, scale: &TimeScale) -> Result<Value, String> {
        let text = self.0.get();
        let exact = || {
            let (number, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
            let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
            let fraction = fraction.trim_end_matches('0');
            let shift = i64::from(exponent.parse::<i32>().ok()?) + i64::from(goal.decimals(scale))
                - fraction.len() as i64;
            let power = Value::checked_pow(10, shift.try_into().ok()?)?;
            format!("{whole}{fraction}").parse::<Value>().ok()?.checked_mul(power)
        };
        exact().ok_or_else(|| format!("{text} is no value of this objective"))
    }

    pub fn ticks(&self, scale: &TimeScale) -> Result<Time, String> {
        let number = Decimal::parse(self.0.get()).filter(|number| number.places <= scale.decimals);
        let ticks = number.map(|number| number.ticks(scale.decimals));
        ticks.ok_or_else(|| format!("{} is no time of this problem", self.0))
    }
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
struct Wide(u64);

impl From<Wide> for String {
    fn from(number: Wide) -> Self {
        number.0.to_string()
    }
}

impl TryFrom<String> for Wide {
    type Error = std::num::ParseIntError;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse().map(Self)
    }
}

/// The goal that minimises the objective of this name.
pub fn goal_named(name: &str) -> Result<Goal, String> {
    let found = Goal::OBJECTIVES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    found.map(|&(_, goal)| goal).ok_or_else(|| {
        let names = Goal::OBJECTIVES.map(|(name, _)| name).join(", ");
        format!("{} is no objective; the choices are {names}", quoted(name))
    })
}

#[derive(Serialize, Deserialize)]
pub struct OptionsRecord {
    time_limit_seconds: Option<f64>,
    max_attempts: Option<u64>,
    seed: Wide,
    strategies: Vec<Strategy>,
    minimize: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    target: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    patience_seconds: Option<f64>,
    reproducible: bool,
    keep_going: bool,
    explain_time_seconds: f64,
    deadline: Option<Number>,
    instance: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    read_with: Vec<String>,
}

impl OptionsRecord {
    pub fn new(options: &RunOptions, scale: &TimeScale) -> Self {
        Self {
            time_limit_seconds: options.time_limit.map(|limit| limit.as_secs_f64()),
            max_attempts: options.max_attempts,
            seed: Wide(options.seed),
            strategies: options.strategies.clone(),
            minimize: options.goal.objective_name().map(Into::into),
            target: options.target.map(|target| Number::of_value(target, options.goal, scale)),
            patience_seconds: options.patience.map(|patience| patience.as_secs_f64()),
            reproducible: options.reproducible,
            keep_going: options.keep_going,
            explain_time_seconds: options.explain_time.as_secs_f64(),
            deadline: options.deadline.map(|deadline| Number::new(deadline, scale)),
            instance: options.instance.clone(),
            read_with: options.read_with.clone(),
        }
    }

    pub fn restore(self, scale: &TimeScale) -> Result<RunOptions, String> {
        let duration = |seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        let goal = self.minimize.as_deref().map_or(Ok(Goal::AnySchedule), goal_named)?;
        Ok(RunOptions {
            time_limit: self.time_limit_seconds.map(duration),
            max_attempts: self.max_attempts,
            seed: self.seed.0,
            strategies: self.strategies,
            goal,
            target: self.target.map(|target| target.value(goal, scale)).transpose()?,
            patience: self.patience_seconds.map(duration),
            reproducible: self.reproducible,
            keep_going: self.keep_going,
            explain_time: duration(self.explain_time_seconds),
            attempt_log: false,
            deadline: self.deadline.map(|deadline| deadline.ticks(scale)).transpose()?,
            instance: self.instance,
            read_with: self.read_with,
        })
    }
}

#[derive(Serialize, Deserialize)]
pub struct WinnerRecord {
    attempt: u64,
    seed: Wide,
    strategy: Strategy,
    worker: String,
    turn: u64,
    budget: Wide,
    #[serde(skip_serializing_if = "Option::is_none")]
    makespan_limit: Option<Number>,
    /// Of any other objective.
    #[serde(skip_serializing_if = "Option::is_none")]
    limit: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lower_bound: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    target: Option<Number>,
    /// A start and an end for each operation.
    #[serde(skip_serializing_if = "Option::is_none")]
    start_from: Option<Vec<[Number; 2]>>,
    /// With it, a machine's number and a unit for each operation, where the problem leaves a choice.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    start_on: Vec<(usize, Option<u32>)>,
}

impl WinnerRecord {
    pub fn new(winner: &Winner, scale: &TimeScale) -> Self {
        // Spelt out in full, so that no new input of an attempt can go unrecorded.
        let Attempt { number, seed, strategy, turn, budget, goal, ref given } = winner.attempt;
        let &Given { limit, ref start, lower_bound, target } = given;
        let value = |value: Option<Value>| Some(Number::of_value(value?, goal, scale));
        let is_makespan = matches!(goal, Goal::AnySchedule | Goal::LeastMakespan);
        let pair = |span: &Span| [span.start, span.end].map(|time| Number::new(time, scale));
        let assignments = start.iter().flat_map(|start| &start.assignments);
        Self {
            attempt: number,
            seed: Wide(seed),
            strategy,
            worker: winner.worker.clone(),
            turn,
            budget: Wide(budget),
            makespan_limit: value(limit.filter(|_| is_makespan)),
            limit: value(limit.filter(|_| !is_makespan)),
            lower_bound: value(lower_bound),
            target: value(target),
            start_from: start.as_ref().map(|start| start.spans.iter().map(pair).collect()),
            start_on: assignments.map(|it| (it.machine, it.unit)).collect(),
        }
    }

    pub fn restore(self, goal: Goal, problem: &Problem) -> Result<Winner, String> {
        let scale = &problem.time;
        let span = |[start, end]: &[Number; 2]| -> Result<Span, String> {
            Ok(Span { start: start.ticks(scale)?, end: end.ticks(scale)? })
        };
        let value = |number: Option<Number>| number.map(|it| it.value(goal, scale)).transpose();
        let spans = self.start_from.map(|pairs| pairs.iter().map(span).collect()).transpose()?;
        let count = self.start_on.len();
        let mut placed = problem.operations().zip(&self.start_on);
        if ![0, problem.operation_count()].contains(&count)
            || placed.any(|(operation, &(machine, _))| operation.alternative_on(machine).is_none())
        {
            return Err("its winner's start_on does not fit the problem".into());
        }
        let assignments =
            self.start_on.iter().map(|&(machine, unit)| Assignment { machine, unit }).collect();
        let given = Given {
            limit: value(self.limit.or(self.makespan_limit))?,
            start: spans.map(|spans| Arc::new(Schedule { spans, assignments })),
            lower_bound: value(self.lower_bound)?,
            target: value(self.target)?,
        };
        let Self {
            attempt: number, seed: Wide(seed), strategy, turn, budget: Wide(budget), ..
        } = self;
        let attempt = Attempt { number, seed, strategy, turn, budget, goal, given };
        Ok(Winner { attempt, worker: self.worker })
    }
}

#[derive(Serialize, Deserialize)]
pub struct ConflictRecord {
    pub jobs: Vec<String>,
    pub machines: Vec<String>,
    pub minimal: bool,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub late_alone: Option<Vec<LatenessRecord>>,
}

#[derive(Serialize, Deserialize)]
pub struct LatenessRecord {
    pub job: String,
    pub lateness: Number,
}
