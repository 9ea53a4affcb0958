//! Cells that hold numbers but no times: quantities, rates and weights.

use super::{Context, Part};
use crate::message::{listed, quoted};
use crate::options::PriorityOrder;
use crate::table::formula::formula_fault;
use crate::table::grid::Cell;
use crate::table::heading::words;
use crate::table::vocabulary::Field::{self, *};
use crate::table::words::{PIECES, PRIORITIES, is_among};
use crate::value::{Decimal, Dialect, Value};

/// What each distinct cell of a column means.
pub struct Parsed<'a, T> {
    part: &'a Part<'a>,
    field: Field,
    by_slot: Vec<Option<T>>,
}

impl<'a, T> Parsed<'a, T> {
    /// `parse` gets the first row that has the cell. Its fault follows the cell's text.
    pub fn new(
        part: &'a Part<'a>,
        field: Field,
        context: &Context,
        mut parse: impl FnMut(Cell<'a>, usize) -> Result<T, String>,
    ) -> Self {
        let distinct = part.distinct(field);
        let read = |(cell, row): (Option<Cell<'a>>, Option<usize>)| {
            let (cell, row) = cell.zip(row)?;
            // A machine may be called `N/A`, as it cannot be left out.
            if (cell.is_blank() && field != Machine) || context.log.is_full() {
                return None;
            }
            parse(cell, row).map_err(|cause| part.fault(row, field, &cause, context.log)).ok()
        };
        Self {
            part,
            field,
            by_slot: distinct.cells().zip(distinct.first_rows()).map(read).collect(),
        }
    }

    #[inline]
    pub fn get(&self, row: usize) -> Option<&T> {
        self.by_slot[self.part.slot(row, self.field)?].as_ref()
    }

    pub fn all(&self) -> impl Iterator<Item = &T> {
        self.by_slot.iter().flatten()
    }
}

/// Not negative.
pub fn number(cell: Cell, dialect: &Dialect) -> Result<Decimal, String> {
    match if cell.form.is_exact { Dialect::exact() } else { *dialect }.read(cell.text) {
        Ok(Value::Bare(number)) if number.millionths() < 0 => Err("is negative".into()),
        Ok(Value::Bare(number)) => Ok(number),
        Err(cause) if let Some(at) = cause.find("is ambiguous: its mark") => {
            Err(cause[at..].into())
        }
        _ => Err(formula_fault(cell.text)
            .map_or("is not a number".into(), |it| format!("is no number: {it}"))),
    }
}

/// Such as `20` or `20 pcs`.
pub fn quantities<'a>(
    part: &'a Part<'a>,
    dialect: &Dialect,
    context: &Context,
) -> Parsed<'a, Decimal> {
    Parsed::new(part, Quantity, context, |cell, _| {
        let figures = cell.text.trim_end_matches(|c: char| c.is_alphabetic() || c == '.');
        let is_counted = is_among(PIECES, cell.text[figures.len()..].trim_end_matches('.'));
        number(if is_counted { Cell { text: figures.trim_end(), ..cell } } else { cell }, dialect)
    })
}

/// Also for `1 - High`.
pub fn priority_in_words(text: &str) -> Option<i64> {
    let mut words = words(text);
    words.retain(|word| word != "priority" && !word.ends_with(|c: char| c.is_ascii_digit()));
    let word = words.concat();
    PRIORITIES.iter().find(|(names, _)| is_among(names, &word)).map(|&(_, weight)| weight)
}

/// From the weights, or else from the priorities.
pub fn weights<'a>(
    part: &'a Part<'a>,
    dialect: &Dialect,
    context: &Context,
) -> Parsed<'a, Decimal> {
    if !part.has(Priority) {
        return Parsed::new(part, Weight, context, |cell, _| {
            priority_in_words(cell.text).map_or_else(|| number(cell, dialect), |it| Ok(it.into()))
        });
    }
    let level = |cell: Cell| {
        let text = cell.text.trim_start_matches(|c: char| c.is_alphabetic() || c == ' ');
        number(Cell { text, ..cell }, dialect).map(|it| it.ticks(0))
    };
    let distinct = part.distinct(Priority);
    let levels = || distinct.cells().flatten().filter_map(|cell| level(cell).ok());
    let (least, most) = (levels().min().unwrap_or(1), levels().max().unwrap_or(1));
    let weights = Parsed::new(part, Priority, context, |cell, _| {
        Ok(Decimal::from(match (priority_in_words(cell.text), context.options.priority) {
            (Some(weight), _) => weight,
            (None, Some(PriorityOrder::OneIsHigh)) => (most - level(cell)?).saturating_add(1),
            (None, _) => level(cell)?.saturating_add(i64::from(least == 0)),
        }))
    });
    let cells =
        distinct.cells().zip(&weights.by_slot).filter_map(|(cell, it)| cell.zip(it.as_ref()));
    let said = cells.map(|(cell, it)| format!("{} is {}", quoted(cell.text), it.ticks(0)));
    let text = format!("read as the weight: {}", listed(said, 6));
    context.log.note(&part.column_place(Priority), text);
    weights
}
