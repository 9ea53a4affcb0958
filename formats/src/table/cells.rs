//! Reads the cells of a table's time columns, by the habits that the whole table shows.

use std::collections::HashMap;

use shopfarm_common::time::Unit;

use super::body::{Body, Distinct};
use super::grid::Cell;
use super::header::Header;
use super::heading::Heading;
use super::vocabulary::Field;
use super::workbook::formula_fault;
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
    field: Field,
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
        for row in (0..body.len()).take_while(|_| !causes.is_empty() && !log.is_full()) {
            if let Some(cause) = body.slot(row, field).and_then(|slot| causes.get(&slot)) {
                log.fault(&body.place(row, field), cause);
            }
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
    cells.filter(|cell| !cell.is_exact).for_each(|cell| dialect.learn(cell.text));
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
    let value = match if cell.is_exact { Dialect::exact() } else { *dialect }.read(cell.text) {
        Ok(value) => value,
        Err(_) if may_be_open && is_any(&["unlimited", "no limit", "inf", "infinity", "∞"]) => {
            return Ok(Reading::Unlimited);
        }
        Err(_) if field == Field::Deadline && is_any(&["none"]) => return Ok(Reading::Unlimited),
        Err(_) if !is_required && is_any(&["-", "–", "—", "n/a", "null"]) => {
            return Ok(Reading::Blank);
        }
        Err(cause) => return Err(formula_fault(cell.text).map_or(cause, Into::into)),
    };
    Ok(Reading::Time(match value {
        Value::Clock(nanos) if cell.text.bytes().filter(|&byte| byte == b':').count() == 1 => {
            if heading.unit.is_some_and(|unit| unit < Unit::Hour) && nanos != 0 {
                let text = quoted(cell.text);
                return Err(format!("{text} is ambiguous: head its column with (h:mm) or (mm:ss)"));
            }
            Value::Clock(if heading.minutes_and_seconds { nanos / 60 } else { nanos })
        }
        _ => value.or_in(heading.unit),
    }))
}
