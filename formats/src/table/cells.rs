//! Reads the cells of a table's time columns, by the habits that the whole table shows.

use shopfarm_common::time::Unit;

use super::grid::{Cell, Row};
use super::header::Header;
use super::heading::Heading;
use super::vocabulary::Field;
use super::workbook::UNCALCULATED;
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

pub fn learn_dialect(
    header: &Header,
    rows: &[Row],
    fields: &[Field],
    options: &ReadOptions,
) -> Dialect {
    // Only where commas part the columns is a point sure to be the decimal mark.
    let mut dialect = Dialect::new(options, header.grid.separator == Some(b','));
    let headings = || fields.iter().filter_map(|&field| header.heading(field));
    dialect.date_order = dialect.date_order.or_else(|| headings().find_map(|h| h.date_order));
    for heading in headings() {
        let mut previous = None;
        for cell in rows.iter().filter_map(|row| row.cell(heading.column)) {
            if !cell.is_exact && previous.replace(cell.text) != Some(cell.text) {
                dialect.learn(cell.text);
            }
        }
    }
    dialect
}

/// A reading for each row, or none at all if the table lacks the column.
pub fn read_column<'a>(
    header: &Header,
    rows: &[Row<'a>],
    field: Field,
    dialect: &Dialect,
    log: &Log,
) -> Vec<Reading> {
    let Some(heading) = header.heading(field) else { return Vec::new() };
    // Columns get filled down, and dates are slow to read.
    let mut previous = None;
    let read = |&row: &Row<'a>| {
        let Some(cell) = row.cell(heading.column) else { return Reading::Blank };
        let same = previous.filter(|&(before, _)| before == cell).map(|(_, reading)| reading);
        let reading = same.unwrap_or_else(|| {
            read_cell(cell, field, heading, dialect).unwrap_or_else(|cause| {
                log.fault(&header.place(row, field), cause);
                Reading::Blank
            })
        });
        previous = Some((cell, reading)).filter(|_| reading != Reading::Blank);
        reading
    };
    rows.iter().map(read).collect()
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
        Err(_) if cell.text == UNCALCULATED => {
            return Err("this formula has no value yet; open the workbook and save it again".into());
        }
        Err(cause) => return Err(cause),
    };
    Ok(Reading::Time(match value {
        Value::Clock(nanos) if cell.text.matches(':').count() == 1 => {
            if heading.unit.is_some_and(|unit| unit < Unit::Hour) && nanos != 0 {
                let text = quoted(cell.text);
                return Err(format!("{text} is ambiguous: head its column with (h:mm) or (mm:ss)"));
            }
            Value::Clock(if heading.minutes_and_seconds { nanos / 60 } else { nanos })
        }
        _ => value.or_in(heading.unit),
    }))
}
