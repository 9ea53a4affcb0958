//! Gives tables of other shapes a row for each thing, so that all are read in one way.
//!
//! The new table keeps some columns as they are. Right of those it gets added ones, and remembers
//! where their cells stood, for messages.

mod halves;
mod matrix;
mod wide;

pub use self::halves::{join, keys};
pub use self::matrix::{matrix, matrix_header};
pub use self::wide::{Wide, are_twins, is_numbers, twins};
use super::grid::{Cell, Excess, Grid, Row, Sources};
use super::header::Columns;
use super::heading::Heading;
use super::kind::{Layout, Table};
use super::lexicon::{Form, ShownUnit};
use super::vocabulary::Field;
use crate::message::{InputError, Log};

struct Reshaped<'a> {
    grid: Grid,
    columns: Columns,
    sources: Sources,
    /// By column of the old table.
    is_kept: Vec<bool>,
    log: &'a Log<'a>,
}

impl<'a> Reshaped<'a> {
    /// `columns` are those that are kept, and `added` the fields that are added, in order.
    fn new(
        old: &Grid,
        columns: &Columns,
        added: Vec<(Field, Heading)>,
        log: &'a Log<'a>,
    ) -> Result<Self, InputError> {
        let header = old.row(columns.row);
        let first_column = header.cells().next_back().map_or(0, |cell| cell.column + 1);
        let mut is_kept = vec![false; first_column];
        let unread = columns.unread.iter().map(|(heading, _)| heading);
        for heading in columns.read().map(|(_, heading)| heading).chain(unread) {
            is_kept[heading.column] = true;
        }
        let mut new = Self {
            grid: old.like(),
            columns: Columns { row: 0, ..columns.clone() },
            sources: Sources { first_column, groups: Vec::new(), rows: Vec::new() },
            is_kept,
            log,
        };
        let titles = added.iter().map(|(_, heading)| Some((&*heading.title, Form::TYPED)));
        new.add_row(header, (0, header.number()), titles)?;
        for (column, (field, heading)) in (first_column..).zip(added) {
            new.columns.add(field, Heading { column, ..heading });
        }
        Ok(new)
    }

    /// For the rows that take their added cells from these columns of a table. Gives its number.
    fn add_group(&mut self, table: &Grid, labels: Vec<String>) -> usize {
        self.sources.groups.push((table.sheet_place(), labels));
        self.sources.groups.len() - 1
    }

    /// `source` is a group, and the number of the row in which the `added` cells stood.
    fn add_row<'c>(
        &mut self,
        old: Row,
        source: (usize, usize),
        added: impl IntoIterator<Item = Option<(&'c str, Form)>>,
    ) -> Result<(), InputError> {
        let Self { grid, sources, is_kept, .. } = self;
        let number = old.number();
        let push = || -> Result<(), Excess> {
            grid.begin_row(number)?;
            sources.rows.push((source.0 as u32, source.1 as u32));
            for cell in old.cells().filter(|cell| is_kept.get(cell.column) == Some(&true)) {
                grid.push((number, cell.column), cell.text.as_bytes(), cell.form)?;
            }
            for (column, cell) in (sources.first_column..).zip(added) {
                let Some((text, form)) = cell else { continue };
                grid.push((number, column), text.as_bytes(), form)?;
            }
            Ok(())
        };
        push().map_err(|past| self.grid.refuse(number, past, self.log))
    }

    fn finish(mut self, old: &Table, layout: Layout) -> Table {
        self.grid.sources = Some(self.sources);
        let &Table { kind, is_told, .. } = old;
        let (name, question, corner) = (old.name.clone(), old.question.clone(), old.corner.clone());
        Table {
            name,
            grid: self.grid,
            kind,
            layout,
            columns: self.columns,
            is_told,
            question,
            corner,
        }
    }
}

/// A cell that leaves its column takes the unit of its heading along.
fn with_unit<'a>(cell: Cell<'a>, heading: &Heading) -> (&'a str, Form) {
    let unit =
        heading.unit.filter(|_| cell.form.unit == ShownUnit::None && !cell.text.contains(':'));
    (cell.text, Form { unit: unit.map_or(cell.form.unit, ShownUnit::Known), ..cell.form })
}

/// The heading of an added column that had none.
fn own_heading(field: Field) -> (Field, Heading) {
    (field, Heading { rank: super::vocabulary::Rank::Own, ..Heading::new(0, field.name()) })
}

/// Whether there are several names, which differ only in a last number or letter.
pub fn is_series<'a>(names: impl Iterator<Item = &'a str> + Clone) -> bool {
    let stem = |name: &'a str| {
        let before_number = name.trim_end_matches(|c: char| c.is_ascii_digit());
        if before_number.len() < name.len() {
            return Some((before_number.trim_end(), true));
        }
        let before = name.strip_suffix(|c: char| c.is_ascii_alphabetic())?;
        let is_apart = !before.ends_with(char::is_alphabetic)
            || (name.ends_with(char::is_uppercase) && before.len() == 1)
            || (name.ends_with(char::is_uppercase) && before.ends_with(char::is_lowercase));
        is_apart.then(|| (before.trim_end(), false))
    };
    let first = names.clone().next().and_then(stem);
    first.is_some() && names.clone().nth(1).is_some() && names.map(stem).all(|it| it == first)
}
