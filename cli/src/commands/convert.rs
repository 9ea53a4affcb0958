//! `convert`, `schema` and `completions`: commands that only print a document.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};
use clap_complete::Shell;
use shopfarm_formats::{PROBLEM_SCHEMA, RESULT_SCHEMA, write_problem_csv, write_problem_json};

use crate::arguments::ReadArguments;
use crate::failure::{Exit, Failure};
use crate::terminal;

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    Json,
    Csv,
}

const CONVERT_EXAMPLES: &str = "\
Examples:
  shopfarm convert orders.xlsx
  shopfarm convert jobshop1.txt --instance ft10 --deadline 930 --to csv";

#[derive(Args)]
#[command(after_help = CONVERT_EXAMPLES)]
pub struct Convert {
    /// The problem, in any readable format; - is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    /// The format to print
    #[arg(long, value_name = "FORMAT", default_value = "json")]
    to: Target,
    /// Print an error as JSON too
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadArguments,
}

impl Convert {
    pub fn run(self) -> Result<Exit, Failure> {
        if self.json && matches!(self.to, Target::Csv) {
            return Err(Failure::bad_input("--json and --to csv ask for different formats"));
        }
        let problem = self.read.problem(&self.file)?.problem;
        if matches!(self.to, Target::Csv) && problem.format_version() > 1 {
            return Err(Failure::bad_input(
                "one table cannot hold this problem's rules; use --to json",
            ));
        }
        terminal::print(|out| match self.to {
            Target::Json => write_problem_json(&problem, out),
            Target::Csv => write_problem_csv(&problem, out),
        })?;
        // Freeing a large problem piece by piece would take a good part of the time again.
        Exit::Success.now()
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Document {
    Problem,
    Result,
}

#[derive(Args)]
#[command(after_help = "Example:\n  shopfarm schema problem > problem.schema.json")]
pub struct Schema {
    /// Which schema
    document: Document,
}

impl Schema {
    pub fn run(self) -> Result<Exit, Failure> {
        let schema = match self.document {
            Document::Problem => PROBLEM_SCHEMA,
            Document::Result => RESULT_SCHEMA,
        };
        terminal::print(|out| out.write_all(schema.as_bytes()))?;
        Ok(Exit::Success)
    }
}

const COMPLETIONS_EXAMPLES: &str = "\
Examples:
  source <(shopfarm completions bash)
  shopfarm completions fish > ~/.config/fish/completions/shopfarm.fish";

#[derive(Args)]
#[command(after_help = COMPLETIONS_EXAMPLES)]
pub struct Completions {
    /// Which shell
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut command_line: clap::Command) -> Result<Exit, Failure> {
        // The generator panics when a write fails, so it does not get the real stdout.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command_line, "shopfarm", &mut script);
        terminal::print(|out| out.write_all(&script))?;
        Ok(Exit::Success)
    }
}
