//! Finds a table's header, and which column holds each field.

use shopfarm_common::time::DateOrder;

use super::grid::{Cell, Grid, Row, TOP_ROWS, column_letters};
use super::heading::{Heading, key};
use super::vocabulary::{Field, Rank, Vocabulary};
use crate::message::{InputError, Log, listed, quoted};

/// A header with every required field scores at least this.
pub const COMPLETE: usize = 1000;
const MOST_HEADINGS: usize = 1000;

/// A vocabulary, with the user's own `--column` names.
pub struct Finder {
    pub vocabulary: &'static Vocabulary,
    pub mapped: Vec<Mapped>,
}

/// One `--column`.
#[derive(Clone)]
pub struct Mapped {
    pub field: Field,
    /// Empty if no column is to be read as the field.
    pub title: String,
    /// It is for this table, and not for whichever has such a header.
    pub is_binding: bool,
}

/// What each column of a header row is taken for.
#[derive(Clone)]
pub struct Columns {
    /// The header's place among the rows of its grid.
    pub row: usize,
    pub(super) by_field: Vec<Option<Heading>>,
    /// Several columns may be mapped to `needs`. These are all but the first.
    pub more_needs: Vec<Heading>,
    pub unread: Vec<(Heading, Unread)>,
}

/// Why a column is not read.
#[derive(Clone, PartialEq)]
pub enum Unread {
    Unknown,
    /// It can change nothing.
    Harmless,
    /// Another column names this field at least as surely.
    Rival(Field),
    Because(String),
}

pub struct Header<'a> {
    pub grid: &'a Grid,
    pub row: Row<'a>,
    pub columns: Columns,
}

impl Mapped {
    pub fn names(&self, heading: &Heading) -> bool {
        let key = key(&self.title);
        self.title == heading.title
            || (!key.is_empty() && [&heading.whole_key, &heading.key].contains(&&key))
    }
}

impl Finder {
    pub fn new(vocabulary: &'static Vocabulary) -> Self {
        Self { vocabulary, mapped: Vec::new() }
    }

    pub fn score(&self, grid: &Grid) -> usize {
        self.best_row(grid).map_or(0, |(score, _)| score)
    }

    pub fn best_row(&self, grid: &Grid) -> Option<(usize, Columns)> {
        let mut best: Option<(usize, Columns)> = None;
        for (index, row) in grid.rows().enumerate().take(TOP_ROWS) {
            let columns = self.columns(index, &headings(row));
            let score = columns.score();
            if self.missing(&columns).next().is_none() {
                return Some((COMPLETE + score, columns));
            }
            best = best.filter(|&(best, _)| best >= score).or(Some((score, columns)));
        }
        best
    }

    /// The required fields that have no column.
    pub fn missing(&self, columns: &Columns) -> impl Iterator<Item = Field> {
        let required = self.vocabulary.required.iter().copied();
        required.filter(|&field| !columns.has(field) && !columns.has_any(field.stand_ins()))
    }

    pub fn columns(&self, row: usize, headings: &[Heading]) -> Columns {
        let applies = |it: &&Mapped| {
            it.is_binding || it.title.is_empty() || headings.iter().any(|own| it.names(own))
        };
        let mapped: Vec<_> = self.mapped.iter().filter(applies).collect();
        let claim = |heading: &Heading| {
            let exact = mapped.iter().find(|it| it.title == heading.title);
            // A heading that is named in full leaves its likes to their own names.
            let is_exact = |it: &Mapped| headings.iter().any(|own| own.title == it.title);
            match exact.or_else(|| mapped.iter().find(|it| it.names(heading) && !is_exact(it))) {
                Some(it) => Some((it.field, Rank::Mapped)),
                None => (self.vocabulary.claim(heading))
                    .filter(|&(field, _)| !mapped.iter().any(|it| it.field == field)),
            }
        };
        let mut claims: Vec<_> = headings.iter().map(|it| (claim(it), it.clone())).collect();
        claims.sort_by_key(|(claim, _)| claim.map(|(_, rank)| rank));
        let mut columns = Columns::new(row);
        for (claim, heading) in claims {
            match claim {
                Some((field, rank)) => columns.add(field, Heading { rank, ..heading }),
                None => columns.unread.push((heading, Unread::Unknown)),
            }
        }
        columns.settle_duration_min();
        columns
    }

    pub fn find<'a>(&self, grid: &'a Grid, log: &Log) -> Result<Header<'a>, InputError> {
        let (_, columns) =
            self.best_row(grid).ok_or_else(|| log.fatal(&grid.sheet_place(), "it is empty"))?;
        let header = Header::new(grid, columns);
        header.report_rivals(log);
        self.require_mapped(&header, log);
        self.require_fields(&header, log);
        log.stop_on_faults().map(|()| header)
    }

    pub fn require_mapped(&self, header: &Header, log: &Log) {
        let all = headings(header.row);
        for mapped in self.mapped.iter().filter(|it| it.is_binding && !it.title.is_empty()) {
            if !all.iter().any(|heading| mapped.names(heading)) {
                let (title, titles) = (quoted(&mapped.title), header.titles());
                let cause = format!("--column names {title}, but the headers are {titles}");
                log.fault(&header.grid.place(header.row.number()), cause);
            }
        }
    }

    pub fn require_fields(&self, header: &Header, log: &Log) {
        let names: Vec<_> = self.missing(&header.columns).map(Field::name).collect();
        if let Some(first) = names.first() {
            let (names, titles) = (names.join(" or "), header.titles());
            log.fault(
                &header.grid.place(header.row.number()),
                format!(
                    "no column for {names} among {titles}; name one with --column {first}=HEADER"
                ),
            );
        }
    }
}

pub fn headings(row: Row) -> Vec<Heading> {
    row.cells().take(MOST_HEADINGS).map(|cell| Heading::new(cell.column, cell.text)).collect()
}

impl Columns {
    pub fn new(row: usize) -> Self {
        Self { row, by_field: vec![None; Field::COUNT], more_needs: Vec::new(), unread: Vec::new() }
    }

    pub fn get(&self, field: Field) -> Option<&Heading> {
        self.by_field[field as usize].as_ref()
    }

    pub fn has(&self, field: Field) -> bool {
        self.get(field).is_some()
    }

    pub fn has_any(&self, fields: &[Field]) -> bool {
        fields.iter().any(|&field| self.has(field))
    }

    pub fn is_mapped(&self, field: Field) -> bool {
        self.get(field).is_some_and(|heading| heading.rank == Rank::Mapped)
    }

    /// Whether a table of operations is one without the field's column.
    pub fn may_leave_out(&self, field: Field) -> bool {
        let stands_in = |&needed: &Field| {
            needed == field || (needed.stand_ins().contains(&field) && !self.has(needed))
        };
        self.get(field).is_some_and(|heading| heading.is_optional(field))
            && ![Field::Job, Field::Machine, Field::Duration].iter().any(stands_in)
    }

    /// The columns that are read.
    pub fn read(&self) -> impl Iterator<Item = (Field, &Heading)> {
        let first = Field::ALL.iter().filter_map(|&field| Some((field, self.get(field)?)));
        first.chain(self.more_needs.iter().map(|heading| (Field::Needs, heading)))
    }

    /// How many headings name a field.
    pub fn score(&self) -> usize {
        self.read().count() + self.unread.iter().filter(|(_, why)| *why != Unread::Unknown).count()
    }

    /// The heading gets the field, unless another has it.
    pub fn add(&mut self, field: Field, heading: Heading) {
        match self.get(field) {
            None => self.by_field[field as usize] = Some(heading),
            Some(_) if field == Field::Needs => self.more_needs.push(heading),
            Some(holder) if is_description(field, heading.rank, holder.rank) => {
                self.unread.push((heading, Unread::Harmless));
            }
            Some(_) => self.unread.push((heading, Unread::Rival(field))),
        }
    }

    pub fn take(&mut self, field: Field) -> Option<Heading> {
        for (_, why) in self.unread.iter_mut().filter(|(_, why)| *why == Unread::Rival(field)) {
            *why = Unread::Unknown;
        }
        self.by_field[field as usize].take()
    }

    pub fn leave_out(&mut self, field: Field, why: Unread) {
        if let Some(heading) = self.take(field) {
            self.unread.push((heading, why));
        }
    }

    /// Gives the field the first unread column that `fits`.
    pub fn adopt(&mut self, field: Field, fits: impl Fn(&Heading) -> bool) {
        if let Some(place) = self.unread.iter().position(|(heading, _)| fits(heading)) {
            let (heading, _) = self.unread.remove(place);
            self.leave_out(field, Unread::Harmless);
            self.add(field, heading);
        }
    }

    /// Reads the column of one field as another too.
    pub fn share(&mut self, field: Field, other: Field) {
        self.by_field[other as usize] = self.get(field).cloned();
    }

    /// Reads the column of one field as another, which has none.
    pub fn rename(&mut self, old: Field, new: Field) {
        if self.has(new) {
            return;
        }
        self.by_field.swap(old as usize, new as usize);
        for (_, why) in self.unread.iter_mut().filter(|(_, why)| *why == Unread::Rival(old)) {
            *why = Unread::Rival(new);
        }
    }

    /// Beside `duration max`, or as `wait min`, that word is a minimum and not minutes.
    fn settle_duration_min(&mut self) {
        let has_max = self.get(Field::MaxDuration).is_some_and(|h| h.whole_key == "durationmax");
        for heading in self.by_field.iter_mut().flatten() {
            if heading.whole_key == "waitmin" || (has_max && heading.whole_key == "durationmin") {
                heading.unit = None;
            }
        }
    }
}

/// Whether a column that lost its field only describes it, as `Machine name` does beside `Machine`.
fn is_description(field: Field, rank: Rank, winning_rank: Rank) -> bool {
    let is_name = matches!(field, Field::Job | Field::Machine | Field::Product | Field::Group);
    field == Field::Operation || (is_name && rank >= Rank::Possible && winning_rank < rank)
}

impl<'a> Header<'a> {
    pub fn new(grid: &'a Grid, columns: Columns) -> Self {
        Self { grid, row: grid.row(columns.row), columns }
    }

    pub fn heading(&self, field: Field) -> Option<&Heading> {
        self.columns.get(field)
    }

    /// Its own cells, read or not.
    pub fn headed_cells(&self) -> impl Iterator<Item = Cell<'a>> + use<'a> {
        self.row.cells().take(MOST_HEADINGS)
    }

    pub fn titles(&self) -> String {
        listed(self.row.cells().map(|cell| quoted(cell.text)), 15)
    }

    pub fn cell(&self, row: Row<'a>, field: Field) -> Option<Cell<'a>> {
        row.cell(self.heading(field)?.column)
    }

    pub fn text(&self, row: Row<'a>, field: Field) -> Option<&'a str> {
        self.cell(row, field).map(|cell| cell.text)
    }

    /// Of the columns that the table cannot do without. A lone cell in another is a remark.
    pub fn reads_any_of(&self, row: Row) -> bool {
        let mut read = self.columns.read();
        read.any(|(field, it)| row.cell(it.column).is_some() && !self.columns.may_leave_out(field))
    }

    pub fn place(&self, row: Row, field: Field) -> String {
        match self.heading(field) {
            Some(heading) => self.heading_place(row, heading),
            None => self.grid.place(row.number()),
        }
    }

    pub fn heading_place(&self, row: Row, heading: &Heading) -> String {
        row.source_place(heading.column)
            .unwrap_or_else(|| format!("{}, {}", self.grid.place(row.number()), heading.label()))
    }

    /// As a heading such as `due (dd/mm/yyyy)` gives it.
    pub fn date_order(&self) -> Option<DateOrder> {
        self.columns.read().find_map(|(_, heading)| heading.date_order)
    }

    /// The rows below it, without its own repeats at page breaks.
    pub fn body(&self) -> impl Iterator<Item = Row<'a>> + use<'a> {
        let header = self.row;
        let below = self.grid.rows().skip(self.columns.row + 1);
        below.filter(move |row| !row.slots().eq(header.slots()))
    }

    /// The cells of a column in the first rows.
    pub fn sample(&self, column: usize) -> impl Iterator<Item = Cell<'a>> + use<'a> {
        self.body().take(TOP_ROWS).filter_map(move |row| row.cell(column))
    }

    /// Takes in a row of units under the header, if this is one.
    pub fn take_units(&mut self, row: Row) -> bool {
        let is_remark = |cell: Cell| {
            !cell.form.is_quoted && (cell.text == "-" || Heading::default().take_remark(cell.text))
        };
        // A heading that is merged down over this row stands in it again.
        let is_heading = |cell: Cell| self.row.cell(cell.column) == Some(cell);
        if !row.cells().all(|cell| is_remark(cell) || is_heading(cell)) {
            return false;
        }
        let unread = self.columns.unread.iter_mut().map(|(heading, _)| heading);
        for heading in self.columns.by_field.iter_mut().flatten().chain(unread) {
            heading.take_remark(row.cell(heading.column).map_or("", |cell| cell.text));
        }
        true
    }

    /// Two columns that are as likely to be one field are a fault, unless both are long shots.
    pub fn report_rivals(&self, log: &Log) {
        for (heading, why) in &self.columns.unread {
            let &Unread::Rival(field) = why else { continue };
            let Some(holder) = self.heading(field) else { continue };
            let (place, title) = (self.heading_place(self.row, heading), quoted(&holder.title));
            let name = field.name();
            if heading.rank == holder.rank && !holder.is_optional(field) {
                let cause =
                    format!("this or {title} could be the {name}; give --column {name}=HEADER");
                log.fault(&place, cause);
            } else {
                log.warn(&place, format!("ignored, as {title} is the {name}; see --column"));
            }
        }
    }

    /// A heading that is merged over several columns names only the first.
    pub fn warn_of_wide_headings(&self, log: &Log) {
        for (column, _) in self.row.merged_slots().take(MOST_HEADINGS) {
            let first = self.headed_cells().take_while(|cell| cell.column < column).last();
            let is_its = |heading: &&Heading| first.is_some_and(|it| it.column == heading.column);
            if let Some(heading) = self.columns.by_field.iter().flatten().find(is_its)
                && let Some(row) = self.body().take(TOP_ROWS).find(|row| row.cell(column).is_some())
            {
                let text = format!(
                    "its heading also covers column {}, which is not read",
                    column_letters(column)
                );
                log.warn_of_cause(&self.heading_place(row, heading), text);
            }
        }
    }
}
