//! Finds a table's header, and which column holds each field.

use shopfarm_common::time::DateOrder;

use super::grid::{Cell, Grid, Row, TOP_ROWS, column_letters};
use super::heading::{Heading, key};
use super::vocabulary::{Field, POSSIBLE, SUGGESTIVE, UNSUPPORTED, Vocabulary};
use crate::message::{InputError, Log, listed, nearest, quoted};

/// A header with every required field scores at least this.
pub const COMPLETE: usize = 1000;
const MOST_HEADINGS: usize = 1000;

/// A vocabulary, with the user's own `--column` names.
pub struct Finder {
    vocabulary: &'static Vocabulary,
    mapped: Vec<(Field, String)>,
}

pub struct Header<'a> {
    pub grid: &'a Grid,
    pub row: Row<'a>,
    columns: [Option<Heading>; Field::COUNT],
    ignored: Vec<Heading>,
}

impl Finder {
    pub fn new(vocabulary: &'static Vocabulary) -> Self {
        Self { vocabulary, mapped: Vec::new() }
    }

    /// Takes a `FIELD=HEADER`.
    pub fn map(&mut self, setting: &str) -> Result<(), String> {
        let terms = self.vocabulary.terms;
        let found = setting.split_once('=').and_then(|(name, title)| {
            let term = terms.iter().find(|term| term.rank(&key(name)) == Some(1))?;
            Some((term.field, title.trim().to_owned()))
        });
        self.mapped.push(found.ok_or_else(|| {
            let names = listed(terms.iter().map(|term| term.field.name().into()), usize::MAX);
            format!("{} is not FIELD=HEADER; the fields are {names}", quoted(setting))
        })?);
        Ok(())
    }

    pub fn score(&self, grid: &Grid) -> usize {
        self.best_row(grid).map_or(0, |(score, _)| score)
    }

    fn best_row<'a>(&self, grid: &'a Grid) -> Option<(usize, Row<'a>)> {
        let mut best: Option<(usize, Row)> = None;
        for row in grid.rows().take(TOP_ROWS) {
            let claims = headings(row).filter_map(|heading| self.claim(&heading));
            let fields: Vec<_> = claims.map(|(field, _)| field).collect();
            if self.vocabulary.required.iter().all(|field| fields.contains(field)) {
                return Some((COMPLETE + fields.len(), row));
            }
            best = best.filter(|&(score, _)| score >= fields.len()).or(Some((fields.len(), row)));
        }
        best
    }

    /// The field that a heading names, and how surely: 0 is the user's own word.
    fn claim(&self, heading: &Heading) -> Option<(Field, u8)> {
        let is_named = |title: &str| {
            let key = key(title);
            title == heading.title
                || (!key.is_empty() && [&heading.whole_key, &heading.key].contains(&&key))
        };
        if let Some(&(field, _)) = self.mapped.iter().find(|(_, title)| is_named(title)) {
            return Some((field, 0));
        }
        let terms = self.vocabulary.terms;
        let claim = [&heading.whole_key, &heading.key]
            .into_iter()
            .find_map(|key| terms.iter().find_map(|term| Some((term.field, term.rank(key)?))));
        claim.filter(|(field, _)| self.mapped.iter().all(|(mapped, _)| mapped != field))
    }

    pub fn find<'a>(&self, grid: &'a Grid, log: &Log) -> Result<Header<'a>, InputError> {
        let (_, row) =
            self.best_row(grid).ok_or_else(|| log.fatal(&grid.sheet_place(), "it is empty"))?;
        let mut header = Header { grid, row, columns: Default::default(), ignored: Vec::new() };
        let mut claims: Vec<_> =
            headings(row).map(|heading| (self.claim(&heading), heading)).collect();
        claims.sort_by_key(|(claim, _)| claim.map(|(_, rank)| rank));
        let mut ranks = [0; Field::COUNT];
        for (claim, heading) in claims {
            let Some((field, rank)) = claim else {
                header.ignored.push(heading);
                continue;
            };
            match &header.columns[field as usize] {
                None => {
                    (header.columns[field as usize], ranks[field as usize]) = (Some(heading), rank)
                }
                Some(_) if is_description(field, rank, ranks[field as usize]) => {
                    header.ignored.push(heading)
                }
                Some(holder) => {
                    let (place, holder) =
                        (header.heading_place(row, &heading), quoted(&holder.title));
                    let (name, hint) = (field.name(), format!("--column {}=HEADER", field.name()));
                    if rank == ranks[field as usize] {
                        log.fault(
                            &place,
                            format!("this or {holder} could be the {name}; give {hint}"),
                        );
                    } else {
                        log.warn(
                            &place,
                            format!("ignored, as {holder} is the {name}; see --column"),
                        );
                    }
                }
            }
        }
        self.require_fields(&header, log);
        header.settle_duration_min();
        log.stop_on_faults().map(|()| header)
    }

    fn require_fields(&self, header: &Header, log: &Log) {
        let place = header.grid.place(header.row.number());
        let titles = || listed(header.row.cells().map(|cell| quoted(cell.text)), 15);
        for (field, title) in &self.mapped {
            if !title.is_empty() && header.heading(*field).is_none() {
                log.fault(
                    &place,
                    format!("--column names {}, but the headers are {}", quoted(title), titles()),
                );
            }
        }
        let missing =
            self.vocabulary.required.iter().filter(|&&field| header.heading(field).is_none());
        let names: Vec<_> = missing.map(|field| field.name()).collect();
        if let Some(first) = names.first() {
            let (names, titles) = (names.join(" or "), titles());
            log.fault(
                &place,
                format!(
                    "no column for {names} among {titles}; name one with --column {first}=HEADER"
                ),
            );
        }
    }
}

/// Whether a column that lost its field only describes it, as `Product` does beside `Order`.
fn is_description(field: Field, rank: u8, winning_rank: u8) -> bool {
    let is_name = matches!(field, Field::Job | Field::Machine);
    field == Field::Operation || (is_name && rank == POSSIBLE && winning_rank < POSSIBLE)
}

fn headings(row: Row) -> impl Iterator<Item = Heading> {
    row.cells().take(MOST_HEADINGS).map(|cell| Heading::new(cell.column, cell.text))
}

impl<'a> Header<'a> {
    pub fn heading(&self, field: Field) -> Option<&Heading> {
        self.columns[field as usize].as_ref()
    }

    /// By field.
    pub fn columns(&self) -> impl Iterator<Item = Option<usize>> {
        self.columns.iter().map(|heading| Some(heading.as_ref()?.column))
    }

    /// Its own cells, read or not.
    pub fn headed_cells(&self) -> impl Iterator<Item = Cell<'a>> {
        self.row.cells().take(MOST_HEADINGS)
    }

    pub fn cell(&self, row: Row<'a>, field: Field) -> Option<Cell<'a>> {
        row.cell(self.heading(field)?.column)
    }

    pub fn text(&self, row: Row<'a>, field: Field) -> Option<&'a str> {
        self.cell(row, field).map(|cell| cell.text)
    }

    pub fn reads_any_of(&self, row: Row) -> bool {
        self.columns.iter().flatten().any(|heading| row.cell(heading.column).is_some())
    }

    pub fn place(&self, row: Row, field: Field) -> String {
        match self.heading(field) {
            Some(heading) => self.heading_place(row, heading),
            None => self.grid.place(row.number()),
        }
    }

    fn heading_place(&self, row: Row, heading: &Heading) -> String {
        let (letters, title) = (column_letters(heading.column), quoted(&heading.title));
        format!("{}, column {letters} ({title})", self.grid.place(row.number()))
    }

    /// As a heading such as `due (dd/mm/yyyy)` gives it.
    pub fn date_order(&self) -> Option<DateOrder> {
        self.columns.iter().flatten().find_map(|heading| heading.date_order)
    }

    /// The rows below it, without its own repeats at page breaks.
    pub fn body(&self) -> impl Iterator<Item = Row<'a>> + use<'a> {
        let header = self.row;
        let below = self.grid.rows().skip_while(move |row| row.number() <= header.number());
        below.filter(move |row| !row.slots().eq(header.slots()))
    }

    /// Takes in a row of units under the header, if this is one.
    pub fn take_units(&mut self, row: Row) -> bool {
        let is_remark = |cell: Cell| cell.text == "-" || Heading::default().take_remark(cell.text);
        // A heading that is merged down over this row stands in it again.
        let is_heading = |cell: Cell| self.row.cell(cell.column) == Some(cell);
        if !row.cells().all(|cell| is_remark(cell) || is_heading(cell)) {
            return false;
        }
        for heading in self.columns.iter_mut().flatten() {
            heading.take_remark(row.cell(heading.column).map_or("", |cell| cell.text));
        }
        true
    }

    /// Beside `duration max`, or as `wait min`, that word is a minimum and not minutes.
    fn settle_duration_min(&mut self) {
        let has_max =
            self.heading(Field::MaxDuration).is_some_and(|h| h.whole_key == "durationmax");
        for heading in self.columns.iter_mut().flatten() {
            if heading.whole_key == "waitmin" || (has_max && heading.whole_key == "durationmin") {
                heading.unit = None;
            }
        }
    }

    /// A heading that is merged over several columns names only the first.
    pub fn warn_of_wide_headings(&self, log: &Log) {
        for (column, _) in self.row.merged_slots().take(MOST_HEADINGS) {
            let first = self.headed_cells().take_while(|cell| cell.column < column).last();
            let is_its = |heading: &&Heading| first.is_some_and(|it| it.column == heading.column);
            if let Some(heading) = self.columns.iter().flatten().find(is_its)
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

    /// Says which columns went by other names, and which are not read at all.
    pub fn report_columns(&self, vocabulary: &Vocabulary, log: &Log) {
        let fields = vocabulary.terms.iter().map(|term| term.field);
        let renamed = fields.clone().filter_map(|field| {
            let heading = self.heading(field).filter(|heading| heading.key != key(field.name()))?;
            Some(format!("{} as {}", quoted(&heading.title), field.name()))
        });
        let absent: Vec<_> =
            fields.filter(|&field| self.heading(field).is_none()).map(Field::name).collect();
        let mut harmless = Vec::new();
        for heading in &self.ignored {
            let has_any =
                |parts: &str| parts.split(' ').any(|part| heading.whole_key.contains(part));
            let place = self.heading_place(self.row, heading);
            if has_any(UNSUPPORTED) {
                log.warn(&place, "ignored: it looks like a constraint that shopfarm does not have");
            } else if let Some(name) = nearest(&heading.title, &absent) {
                log.warn(
                    &place,
                    format!("ignored; if it is the {name}, give --column {name}=HEADER"),
                );
            } else if has_any(SUGGESTIVE) {
                log.warn(
                    &place,
                    "ignored; if it holds a constraint, map it with --column FIELD=HEADER",
                );
            } else {
                harmless.push(quoted(&heading.title));
            }
        }
        for (verb, list) in [("read", listed(renamed, 10)), ("ignored", listed(harmless, 10))] {
            if !list.is_empty() {
                log.note(&self.grid.sheet_place(), format!("columns {verb}: {list}"));
            }
        }
    }
}
