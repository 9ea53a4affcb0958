//! Plain tables. Every cell is made safe for a terminal here.

use std::fmt;

use comfy_table::{CellAlignment, LineStyle, TableStyle};
use shopfarm_formats::printable;

const STYLE: TableStyle = TableStyle::new().header_separator(LineStyle::none().fill('-'));
/// A longer name is cut, so that it does not push the figures off the screen.
const LONGEST_CELL: usize = 60;

pub struct Table(comfy_table::Table);

impl Table {
    /// The first `text_columns` are aligned left, and the rest right.
    pub fn new(text_columns: usize, header: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut table = comfy_table::Table::new();
        table.load_style(STYLE).set_header(header.into_iter().map(|title| cell(title.as_ref())));
        for (index, column) in table.column_iter_mut().enumerate() {
            column.set_padding((if index == 0 { 0 } else { 2 }, 0));
            if index >= text_columns {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        Self(table)
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.0.add_row(cells.into_iter().map(|text| cell(&text)));
    }
}

fn cell(text: &str) -> String {
    let text = printable(text);
    match text.char_indices().nth(LONGEST_CELL) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into_owned(),
    }
}

impl fmt::Display for Table {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{}", self.0.trim_fmt())
    }
}
