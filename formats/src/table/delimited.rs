//! CSV, TSV and their kin, to and from cells.

use std::borrow::Cow;
use std::io::{self, Write};

use super::grid::{Cell, Grid, TOP_ROWS};
use crate::message::{InputError, Log, printable};

/// The last wins a tie.
const SEPARATORS: [u8; 4] = *b"|\t;,";
const TOP_BYTES: usize = 1 << 15;

/// The top rows, split by the separator that gives the best `score`.
pub fn top_rows(text: &str, score: impl Fn(&Grid) -> usize) -> Grid {
    let top = &text[..text.floor_char_boundary(TOP_BYTES)];
    let declared = declared_separator(text);
    let separators = if declared.is_some() { declared.as_slice() } else { &SEPARATORS };
    let grids = separators.iter().filter_map(|&separator| {
        split(&scan_quotes(top, separator).0, separator, TOP_ROWS, &Log::new("")).ok()
    });
    let widest = |grid: &Grid| grid.widths.iter().map(|&(_, width)| width).max();
    grids.max_by_key(|grid| (score(grid), widest(grid))).unwrap_or_default()
}

pub fn read(text: &str, score: impl Fn(&Grid) -> usize, log: &Log) -> Result<Grid, InputError> {
    let separator = top_rows(text, score).separator.unwrap_or(b',');
    match scan_quotes(text, separator) {
        (text, None) => split(&text, separator, usize::MAX, log),
        (_, Some(opened)) => {
            let row = text[..opened].matches('\n').count() + 1;
            Err(log.fatal(&format!("row {row}"), "a quotation mark opens here and never closes"))
        }
    }
}

/// From a first line such as `sep=;`.
fn declared_separator(text: &str) -> Option<u8> {
    let line = text.strip_prefix('"').unwrap_or(text).as_bytes();
    let (word, rest) = line.split_at_checked(4)?;
    rest.first().copied().filter(|byte| byte.is_ascii() && word.eq_ignore_ascii_case(b"sep="))
}

/// Drops spaces before an opening quote, which the CSV parser would take for part of a bare field.
/// Also gives the place of a quote that never closes, which would swallow the rows after it.
fn scan_quotes(text: &str, separator: u8) -> (Cow<'_, str>, Option<usize>) {
    let (mut tidied, mut copied, mut next) = (String::new(), 0, 0);
    while let Some(opened) = text[next..].find('"').map(|offset| next + offset) {
        let is_padding = |c: char| c == ' ' && separator != b' ';
        let before = text[..opened].trim_end_matches(is_padding);
        next = opened + 1;
        if before.bytes().next_back().is_some_and(|byte| byte != separator && byte != b'\n') {
            continue;
        }
        if before.len() < opened {
            tidied += &before[copied..];
            copied = opened;
        }
        loop {
            let Some(offset) = text[next..].find('"') else { return (text.into(), Some(opened)) };
            next += offset + 1;
            if !text[next..].starts_with('"') {
                break;
            }
            next += 1;
        }
    }
    (if copied == 0 { text.into() } else { (tidied + &text[copied..]).into() }, None)
}

fn split(text: &str, separator: u8, most_rows: usize, log: &Log) -> Result<Grid, InputError> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .terminator(csv::Terminator::Any(b'\n'))
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let (mut grid, mut record) = (Grid::default(), csv::StringRecord::new());
    grid.separator = Some(separator);
    let mut row = 0;
    while grid.row_count() < most_rows
        && reader.read_record(&mut record).map_err(|error| log.fatal("", error))?
    {
        // The parser passes over empty lines, which a spreadsheet shows as rows.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        row += 1 + text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        let rows_before = grid.row_count();
        for (column, text) in record.iter().enumerate() {
            let text = text.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(text);
            grid.push(row, Cell { column, text, is_exact: false }, log)?;
        }
        if rows_before < grid.row_count().min(TOP_ROWS) {
            grid.widths.push((row, record.len()));
        }
    }
    Ok(grid)
}

/// Whether a spreadsheet would run it, once any apostrophes in front were gone.
fn is_formula(text: &str) -> bool {
    text.trim_start_matches('\'').trim_start().starts_with(['=', '+', '-', '@'])
}

/// A user's text for a CSV cell, which stays text in a spreadsheet and on a terminal.
pub fn guarded(text: &str) -> String {
    let text = printable(text);
    if is_formula(&text) { format!("'{text}") } else { text.into() }
}

/// Writes rows, each of which is text that is safe as it is.
pub fn write(rows: impl Iterator<Item = Vec<String>>, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    for row in rows {
        // The plain conversion would hide a closed pipe inside another error.
        writer.write_record(row).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })?;
    }
    writer.flush()
}
