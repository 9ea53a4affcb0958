//! `generate`: a seeded random problem.

use clap::Args;
use shopfarm_common::generate::{Recipe, Rule};
use shopfarm_formats::write_problem_json;

use crate::arguments::values::one_of;
use crate::failure::{Exit, Failure};
use crate::terminal;

const EXAMPLES: &str = "\
Examples:
  shopfarm generate --jobs 25 --machines 5 --slack 0.1 --seed 7 > problem.json
  shopfarm generate --jobs 1000 --machines 10 --slack 0.8 | shopfarm solve -
  shopfarm generate --jobs 40 --machines 8 --with alternatives,shifts,due-dates";

#[derive(Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Generate {
    /// How many jobs
    #[arg(long, value_name = "N", default_value_t = 16)]
    jobs: usize,
    /// How many machines; each job visits each one once
    #[arg(long, value_name = "N", default_value_t = 5)]
    machines: usize,
    /// The share of spare time before the deadlines or due dates: 0 is tight and 0.5 is loose
    #[arg(long, value_name = "SHARE", default_value_t = 0.1)]
    slack: f64,
    /// The same options and seed always give the same problem
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// A real shop with these rules, in place of deadlines and limits on waits
    #[arg(long, value_name = "RULES", value_delimiter = ',', value_parser = one_of::<Rule>(Rule::NAMES))]
    with: Vec<Rule>,
    /// Print an error as JSON too
    #[arg(long)]
    json: bool,
}

impl Generate {
    pub fn run(self) -> Result<Exit, Failure> {
        let Self { jobs, machines, slack, seed, with, .. } = self;
        let recipe = Recipe { jobs, machines, slack, seed };
        let problem = if with.is_empty() { recipe.problem() } else { recipe.shop(&with) };
        let problem = problem.map_err(Failure::bad_input)?;
        terminal::print(|out| write_problem_json(&problem, out))?;
        Ok(Exit::Success)
    }
}
