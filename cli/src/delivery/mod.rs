//! Where a result goes: stdout, and the files that the user named.

mod attempt_log;

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use shopfarm_common::problem::Problem;
use shopfarm_common::result::RunResult;
use shopfarm_common::run::AttemptRow;
use shopfarm_formats::{OutputFile, ReadOptions, SavedResult, Source, write_result_json};

use self::attempt_log::AttemptLog;
use crate::failure::{Exit, Failure};
use crate::{report, terminal};

#[derive(Args)]
#[command(next_help_heading = "The result")]
pub struct ResultArguments {
    /// Print the result, or the error, as one JSON value
    #[arg(long)]
    pub json: bool,
    /// Also write it to FILE, as .json, .csv, .xlsx, .svg or .html; repeatable
    #[arg(short, long = "output", value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub outputs: Vec<PathBuf>,
}

// For the commands that follow a run. (clap would show a doc comment here as their summary.)
#[derive(Args)]
pub struct RunOutputArguments {
    #[command(flatten)]
    pub result: ResultArguments,
    /// Write a CSV row for each finished attempt to FILE
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub attempt_log: Option<PathBuf>,
    /// Show no progress
    #[arg(short, long)]
    pub quiet: bool,
}

impl RunOutputArguments {
    pub fn prepare(&self, problem: &[PathBuf]) -> Result<Delivery, Failure> {
        Delivery::prepare(&self.result, self.attempt_log.as_deref(), problem)
    }
}

/// Made before the search, so that a bad path costs no search time.
pub struct Delivery {
    json: bool,
    outputs: Vec<(PathBuf, OutputFile)>,
    attempt_log: Option<AttemptLog>,
    /// What went wrong with the files. The result is printed all the same.
    failures: Vec<Failure>,
}

impl Delivery {
    pub fn prepare(
        arguments: &ResultArguments,
        attempt_log: Option<&Path>,
        problem: &[PathBuf],
    ) -> Result<Self, Failure> {
        let paths = || arguments.outputs.iter().map(PathBuf::as_path);
        refuse_overwriting_problem(paths().chain(attempt_log), problem)?;
        if let Some(log) = attempt_log {
            refuse_overwriting(paths(), log, "the attempt log")?;
        }
        let outputs = paths().map(|path| Ok((path.to_owned(), OutputFile::prepare(path)?)));
        Ok(Self {
            json: arguments.json,
            outputs: outputs.collect::<Result<_, Failure>>()?,
            attempt_log: attempt_log.map(AttemptLog::create).transpose()?,
            failures: Vec::new(),
        })
    }

    pub fn wants_attempt_log(&self) -> bool {
        self.attempt_log.is_some()
    }

    pub fn log(&mut self, rows: Vec<AttemptRow>) {
        if let Some(Err(failure)) = self.attempt_log.as_mut().map(|log| log.add(rows)) {
            self.abandon_log(failure);
        }
    }

    /// Leaves the log's file as it was.
    pub fn abandon_log(&mut self, failure: Failure) {
        self.attempt_log = None;
        self.failures.push(failure);
    }

    pub fn deliver(mut self, problem: &Problem, mut result: RunResult) -> Result<Exit, Failure> {
        self.failures.extend(self.attempt_log.and_then(|log| log.finish().err()));
        let mut written = Vec::new();
        for (path, output) in self.outputs {
            match output.write(problem, &result) {
                Ok(notes) => {
                    notes.iter().for_each(terminal::tell);
                    written.push(path);
                }
                Err(error) => self.failures.push(Failure::failed(error)),
            }
        }
        let run_error = result.error.clone();
        result.error =
            result.error.or(self.failures.first().map(|failure| failure.message.clone()));
        if self.json {
            terminal::print(|out| write_result_json(problem, &result, out))?;
        } else {
            terminal::print(|out| report::write_result(out, problem, &result, &written))?;
        }
        let messages = self.failures.iter().map(|failure| &failure.message);
        run_error.iter().chain(messages).for_each(|message| terminal::error(message));
        Ok(self.failures.first().map_or(result.status.into(), |failure| failure.exit))
    }
}

/// A folder of tables may hold results too, and those may be replaced.
pub fn refuse_overwriting_problem<'a>(
    outputs: impl Iterator<Item = &'a Path> + Clone,
    problem: &[PathBuf],
) -> Result<(), Failure> {
    let is_table_of = |output: &Path, folder: &Path| {
        let is_no_result = |file| SavedResult::read(&file, &ReadOptions::default()).is_err();
        resolve(output).parent() == Some(&resolve(folder))
            && output.file_name().is_some_and(|name| Source::is_table_name(&name.to_string_lossy()))
            && output.is_file()
            && Source::open(output).is_ok_and(is_no_result)
    };
    for file in problem {
        let kept = outputs.clone().find(|output| is_table_of(output, file)).unwrap_or(file);
        refuse_overwriting(outputs.clone(), kept, "the problem")?;
    }
    Ok(())
}

fn refuse_overwriting<'a>(
    mut outputs: impl Iterator<Item = &'a Path>,
    kept: &Path,
    what: &str,
) -> Result<(), Failure> {
    match outputs.find(|output| resolve(output) == resolve(kept)) {
        Some(output) => Err(Failure::bad_input(format!(
            "{}: writing here would replace {what}; choose another name",
            output.display()
        ))),
        None => Ok(()),
    }
}

fn resolve(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}
