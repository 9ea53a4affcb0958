//! The runtime of the commands that use the network.

use crate::failure::Failure;

/// One thread is enough: searches have threads of their own.
pub fn block_on<T>(command: impl Future<Output = Result<T, Failure>>) -> Result<T, Failure> {
    let runtime = (tokio::runtime::Builder::new_current_thread().enable_all().build())
        .map_err(|error| Failure::failed(format!("cannot start the network runtime: {error}")))?;
    let outcome = runtime.block_on(command);
    // A name lookup that hangs must not keep the process alive.
    runtime.shutdown_background();
    outcome
}
