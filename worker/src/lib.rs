//! The worker: it dials in, runs leases on plain threads and reports. It keeps nothing on disk.
//!
//! This crate is internal to shopfarm. Its interface changes without notice.

mod config;
mod crash;
mod dial;
mod executor;
mod host;
mod idleness;
mod memory;
mod problems;
mod session;

pub use self::config::Config;
pub use self::dial::run;
pub use self::executor::Executor;
pub use self::host::default_threads;
