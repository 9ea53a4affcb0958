//! Readers and writers: JSON, tables, the layouts of public benchmarks, and Gantt charts.
//!
//! This crate is internal to shopfarm. Its interface changes without notice.

mod aim;
mod benchmark;
mod builder;
mod chart;
mod choice;
mod code_page;
mod json;
mod mapping;
mod message;
mod names;
mod options;
mod output;
mod progress;
mod read;
mod saved;
mod score;
mod shown;
mod source;
mod table;
mod value;
mod verdict;

pub use shopfarm_common::time::{DateOrder, Unit};

pub use self::aim::read_target;
pub use self::chart::{CHART_SCRIPT, terminal_chart};
pub use self::json::record::goal_named;
pub use self::json::{StatisticsRecord, write_problem_json, write_result_json};
pub use self::mapping::{apply_mapping, guess_mapping};
pub use self::message::{InputError, Note, printable};
pub use self::options::{
    DecimalMark, Format, MachineLists, PriorityOrder, ReadOptions, Repeats, TimesPer,
};
pub use self::output::{OutputError, OutputFile, OutputFormat, WholeFile};
pub use self::progress::{DoneWork, Progress};
pub use self::read::{Loaded, read_problem};
pub use self::saved::{Checked, SavedResult};
pub use self::score::{Score, spell_value};
pub use self::source::{MOST_FILE_BYTES, Source};
pub use self::table::{problem_workbook, template, unfit_for_csv, write_problem_csv};

pub const PROBLEM_SCHEMA: &str = include_str!("../schemas/problem.schema.json");
pub const RESULT_SCHEMA: &str = include_str!("../schemas/result.schema.json");
