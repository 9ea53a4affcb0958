//! Reads the cells of a table's time columns, by the habits that the whole table shows.

use std::collections::HashMap;

use shopfarm_common::time::Unit;

use super::body::{Body, Distinct};
use super::formula::formula_fault;
use super::grid::Cell;
use super::header::Header;
use super::heading::Heading;
use super::lexicon::ShownUnit;
use super::vocabulary::Field;
use crate::message::{Log, quoted};
use crate::options::ReadOptions;
use crate::value::{Dialect, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// Also stands for a cell whose fault has been reported.
    Blank,
    Unlimited,
    Time(Value),
}

/// The cells of one field.
pub struct Column<'a> {
    body: &'a Body<'a>,
    pub field: Field,
    distinct: Distinct<'a>,
    /// By slot.
    readings: Vec<Reading>,
}

impl<'a> Column<'a> {
    pub fn new(body: &'a Body<'a>, field: Field) -> Self {
        Self { body, field, distinct: body.distinct(field), readings: Vec::new() }
    }

    pub fn read(&mut self, dialect: &Dialect, log: &Log) {
        let Self { body, field, .. } = *self;
        let Some(heading) = body.header.heading(field) else { return };
        let mut causes = HashMap::new();
        let read = |(slot, cell): (usize, Option<Cell>)| {
            let Some(cell) = cell else { return Reading::Blank };
            read_cell(cell, field, heading, dialect).unwrap_or_else(|cause| {
                causes.insert(slot, cause);
                Reading::Blank
            })
        };
        self.readings = self.distinct.cells().enumerate().map(read).collect();
        self.warn_of_unknown_unit(log);
        for row in (0..body.len()).take_while(|_| !causes.is_empty() && !log.is_full()) {
            if let Some(cause) = body.slot(row, field).and_then(|slot| causes.get(&slot)) {
                log.fault(&body.place(row, field), cause);
            }
        }
    }

    fn warn_of_unknown_unit(&self, log: &Log) {
        let cells = self.distinct.first_rows().zip(self.distinct.cells());
        let rows = cells.filter_map(|(row, cell)| {
            row.filter(|_| cell.is_some_and(|it| it.form.unit == ShownUnit::Unknown))
        });
        if let Some(row) = rows.min() {
            let text =
                "its number format shows a word that is no known unit; only the number is read";
            log.warn_of_cause(&self.body.place(row, self.field), text);
        }
    }

    #[inline]
    pub fn reading(&self, row: usize) -> &Reading {
        self.body.slot(row, self.field).map_or(&Reading::Blank, |slot| &self.readings[slot])
    }

    /// Every time that occurs, with the first row that has it.
    pub fn values(&self) -> impl Iterator<Item = (usize, Value)> {
        self.distinct.first_rows().zip(&self.readings).filter_map(|(row, reading)| match reading {
            Reading::Time(value) => Some((row?, *value)),
            _ => None,
        })
    }

    pub fn change(&mut self, change: impl Fn(Value) -> Value) {
        for reading in &mut self.readings {
            if let Reading::Time(value) = reading {
                *value = change(*value);
            }
        }
    }
}

pub fn learn_dialect(header: &Header, columns: &[Column], options: &ReadOptions) -> Dialect {
    // Only where commas part the columns is a point sure to be the decimal mark.
    let mut dialect = Dialect::new(options, header.grid.separator == Some(b','));
    dialect.date_order = dialect.date_order.or_else(|| header.date_order());
    let cells = columns.iter().flat_map(|column| column.distinct.cells().flatten());
    cells.filter(|cell| !cell.form.is_exact).for_each(|cell| dialect.learn(cell.text));
    dialect
}

fn read_cell(
    cell: Cell,
    field: Field,
    heading: &Heading,
    dialect: &Dialect,
) -> Result<Reading, String> {
    let is_any = |words: &[&str]| words.iter().any(|word| cell.text.eq_ignore_ascii_case(word));
    let may_be_open = matches!(field, Field::MaxDuration | Field::MaxWait | Field::Deadline);
    let is_required = matches!(field, Field::Duration | Field::Start);
    let value = match if cell.form.is_exact { Dialect::exact() } else { *dialect }.read(cell.text) {
        Ok(value) => value,
        Err(_) if may_be_open && is_any(&["unlimited", "no limit", "inf", "infinity", "∞"]) => {
            return Ok(Reading::Unlimited);
        }
        Err(_) if field == Field::Deadline && is_any(&["none"]) => return Ok(Reading::Unlimited),
        Err(_) if !is_required && is_any(&["-", "–", "—", "n/a", "null"]) => {
            return Ok(Reading::Blank);
        }
        Err(cause) => {
            let of_formula = |cause| format!("{}: {cause}", quoted(cell.text));
            return Err(formula_fault(cell.text).map_or(cause, of_formula));
        }
    };
    let unit = if let ShownUnit::Known(unit) = cell.form.unit { Some(unit) } else { heading.unit };
    Ok(Reading::Time(match value {
        Value::Clock(nanos) if cell.text.bytes().filter(|&byte| byte == b':').count() == 1 => {
            if unit.is_some_and(|unit| unit < Unit::Hour) && nanos != 0 {
                let text = quoted(cell.text);
                return Err(format!("{text} is ambiguous: head its column with (h:mm) or (mm:ss)"));
            }
            Value::Clock(if heading.minutes_and_seconds { nanos / 60 } else { nanos })
        }
        _ => value.or_in(unit),
    }))
}
