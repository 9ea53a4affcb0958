//! The state machine with a clock, connected workers and a store around it.
//!
//! Whoever has an event steps the machine under one lock, so there is no queue to grow. The store
//! has a lock of its own, and is never waited for under the first.

mod handle;
mod intake;
mod queries;
mod state;
mod writer;

pub(crate) use self::handle::{Handle, WorkerConnection, off_thread};
