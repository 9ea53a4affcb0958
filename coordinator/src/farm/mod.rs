//! The farm as a state machine: an event and the time go in, and commands come out.
//!
//! There is no socket, clock, thread or database in here, and no order that depends on a hash, so
//! the server, `solve` and the simulator all drive the same code.
//!
//! [`workers`], [`leases`], [`run`] and [`work`] are the data, and know nothing of the [`Farm`] that
//! holds them. [`step`] takes each event, and the other files are what it does about it.

mod clock;
mod dispatch;
mod events;
mod leases;
mod lending;
mod liveness;
mod planted;
mod reports;
mod run;
#[cfg(test)]
mod simulator;
mod state;
mod step;
#[cfg(test)]
mod tests;
mod views;
mod work;
mod workers;

pub(crate) use self::clock::Timestamp;
pub(crate) use self::events::{Command, Ended, Event};
pub(crate) use self::run::{Checkpoint, Findings, Identity, Run};
pub(crate) use self::state::Farm;
pub(crate) use self::views::{Load, last_progress};
pub(crate) use self::workers::WorkerId;
