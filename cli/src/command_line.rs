//! The list of commands, and the options that all of them take.

use clap::parser::ValueSource;
use clap::{CommandFactory, Parser, Subcommand};

use crate::arguments::values::variable;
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

// Only the chosen command's options are built, which counts when a whole run takes 3 ms.
#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// Search on this machine's cores
    Solve(commands::Solve),
    /// Verify a schedule, also one made elsewhere, and name each broken constraint
    Check(commands::Check),
    /// Rerun a result's winning attempt alone, and print what it gives
    Replay(commands::Replay),
    /// Write a small filled workbook to start from
    Template(commands::Template),
    /// Print a problem as it was read, or write it in another format
    Convert(commands::Convert),
    /// Print a random problem with time windows and bounded waits
    Generate(commands::Generate),
    /// Rerun Tables 1 to 3 of Oddi and Smith's paper, and print them beside its figures
    Study(commands::Study),
    /// Search on a farm; Ctrl-C cancels the run
    Submit(commands::Submit),
    /// Follow a run to its result, also one that has ended; Ctrl-C only detaches
    Wait(commands::Wait),
    /// Stop a run; `wait` still gives its statistics and its best schedule
    Cancel(commands::Cancel),
    /// Show the farm's workers and runs, or how one run is doing
    Status(commands::Status),
    /// Delete runs that have ended, with their results and attempt logs
    Delete(commands::Delete),
    /// Exit with 0 if the coordinator serves, and with 1 within 3 s if not; needs no token
    Health(commands::Health),
    /// Keep runs, lend their attempts to workers, and serve the live page
    Coordinator(commands::Coordinator),
    /// Run attempts for a coordinator; it keeps nothing, and reconnects by itself
    Worker(commands::Worker),
    /// Print the JSON Schema of problems or of results
    Schema(commands::Schema),
    /// Print a shell's completion script
    Completions(commands::Completions),
}

/// Whether `--coordinator` was typed. An address in the environment is there for other commands.
pub fn names_coordinator() -> bool {
    let matches = Arguments::command().get_matches();
    let source = matches.subcommand().and_then(|(_, command)| command.value_source("coordinator"));
    source == Some(ValueSource::CommandLine)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_is_consistent_and_shows_an_example() {
        Arguments::command().debug_assert();
        for command in Arguments::command().get_subcommands() {
            let mut built = command.clone();
            built.build();
            let help = built.render_long_help().to_string();
            assert!(help.starts_with(&command.get_about().unwrap().to_string()), "{help}");
            assert!(help.contains(&format!("shopfarm {}", command.get_name())), "{help}");
        }
    }
}
