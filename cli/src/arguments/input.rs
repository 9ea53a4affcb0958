//! How a problem's file is read.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use shopfarm_common::objective::Goal;
use shopfarm_common::problem::Problem;
use shopfarm_common::schedule::Schedule;
use shopfarm_formats::{
    DateOrder, DecimalMark, Format, Loaded, MachineLists, PriorityOrder, ReadOptions, Repeats,
    SavedResult, Source, TimesPer, Unit, apply_mapping, guess_mapping, read_problem,
};

use super::values::one_of;
use crate::failure::Failure;
use crate::terminal;

#[derive(Args)]
#[command(next_help_heading = "Reading the problem")]
pub struct ReadArguments {
    /// A deadline for every job, as a time or a date; an earlier one in the file stands
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    deadline: Option<String>,
    /// Which of several problems in the file, by name or counting from 1
    #[arg(long, value_name = "NAME|N")]
    instance: Option<String>,
    /// The file's format, where its content does not tell
    #[arg(long, value_parser = one_of::<Format>(Format::NAMES))]
    format: Option<Format>,
    /// Read only this sheet of a workbook, by name or counting from 1
    #[arg(long, value_name = "NAME|N")]
    sheet: Option<String>,
    /// Say what a sheet or file holds: operations, orders, products, machines, shifts, closed,
    /// setups or settings; or ignore; repeatable
    #[arg(long = "table", value_name = "NAME=KIND")]
    tables: Vec<String>,
    /// Read a field from the column with this header, or from none if it is empty; TABLE.FIELD
    /// is that of one table; repeatable
    #[arg(long = "column", value_name = "FIELD=HEADER")]
    columns: Vec<String>,
    /// The unit of times that are bare numbers: millisecond, second, minute, hour, day or week
    #[arg(long)]
    unit: Option<Unit>,
    /// The date of time 0, when jobs with no release may start
    #[arg(long, value_name = "DATE")]
    origin: Option<String>,
    /// How to read a date such as 03/04/2027
    #[arg(long, value_name = "ORDER", value_parser = one_of::<DateOrder>(DateOrder::NAMES))]
    date_order: Option<DateOrder>,
    /// How to read a number such as 1,500
    #[arg(long, value_name = "MARK", value_parser = one_of::<DecimalMark>(DecimalMark::NAMES))]
    decimal: Option<DecimalMark>,
    /// The text encoding of the file, such as windows-1250
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// What a duration is for, where there are quantities and its header does not say
    #[arg(long, value_name = "FOR", value_parser = one_of::<TimesPer>(TimesPer::NAMES))]
    times: Option<TimesPer>,
    /// What the rows are that repeat a step on another machine
    #[arg(long, value_name = "WHAT", value_parser = one_of::<Repeats>(Repeats::NAMES))]
    repeats: Option<Repeats>,
    /// Which way priorities in numbers run
    #[arg(long, value_name = "ORDER", value_parser = one_of::<PriorityOrder>(PriorityOrder::NAMES))]
    priority: Option<PriorityOrder>,
    /// Whether a cell such as "M1, M2" is a list of machines [default: where that is plain]
    #[arg(long, value_name = "ANSWER", value_parser = one_of::<MachineLists>(MachineLists::NAMES))]
    machine_lists: Option<MachineLists>,
    /// Take these options from a TOML file, such as `convert --to mapping` prints; one that is
    /// given here wins
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    mapping: Option<PathBuf>,
}

impl ReadArguments {
    pub fn problem(&self, files: &[PathBuf]) -> Result<Loaded, Failure> {
        Ok(told(read_problem(&Source::open_all(files)?, &self.options()?)?))
    }

    /// The options, with what is guessed of these tables, as a file for `--mapping`.
    pub fn mapping(&self, files: &[PathBuf]) -> Result<String, Failure> {
        let (mapping, notes) = guess_mapping(&Source::open_all(files)?, &self.options()?)?;
        notes.iter().for_each(terminal::tell);
        Ok(mapping)
    }

    /// A result, and its problem as the run saw it: read with the options that it records.
    pub fn problem_and_result(
        &self,
        problem: &[PathBuf],
        result: &Path,
        goal: Option<Goal>,
    ) -> Result<(Problem, SavedResult), Failure> {
        let (source, mut saved) = self.open(problem, result)?;
        goal.inspect(|&goal| saved.set_goal(goal));
        Ok((told(saved.problem(&source)?).problem, saved))
    }

    /// A problem, read as an earlier result's was, and that result's schedule to start from.
    pub fn problem_and_start(
        &self,
        problem: &[PathBuf],
        result: &Path,
    ) -> Result<(Loaded, Schedule), Failure> {
        let (source, saved) = self.open(problem, result)?;
        let loaded = told(saved.problem_to_start(&source)?);
        let (schedule, notes) = saved.starting_schedule(&loaded.problem)?;
        notes.iter().for_each(terminal::tell);
        Ok((loaded, schedule))
    }

    fn open(&self, problem: &[PathBuf], result: &Path) -> Result<(Source, SavedResult), Failure> {
        if result == Path::new("-") && problem.iter().any(|file| file == result) {
            return Err(Failure::bad_input(
                "standard input can hold the problem or the result, not both",
            ));
        }
        Ok((
            Source::open_all(problem)?,
            SavedResult::read(&Source::open(result)?, &self.options()?)?,
        ))
    }

    fn options(&self) -> Result<ReadOptions, Failure> {
        let mut options = ReadOptions {
            format: self.format,
            instance: self.instance.clone(),
            deadline: self.deadline.clone(),
            sheet: self.sheet.clone(),
            columns: self.columns.clone(),
            unit: self.unit,
            origin: self.origin.clone(),
            date_order: self.date_order,
            decimal: self.decimal,
            encoding: self.encoding.clone(),
            tables: self.tables.clone(),
            times: self.times,
            repeats: self.repeats,
            priority: self.priority,
            machine_lists: self.machine_lists,
            ..ReadOptions::default()
        };
        if let Some(path) = &self.mapping {
            apply_mapping(&Source::open(path)?, &mut options)?.iter().for_each(terminal::tell);
        }
        Ok(options)
    }
}

fn told(loaded: Loaded) -> Loaded {
    loaded.notes.iter().for_each(terminal::tell);
    loaded
}
