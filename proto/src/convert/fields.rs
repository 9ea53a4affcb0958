//! Decoding single fields.

use std::time::Duration;

use crate::FarmError;

pub(super) fn required<T>(field: Option<T>, name: &str) -> Result<T, FarmError> {
    field.ok_or_else(|| FarmError::bad_input(format!("{name} is missing")))
}

/// A time too long to hold is as good as the longest.
pub(super) fn duration(seconds: f64, name: &str) -> Result<Duration, FarmError> {
    if seconds >= 0.0 {
        return Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    }
    Err(FarmError::bad_input(format!("{name} must be 0 or more, not {seconds}")))
}

pub(super) fn strategy(text: &str) -> Result<shopfarm_common::strategy::Strategy, FarmError> {
    text.parse().map_err(|error| FarmError::bad_input(format!("{error}")))
}

pub(super) fn each<From, To: TryFrom<From>>(items: Vec<From>) -> Result<Vec<To>, To::Error> {
    items.into_iter().map(To::try_from).collect()
}
