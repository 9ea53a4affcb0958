//! Problems and results as JSON.

pub mod document;
mod jobs;
pub mod object;
mod problem;
mod public;
pub mod record;
mod shop;
mod statistics;
mod version;
mod walk;
mod write_problem;
mod write_result;
mod write_shop;
mod writer;

pub use self::problem::{read_problem, read_time_scale};
pub use self::statistics::StatisticsRecord;
pub use self::version::check_version;
pub use self::write_problem::write_problem_json;
pub use self::write_result::write_result_json;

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
