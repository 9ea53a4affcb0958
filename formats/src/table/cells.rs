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
use super::words::DAYS_OFF;
use crate::message::{Log, quoted};
use crate::options::ReadOptions;
use crate::value::{Date, Dialect, Value, time_of_day};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// Also stands for a cell whose fault has been reported.
    Blank,
    Unlimited,
    Time(Value),
}

/// The cells of one field.
pub struct Column<'a> {
    pub body: &'a Body<'a>,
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
        let has_stand_in = body.header.columns.has_any(field.stand_ins()) || body.has(Field::From);
        let mut causes = HashMap::new();
        let read = |(slot, cell): (usize, Option<Cell>)| {
            let Some(cell) = cell else { return Reading::Blank };
            read_cell(cell, field, heading, has_stand_in, dialect).unwrap_or_else(|cause| {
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

    pub fn dates(&self) -> impl Iterator<Item = (usize, Date)> {
        self.values().filter_map(|(row, value)| match value {
            Value::Date(date) => Some((row, date)),
            _ => None,
        })
    }

    /// Changes each time, and reports and blanks those that cannot be changed.
    pub fn settle(&mut self, change: impl Fn(Value) -> Result<Value, &'static str>, log: &Log) {
        for (reading, row) in self.readings.iter_mut().zip(self.distinct.first_rows()) {
            let (Reading::Time(value), Some(row)) = (*reading, row) else { continue };
            let changed =
                change(value).map_err(|cause| self.body.fault(row, self.field, cause, log));
            *reading = changed.map_or(Reading::Blank, Reading::Time);
        }
    }

    pub fn change(&mut self, change: impl Fn(Value) -> Value) {
        for reading in &mut self.readings {
            if let Reading::Time(value) = reading {
                *value = change(*value);
            }
        }
    }
}

/// The habits that the columns show together, also where they are of several tables.
pub fn learn_dialect<'a>(
    header: &Header,
    columns: impl IntoIterator<Item = &'a Column<'a>>,
    options: &ReadOptions,
) -> Dialect {
    // Only where commas part the columns is a point sure to be the decimal mark.
    let mut dialect = Dialect::new(options, header.grid.separator == Some(b','));
    dialect.date_order = dialect.date_order.or_else(|| header.date_order());
    let cells = columns.into_iter().flat_map(|column| column.distinct.cells().flatten());
    cells.filter(|cell| !cell.form.is_exact).for_each(|cell| dialect.learn(cell.text));
    dialect
}

fn read_cell(
    cell: Cell,
    field: Field,
    heading: &Heading,
    has_stand_in: bool,
    dialect: &Dialect,
) -> Result<Reading, String> {
    let is_any = |words: &[&str]| words.iter().any(|word| cell.text.eq_ignore_ascii_case(word));
    let may_be_open = matches!(field, Field::MaxDuration | Field::MaxWait) || field.is_limit();
    let is_edge = matches!(field, Field::From | Field::To);
    let is_required = field == Field::Start || (field == Field::Duration && !has_stand_in);
    let value = match if cell.form.is_exact { Dialect::exact() } else { *dialect }.read(cell.text) {
        Ok(value) => value,
        Err(_) if may_be_open && is_any(&["unlimited", "no limit", "inf", "infinity", "∞"]) => {
            return Ok(Reading::Unlimited);
        }
        Err(_) if field.is_limit() && is_any(&["none"]) => return Ok(Reading::Unlimited),
        Err(_) if !is_required && cell.is_blank() => return Ok(Reading::Blank),
        Err(_) if is_edge && cell.is_among(DAYS_OFF) => return Ok(Reading::Blank),
        Err(_) if is_edge && let Some(nanos) = time_of_day(cell.text) => {
            return Ok(Reading::Time(Value::Clock(nanos)));
        }
        Err(cause) => {
            let of_formula = |cause| format!("{}: {cause}", quoted(cell.text));
            return Err(formula_fault(cell.text).map_or(cause, of_formula));
        }
    };
    let unit = if let ShownUnit::Known(unit) = cell.form.unit { Some(unit) } else { heading.unit };
    Ok(Reading::Time(match value {
        Value::Clock(nanos)
            if !is_edge && cell.text.bytes().filter(|&byte| byte == b':').count() == 1 =>
        {
            if unit.is_some_and(|unit| unit < Unit::Hour) && nanos != 0 {
                let text = quoted(cell.text);
                return Err(format!("{text} is ambiguous: head its column with (h:mm) or (mm:ss)"));
            }
            Value::Clock(if heading.minutes_and_seconds { nanos / 60 } else { nanos })
        }
        _ => value.or_in(unit),
    }))
}
