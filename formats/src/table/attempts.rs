//! Reads the tables, and reads them again without what is in doubt.
//!
//! One table with a job, a machine and a duration in each row is a whole problem. Whatever else
//! stands in it, or beside it in its workbook, may have been put there for another purpose. So a
//! further column or sheet that makes no sense is left out with a warning. A question about that
//! table is still asked, and tables that plainly belong together are never read in part.

use std::cell::Cell;

use super::grid::Grid;
use super::header::{Header, Unread};
use super::heading::Heading;
use super::join::{Context, join};
use super::kind::{Kind, Layout, Table};
use super::report::report;
use super::roles;
use super::rows::data_rows;
use super::settings_table::Settings;
use super::told::Told;
use super::vocabulary::Field::{self, OperationId, Weight};
use crate::choice::Found;
use crate::message::{InputError, Log, printable};
use crate::options::ReadOptions;

/// Past this many, the sheets beside a whole problem are not tried one by one.
const MOST_TRIED: usize = 20;
const MOST_TITLES: usize = 200;

pub struct Attempts<'a> {
    pub options: &'a ReadOptions,
    pub told: &'a Told,
    /// The file has no other table, used or not.
    pub is_alone: bool,
}

/// What a table was taken for.
pub struct Guess {
    pub name: String,
    /// `None` if that is not known.
    pub kind: Option<&'static str>,
    /// Each field's name, with its header.
    pub read: Vec<(&'static str, String)>,
    pub unread: Vec<String>,
    pub missing: Vec<&'static str>,
}

impl Guess {
    /// `header` is a place among its rows.
    pub fn unused(name: String, grid: &Grid, header: usize) -> Self {
        let cells = grid.rows().nth(header).into_iter().flat_map(|row| row.cells());
        let unread = cells.take(MOST_TITLES).map(|cell| cell.text.into()).collect();
        Self { name, kind: None, read: Vec::new(), unread, missing: Vec::new() }
    }
}

/// One reading.
struct Outcome<'a> {
    found: Result<Found, InputError>,
    log: Log<'a>,
    guesses: Vec<Guess>,
    /// Its faults are not for leaving something out.
    is_sure: bool,
    /// The optional columns of the operations that have faults, each with its first.
    blamed: Vec<(Field, String)>,
}

impl Attempts<'_> {
    pub fn read(
        &self,
        tables: &[Table],
        guesses: &mut Vec<Guess>,
        log: &Log,
    ) -> Result<Found, InputError> {
        let all: Vec<_> = tables.iter().collect();
        let mut outcome = self.without_odd_columns(&all, log);
        if outcome.found.is_err() && !outcome.is_sure && all.len() > 1 {
            outcome = self.without_odd_sheets(&all, log).unwrap_or(outcome);
        }
        *guesses = outcome.guesses;
        log.absorb(&outcome.log);
        outcome.found.map_err(|_| log.error())
    }

    fn without_odd_sheets<'a>(&self, all: &[&Table], log: &Log<'a>) -> Option<Outcome<'a>> {
        let (mut kept, doubtful): (Vec<&Table>, Vec<&Table>) =
            all.iter().partition(|it| it.kind == Kind::Operations || it.is_told);
        let mut best = Some(self.without_odd_columns(&kept, log)).filter(|it| it.found.is_ok())?;
        let mut left_out = Vec::new();
        for (count, table) in doubtful.into_iter().enumerate() {
            kept.push(table);
            let outcome = (count < MOST_TRIED).then(|| self.without_odd_columns(&kept, log));
            let cause = match outcome {
                Some(outcome) if outcome.found.is_ok() => {
                    best = outcome;
                    continue;
                }
                Some(outcome) if outcome.is_sure => return Some(outcome),
                Some(Outcome { found: Err(error), .. }) => {
                    log.without_file(error.first_line()).into()
                }
                _ => "there are too many sheets to try".to_owned(),
            };
            left_out.extend(kept.pop().map(|table| (table, cause)));
        }
        for (table, cause) in left_out {
            let (place, kind) = (table.grid.sheet_place(), table.kind.name());
            let cause =
                cause.strip_prefix(&place).unwrap_or(&cause).trim_start_matches([',', ':', ' ']);
            best.log.warn(&place, format!("not used, as it cannot be read as {kind}: {cause}"));
            best.guesses.push(Guess::unused(table.name.clone(), &table.grid, table.columns.row));
        }
        Some(best)
    }

    fn without_odd_columns<'a>(&self, tables: &[&Table], log: &Log<'a>) -> Outcome<'a> {
        let mut left_out = Vec::new();
        loop {
            let mut outcome = self.attempt(tables, &left_out, log.fresh());
            if outcome.is_sure || outcome.blamed.is_empty() {
                return outcome;
            }
            left_out.append(&mut outcome.blamed);
        }
    }

    fn attempt<'a>(
        &self,
        tables: &[&Table],
        left_out: &[(Field, String)],
        log: Log<'a>,
    ) -> Outcome<'a> {
        let mut headers: Vec<_> = tables.iter().map(|table| table.header()).collect();
        let mut settings = Settings::default();
        for table in tables.iter().filter(|table| table.kind == Kind::Settings) {
            settings.add(&table.grid, &log);
        }
        let is_whole =
            tables[0].layout == Layout::Rows && (self.is_alone || tables[0].grid.file.is_none());
        let is_sure = Cell::new(!is_whole || settings.is_literal);
        let context = Context { options: self.options, settings, is_sure: &is_sure, log: &log };
        let found = self.read_with(tables, &mut headers, left_out, &context);
        let blamed = found.as_ref().err().map(|error| blame(&headers[0], error, &log));
        let guess = |(table, header): (&&Table, &Header)| self.guess(table, header);
        let guesses = tables.iter().zip(&headers).map(guess).collect();
        Outcome { found, guesses, is_sure: is_sure.get(), blamed: blamed.unwrap_or_default(), log }
    }

    fn read_with<'a>(
        &self,
        tables: &[&'a Table],
        headers: &mut [Header<'a>],
        left_out: &[(Field, String)],
        context: &Context,
    ) -> Result<Found, InputError> {
        let log = context.log;
        let finder =
            |table: &Table| self.told.finder(table.kind, &table.name, &table.grid, self.is_alone);
        for (table, header) in tables.iter().zip(&*headers) {
            table
                .question
                .iter()
                .for_each(|question| log.fault(&table.grid.sheet_place(), question));
            header.report_rivals(log);
            if table.layout == Layout::Rows {
                finder(table).require_mapped(header, log);
            }
        }
        let has_fields = finder(tables[0]).missing(&headers[0].columns).next().is_none();
        let rows = tables.iter().zip(&mut *headers).map(|(table, header)| match table.kind {
            _ if !has_fields || table.layout == Layout::Merged => Vec::new(),
            Kind::Settings => Vec::new(),
            kind => data_rows(header, kind, log),
        });
        let rows: Vec<_> = rows.collect();
        roles::settle(tables, headers, &finder(tables[0]), context);
        for (field, cause) in left_out {
            headers[0].columns.leave_out(*field, Unread::Because(cause.clone()));
        }
        let is_one = tables.len() == 1 && tables[0].layout == Layout::Rows;
        for ((table, header), rows) in tables.iter().zip(&*headers).zip(&rows) {
            report(table, header, rows.len(), is_one, log);
        }
        finder(tables[0]).require_fields(&headers[0], log);
        if finder(tables[0]).missing(&headers[0].columns).next().is_some() || has_doubts(tables) {
            return Err(log.error());
        }
        join(tables, headers, rows, context)
    }

    fn guess(&self, table: &Table, header: &Header) -> Guess {
        let sources = table.grid.sources.as_ref();
        let is_own = |column| sources.is_none_or(|it| column < it.first_column);
        let mut read: Vec<(Field, &Heading)> = Vec::new();
        for (field, heading) in header.columns.read().filter(|(_, it)| is_own(it.column)) {
            // That an operation's id is its step too, or its name its group, follows by itself.
            let place = read.iter().position(|(_, other)| other.column == heading.column);
            match place {
                Some(place) if field == OperationId => read[place].0 = field,
                Some(_) => {}
                None => read.push((field, heading)),
            }
        }
        let finder = self.told.finder(table.kind, &table.name, &table.grid, self.is_alone);
        let is_whole = matches!(table.layout, Layout::Rows | Layout::Joined);
        let is_known = table.is_told || (table.question.is_none() && header.columns.score() > 0);
        Guess {
            name: table.name.clone(),
            kind: is_known.then(|| table.kind.name()),
            read: read.into_iter().map(|(field, it)| (field.name(), it.title.clone())).collect(),
            unread: header.columns.unread.iter().map(|(it, _)| it.title.clone()).collect(),
            missing: finder
                .missing(&header.columns)
                .filter(|_| is_whole)
                .map(Field::name)
                .collect(),
        }
    }
}

fn has_doubts(tables: &[&Table]) -> bool {
    tables.iter().any(|table| table.question.is_some())
}

fn blame(header: &Header, error: &InputError, log: &Log) -> Vec<(Field, String)> {
    let table = header.grid.sheet_place();
    let optional = header.columns.read().filter(|&(field, _)| header.columns.may_leave_out(field));
    let first_fault = |(field, heading): (Field, &Heading)| {
        let label = printable(&format!(", {}", heading.label())).into_owned();
        error.faults().find_map(|line| {
            let (row, cause) = log.without_file(line).strip_prefix(&table)?.split_once(&label)?;
            let row = row.trim_start_matches([',', ' ']);
            // One that names an option is a question, but a weight may be a mass and worth none.
            (field == Weight || !cause.contains(" --"))
                .then(|| (field, format!("as the {} it fails in {row}{cause}", field.name())))
        })
    };
    optional.filter_map(first_fault).collect()
}
