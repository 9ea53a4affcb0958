//! How an attempt is stopped, counts its work and shares set-up with others.

mod control;
mod meter;
mod shared;

pub use self::control::{Control, Stopped, Unattended};
pub(crate) use self::control::{Filtered, LEAST_OFFER_GAP, offer_gap};
pub(crate) use self::meter::{Halt, Meter};
pub(crate) use self::shared::Shared;

/// Gives the same numbers on every platform.
pub(crate) type Random = rand::rngs::Xoshiro256PlusPlus;
