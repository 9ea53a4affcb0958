//! What `solve` and `submit` ask of a run.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use clap::{Args, ValueHint};
use shopfarm_common::objective::Goal;
use shopfarm_common::options::RunOptions;
use shopfarm_common::run::Submission;
use shopfarm_common::strategy::Strategy;
use shopfarm_formats::{Loaded, read_target};

use super::input::ReadArguments;
use super::values::{self, TimeLimit};
use crate::failure::Failure;
use crate::terminal;

#[derive(Args)]
pub struct SearchArguments {
    /// The problem: JSON, CSV, TSV, xlsx or a benchmark layout, or a folder or several files of
    /// tables; - is standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::AnyPath)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    read: ReadArguments,
}

#[derive(Args)]
#[command(next_help_heading = "Searching")]
struct Search {
    /// When to give up: seconds, 500ms, 5m or none [default: 60, or none with --max-attempts]
    #[arg(long, value_name = "SECONDS", value_parser = values::time_limit, allow_negative_numbers = true)]
    time_limit: Option<TimeLimit>,
    /// Run attempts 0 to N-1 only
    #[arg(long, value_name = "N", value_parser = values::count, allow_negative_numbers = true)]
    max_attempts: Option<u64>,
    /// The seed that every attempt's own seed comes from
    #[arg(long, value_name = "N", default_value_t = 0, allow_negative_numbers = true)]
    seed: u64,
    /// The search to run; repeat it to race several. One of auto, one-pass, backtrack:nodes=2000,
    /// dynamic:alpha=0.75,beta=0.05, hbss:bias=poly3,on=var, bounds, insertion, tabu, learning
    /// and neighbourhood
    #[arg(long = "strategy", value_name = "S", default_value = "auto")]
    strategies: Vec<Strategy>,
    /// Keep improving until the schedule is proved best or time runs out; deadlines stay hard
    /// [default: tardiness where a job has a due time]
    #[arg(long, value_name = "WHAT", value_parser = values::objective())]
    minimize: Option<Goal>,
    /// End at the first schedule that is this good: a number, or a length or date where that fits
    #[arg(long, value_name = "VALUE", allow_negative_numbers = true)]
    target: Option<String>,
    /// Once there is a schedule, end after this long with no better one
    #[arg(long, value_name = "SECONDS", value_parser = values::duration, allow_negative_numbers = true)]
    patience: Option<Duration>,
    /// Begin from an earlier result (JSON, CSV or xlsx), whose reading options apply; a valid one
    /// is never made worse
    #[arg(long, value_name = "RESULT", value_hint = ValueHint::FilePath)]
    start_from: Option<PathBuf>,
    /// Let the lowest-numbered success win, so that any number of threads gives one schedule
    #[arg(long)]
    reproducible: bool,
    /// Go on after a schedule, to measure strategies; implies --reproducible
    #[arg(long)]
    keep_going: bool,
    /// How long to spend on the conflict and the closest schedule, within the time limit
    #[arg(long, value_name = "SECONDS", default_value = "2")]
    #[arg(value_parser = values::duration, allow_negative_numbers = true)]
    explain_time: Duration,
}

impl SearchArguments {
    /// Reads the files.
    pub fn submission(&self, attempt_log: bool) -> Result<Submission, Failure> {
        let search = &self.search;
        let (mut loaded, start) = match &search.start_from {
            Some(result) => {
                let (loaded, start) = self.read.problem_and_start(&self.files, result)?;
                (loaded, Some(Arc::new(start)))
            }
            None => (self.read.problem(&self.files)?, None),
        };
        let (goal, note) = loaded.aim_at(search.minimize.unwrap_or_default());
        note.inspect(|note| terminal::tell(note));
        let target =
            search.target.as_ref().map(|text| read_target(text, goal, &loaded.problem.time));
        let Loaded { mut problem, deadline, instance, read_with, .. } = loaded;
        let file_name = self.files[0].file_name().filter(|_| self.files[0] != Path::new("-"));
        problem.name = problem.name.or(file_name.map(|name| name.to_string_lossy().into()));
        let usual_limit =
            RunOptions::default().time_limit.filter(|_| search.max_attempts.is_none());
        let options = RunOptions {
            time_limit: search.time_limit.map_or(usual_limit, |TimeLimit(limit)| limit),
            max_attempts: search.max_attempts,
            seed: search.seed,
            strategies: search.strategies.clone(),
            goal,
            reproducible: search.reproducible || search.keep_going,
            keep_going: search.keep_going,
            explain_time: search.explain_time,
            attempt_log,
            deadline,
            instance,
            read_with,
            target: target.transpose()?,
            patience: search.patience,
        };
        Ok(Submission { problem: Arc::new(problem), options, start })
    }
}
