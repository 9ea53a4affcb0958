//! A run's work, by attempt number: what is finished, what was lost, and how fast it goes.

mod ledger;
mod losses;
mod pace;
mod ranges;

pub(super) use self::ledger::Ledger;
pub(super) use self::losses::{Losses, LostWork};
pub(super) use self::pace::Pace;
pub(super) use self::ranges::Ranges;
