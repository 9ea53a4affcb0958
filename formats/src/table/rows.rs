//! Picks out the rows that are operations.

use std::cell::LazyCell;

use super::grid::{Row, column_letters};
use super::header::Header;
use super::vocabulary::Field;
use crate::message::{Log, quoted};

const MOST_WARNINGS: usize = 3;
const TOO_WIDE: &str =
    "this row has more cells than the header; put quotes around any cell that holds the separator";

/// The rows below the header, without units, totals and remarks.
pub fn operation_rows<'a>(header: &mut Header<'a>, log: &Log) -> Vec<Row<'a>> {
    let mut rows: Vec<_> = header.body().collect();
    let units = rows.iter().take(1).filter(|&&row| header.take_units(row)).count();
    rows.drain(..units);
    let footer = first_of_footer(&rows).unwrap_or(usize::MAX);
    let width = header.grid.widths.iter().find(|&&(row, _)| row == header.row.number());
    let width = width.map_or(usize::MAX, |&(_, width)| width);
    let machine = header.heading(Field::Machine).map(|heading| heading.column);
    // A banner could also name the job of the rows below it, and then it must not be lost.
    let skips_banners = LazyCell::new(|| {
        let has_job = |row| header.cell(row, Field::Job).is_some();
        header
            .body()
            .skip(units)
            .all(|row| has_job(row) || is_banner(row) || is_remark(header, row))
    });
    let is_skipped = |row| is_remark(header, row) || (is_banner(row) && *skips_banners);
    let mut skipped = 0;
    rows.retain(|&row| {
        let last = row.slots().next_back().map_or(0, |(column, _)| column);
        let has_machine_after_first = row.slots().skip(1).any(|(found, _)| Some(found) == machine);
        if (!has_machine_after_first && is_skipped(row)) || row.number() >= footer {
            skipped += 1;
            if skipped <= MOST_WARNINGS {
                warn_of_skipping(header, row, log);
            }
            return false;
        }
        let is_read = has_machine_after_first || header.reads_any_of(row);
        if is_read && last >= width {
            let (row, column) = (header.grid.place(row.number()), column_letters(last));
            log.fault(&format!("{row}, column {column}"), TOO_WIDE);
        }
        is_read
    });
    rows
}

/// Lone cells set off below the table are a footer. Gives the number of its first row.
fn first_of_footer(rows: &[Row]) -> Option<usize> {
    let last = rows.iter().rposition(|row| row.cells().len() > 1)?;
    Some(rows.get(last + 1)?.number()).filter(|&number| number > rows[last].number() + 1)
}

/// A lone cell that is merged across the table, such as `Week 12`.
fn is_banner(row: Row) -> bool {
    row.cells().len() == 1 && row.merged_slots().next().is_some()
}

fn is_remark(header: &Header, row: Row) -> bool {
    let Some(first) = row.cells().next() else { return true };
    let is_comment = first.text.starts_with(['#', '`']) && row.cells().len() == 1;
    match header.cell(row, Field::Machine) {
        None => is_total(first.text) || is_comment,
        // A machine may be called `Sum press`, but then its row names a job.
        Some(machine) => {
            machine == first && is_total(first.text) && header.cell(row, Field::Job).is_none()
        }
    }
}

fn is_total(text: &str) -> bool {
    let is_word = |word: &str| {
        ["total", "totals", "subtotal", "sum"].iter().any(|w| w.eq_ignore_ascii_case(word))
    };
    text.split([' ', ':']).any(is_word)
}

fn warn_of_skipping(header: &Header, row: Row, log: &Log) {
    let first = quoted(row.cells().next().map_or("", |cell| cell.text));
    let text = format!("{first} is no operation; rows like it are skipped");
    log.warn(&header.grid.place(row.number()), text);
}
