//! Says of a sheet's hidden rows and columns whether they were read.
//!
//! They are read like the rest. A filter is mostly left on by accident, and a plan that lacks
//! the filtered orders would look right.

use super::body::Body;
use super::grid::{Row, column_letters};
use super::vocabulary::Vocabulary;
use crate::message::{Log, listed, quoted};

const MOST_LISTED: usize = 10;

/// The body's rows are still in the order of the sheet.
pub fn warn_of_hidden(body: &Body, vocabulary: &Vocabulary, log: &Log) {
    warn_of_rows(body, log);
    warn_of_columns(body, vocabulary, log);
}

fn warn_of_rows(body: &Body, log: &Log) {
    let grid = body.header.grid;
    if grid.hidden.rows.is_empty() {
        return;
    }
    let used = (0..body.len()).map(|row| body.row_number(row));
    let used: Vec<_> = [body.header.row.number()].into_iter().chain(used).collect();
    let hidden =
        grid.rows().map(Row::number).filter(|row| grid.hidden.rows.binary_search(row).is_ok());
    let (read, unread): (Vec<_>, Vec<_>) = hidden.partition(|row| used.binary_search(row).is_ok());
    let list = |rows: &[usize]| listed(rows.iter().map(usize::to_string), MOST_LISTED);
    if !read.is_empty() {
        let text = format!("hidden or filtered rows were read like the rest: {}", list(&read));
        log.warn_of_cause(&grid.sheet_place(), format!("{text}; delete a row to leave it out"));
    }
    if !unread.is_empty() {
        let text = format!("hidden or filtered rows that were not read: {}", list(&unread));
        log.warn(&grid.sheet_place(), text);
    }
}

fn warn_of_columns(body: &Body, vocabulary: &Vocabulary, log: &Log) {
    let (header, grid) = (body.header, body.header.grid);
    let mut unread = Vec::new();
    for cell in header.headed_cells() {
        if !grid.hidden.columns.iter().any(|range| range.contains(&cell.column)) {
            continue;
        }
        let mut fields = vocabulary.fields();
        match fields.find(|&field| header.heading(field).is_some_and(|it| it.column == cell.column))
        {
            Some(field) => {
                let text = format!("this column is hidden, and was read as the {}", field.name());
                log.warn_of_cause(&header.place(header.row, field), text);
            }
            None => unread.push(format!("{} ({})", column_letters(cell.column), quoted(cell.text))),
        }
    }
    if !unread.is_empty() {
        let text = format!("hidden columns that were not read: {}", listed(unread, MOST_LISTED));
        log.warn(&grid.sheet_place(), text);
    }
}
