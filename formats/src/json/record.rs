//! The parts of a result that let its winning attempt be run again.
//!
//! Numbers of 64 bits are text, since many JSON readers would round them.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use shopfarm_common::attempt::{Attempt, Given};
use shopfarm_common::objective::Goal;
use shopfarm_common::objective::as_time;
use shopfarm_common::options::RunOptions;
use shopfarm_common::result::Winner;
use shopfarm_common::schedule::{Schedule, Span};
use shopfarm_common::strategy::Strategy;
use shopfarm_common::time::{Time, TimeScale};

use crate::value::Decimal;

/// A time in the user's unit, with all its digits.
#[derive(Serialize, Deserialize)]
#[serde(transparent)]
pub struct Number(Box<RawValue>);

impl Number {
    fn new(ticks: Time, scale: &TimeScale) -> Self {
        Self(RawValue::from_string(scale.number(ticks)).unwrap_or_default())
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

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Objective {
    Makespan,
}

#[derive(Serialize, Deserialize)]
pub struct OptionsRecord {
    time_limit_seconds: Option<f64>,
    max_attempts: Option<u64>,
    seed: Wide,
    strategies: Vec<Strategy>,
    minimize: Option<Objective>,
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
            minimize: (options.goal == Goal::LeastMakespan).then_some(Objective::Makespan),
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
        Ok(RunOptions {
            time_limit: self.time_limit_seconds.map(duration),
            max_attempts: self.max_attempts,
            seed: self.seed.0,
            strategies: self.strategies,
            goal: self.minimize.map_or(Goal::AnySchedule, |_| Goal::LeastMakespan),
            reproducible: self.reproducible,
            keep_going: self.keep_going,
            explain_time: duration(self.explain_time_seconds),
            attempt_log: false,
            deadline: self.deadline.map(|deadline| deadline.ticks(scale)).transpose()?,
            instance: self.instance,
            read_with: self.read_with,
            target: None,
            patience: None,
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
    /// A start and an end for each operation.
    #[serde(skip_serializing_if = "Option::is_none")]
    start_from: Option<Vec<[Number; 2]>>,
}

impl WinnerRecord {
    pub fn new(winner: &Winner, scale: &TimeScale) -> Self {
        // Spelt out in full, so that no new input of an attempt can go unrecorded.
        let Attempt { number, seed, strategy, turn, budget, goal: _, ref given } = winner.attempt;
        // An attempt that is told a lower bound can only raise it, so it never wins.
        let Given { limit, start, lower_bound: _, target: _ } = given;
        let pair = |span: &Span| [span.start, span.end].map(|time| Number::new(time, scale));
        Self {
            attempt: number,
            seed: Wide(seed),
            strategy,
            worker: winner.worker.clone(),
            turn,
            budget: Wide(budget),
            makespan_limit: limit.map(|limit| Number::new(as_time(limit), scale)),
            start_from: start.as_ref().map(|start| start.spans.iter().map(pair).collect()),
        }
    }

    pub fn restore(self, goal: Goal, scale: &TimeScale) -> Result<Winner, String> {
        let span = |[start, end]: &[Number; 2]| -> Result<Span, String> {
            Ok(Span { start: start.ticks(scale)?, end: end.ticks(scale)? })
        };
        let spans = self.start_from.map(|pairs| pairs.iter().map(span).collect()).transpose()?;
        let given = Given {
            limit: self.makespan_limit.map(|limit| limit.ticks(scale)).transpose()?.map(Into::into),
            start: spans.map(|spans: Vec<Span>| Arc::new(Schedule::from(spans))),
            lower_bound: None,
            target: None,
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
}
