//! The worker: it dials in, runs leases on plain threads and reports. It keeps nothing on disk.
//!
//! This crate is internal to shopfarm. Its interface changes without notice.

mod crew;
mod dial;
mod host;
mod problems;
mod session;

pub use self::crew::Crew;
pub use self::dial::{Config, run};
pub use self::host::default_threads;
