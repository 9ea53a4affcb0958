//! Each command's own options, and what it does.

mod check;
mod convert;
mod follow;
mod generate;
mod manage;
mod replay;
mod services;
mod solve;
mod status;
mod study;

pub use self::check::Check;
pub use self::convert::{Completions, Convert, Schema};
pub use self::follow::{Submit, Wait};
pub use self::generate::Generate;
pub use self::manage::{Cancel, Delete, Health};
pub use self::replay::Replay;
pub use self::services::{Coordinator, Worker};
pub use self::solve::Solve;
pub use self::status::Status;
pub use self::study::Study;
use crate::failure::Failure;

/// Runs a command that uses the network. One thread is enough: searches have threads of their own.
pub fn block_on<T>(command: impl Future<Output = Result<T, Failure>>) -> Result<T, Failure> {
    let runtime = (tokio::runtime::Builder::new_current_thread().enable_all().build())
        .map_err(|error| Failure::failed(format!("cannot start the network runtime: {error}")))?;
    let outcome = runtime.block_on(command);
    // A name lookup that hangs must not keep the process alive.
    runtime.shutdown_background();
    outcome
}
