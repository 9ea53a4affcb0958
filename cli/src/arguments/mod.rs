//! The command line. Options that several commands share are here; each command has its own rest.

mod connection;
mod input;
mod search;
pub mod values;

use clap::{Parser, Subcommand};

pub use self::connection::{ConnectionArguments, TlsArguments, TokenArguments};
pub use self::input::ReadArguments;
pub use self::search::SearchArguments;
use self::values::variable;
use crate::commands;
use crate::logging::LogFormat;

const AFTER_HELP: &str = "\
Examples:
  shopfarm solve orders.xlsx --output plan.html    schedule a spreadsheet and draw the chart
  shopfarm coordinator & shopfarm worker &         start a farm
  shopfarm submit problem.json --time-limit 10m    search on it

Exit codes:
  0 a verified schedule   1 failed                 2 bad input or usage
  3 proved infeasible     4 out of time or tries   5 check found a broken constraint
  130 cancelled

`shopfarm COMMAND --help` has each command's options and examples.";

/// Finds a schedule that meets every hard deadline, or proves that there is none.
#[derive(Parser)]
#[command(name = "shopfarm", version, after_help = AFTER_HELP, max_term_width = 100)]
#[command(args_override_self = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// How logs are written to stderr; SHOPFARM_LOG sets their level
    #[arg(long, global = true, value_name = "FORMAT", default_value = "text")]
    #[arg(env = variable("SHOPFARM_LOG_FORMAT"), help_heading = "Logs", display_order = 900)]
    pub log_format: LogFormat,
}

#[derive(Subcommand)]
pub enum Command {
    Solve(commands::Solve),
    Check(commands::Check),
    Replay(commands::Replay),
    Convert(commands::Convert),
    Generate(commands::Generate),
    Study(commands::Study),
    Submit(commands::Submit),
    Wait(commands::Wait),
    Cancel(commands::Cancel),
    Status(commands::Status),
    Delete(commands::Delete),
    Health(commands::Health),
    Coordinator(commands::Coordinator),
    Worker(commands::Worker),
    Schema(commands::Schema),
    Completions(commands::Completions),
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::*;

    #[test]
    fn every_command_is_consistent_and_shows_an_example() {
        Arguments::command().debug_assert();
        for command in Arguments::command().get_subcommands() {
            let help = command.clone().render_long_help().to_string();
            assert!(help.contains(&format!("shopfarm {}", command.get_name())), "{help}");
        }
    }
}
