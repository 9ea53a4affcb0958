//! Picks out the rows that hold what the table lists.

use std::cell::LazyCell;

use super::grid::{Cell, Row, column_letters};
use super::header::Header;
use super::kind::Kind;
use super::vocabulary::Field;
use crate::message::{Log, quoted};

const MOST_WARNINGS: usize = 3;
const TOO_WIDE: &str =
    "this row has more cells than the header; put quotes around any cell that holds the separator";

/// The rows below the header, without units, totals and remarks.
pub fn data_rows<'a>(header: &mut Header<'a>, kind: Kind, log: &Log) -> Vec<Row<'a>> {
    let mut rows: Vec<_> = header.body().collect();
    let units = rows.iter().take(1).filter(|&&row| header.take_units(row)).count();
    rows.drain(..units);
    let footer = first_of_footer(&rows).unwrap_or(usize::MAX);
    let width = header.grid.widths.iter().find(|&&(row, _)| row == header.row.number());
    let width = width.map_or(usize::MAX, |&(_, width)| width);
    let is_operations = kind == Kind::Operations;
    let machine = machine_column(header).filter(|_| is_operations);
    let is_remark =
        |row| if is_operations { is_remark(row, header) } else { is_summary(row, header) };
    // A banner could also name the job of the rows below it, and then it must not be lost.
    let skips_banners = LazyCell::new(|| {
        let mut rows = header.body().skip(units);
        !is_operations || rows.all(|row| has_job(header, row) || is_banner(row) || is_remark(row))
    });
    let is_skipped = |row| is_remark(row) || (is_banner(row) && *skips_banners);
    let mut skipped = 0;
    rows.retain(|&row| {
        let last = row.slots().next_back().map_or(0, |(column, _)| column);
        let has_machine_after_first = row.slots().skip(1).any(|(found, _)| Some(found) == machine);
        if (!has_machine_after_first && is_skipped(row)) || row.number() >= footer {
            skipped += 1;
            if skipped <= MOST_WARNINGS {
                warn_of_skipping(header, kind, row, log);
            }
            return false;
        }
        let is_read = has_machine_after_first
            || header.reads_any_of(row)
// Their column of dates may not be known yet.
|| matches!(kind, Kind::Shifts | Kind::Closed)
            || (!is_operations
                && header.columns.read().any(|(_, it)| row.cell(it.column).is_some()));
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

fn machine_column(header: &Header) -> Option<usize> {
    Some(header.heading(Field::Machine).or(header.heading(Field::Group))?.column)
}

fn has_job<'a>(header: &Header<'a>, row: Row<'a>) -> bool {
    let key = if header.columns.has(Field::Job) { Field::Job } else { Field::Product };
    header.cell(row, key).is_some()
}

fn is_comment(row: Row) -> bool {
    let is_marked = |cell: Cell| cell.text.starts_with(['#', '`']) && !cell.form.is_quoted;
    row.cells().len() == 1 && row.cells().all(is_marked)
}

/// In a table of operations.
fn is_remark<'a>(row: Row<'a>, header: &Header<'a>) -> bool {
    let Some(first) = row.cells().next() else { return true };
    let group = || header.cell(row, Field::Group);
    match machine_column(header).and_then(|column| row.cell(column)).or_else(group) {
        None => is_total(first.text) || is_comment(row),
        // A machine may be called `Sum press`, but then its row names a job.
        Some(machine) => machine == first && is_total(first.text) && !has_job(header, row),
    }
}

/// In any other table. An order may be for `Total Oil`, but then its row has more than sums.
fn is_summary(row: Row, header: &Header) -> bool {
    let Some(first) = row.cells().next() else { return true };
    let is_number =
        |cell: Cell| cell.text.bytes().all(|it| it.is_ascii_digit() || b".,: ".contains(&it));
    let is_bare =
        first.text.split([' ', ':']).all(|it| it.is_empty() || is_total(it) || it == "Grand");
    let has_gaps = row.cells().len() < header.row.cells().len();
    let is_sums =
        is_total(first.text) && (is_bare || has_gaps) && row.cells().skip(1).all(is_number);
    (is_sums && !first.form.is_quoted) || is_comment(row)
}

pub fn is_total(text: &str) -> bool {
    let is_word = |word: &str| {
        ["total", "totals", "subtotal", "sum"].iter().any(|w| w.eq_ignore_ascii_case(word))
    };
    text.split([' ', ':']).any(is_word)
}

fn warn_of_skipping(header: &Header, kind: Kind, row: Row, log: &Log) {
    let first = quoted(row.cells().next().map_or("", |cell| cell.text));
    let what = if kind == Kind::Operations { "operation" } else { "part of the table" };
    let text = format!("{first} is no {what}; rows like it are skipped");
    log.warn(&header.grid.place(row.number()), text);
}
