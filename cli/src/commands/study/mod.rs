//! `study`: the experiments of Oddi and Smith, run again.

mod findings;
mod published;
mod trials;

use std::sync::Arc;
use std::time::Duration;

use clap::{Args, value_parser};
use shopfarm_common::SEARCH_VERSION;
use shopfarm_common::generate::Recipe;
use shopfarm_common::options::RunOptions;
use shopfarm_common::problem::Problem;
use shopfarm_common::run::Submission;
use shopfarm_common::strategy::Strategy;
use shopfarm_worker::default_threads;

use self::findings::{Findings, Row, Sample, TableFindings};
use self::published::{MACHINES, MOST_ATTEMPTS, TABLES};
use self::trials::Venue;
use crate::arguments::ConnectionArguments;
use crate::arguments::values::{self, variable};
use crate::failure::{Exit, Failure};
use crate::terminal;

const FORMAT_VERSION: u32 = 1;

/// Problem `n` of a table has the seed `n` plus this times its number of jobs.
const MOST_PROBLEMS: u64 = 1000;

const EXAMPLES: &str = "\
Examples:
  shopfarm study
  shopfarm study --table 3 --seeds 1
  shopfarm study --seeds 100 --farm --json";

#[derive(Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Study {
    /// Only this table; repeat it for several
    #[arg(long = "table", value_name = "N", value_parser = value_parser!(u8).range(1..=3))]
    tables: Vec<u8>,
    /// How many seeds each random strategy gets
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = values::count)]
    seeds: u64,
    /// The first of those seeds; the problems do not depend on it
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many problems each table has
    #[arg(long, value_name = "N", default_value_t = 50)]
    #[arg(value_parser = value_parser!(u64).range(1..=MOST_PROBLEMS))]
    problems: u64,
    /// The problems' spare time, as in `generate`
    #[arg(long, value_name = "SHARE", default_value_t = 0.1)]
    slack: f64,
    /// How many runs to make at once on this machine [default: one for each core]
    #[arg(long, value_name = "N", value_parser = values::threads, env = variable("SHOPFARM_THREADS"))]
    threads: Option<usize>,
    /// Run on a farm instead; --coordinator implies it
    #[arg(long)]
    farm: bool,
    /// Print the figures as JSON, with those of each seed
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    connection: ConnectionArguments,
}

impl Study {
    pub fn run(self, names_coordinator: bool) -> Result<Exit, Failure> {
        let venue = if self.farm || names_coordinator {
            Venue::Farm(&self.connection)
        } else {
            Venue::Local { threads: self.threads.unwrap_or_else(default_threads) }
        };
        let numbers =
            (1..=3).filter(|number| self.tables.is_empty() || self.tables.contains(number));
        let findings = Findings {
            format_version: FORMAT_VERSION,
            search_version: SEARCH_VERSION,
            problems: self.problems,
            slack: self.slack,
            first_seed: self.seed,
            seeds: self.seeds,
            tables: numbers.map(|number| self.table(number, &venue)).collect::<Result<_, _>>()?,
        };
        if self.json {
            terminal::print_json(&findings)?;
        } else {
            terminal::print(|out| findings.write(out))?;
        }
        Ok(Exit::Success)
    }

    fn table(&self, number: u8, venue: &Venue) -> Result<TableFindings, Failure> {
        let published = &TABLES[usize::from(number) - 1];
        let problems = self.problems_of(published.jobs)?;
        let mut rows = Vec::new();
        for &(name, paper) in published.rows {
            terminal::tell(format_args!("table {number}: {name}"));
            let strategy: Strategy = name.parse().map_err(Failure::failed)?;
            let is_random = !matches!(strategy, Strategy::OnePass | Strategy::Backtrack { .. });
            let mut samples = Vec::new();
            for offset in 0..if is_random { self.seeds } else { 1 } {
                let seed = self.seed.wrapping_add(offset);
                let runs = problems.iter().map(|problem| submission(problem, strategy, seed));
                samples.push(Sample::of(&venue.run(&runs.collect::<Vec<_>>())?));
            }
            rows.push(Row::new(name, paper, &samples));
        }
        Ok(TableFindings { table: number, jobs: published.jobs, machines: MACHINES, rows })
    }

    fn problems_of(&self, jobs: usize) -> Result<Vec<Arc<Problem>>, Failure> {
        let problem = |number| {
            let seed = MOST_PROBLEMS * jobs as u64 + number;
            Recipe { jobs, machines: MACHINES, slack: self.slack, seed }.problem().map(Arc::new)
        };
        (0..self.problems).map(problem).collect::<Result<_, _>>().map_err(Failure::bad_input)
    }
}

/// A reproducible run is won by its lowest-numbered success, as the paper's loop is.
fn submission(problem: &Arc<Problem>, strategy: Strategy, seed: u64) -> Submission {
    let options = RunOptions {
        time_limit: None,
        max_attempts: Some(MOST_ATTEMPTS),
        seed,
        strategies: vec![strategy],
        reproducible: true,
        explain_time: Duration::ZERO,
        attempt_log: true,
        ..RunOptions::default()
    };
    Submission { problem: problem.clone(), options, start: None }
}
