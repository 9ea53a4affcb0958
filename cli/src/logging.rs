//! Logs go to stderr, as text or as a JSON object per line.

use std::io;

use clap::ValueEnum;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::failure::Failure;
use crate::terminal;

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

/// A service says what it does by default; any other command only what goes wrong.
pub fn start(format: LogFormat, is_service: bool) -> Result<(), Failure> {
    let chosen = std::env::var("SHOPFARM_LOG").ok().filter(|filter| !filter.is_empty());
    let filter: Targets = (chosen.as_deref().unwrap_or(if is_service { "info" } else { "warn" }))
        .parse()
        .map_err(|error| Failure::bad_input(format!("SHOPFARM_LOG: {error}")))?;
    // Reporting a closed stderr on stderr would panic.
    let lines = tracing_subscriber::fmt::layer().with_writer(io::stderr).log_internal_errors(false);
    let registry = tracing_subscriber::registry().with(filter);
    match format {
        LogFormat::Text => {
            registry.with(lines.with_ansi(terminal::has_colour(&io::stderr()))).init()
        }
        LogFormat::Json => registry.with(lines.json()).init(),
    }
    Ok(())
}
