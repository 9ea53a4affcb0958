//! Ctrl-C and SIGTERM ask for an orderly end.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::{SIGINT, SIGTERM};
use tokio::signal::unix::{Signal, SignalKind, signal};

use crate::failure::Failure;

/// A flag that either signal raises. It takes no thread and no runtime.
pub fn stop_flag() -> Result<Arc<AtomicBool>, Failure> {
    let flag = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, flag.clone()).map_err(cannot_listen)?;
    }
    Ok(flag)
}

pub fn interrupts() -> Result<Signal, Failure> {
    signal(SignalKind::interrupt()).map_err(cannot_listen)
}

/// Completes at the first of either signal, counting from this call and not from the first poll.
pub fn shutdown() -> Result<impl Future<Output = ()>, Failure> {
    let mut interrupts = interrupts()?;
    let mut terminations = signal(SignalKind::terminate()).map_err(cannot_listen)?;
    Ok(async move {
        tokio::select! {
            _ = interrupts.recv() => {}
            _ = terminations.recv() => {}
        }
    })
}

fn cannot_listen(error: io::Error) -> Failure {
    Failure::failed(format!("cannot listen for signals: {error}"))
}
