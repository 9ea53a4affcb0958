//! The coordinator: the farm as a state machine, and what drives it in one process or over gRPC.
//!
//! It never searches, and trusts a schedule only after the checker has passed it.
//!
//! This crate is internal to shopfarm. Its interface changes without notice.

mod farm;
mod hub;
mod local;
mod server;
mod store;
mod web;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use self::hub::Handle;
pub use self::local::LocalRun;
pub use self::server::{Config, Server};

/// A panic in one request is no reason to refuse all later ones.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
