//! A run's statistics, with its improvements in the user's units.

use serde::Serialize;
use shopfarm_common::options::RunOptions;
use shopfarm_common::statistics::{Improvement, Statistics, Summary};
use shopfarm_common::time::TimeScale;

use super::record::Number;

#[derive(Serialize)]
pub struct StatisticsRecord {
    #[serde(flatten)]
    summary: Summary,
    #[serde(skip_serializing_if = "Option::is_none")]
    improvements: Option<Vec<ImprovementRecord>>,
}

#[derive(Serialize)]
struct ImprovementRecord {
    seconds: f64,
    value: Number,
    lower_bound: Option<Number>,
    attempt: Option<u64>,
}

impl StatisticsRecord {
    pub fn new(statistics: &Statistics, options: &RunOptions, scale: &TimeScale) -> Self {
        let number = |value| Number::of_value(value, options.goal, scale);
        let record = |&Improvement { elapsed, value, lower_bound, attempt }| ImprovementRecord {
            seconds: elapsed.as_secs_f64(),
            value: number(value),
            lower_bound: lower_bound.map(number),
            attempt,
        };
        let improvements = statistics.improvements.0.iter().map(record).collect();
        Self {
            summary: statistics.summary(options),
            improvements: options.goal.minimizes().then_some(improvements),
        }
    }
}
