//! The CSV file with a row for each finished attempt.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use shopfarm_common::run::AttemptRow;
use shopfarm_formats::{WholeFile, printable};

use crate::failure::Failure;

const HEADER: [&str; 10] = [
    "attempt",
    "seed",
    "strategy",
    "outcome",
    "worker",
    "seconds",
    "decisions",
    "forced_posts",
    "reach",
    "budget",
];

/// Rows wait for lower-numbered ones, but one very long attempt must not hold back millions.
const MOST_WAITING_ROWS: usize = 16_384;

pub struct AttemptLog {
    path: PathBuf,
    writer: csv::Writer<WholeFile>,
    waiting: BTreeMap<u64, AttemptRow>,
    next_attempt: u64,
}

impl AttemptLog {
    pub fn create(path: &Path) -> Result<Self, Failure> {
        if path == Path::new("-") {
            return Err(Failure::bad_input(
                "--attempt-log needs a file: standard output holds the result",
            ));
        }
        let file = WholeFile::create(path)
            .map_err(|error| Failure::bad_input(cannot_write(path, error)))?;
        let mut writer = csv::Writer::from_writer(file);
        writer.write_record(HEADER).map_err(|error| Failure::failed(cannot_write(path, error)))?;
        Ok(Self { path: path.to_owned(), writer, waiting: BTreeMap::new(), next_attempt: 0 })
    }

    pub fn add(&mut self, rows: Vec<AttemptRow>) -> Result<(), Failure> {
        self.waiting.extend(rows.into_iter().map(|row| (row.record.attempt, row)));
        self.write_rows(MOST_WAITING_ROWS)
    }

    pub fn finish(mut self) -> Result<(), Failure> {
        self.write_rows(0)?;
        let file = self.writer.into_inner().map_err(|error| error.into_error());
        file.and_then(WholeFile::commit)
            .map_err(|error| Failure::failed(cannot_write(&self.path, error)))
    }

    fn write_rows(&mut self, most_waiting: usize) -> Result<(), Failure> {
        while let Some((&attempt, row)) = self.waiting.first_key_value()
            && (attempt <= self.next_attempt || self.waiting.len() > most_waiting)
        {
            write_row(&mut self.writer, row)
                .map_err(|error| Failure::failed(cannot_write(&self.path, error)))?;
            self.next_attempt = self.next_attempt.max(attempt.saturating_add(1));
            self.waiting.pop_first();
        }
        Ok(())
    }
}

fn write_row(writer: &mut csv::Writer<WholeFile>, row: &AttemptRow) -> csv::Result<()> {
    let record = &row.record;
    writer.serialize((
        record.attempt,
        record.seed,
        record.strategy,
        record.outcome.name(),
        as_text(&row.worker),
        format!("{:.9}", record.nanoseconds as f64 / 1e9),
        record.effort.decisions,
        record.effort.forced_posts,
        f64::from(record.effort.reach) / 1000.0,
        Some(record.budget).filter(|&budget| budget < u64::MAX),
    ))
}

/// A spreadsheet would run a name such as `=1+1` as a formula.
fn as_text(name: &str) -> String {
    let guard = if name.starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("{guard}{}", printable(name))
}

fn cannot_write(path: &Path, error: impl Display) -> String {
    format!("{}: cannot write the attempt log: {error}", path.display())
}
