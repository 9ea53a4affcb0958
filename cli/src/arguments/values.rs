//! Parsers for the values of options.

use std::str::FromStr;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use jiff::{Span, SpanRelativeTo};
use shopfarm_common::objective::Goal;
use shopfarm_formats::goal_named;

/// Far beyond any real use, and far from overflowing any clock.
const LONGEST: Duration = Duration::from_secs(3650 * 24 * 3600);
const MOST_THREADS: usize = 4096;

/// The name of an environment variable, unless it is empty: Compose files leave unset ones so.
pub fn variable(name: &'static str) -> Option<&'static str> {
    std::env::var_os(name).is_none_or(|value| !value.is_empty()).then_some(name)
}

/// One of `names`, which help and completions then list.
pub fn one_of<T>(names: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = String> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse::<T>())
}

pub fn objective() -> impl TypedValueParser<Value = Goal> {
    PossibleValuesParser::new(Goal::OBJECTIVES.map(|(name, _)| name))
        .try_map(|name| goal_named(&name))
}

/// Seconds, or a length with units.
pub fn duration(text: &str) -> Result<Duration, String> {
    let with_units = || {
        let span: Span = text.parse().ok()?;
        span.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?.try_into().ok()
    };
    (text
        .parse()
        .map_or_else(|_| with_units(), |seconds| Duration::try_from_secs_f64(seconds).ok()))
    .filter(|&duration| duration <= LONGEST)
    .ok_or_else(|| {
        "expected seconds, or a length such as 500ms, 5m or 1h30m, from 0 to 3650d".into()
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeLimit(pub Option<Duration>);

pub fn time_limit(text: &str) -> Result<TimeLimit, String> {
    if text.eq_ignore_ascii_case("none") {
        return Ok(TimeLimit(None));
    }
    match duration(text) {
        Ok(Duration::ZERO) => Err("it must be more than 0; for no limit, write none".into()),
        Ok(limit) => Ok(TimeLimit(Some(limit))),
        Err(message) => Err(format!("{message}, or none")),
    }
}

pub fn threads(text: &str) -> Result<usize, String> {
    (text.parse().ok().filter(|threads| (1..=MOST_THREADS).contains(threads)))
        .ok_or_else(|| format!("expected a whole number from 1 to {MOST_THREADS}"))
}

pub fn count(text: &str) -> Result<u64, String> {
    (text.parse().ok().filter(|&count| count > 0))
        .ok_or_else(|| "expected a whole number from 1".into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn limits_are_read_as_people_write_them() {
        for (text, milliseconds) in [
            ("10", 10_000),
            ("0.25", 250),
            ("500ms", 500),
            ("1.5s", 1500),
            ("5m", 300_000),
            ("5 min", 300_000),
            ("1h30m", 5_400_000),
            ("2d", 172_800_000),
        ] {
            assert_eq!(time_limit(text), Ok(TimeLimit(Some(Duration::from_millis(milliseconds)))));
        }
        assert_eq!(time_limit("none"), Ok(TimeLimit(None)));
    }

    #[test]
    fn limits_that_mean_nothing_are_refused() {
        for text in ["", "0", "0s", "-1", "-5m", "nan", "inf", "1e30", "soon", "1 month"] {
            assert!(time_limit(text).is_err(), "{text}");
        }
    }
}
