//! Picks out the rows that are operations.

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
    if rows.first().is_some_and(|&row| header.take_units(row)) {
        rows.remove(0);
    }
    let footer = first_of_footer(&rows).unwrap_or(usize::MAX);
    let width = header.grid.widths.iter().find(|&&(row, _)| row == header.row.number());
    let width = width.map_or(usize::MAX, |&(_, width)| width);
    let machine = header.heading(Field::Machine).map(|heading| heading.column);
    let mut skipped = 0;
    rows.retain(|&row| {
        let last = row.slots().next_back().map_or(0, |(column, _)| column);
        let has_machine_after_first = row.slots().skip(1).any(|(found, _)| Some(found) == machine);
        if (!has_machine_after_first && is_remark(header, row)) || row.number() >= footer {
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
