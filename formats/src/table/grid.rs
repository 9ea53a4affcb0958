//! The cells of a sheet or of delimited text. Only those that hold something are kept.

use std::ops::Range;

use jiff::civil;
use shopfarm_common::problem::MOST_OPERATIONS;

use super::lexicon::{Form, Lexicon, Slot};
use super::words::{BLANKS, is_among};
use crate::builder::too_many_operations;
use crate::message::{InputError, Log, quoted};

/// The header is among this many rows from the top.
pub const TOP_ROWS: usize = 50;
pub const MOST_COLUMNS: usize = 65_536;
pub const MOST_CELLS: usize = 40_000_000;
/// A workbook can repeat one long text in every cell at no cost in size.
const MOST_TEXT_BYTES: usize = 200 << 20;

#[derive(Clone, Copy)]
struct Stored {
    column: u32,
    slot: Slot,
}

#[derive(Clone, Copy)]
pub struct Placed {
    pub row: u32,
    pub column: u32,
    pub slot: Slot,
}

/// What a sheet does not show. Rows count from 1 and are in order, and columns count from 0.
#[derive(Clone, Default)]
pub struct Hidden {
    pub rows: Vec<usize>,
    pub columns: Vec<Range<usize>>,
}

/// Where the cells stood that a table has been given from other columns, or from another table.
pub struct Sources {
    /// The columns from this one on hold such cells.
    pub first_column: usize,
    /// Each is a table's place, and the label of the source of each of those columns.
    pub groups: Vec<(String, Vec<String>)>,
    /// By row: a group, and the number of the row there.
    pub rows: Vec<(u32, u32)>,
}

#[derive(Default)]
pub struct Grid {
    /// Only where several files are read together.
    pub file: Option<String>,
    pub sheet: Option<String>,
    /// In a workbook, the date that the number 0 stands for.
    pub epoch: Option<civil::Date>,
    pub hidden: Hidden,
    pub separator: Option<u8>,
    /// In delimited text, how many fields each of the top rows has, by its number.
    pub widths: Vec<(usize, usize)>,
    pub sources: Option<Sources>,
    /// By column.
    lexicons: Vec<Lexicon>,
    text_bytes: usize,
    cells: Vec<Stored>,
    /// Each row's number, and the place of its first cell in `cells`.
    rows: Vec<(u32, u32)>,
    /// What merged ranges show right of their first column, in order. These are kept apart, so
    /// that a merged title, heading or total is still one cell.
    across: Vec<Placed>,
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
    pub form: Form,
}

impl Cell<'_> {
    /// Whether it is one of these words, and not a name that is spelt like one.
    pub fn is_among(&self, words: &str) -> bool {
        !self.form.is_quoted && is_among(words, self.text)
    }

    pub fn is_blank(&self) -> bool {
        self.is_among(BLANKS)
    }
}

/// Which limit a table is past.
#[derive(Clone, Copy)]
pub enum Excess {
    Rows,
    Columns,
    Cells,
    Text,
    Merged,
}

impl Grid {
    /// With no cells, and otherwise like this one.
    pub fn like(&self) -> Self {
        let (file, sheet, hidden) = (self.file.clone(), self.sheet.clone(), self.hidden.clone());
        Self {
            file,
            sheet,
            hidden,
            epoch: self.epoch,
            separator: self.separator,
            ..Self::default()
        }
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// `row` counts from 1, and `column` from 0. `text` is UTF-8.
    #[inline(always)]
    pub fn push(
        &mut self,
        (row, column): (usize, usize),
        text: &[u8],
        form: Form,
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
        let slot = self.lexicons[column].slot_for(text, form);
        slot.map_or(Ok(()), |slot| self.store(row as u32, Stored { column: column as u32, slot }))
    }

    /// Begins a row that may have the number of the one before it.
    pub fn begin_row(&mut self, number: usize) -> Result<(), Excess> {
        if self.rows.len() == MOST_OPERATIONS + TOP_ROWS {
            return Err(Excess::Rows);
        }
        self.rows.push((number as u32, self.cells.len() as u32));
        Ok(())
    }

    pub fn unquote(&mut self) {
        self.lexicons.iter_mut().for_each(Lexicon::unquote);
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
            self.begin_row(row as usize)?;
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
            Excess::Merged => "the merged ranges overlap, or cover too many cells".into(),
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
        Cell { column, text: lexicon.text(slot), form: lexicon.form(slot) }
    }

    pub fn placed(&self) -> impl Iterator<Item = Placed> {
        self.rows().flat_map(|row| {
            let number = row.number() as u32;
            row.stored().iter().map(move |&Stored { column, slot }| Placed {
                row: number,
                column,
                slot,
            })
        })
    }

    /// The slot that `cell` has in `column`, where it is to stand in `count` rows.
    pub fn copy(
        &mut self,
        cell: Placed,
        column: u32,
        count: usize,
    ) -> Result<Option<Slot>, Excess> {
        let Cell { text, form, .. } = self.cell(cell.column as usize, cell.slot);
        let text = text.to_owned();
        self.text_bytes += count * text.len();
        if self.text_bytes > MOST_TEXT_BYTES {
            return Err(Excess::Text);
        }
        Ok(self.lexicons[column as usize].slot_for(text.as_bytes(), form))
    }

    /// Both lists are in order.
    pub fn replace(&mut self, cells: Vec<Placed>, across: Vec<Placed>) -> Result<(), Excess> {
        (self.rows, self.cells, self.across) = (Vec::new(), Vec::new(), across);
        let store = |Placed { row, column, slot }| self.store(row, Stored { column, slot });
        cells.into_iter().try_for_each(store)
    }

    pub fn rows(&self) -> impl ExactSizeIterator<Item = Row<'_>> + Clone {
        (0..self.rows.len()).map(|index| Row { grid: self, index })
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        Row { grid: self, index }
    }

    pub fn sheet_place(&self) -> String {
        let named = [("file", &self.file), ("sheet", &self.sheet)].into_iter();
        let parts =
            named.filter_map(|(what, name)| Some(format!("{what} {}", quoted(name.as_ref()?))));
        parts.collect::<Vec<_>>().join(", ")
    }

    pub fn place(&self, row: usize) -> String {
        row_place(&self.sheet_place(), row)
    }
}

fn row_place(table: &str, row: usize) -> String {
    format!("{table}{}row {row}", if table.is_empty() { "" } else { ", " })
}

impl<'a> Row<'a> {
    /// From 1, as a spreadsheet shows it.
    pub fn number(self) -> usize {
        self.grid.rows[self.index].0 as usize
    }

    /// Where its cell in this column stood, if that was elsewhere.
    pub fn source_place(self, column: usize) -> Option<String> {
        let sources = self.grid.sources.as_ref()?;
        let (group, row) = sources.rows[self.index];
        let (table, labels) = &sources.groups[group as usize];
        let label = labels.get(column.checked_sub(sources.first_column)?)?;
        Some(format!("{}, {label}", row_place(table, row as usize)))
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

    /// The same for the cells that a merged range covers from further left.
    #[inline]
    pub fn merged_slots(self) -> impl Iterator<Item = (usize, Slot)> {
        let (across, row) = (&self.grid.across, self.number() as u32);
        let from_here = across[across.partition_point(|cell| cell.row < row)..].iter();
        from_here.take_while(move |cell| cell.row == row).map(|it| (it.column as usize, it.slot))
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
