//! `check`: does a schedule meet every constraint of its problem?

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::{Value, json};
use shopfarm_formats::{Checked, printable};

use crate::arguments::ReadArguments;
use crate::failure::{Exit, Failure};
use crate::report::figures::counted;
use crate::terminal::{self, BAD, GOOD, paint};

const EXAMPLES: &str = "\
Examples:
  shopfarm check problem.json result.json
  shopfarm check orders.xlsx edited-plan.xlsx
  shopfarm check ft06.txt made-elsewhere.json --deadline 55";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    /// The problem, in any readable format
    #[arg(value_hint = ValueHint::FilePath)]
    problem: PathBuf,
    /// The schedule, as JSON, CSV or xlsx; the reading options that it records apply
    #[arg(value_hint = ValueHint::FilePath)]
    result: PathBuf,
    /// Print the verdict, or the error, as one JSON value
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadArguments,
}

impl Check {
    pub fn run(self) -> Result<Exit, Failure> {
        let (problem, saved) = self.read.problem_and_result(&self.problem, &self.result)?;
        let checked = saved.check(&problem)?;
        checked.notes.iter().for_each(terminal::tell);
        let is_valid = checked.broken.is_empty();
        if self.json {
            let makespan = serde_json::from_str::<Value>(&checked.makespan).ok();
            terminal::print_json(
                &json!({"valid": is_valid, "makespan": makespan, "violations": checked.broken}),
            )?;
        } else {
            terminal::print(|out| write_verdict(out, &checked))?;
        }
        Ok(if is_valid { Exit::Success } else { Exit::BrokenConstraint })
    }
}

fn write_verdict(out: &mut impl Write, checked: &Checked) -> io::Result<()> {
    let colour = terminal::has_colour(&io::stdout());
    if checked.broken.is_empty() {
        let (verdict, makespan) = (paint(colour, GOOD, "valid"), printable(&checked.last_end));
        return writeln!(out, "{verdict}: every constraint holds; makespan {makespan}");
    }
    let count = counted(checked.broken.len() as u64, "broken constraint");
    writeln!(out, "{}: {count}", paint(colour, BAD, "not valid"))?;
    checked.broken.iter().try_for_each(|sentence| writeln!(out, "  {}", printable(sentence)))
}
