//! CSV, TSV and their kin, to and from cells.

use std::borrow::Cow;
use std::io::{self, Write};

use memchr::memchr;

use super::grid::{Grid, TOP_ROWS};
use super::lexicon::Form;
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
    // Where no header is known, the right separator is the one that most rows have alike.
    let alike = |grid: &Grid| {
        let widths = || grid.widths.iter().map(|&(_, width)| width).filter(|&width| width > 1);
        widths().map(|width| (widths().filter(|&it| it == width).count(), width)).max()
    };
    grids.max_by_key(|grid| (score(grid), alike(grid))).unwrap_or_default()
}

pub fn read(text: &str, score: impl Fn(&Grid) -> usize, log: &Log) -> Result<Grid, InputError> {
    read_with(text, top_rows(text, score).separator.unwrap_or(b','), log)
}

pub fn read_with(text: &str, separator: u8, log: &Log) -> Result<Grid, InputError> {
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
    let next_quote = |from: usize| memchr(b'"', &text.as_bytes()[from..]).map(|at| from + at);
    while let Some(opened) = next_quote(next) {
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
            let Some(quote) = next_quote(next) else { return (text.into(), Some(opened)) };
            next = quote + 1;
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
    let (mut grid, mut record) = (Grid::default(), csv::ByteRecord::new());
    grid.separator = Some(separator);
    let mut row = 0;
    while grid.row_count() < most_rows
        && reader.read_byte_record(&mut record).map_err(|error| log.fatal("", error))?
    {
        // The parser passes over empty lines, which a spreadsheet shows as rows.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        row += 1 + text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        let rows_before = grid.row_count();
        for (column, text) in record.iter().enumerate() {
            let text = text.strip_prefix(b"'").filter(|rest| is_formula(rest)).unwrap_or(text);
            grid.push((row, column), text, Form::TYPED)
                .map_err(|past| grid.refuse(row, past, log))?;
        }
        if rows_before < grid.row_count().min(TOP_ROWS) {
            grid.widths.push((row, record.len()));
        }
    }
    Ok(grid)
}

/// Whether a spreadsheet would run it, once any apostrophes in front were gone.
fn is_formula(text: &[u8]) -> bool {
    match text {
        [] | [b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z', ..] => false,
        _ => (String::from_utf8_lossy(text).trim_start_matches('\'').trim_start())
            .starts_with(['=', '+', '-', '@']),
    }
}

/// Writes CSV a cell at a time.
pub struct Writer<'a> {
    out: csv::Writer<&'a mut dyn Write>,
    row: csv::ByteRecord,
    cell: String,
}

impl<'a> Writer<'a> {
    pub fn new<'h>(
        out: &'a mut dyn Write,
        headers: impl Iterator<Item = &'h str>,
    ) -> io::Result<Self> {
        let out = csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(out);
        let mut writer = Self { out, row: headers.collect(), cell: String::new() };
        writer.end_row().map(|()| writer)
    }

    /// A user's text, which stays text in a spreadsheet and on a terminal.
    pub fn text(&mut self, text: &str) {
        let text = printable(text);
        if is_formula(text.as_bytes()) {
            self.spelt(|cell| cell.extend(["'", &text]));
        } else {
            self.row.push_field(text.as_bytes());
        }
    }

    pub fn count(&mut self, count: usize) {
        self.row.push_field(itoa::Buffer::new().format(count).as_bytes());
    }

    /// Text of our own, which is safe as it is.
    pub fn spelt(&mut self, spell: impl FnOnce(&mut String)) {
        self.cell.clear();
        spell(&mut self.cell);
        self.row.push_field(self.cell.as_bytes());
    }

    pub fn end_row(&mut self) -> io::Result<()> {
        // The plain conversion would hide a closed pipe inside another error.
        self.out.write_byte_record(&self.row).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })?;
        self.row.clear();
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.out.flush()
    }
}
