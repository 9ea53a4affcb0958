//! One open run: what it has found, what it lends next, and when it is over.

mod ending;
mod findings;
mod reports;
mod sizing;
mod state;
mod views;

pub(crate) use self::findings::Findings;
pub(crate) use self::state::{Checkpoint, Identity, Run};
