//! `check`: does a schedule meet every constraint of its problem?

use std::io::{self, Write};
use std::path::PathBuf;

use clap::{Args, ValueHint};
use serde_json::{Value, json};
use shopfarm_common::objective::Goal;
use shopfarm_formats::{Checked, printable};

use crate::arguments::{ReadArguments, values};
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
    #[arg(required = true, value_hint = ValueHint::AnyPath)]
    problem: Vec<PathBuf>,
    /// The schedule, as JSON, CSV or xlsx; the reading options that it records apply
    #[arg(value_hint = ValueHint::FilePath)]
    result: PathBuf,
    /// Score it by this objective, in place of the one that it records
    #[arg(long, value_name = "WHAT", value_parser = values::objective())]
    minimize: Option<Goal>,
    /// Print the verdict, or the error, as one JSON value
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadArguments,
}

impl Check {
    pub fn run(self) -> Result<Exit, Failure> {
        let (problem, saved) =
            self.read.problem_and_result(&self.problem, &self.result, self.minimize)?;
        let checked = saved.check(&problem)?;
        checked.notes.iter().for_each(terminal::tell);
        let is_valid = checked.broken.is_empty();
        if self.json {
            let number = |text: &str| serde_json::from_str::<Value>(text).ok();
            let makespan = number(&checked.makespan);
            let mut verdict =
                json!({"valid": is_valid, "makespan": makespan, "violations": checked.broken});
            if let Some((name, value)) = &checked.objective {
                verdict["objective"] = json!({"name": name, "value": number(value)});
            }
            terminal::print_json(&verdict)?;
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
        let remarks: String = checked.remarks.iter().map(|it| format!("; {it}")).collect();
        return writeln!(out, "{verdict}: every constraint holds; makespan {makespan}{remarks}");
    }
    let count = counted(checked.broken.len() as u64, "broken constraint");
    writeln!(out, "{}: {count}", paint(colour, BAD, "not valid"))?;
    checked.broken.iter().try_for_each(|sentence| writeln!(out, "  {}", printable(sentence)))
}
