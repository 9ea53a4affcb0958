//! Tells tables apart by their columns, and picks those that make the problem.

mod guess;
mod operations;

pub use self::guess::{Guesser, is_moment};
use super::Guess;
use super::grid::Grid;
use super::header::{Columns, Unread};
use super::heading::key;
use super::kind::{Kind, Layout, Table};
use super::reshape;
use super::sheets::Sheet;
use super::told::{IGNORE, Told};
use super::vocabulary::Field;
use super::words::{ORDER_TABLES, has_part};
use crate::message::{InputError, Log, listed, quoted};
use crate::output::SCHEDULE_SHEETS;

pub struct Identified {
    /// In the order of their kinds. The first is of operations, if perhaps not whole.
    pub tables: Vec<Table>,
    pub unused: Vec<Guess>,
}

/// A sheet with what its header would mean.
struct Candidate {
    sheet: Sheet,
    told: Option<Kind>,
    score: usize,
    /// As a table of operations.
    operations: Columns,
    /// As any other, with what is in doubt about that.
    side: Option<(Kind, Columns, Option<String>)>,
    is_schedule: bool,
    lacks_header: bool,
}

pub fn identify(sheets: Vec<Sheet>, told: &Told, log: &Log) -> Result<Identified, InputError> {
    told.check(&sheets, log);
    log.stop_on_faults()?;
    let guesser = Guesser { told, is_alone: sheets.len() == 1 };
    let (mut candidates, mut unused) = (Vec::new(), Vec::new());
    let (first_place, count) = (sheets.first().map(|it| it.grid.sheet_place()), sheets.len());
    for sheet in sheets {
        let (name, place) = (sheet.name.clone(), sheet.grid.sheet_place());
        let is_file = sheet.grid.file.is_some() && sheet.grid.sheet.is_none();
        let is_ignored = told.kind(&name, &sheet.grid) == Some(None);
        let (why, is_odd) = match told.kind(&name, &sheet.grid) {
            Some(None) => (format!("--table says to {IGNORE} it"), false),
            kind => match Candidate::new(sheet, kind.flatten(), &guesser) {
                Some(candidate) => {
                    candidates.push(candidate);
                    continue;
                }
                // An export that has failed leaves an empty file.
                None => ("it is empty".into(), is_file),
            },
        };
        let say = if is_odd { Log::warn_of_cause } else { Log::note };
        say(log, &place, format!("not used: {why}"));
        let kind = Some(IGNORE).filter(|_| is_ignored);
        unused.push(Guess { kind, ..Guess::unused(name, &Grid::default(), 0) });
    }
    leave_out_results(&mut candidates, log);
    if candidates.is_empty() {
        let place = first_place.filter(|_| count == 1).unwrap_or_default();
        return Err(log.fatal(&place, if count == 1 { "it is empty" } else { "it holds no table" }));
    }
    let mut tables = operations::find(&mut candidates, log)?;
    let (hidden, shown): (Vec<_>, Vec<_>) =
        candidates.into_iter().partition(|it| it.sheet.is_hidden && it.told.is_none());
    if !hidden.is_empty() {
        let names = listed(hidden.iter().map(|it| quoted(&it.sheet.name)), 10);
        log.warn("", format!("hidden sheets that were not read: {names}"));
    }
    let mut sides = Vec::new();
    for mut candidate in shown {
        match candidate.side.take() {
            Some((kind, columns, question)) => {
                sides.push(Table { question, ..candidate.into_table(kind, columns, log) });
            }
            None => unused.push(candidate.pass_over(log)),
        }
    }
    keep_one_of_orders(&mut sides, &mut unused, log);
    sides.sort_by_key(|table| table.kind);
    for table in sides {
        tables.push(if table.kind == Kind::Setups { reshape::matrix(table, log)? } else { table });
    }
    Ok(Identified { tables, unused })
}

impl Candidate {
    fn new(sheet: Sheet, told: Option<Kind>, guesser: &Guesser) -> Option<Self> {
        let top = guesser.top(&sheet.name, &sheet.grid)?;
        let kind = match told {
            _ if guesser.is_alone => None,
            Some(Kind::Operations) => None,
            Some(kind) => Some((kind, None)),
            None => top.side_kind(),
        };
        let side = kind.map(|(kind, question)| (kind, top.columns(kind), question));
        let (score, operations) = (top.score, top.columns(Kind::Operations));
        let (is_schedule, lacks_header) = (top.is_schedule(), top.lacks_header());
        Some(Self { sheet, told, score, operations, side, is_schedule, lacks_header })
    }

    fn into_table(self, kind: Kind, columns: Columns, log: &Log) -> Table {
        let Sheet { name, grid, is_hidden } = self.sheet;
        if is_hidden {
            log.warn_of_cause(&grid.sheet_place(), "this sheet is hidden, and was read");
        }
        let (layout, is_told) = (Layout::Rows, self.told.is_some());
        Table { name, grid, kind, layout, columns, is_told, question: None, corner: None }
    }

    /// Says that it is not used.
    fn pass_over(self, log: &Log) -> Guess {
        let Sheet { name, grid, .. } = self.sheet;
        let place = grid.sheet_place();
        if self.is_schedule {
            log.note(&place, "not used: it holds a schedule");
        } else if is_mere_text(&grid) {
            log.note(&place, "not used: it holds no table");
        } else {
            let titles = listed(grid.row(self.operations.row).cells().map(|it| quoted(it.text)), 8);
            let text = format!(
                "not used: its columns {titles} are those of no kind of table; if it holds a \
                 rule, give --table \"{name}=KIND\" and --column"
            );
            log.warn_of_cause(&place, text);
        }
        Guess::unused(name, &grid, self.operations.row)
    }
}

fn is_mere_text(grid: &Grid) -> bool {
    let has_figures = || grid.rows().flat_map(|row| row.cells()).any(is_moment);
    grid.rows().filter(|row| row.cells().len() > 1).nth(1).is_none() && !has_figures()
}

/// A plan that was saved into the folder has sheets of orders and machines of its own.
fn leave_out_results(candidates: &mut Vec<Candidate>, log: &Log) {
    let is_result = |it: &&Candidate| {
        let sheet = it.sheet.grid.sheet.as_deref().unwrap_or_default();
        it.is_schedule && it.told.is_none() && SCHEDULE_SHEETS.contains(&sheet)
    };
    let files: Vec<_> =
        candidates.iter().filter(is_result).filter_map(|it| it.sheet.grid.file.clone()).collect();
    let is_among_them =
        |it: &Candidate| it.sheet.grid.file.as_ref().is_some_and(|it| files.contains(it));
    if candidates.iter().any(|it| !is_among_them(it) && it.operations.has(Field::Machine)) {
        candidates.retain(|it| !is_among_them(it));
        for file in &files {
            log.note(&format!("file {}", quoted(file)), "not used: it holds a schedule");
        }
    }
}

/// Many tables name orders: of materials, of rework, of shipments.
fn keep_one_of_orders(tables: &mut Vec<Table>, unused: &mut Vec<Guess>, log: &Log) {
    let rank = |table: &Table| {
        let is_named = has_part(ORDER_TABLES, &key(&table.name));
        let strays = table.columns.unread.iter().filter(|(_, why)| *why == Unread::Unknown).count();
        let is_orders = table.kind == Kind::Orders;
        (is_orders, table.is_told, is_named, table.columns.read().count(), usize::MAX - strays)
    };
    let Some(best) = tables.iter().map(rank).max().filter(|best| best.0) else { return };
    let first = tables.iter().find(|it| rank(it) == best).map(|it| it.name.clone());
    let (first, mut is_taken) = (quoted(&first.unwrap_or_default()), false);
    tables.retain_mut(|table| {
        if table.kind != Kind::Orders {
            return true;
        } else if rank(table) != best {
            let name = &table.name;
            let text = format!(
                "not used, as the orders are in {first}; to use this, give \
                 --table \"{name}=orders\""
            );
            log.warn_of_cause(&table.grid.sheet_place(), text);
            unused.push(Guess::unused(name.clone(), &table.grid, table.columns.row));
            return false;
        }
        table.question = std::mem::replace(&mut is_taken, true).then(|| {
            format!("this or {first} could hold the orders; give --table NAME={IGNORE} for one")
        });
        true
    });
}
