//! The cells of a sheet or of delimited text. Only those that hold something are kept.

use std::ops::Range;

use shopfarm_common::problem::MOST_OPERATIONS;

use super::lexicon::{Lexicon, Slot};
use crate::builder::too_many_operations;
use crate::message::{InputError, Log, quoted};

/// The header is among this many rows from the top.
pub const TOP_ROWS: usize = 50;
const MOST_COLUMNS: usize = 65_536;
const MOST_CELLS: usize = 40_000_000;
/// A workbook can repeat one long text in every cell at no cost in size.
const MOST_TEXT_BYTES: usize = 200 << 20;

#[derive(Clone, Copy)]
struct Stored {
    column: u32,
    slot: Slot,
}

#[derive(Default)]
pub struct Grid {
    pub sheet: Option<String>,
    pub separator: Option<u8>,
    /// In delimited text, how many fields each of the top rows has, by its number.
    pub widths: Vec<(usize, usize)>,
    /// By column.
    lexicons: Vec<Lexicon>,
    text_bytes: usize,
    cells: Vec<Stored>,
    /// Each row's number, and the place of its first cell in `cells`.
    rows: Vec<(u32, u32)>,
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    grid: &'a Grid,
    index: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cell<'a> {
    /// From 0.
    pub column: usize,
    pub text: &'a str,
    /// It was a number or a date in a workbook, so `text` is ours and follows no local habit.
    pub is_exact: bool,
}

/// Which limit a table is past.
#[derive(Clone, Copy)]
pub enum Excess {
    Rows,
    Columns,
    Cells,
    Text,
}

impl Grid {
    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// `row` counts from 1, and `column` from 0. `text` is UTF-8.
    #[inline]
    pub fn push(
        &mut self,
        (row, column): (usize, usize),
        text: &[u8],
        is_exact: bool,
    ) -> Result<(), Excess> {
        if text.is_empty() {
            return Ok(());
        }
        self.text_bytes += text.len();
        if self.text_bytes > MOST_TEXT_BYTES {
            return Err(Excess::Text);
        } else if column >= self.lexicons.len() {
            self.widen(column + 1)?;
        }
        let slot = self.lexicons[column].slot_for(text, is_exact);
        slot.map_or(Ok(()), |slot| self.store(row as u32, Stored { column: column as u32, slot }))
    }

    #[cold]
    fn widen(&mut self, columns: usize) -> Result<(), Excess> {
        if columns > MOST_COLUMNS {
            return Err(Excess::Columns);
        }
        self.lexicons.resize_with(columns, Lexicon::default);
        Ok(())
    }

    #[inline]
    fn store(&mut self, row: u32, cell: Stored) -> Result<(), Excess> {
        if self.rows.last().is_none_or(|&(last, _)| last != row) {
            if self.rows.len() == MOST_OPERATIONS + TOP_ROWS {
                return Err(Excess::Rows);
            }
            self.rows.push((row, self.cells.len() as u32));
        }
        if self.cells.len() == MOST_CELLS {
            return Err(Excess::Cells);
        }
        self.cells.push(cell);
        Ok(())
    }

    pub fn refuse(&self, row: usize, excess: Excess, log: &Log) -> InputError {
        let cause = match excess {
            Excess::Rows => too_many_operations(),
            Excess::Columns => format!("this is past the limit of {MOST_COLUMNS} columns"),
            Excess::Cells => format!("this is past the limit of {MOST_CELLS} cells"),
            Excess::Text => crate::source::too_large(),
        };
        log.fatal(&self.place(row), cause)
    }

    /// Of a column that has a cell.
    pub fn lexicon(&self, column: usize) -> &Lexicon {
        &self.lexicons[column]
    }

    pub fn cell(&self, column: usize, slot: Slot) -> Cell<'_> {
        let lexicon = self.lexicon(column);
        Cell { column, text: lexicon.text(slot), is_exact: lexicon.is_exact(slot) }
    }

    /// Puts cells in order, keeping the first of any two in one place, and gives each row of a
    /// merged range the value at its top. Ranges are a column and its rows.
    pub fn settle(&mut self, merged: &[(usize, Range<usize>)]) -> Result<(), Excess> {
        let place = |&(row, cell): &(u32, Stored)| (row as usize, cell.column as usize);
        let numbered = || {
            self.rows()
                .flat_map(|row| row.stored().iter().map(move |&it| (row.number() as u32, it)))
        };
        if merged.is_empty() && numbered().is_sorted_by(|a, b| place(a) < place(b)) {
            return Ok(());
        }
        let mut cells: Vec<_> = numbered().collect();
        cells.sort_by_key(place);
        let mut rows: Vec<_> = cells.iter().map(|&(row, _)| row).collect();
        rows.dedup();
        let mut copies = Vec::new();
        for (column, range) in merged {
            let Ok(top) = cells.binary_search_by_key(&(range.start, *column), place) else {
                continue;
            };
            let below = rows[rows.partition_point(|&row| row as usize <= range.start)..].iter();
            // Real ranges do not overlap, so they stay within this.
            let below = below.take((8 * cells.len()).min(MOST_CELLS) - copies.len());
            let within = below.take_while(|&&row| range.contains(&(row as usize)));
            let count_before = copies.len();
            copies.extend(within.map(|&row| (row, cells[top].1)));
            let text = self.lexicon(*column).text(cells[top].1.slot);
            self.text_bytes += (copies.len() - count_before) * text.len();
        }
        if self.text_bytes > MOST_TEXT_BYTES {
            return Err(Excess::Text);
        }
        cells.extend(copies);
        cells.sort_by_key(place);
        cells.dedup_by_key(|cell| place(cell));
        (self.rows, self.cells) = Default::default();
        cells.into_iter().try_for_each(|(row, cell)| self.store(row, cell))
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> {
        (0..self.rows.len()).map(|index| Row { grid: self, index })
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
        self.grid.rows[self.index].0 as usize
    }

    #[inline]
    fn stored(self) -> &'a [Stored] {
        let Grid { rows, cells, .. } = self.grid;
        let end = rows.get(self.index + 1).map_or(cells.len(), |&(_, next)| next as usize);
        &cells[rows[self.index].1 as usize..end]
    }

    pub fn cells(self) -> impl DoubleEndedIterator<Item = Cell<'a>> + ExactSizeIterator + Clone {
        self.stored().iter().map(move |cell| self.view(cell))
    }

    /// Each cell's column, and its slot in that column's lexicon.
    pub fn slots(self) -> impl DoubleEndedIterator<Item = (usize, Slot)> {
        self.stored().iter().map(|cell| (cell.column as usize, cell.slot))
    }

    pub fn cell(self, column: usize) -> Option<Cell<'a>> {
        let cells = self.stored();
        let place = cells.binary_search_by_key(&column, |cell| cell.column as usize).ok()?;
        Some(self.view(&cells[place]))
    }

    fn view(self, cell: &Stored) -> Cell<'a> {
        self.grid.cell(cell.column as usize, cell.slot)
    }
}

/// `A` for 0, `AA` for 26.
pub fn column_letters(column: usize) -> String {
    let front = if column < 26 { String::new() } else { column_letters(column / 26 - 1) };
    format!("{front}{}", char::from(b'A' + (column % 26) as u8))
}
