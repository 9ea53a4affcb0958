//! Between the generated messages and the types of `shopfarm-common`.
//!
//! Encoding is `From<&T>`, or a function where it needs the problem's names. Decoding is `TryFrom`
//! wherever a message can be malformed; it does not judge whether a problem or schedule is valid.

mod fields;
mod names;
mod objective;
mod operation;
mod options;
mod problem;
mod progress;
mod result;
mod schedule;
mod shop;
mod statistics;
mod work;

use self::fields::{duration, each, required, strategy};
pub use self::options::MOST_STRATEGIES;
pub use self::progress::{decode_status, encode_status};
pub use self::result::encode_result;
pub use self::work::encode_command;
