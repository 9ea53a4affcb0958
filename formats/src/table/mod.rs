//! Tables as people save them: text or a workbook becomes cells, a header names the columns, and
//! the rows become a problem.

pub mod body;
pub mod cells;
mod date_numbers;
pub mod delimited;
pub mod formula;
pub mod grid;
pub mod header;
mod heading;
pub mod hidden;
mod jobs;
mod lexicon;
mod problem;
mod rows;
pub mod settings;
mod times;
pub mod vocabulary;
pub mod workbook;
mod write_problem;

use self::header::{COMPLETE, Finder};
use self::vocabulary::PROBLEM;
pub use self::write_problem::write_problem_csv;
use crate::choice::Found;
use crate::message::{InputError, Log};
use crate::options::ReadOptions;

pub fn has_header(text: &str) -> bool {
    let finder = Finder::new(&PROBLEM);
    finder.score(&delimited::top_rows(text, |grid| finder.score(grid))) >= COMPLETE
}

pub fn read_text(text: &str, options: &ReadOptions, log: &Log) -> Result<Found, InputError> {
    let finder = finder(options, log)?;
    problem::read(&delimited::read(text, |grid| finder.score(grid), log)?, &finder, options, log)
}

/// A sheet counts as an instance, so that a result records which one it was.
pub fn read_workbook(bytes: &[u8], options: &ReadOptions, log: &Log) -> Result<Found, InputError> {
    let finder = finder(options, log)?;
    let wanted = [("--sheet", &options.sheet), ("--instance", &options.instance)];
    let wanted = wanted.into_iter().find_map(|(option, value)| Some((option, value.as_deref()?)));
    let grid = workbook::read(bytes, wanted, |grid| finder.score(grid), log)?;
    let found = problem::read(&grid, &finder, options, log)?;
    Ok(Found { instance: wanted.and(grid.sheet), ..found })
}

fn finder(options: &ReadOptions, log: &Log) -> Result<Finder, InputError> {
    let mut finder = Finder::new(&PROBLEM);
    for setting in &options.columns {
        finder.map(setting).map_err(|cause| log.fatal("--column", cause))?;
    }
    Ok(finder)
}
