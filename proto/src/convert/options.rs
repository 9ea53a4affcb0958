//! Submissions and their options.

use std::sync::Arc;

use shopfarm_common::options::RunOptions;
use shopfarm_common::problem::{MaxDuration, Problem};
use shopfarm_common::run::Submission;

use super::objective::{decode_goal, encode_goal, encode_value, optional_value};
use super::{duration, required, strategy};
use crate::v1::options::TimeLimit;
use crate::{FarmError, v1};

pub const MOST_STRATEGIES: usize = 256;
/// A result as a table repeats them on every row.
const MOST_READ_WITH_BYTES: usize = 16 << 10;

impl From<&Submission> for v1::SubmitRequest {
    fn from(submission: &Submission) -> Self {
        Self {
            problem: Some(submission.problem.as_ref().into()),
            options: Some((&submission.options).into()),
            start: submission.start.as_deref().map(Into::into),
            request_id: String::new(),
            format_version: Some(submission.format_version())
                .filter(|&version| version > 1)
                .unwrap_or(0),
        }
    }
}

impl TryFrom<v1::SubmitRequest> for Submission {
    type Error = FarmError;

    fn try_from(request: v1::SubmitRequest) -> Result<Self, FarmError> {
        let mut options = RunOptions::try_from(request.options.unwrap_or_default())?;
        if options.read_with.iter().map(|it| it.len() + 1).sum::<usize>() > MOST_READ_WITH_BYTES {
            return Err(FarmError::bad_input(format!(
                "read_with is over {MOST_READ_WITH_BYTES} bytes"
            )));
        }
        let problem = required(request.problem, "problem")?;
        let lists_machines = !problem.machines.is_empty();
        let mut problem = Problem::try_from(problem)?;
        normalise(&mut problem, lists_machines);
        if let Some(deadline) = options.deadline {
            problem.impose_deadline(deadline);
        }
        options.goal = options.goal.apply_to(&mut problem, options.deadline).goal;
        let start = request.start.map(TryInto::try_into).transpose()?.map(Arc::new);
        Ok(Self { problem: Arc::new(problem), options, start })
    }
}

/// As a reader would, but machines keep their order where the client gave one, or where the first
/// release kept it. A problem that is not valid is left for the coordinator to refuse.
fn normalise(problem: &mut Problem, lists_machines: bool) {
    let may_reorder = !lists_machines && problem.format_version() > 1;
    let may_have_idle_maxima =
        (problem.operations().flat_map(|operation| operation.alternatives()))
            .any(|it| it.max_duration == MaxDuration::AtMost(it.duration));
    if (may_reorder || may_have_idle_maxima) && problem.validate().is_ok() {
        if may_reorder { problem.normalise() } else { problem.drop_idle_maxima() }
    }
}

impl From<&RunOptions> for v1::Options {
    fn from(options: &RunOptions) -> Self {
        Self {
            time_limit: Some(options.time_limit.map_or(TimeLimit::NoTimeLimit(true), |limit| {
                TimeLimit::TimeLimitSeconds(limit.as_secs_f64())
            })),
            max_attempts: options.max_attempts,
            seed: options.seed,
            strategies: options.strategies.iter().map(ToString::to_string).collect(),
            goal: encode_goal(options.goal),
            reproducible: options.reproducible,
            keep_going: options.keep_going,
            explain_seconds: Some(options.explain_time.as_secs_f64()),
            attempt_log: options.attempt_log,
            deadline: options.deadline,
            instance: options.instance.clone(),
            read_with: options.read_with.clone(),
            target: encode_value(options.target),
            patience_seconds: options.patience.map(|patience| patience.as_secs_f64()),
        }
    }
}

impl TryFrom<v1::Options> for RunOptions {
    type Error = FarmError;

    fn try_from(options: v1::Options) -> Result<Self, FarmError> {
        let defaults = Self::default();
        let strategies: Vec<_> =
            options.strategies.iter().map(|text| strategy(text)).collect::<Result<_, _>>()?;
        Ok(Self {
            time_limit: match options.time_limit {
                Some(TimeLimit::TimeLimitSeconds(seconds)) => {
                    Some(duration(seconds, "time_limit_seconds")?)
                }
                Some(TimeLimit::NoTimeLimit(true)) => None,
                _ => defaults.time_limit.filter(|_| options.max_attempts.is_none()),
            },
            max_attempts: options.max_attempts,
            seed: options.seed,
            strategies: if strategies.is_empty() { defaults.strategies } else { strategies },
            goal: decode_goal(options.goal)?,
            reproducible: options.reproducible,
            keep_going: options.keep_going,
            explain_time: match options.explain_seconds {
                Some(seconds) => duration(seconds, "explain_seconds")?,
                None => defaults.explain_time,
            },
            attempt_log: options.attempt_log,
            deadline: options.deadline,
            instance: options.instance,
            read_with: options.read_with,
            target: optional_value(options.target, "target")?,
            patience: options
                .patience_seconds
                .map(|it| duration(it, "patience_seconds"))
                .transpose()?,
        })
    }
}
