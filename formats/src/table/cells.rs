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

const RECENT_CELLS: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// Also stands for a cell whose fault has been reported.
    Blank,
    Unlimited,
    Time(Value),
}

/// The cells of one field. They repeat a lot, so most are read only once.
#[derive(Default)]
pub struct Column<'a> {
    /// Each with the first row that has it.
    distinct: Vec<(usize, Cell<'a>)>,
    readings: Vec<Reading>,
    /// For each row, a place in those two lists. Empty if the table lacks the column.
    slots: Vec<Option<u32>>,
}

impl<'a> Column<'a> {
    /// In one pass, since the rows are many and lie together in memory.
    pub fn gather<const N: usize>(
        header: &Header,
        rows: &[Row<'a>],
        fields: [Field; N],
    ) -> [Self; N] {
        let mut columns = fields.map(|_| Self::default());
        let mut present: Vec<_> = (fields.iter().zip(&mut columns))
            .filter_map(|(&field, column)| {
                Some((header.heading(field)?.column, column, [None; RECENT_CELLS]))
            })
            .collect();
        for row in rows {
            for (place, column, recent) in &mut present {
                let slot = row.cell(*place).and_then(|cell| column.slot_for(cell, recent));
                column.slots.push(slot);
            }
        }
        columns
    }

    fn slot_for(
        &mut self,
        cell: Cell<'a>,
        recent: &mut [Option<u32>; RECENT_CELLS],
    ) -> Option<u32> {
        let mix = |sum: usize, byte| sum.wrapping_mul(31).wrapping_add(usize::from(byte));
        let slot = &mut recent[cell.text.bytes().fold(0, mix) % RECENT_CELLS];
        if slot.is_none_or(|slot| self.distinct[slot as usize].1 != cell) {
            *slot = Some(self.distinct.len() as u32);
            self.distinct.push((self.slots.len(), cell));
        }
        *slot
    }

    pub fn read(
        &mut self,
        header: &Header,
        rows: &[Row],
        field: Field,
        dialect: &Dialect,
        log: &Log,
    ) {
        let Some(heading) = header.heading(field) else { return };
        let mut has_faults = false;
        let read = |&(_, cell): &(usize, Cell)| {
            read_cell(cell, field, heading, dialect)
                .inspect_err(|_| has_faults = true)
                .unwrap_or(Reading::Blank)
        };
        self.readings = self.distinct.iter().map(read).collect();
        for &row in rows.iter().take_while(|_| has_faults && !log.is_full()) {
            if let Some(Err(cause)) =
                row.cell(heading.column).map(|cell| read_cell(cell, field, heading, dialect))
            {
                log.fault(&header.place(row, field), cause);
            }
        }
    }

    pub fn reading(&self, row: usize) -> &Reading {
        self.slots
            .get(row)
            .copied()
            .flatten()
            .map_or(&Reading::Blank, |slot| &self.readings[slot as usize])
    }

    /// Every time that occurs, with the first row that has it.
    pub fn values(&self) -> impl Iterator<Item = (usize, Value)> {
        self.distinct.iter().zip(&self.readings).filter_map(|(&(row, _), reading)| match reading {
            Reading::Time(value) => Some((row, *value)),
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
    let cells = columns.iter().flat_map(|column| &column.distinct);
    cells.filter(|(_, cell)| !cell.is_exact).for_each(|(_, cell)| dialect.learn(cell.text));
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
