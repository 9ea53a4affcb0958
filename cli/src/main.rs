//! The `shopfarm` command.

mod arguments;
mod command_line;
mod commands;
mod delivery;
mod failure;
mod logging;
mod progress;
mod report;
mod runtime;
mod signals;
mod terminal;

use std::time::Instant;

use clap::{CommandFactory, Parser};

use crate::command_line::{Arguments, Command, names_coordinator};
use crate::failure::{Exit, Failure};
use crate::runtime::block_on;

fn main() {
    let started = Instant::now();
    let outcome = match Arguments::try_parse() {
        Ok(arguments) => run(arguments, started),
        Err(error) => failure::explain_usage(&error),
    };
    outcome.unwrap_or_else(terminal::report).now()
}

fn run(arguments: Arguments, started: Instant) -> Result<Exit, Failure> {
    let is_service = matches!(arguments.command, Command::Coordinator(_) | Command::Worker(_));
    logging::start(arguments.log_format, is_service)?;
    match arguments.command {
        Command::Solve(command) => command.run(started),
        Command::Check(command) => command.run(),
        Command::Replay(command) => command.run(),
        Command::Convert(command) => command.run(),
        Command::Template(command) => command.run(),
        Command::Generate(command) => command.run(),
        Command::Study(command) => command.run(names_coordinator()),
        Command::Submit(command) => block_on(command.run()),
        Command::Wait(command) => block_on(command.run()),
        Command::Cancel(command) => block_on(command.run()),
        Command::Status(command) => block_on(command.run()),
        Command::Delete(command) => block_on(command.run()),
        Command::Health(command) => block_on(command.run()),
        Command::Coordinator(command) => block_on(command.run()),
        Command::Worker(command) => block_on(command.run()),
        Command::Schema(command) => command.run(),
        Command::Completions(command) => command.run(Arguments::command()),
    }
}
