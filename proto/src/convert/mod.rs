//! Between the generated messages and the types of `shopfarm-common`.
//!
//! Encoding is `From<&T>`, or a function where it needs the problem's names. Decoding is `TryFrom`
//! wherever a message can be malformed; it does not judge whether a problem or schedule is valid.

mod options;
mod problem;
mod progress;
mod result;
mod statistics;
mod work;

use std::time::Duration;

pub use self::options::MOST_STRATEGIES;
pub use self::progress::{decode_status, encode_status};
pub use self::result::encode_result;
pub use self::work::encode_order;
use crate::FarmError;

fn required<T>(field: Option<T>, name: &str) -> Result<T, FarmError> {
    field.ok_or_else(|| FarmError::bad_input(format!("{name} is missing")))
}

/// A time too long to hold is as good as the longest.
fn duration(seconds: f64, name: &str) -> Result<Duration, FarmError> {
    if seconds >= 0.0 {
        return Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    }
    Err(FarmError::bad_input(format!("{name} must be 0 or more, not {seconds}")))
}

fn strategy(text: &str) -> Result<shopfarm_common::strategy::Strategy, FarmError> {
    text.parse().map_err(|error| FarmError::bad_input(format!("{error}")))
}

fn each<From, To: TryFrom<From>>(items: Vec<From>) -> Result<Vec<To>, To::Error> {
    items.into_iter().map(To::try_from).collect()
}
