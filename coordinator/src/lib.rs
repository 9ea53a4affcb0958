//! The coordinator: the farm as a state machine, and what drives it in one process or over gRPC.
//!
//! It never searches, and trusts a schedule only after the checker has passed it.
//!
//! This crate is internal to shopfarm. Its interface changes without notice.

mod config;
mod farm;
mod hub;
mod local;
mod server;
mod store;
mod sync;
mod web;

pub use self::config::Config;
pub(crate) use self::hub::Handle;
pub use self::local::LocalRun;
pub use self::server::Server;
