//! The `shopfarm` command.

mod arguments;
mod commands;
mod delivery;
mod failure;
mod logging;
mod progress;
mod report;
mod signals;
mod terminal;

use std::time::Instant;

use clap::Parser;

use crate::arguments::{Arguments, Command};
use crate::failure::{Exit, Failure};

fn main() {
    let started = Instant::now();
    let outcome = match Arguments::try_parse() {
        Ok(arguments) => run(arguments, started),
        Err(error) => failure::explain_usage(&error),
    };
    outcome.unwrap_or_else(Failure::report).now()
}

fn run(arguments: Arguments, started: Instant) -> Result<Exit, Failure> {
    let is_service = matches!(arguments.command, Command::Coordinator(_) | Command::Worker(_));
    logging::start(arguments.log_format, is_service)?;
    match arguments.command {
        Command::Solve(command) => command.run(started),
        Command::Check(command) => command.run(),
        Command::Replay(command) => command.run(),
        Command::Convert(command) => command.run(),
        Command::Generate(command) => command.run(),
        Command::Study(command) => command.run(),
        Command::Submit(command) => commands::block_on(command.run()),
        Command::Wait(command) => commands::block_on(command.run()),
        Command::Cancel(command) => commands::block_on(command.run()),
        Command::Status(command) => commands::block_on(command.run()),
        Command::Delete(command) => commands::block_on(command.run()),
        Command::Health(command) => commands::block_on(command.run()),
        Command::Coordinator(command) => commands::block_on(command.run()),
        Command::Worker(command) => commands::block_on(command.run()),
        Command::Schema(command) => command.run(),
        Command::Completions(command) => command.run(),
    }
}
