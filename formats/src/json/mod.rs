//! Problems and results as JSON.

pub mod document;
mod problem;
mod public;
pub mod record;
mod walk;
mod write_problem;
mod write_result;
mod writer;

use self::document::{Document, Field};
pub use self::problem::{read_problem, read_time_scale};
pub use self::write_problem::write_problem_json;
pub use self::write_result::write_result_json;
use crate::message::InputError;

/// Of problems and of results. It changes only when an older reader would misread a file.
const FORMAT_VERSION: usize = 1;

/// Allows for comments and code fences in front, so that these get a JSON parser's message.
pub fn is_json(text: &str) -> bool {
    let is_remark = |line: &&str| ["//", "```"].iter().any(|mark| line.starts_with(mark));
    let lines = text.split('\n').map(str::trim_start).filter(|line| !is_remark(line));
    let mut characters = lines.flat_map(str::chars).filter(|c| !c.is_whitespace());
    match characters.next() {
        Some('[') => !characters.next().is_some_and(char::is_alphabetic),
        first => first == Some('{'),
    }
}

pub fn check_version(document: &Document, version: Option<Field>) -> Result<(), InputError> {
    match version {
        Some(field) if document.count(field).is_some_and(|found| found != FORMAT_VERSION) => {
            let cause =
                format!("format_version is {}; this shopfarm reads {FORMAT_VERSION}", field.json);
            // Whatever else seemed wrong may be right in that version.
            Err(document.log.fresh().fatal(&document.place(document.mark(field.json)), cause))
        }
        _ => Ok(()),
    }
}
