//! What a user can say about how a file is to be read.

use std::str::FromStr;

use shopfarm_common::time::{DateOrder, Unit};

#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// Told from the content when absent.
    pub format: Option<Format>,
    /// One of several problems in a file, by name or counting from 1.
    pub instance: Option<String>,
    /// For every job, as typed: a number, `90 min`, `h:mm` or a date.
    pub deadline: Option<String>,
    /// A result's record of `deadline`: a number in the problem's own unit. `deadline` outranks it.
    pub recorded_deadline: Option<String>,
    /// A workbook's sheet, by name or counting from 1.
    pub sheet: Option<String>,
    /// Each `FIELD=HEADER`. With no header, no column is read as that field.
    pub columns: Vec<String>,
    /// The unit of numbers that have none.
    pub unit: Option<Unit>,
    /// The date of time 0.
    pub origin: Option<String>,
    pub date_order: Option<DateOrder>,
    pub decimal: Option<DecimalMark>,
    pub encoding: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Json,
    Csv,
    Tsv,
    Xlsx,
    Usual,
    OrLibrary,
    Taillard,
    TimeLags,
}

impl Format {
    pub const NAMES: &[&str] =
        &["json", "csv", "tsv", "xlsx", "usual", "orlib", "taillard", "timelags"];
}

impl FromStr for Format {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        use Format::{Csv, Json, OrLibrary, Taillard, TimeLags, Tsv, Usual, Xlsx};
        let all = [Json, Csv, Tsv, Xlsx, Usual, OrLibrary, Taillard, TimeLags];
        position("format", text, Self::NAMES).map(|index| all[index])
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    pub const NAMES: &[&str] = &["point", "comma"];
}

impl FromStr for DecimalMark {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        position("decimal mark", text, Self::NAMES).map(|index| [Self::Point, Self::Comma][index])
    }
}

fn position(what: &str, text: &str, names: &[&str]) -> Result<usize, String> {
    let found = names.iter().position(|name| name.eq_ignore_ascii_case(text));
    found.ok_or_else(|| format!("unknown {what} {text:?}; the choices are {}", names.join(", ")))
}
