//! The cells of a sheet or of delimited text. Only those that hold something are kept.

use std::borrow::Cow;
use std::ops::Range;

use shopfarm_common::problem::MOST_OPERATIONS;
use unicode_normalization::UnicodeNormalization;

use crate::builder::too_many_operations;
use crate::message::{InputError, Log, quoted};

/// The header is among this many rows from the top.
pub const TOP_ROWS: usize = 50;
const MOST_CELLS: usize = 40_000_000;
/// A workbook can repeat one long text in every cell at no cost in size.
const MOST_TEXT_BYTES: usize = 200 << 20;

#[derive(Clone)]
struct Stored {
    row: u32,
    column: u16,
    is_exact: bool,
    text: Range<u32>,
}

#[derive(Default)]
pub struct Grid {
    pub sheet: Option<String>,
    pub separator: Option<u8>,
    /// In delimited text, how many fields each of the top rows has, by its number.
    pub widths: Vec<(usize, usize)>,
    text: String,
    cells: Vec<Stored>,
    row_count: usize,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    text: &'a str,
    cells: &'a [Stored],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell<'a> {
    /// From 0.
    pub column: usize,
    pub text: &'a str,
    /// It was a number or a date in a workbook, so `text` is ours and follows no local habit.
    pub is_exact: bool,
}

impl Grid {
    pub fn row_count(&self) -> usize {
        self.row_count
    }

    /// `row` counts from 1.
    #[inline]
    pub fn push(&mut self, row: usize, cell: Cell, log: &Log) -> Result<(), InputError> {
        let text = tidy(cell.text);
        if text.is_empty() {
            return Ok(());
        }
        self.row_count +=
            usize::from(self.cells.last().is_none_or(|last| last.row as usize != row));
        let start = self.text.len();
        let excess = match u16::try_from(cell.column) {
            _ if self.row_count > MOST_OPERATIONS + TOP_ROWS => too_many_operations(),
            _ if start + text.len() > MOST_TEXT_BYTES => crate::source::too_large(),
            Ok(column) if self.cells.len() < MOST_CELLS => {
                self.text += &text;
                let text = start as u32..self.text.len() as u32;
                self.cells.push(Stored { row: row as u32, column, is_exact: cell.is_exact, text });
                return Ok(());
            }
            _ => format!("this is past the limit of {MOST_CELLS} cells or 65536 columns"),
        };
        Err(log.fatal(&self.place(row), excess))
    }

    /// Puts cells in order, keeping the first of any two in one place.
    pub fn sort(&mut self) {
        self.cells.sort_by_key(|cell| (cell.row, cell.column));
        self.cells.dedup_by_key(|cell| (cell.row, cell.column));
    }

    /// Gives each row of a merged range the value at its top. Ranges are a column and its rows.
    pub fn fill_merged(&mut self, ranges: impl Iterator<Item = (usize, Range<usize>)>) {
        let rows: Vec<_> = self.rows().map(|row| row.number()).collect();
        let mut copies = Vec::new();
        for (column, range) in ranges {
            let place = |cell: &Stored| (cell.row as usize, usize::from(cell.column));
            let Ok(top) = self.cells.binary_search_by_key(&(range.start, column), place) else {
                continue;
            };
            let below = rows[rows.partition_point(|&row| row <= range.start)..].iter();
            // Real ranges do not overlap, so they stay within this.
            let below = below.take((8 * self.cells.len()).min(MOST_CELLS) - copies.len());
            let copy = |&row: &usize| Stored { row: row as u32, ..self.cells[top].clone() };
            copies.extend(below.take_while(|&row| range.contains(row)).map(copy));
        }
        self.cells.extend(copies);
        self.sort();
    }

    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        self.cells.chunk_by(|a, b| a.row == b.row).map(|cells| Row { text: &self.text, cells })
    }

    pub fn sheet_place(&self) -> String {
        self.sheet.as_deref().map(|name| format!("sheet {}", quoted(name))).unwrap_or_default()
    }

    pub fn place(&self, row: usize) -> String {
        let comma = if self.sheet.is_some() { ", " } else { "" };
        format!("{}{comma}row {row}", self.sheet_place())
    }
}

impl<'a> Row<'a> {
    /// From 1, as a spreadsheet shows it.
    pub fn number(self) -> usize {
        self.cells[0].row as usize
    }

    pub fn cells(self) -> impl DoubleEndedIterator<Item = Cell<'a>> + ExactSizeIterator + Clone {
        self.cells.iter().map(move |cell| self.view(cell))
    }

    #[inline]
    pub fn cell(self, column: usize) -> Option<Cell<'a>> {
        // It is at its own place, or before it by as many cells as are empty.
        let front = &self.cells[..self.cells.len().min(column + 1)];
        let found = front.iter().rfind(|cell| usize::from(cell.column) <= column)?;
        (usize::from(found.column) == column).then(|| self.view(found))
    }

    fn view(self, cell: &Stored) -> Cell<'a> {
        let text = &self.text[cell.text.start as usize..cell.text.end as usize];
        Cell { column: cell.column.into(), text, is_exact: cell.is_exact }
    }
}

/// Removes the differences that nobody can see: outer spaces, and other encodings of one letter.
#[inline]
fn tidy(text: &str) -> Cow<'_, str> {
    if text.bytes().all(|byte| byte.is_ascii_graphic()) { text.into() } else { tidy_slowly(text) }
}

fn tidy_slowly(text: &str) -> Cow<'_, str> {
    let is_blank =
        |c: char| c.is_whitespace() || matches!(c, '\0' | '\x1a' | '\u{200b}' | '\u{feff}');
    let text = text.trim_matches(is_blank);
    if text.is_ascii() {
        return Cow::Borrowed(text);
    }
    text.nfc().map(|c| if c == '\u{a0}' { ' ' } else { c }).collect()
}

/// `A` for 0, `AA` for 26.
pub fn column_letters(column: usize) -> String {
    let front = if column < 26 { String::new() } else { column_letters(column / 26 - 1) };
    format!("{front}{}", char::from(b'A' + (column % 26) as u8))
}
