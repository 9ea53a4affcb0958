//! The rows of a table that count, with each field's cell one look-up away.

use super::formula::formula_fault;
use super::grid::{Cell, Row};
use super::header::Header;
use super::heading::Heading;
use super::lexicon::{Lexicon, Slot};
use super::vocabulary::Field;
use crate::message::{Log, quoted};

const NO_CELL: Slot = Slot::MAX;

/// Its rows are counted from 0, without those that were left out.
pub struct Body<'a> {
    pub header: &'a Header<'a>,
    rows: Vec<Row<'a>>,
    /// For each field that the table has: its place in a row of `slots`, and its cells.
    fields: [Option<(usize, &'a Lexicon)>; Field::COUNT],
    width: usize,
    slots: Vec<Slot>,
}

impl<'a> Body<'a> {
    pub fn new(header: &'a Header<'a>, rows: Vec<Row<'a>>) -> Self {
        let (mut fields, mut width) = ([None; Field::COUNT], 0);
        let mut places_by_column = Vec::new();
        for &field in Field::ALL {
            let Some(&Heading { column, .. }) = header.heading(field) else { continue };
            places_by_column.resize(places_by_column.len().max(column + 1), None);
            // One column may hold two fields.
            let place = *places_by_column[column].get_or_insert(width);
            fields[field as usize] = Some((place, header.grid.lexicon(column)));
            width = width.max(place + 1);
        }
        let mut slots = vec![NO_CELL; rows.len() * width];
        for (row, own) in rows.iter().zip(slots.chunks_exact_mut(width.max(1))) {
            for (column, slot) in row.slots().chain(row.merged_slots()) {
                if let Some(&Some(place)) = places_by_column.get(column) {
                    own[place] = slot;
                }
            }
        }
        Self { header, rows, fields, width, slots }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Puts the rows in this order, so that later passes read memory front to back.
    pub fn arrange(&mut self, order: &[usize]) {
        if order.iter().copied().eq(0..self.len()) {
            return;
        }
        let mut slots = Vec::with_capacity(self.slots.len());
        for &row in order {
            slots.extend_from_slice(&self.slots[row * self.width..][..self.width]);
        }
        (self.rows, self.slots) = (order.iter().map(|&row| self.rows[row]).collect(), slots);
    }

    /// Cells of a field that share a slot are equal.
    #[inline]
    pub fn slot(&self, row: usize, field: Field) -> Option<usize> {
        let slot = self.slots[row * self.width + self.fields[field as usize]?.0];
        (slot != NO_CELL).then_some(slot as usize)
    }

    pub fn slot_count(&self, field: Field) -> usize {
        self.fields[field as usize].map_or(0, |(_, lexicon)| lexicon.len())
    }

    #[inline]
    pub fn text(&self, row: usize, field: Field) -> Option<&'a str> {
        Some(self.fields[field as usize]?.1.text(self.slot(row, field)? as Slot))
    }

    #[inline]
    pub fn has(&self, field: Field) -> bool {
        self.fields[field as usize].is_some()
    }

    pub fn cell(&self, row: usize, field: Field) -> Option<Cell<'a>> {
        let column = self.header.heading(field)?.column;
        Some(self.header.grid.cell(column, self.slot(row, field)? as Slot))
    }

    /// The same, but for a dash or the like that stands for nothing.
    pub fn stated(&self, row: usize, field: Field) -> Option<Cell<'a>> {
        self.cell(row, field).filter(|cell| !cell.is_blank())
    }

    pub fn row(&self, row: usize) -> Row<'a> {
        self.rows[row]
    }

    /// By slot, each cell of a field that these rows hold, with the first row that does.
    pub fn distinct(&self, field: Field) -> Distinct<'a> {
        let mut first_rows = vec![None; self.slot_count(field)];
        for row in (0..self.len()).rev().take_while(|_| self.slot_count(field) > 0) {
            if let Some(slot) = self.slot(row, field) {
                first_rows[slot] = Some(row as u32);
            }
        }
        Distinct { header: self.header, field, first_rows }
    }

    /// Reports each cell of these fields that holds a formula's error, unless it `is_a_name`.
    pub fn refuse_errors(&self, fields: &[Field], is_a_name: impl Fn(&str) -> bool, log: &Log) {
        let cause = |text| formula_fault(text).filter(|_| !is_a_name(text));
        for &field in fields {
            let Some((_, lexicon)) = self.fields[field as usize] else { continue };
            let cause = |slot| cause(lexicon.text(slot)).filter(|_| !lexicon.form(slot).is_quoted);
            let causes: Vec<_> = (0..lexicon.len() as Slot).map(cause).collect();
            let has_errors = causes.iter().any(Option::is_some);
            for row in (0..self.len()).take_while(|_| has_errors && !log.is_full()) {
                if let Some(cause) = self.slot(row, field).and_then(|slot| causes[slot]) {
                    let text = quoted(self.text(row, field).unwrap_or_default());
                    log.fault(&self.place(row, field), format!("{text}: {cause}"));
                }
            }
        }
    }

    /// As a spreadsheet shows it.
    pub fn row_number(&self, row: usize) -> usize {
        self.rows[row].number()
    }

    pub fn place(&self, row: usize, field: Field) -> String {
        self.header.place(self.rows[row], field)
    }

    /// Of the field's heading.
    pub fn column_place(&self, field: Field) -> String {
        self.header.place(self.header.row, field)
    }

    /// The cell's place, and its text followed by `cause`.
    pub fn about(&self, row: usize, field: Field, cause: &str) -> (String, String) {
        let text = quoted(self.text(row, field).unwrap_or_default());
        (self.place(row, field), format!("{text} {cause}"))
    }

    pub fn fault(&self, row: usize, field: Field, cause: &str, log: &Log) {
        if !log.is_full() {
            let (place, cause) = self.about(row, field, cause);
            log.fault(&place, cause);
        }
    }
}

pub struct Distinct<'a> {
    header: &'a Header<'a>,
    field: Field,
    first_rows: Vec<Option<u32>>,
}

impl<'a> Distinct<'a> {
    /// By slot. Those of the header and of rows left out are `None`.
    pub fn cells(&self) -> impl Iterator<Item = Option<Cell<'a>>> {
        let column = self.header.heading(self.field).map_or(0, |heading| heading.column);
        let cell = move |slot| self.header.grid.cell(column, slot);
        (0..).zip(&self.first_rows).map(move |(slot, row)| row.map(|_| cell(slot)))
    }

    /// By slot.
    pub fn first_rows(&self) -> impl Iterator<Item = Option<usize>> {
        self.first_rows.iter().map(|row| row.map(|row| row as usize))
    }
}
