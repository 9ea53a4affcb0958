//! What one table looks like by its own columns, whatever the others are.

use foldhash::HashSet;

use crate::table::grid::{Cell, Grid, TOP_ROWS};
use crate::table::header::{COMPLETE, Columns, Finder, Header, headings};
use crate::table::heading::{Heading, key};
use crate::table::kind::Kind::{self, *};
use crate::table::reshape::{is_series, matrix_header};
use crate::table::settings_table;
use crate::table::sheets::Judge;
use crate::table::told::Told;
use crate::table::vocabulary::Field::{self, *};
use crate::table::vocabulary::SCHEDULE;
use crate::table::words::{
    CLOSED_TABLES, IDS, MACHINE_TABLES, OPEN_TABLES, ORDER_TABLES, SETUP_TABLES, has_part, is_among,
};
use crate::value::{Dialect, Value};

/// So many rows that name no field, below one that names some, are the table's body.
const BODY_ROWS: usize = 12;

pub struct Guesser<'a> {
    pub told: &'a Told,
    /// There is no other table, so this one has to hold the operations.
    pub is_alone: bool,
}

/// A table's header row, to be read as any kind.
pub struct Top<'a> {
    guesser: &'a Guesser<'a>,
    name: &'a str,
    pub grid: &'a Grid,
    row: usize,
    headings: Vec<Heading>,
    pub score: usize,
}

impl Judge for Guesser<'_> {
    fn score(&self, name: &str, top: &Grid) -> usize {
        self.top(name, top).map_or(0, |top| top.score)
    }

    fn is_worth_reading(&self, name: &str, grid: &Grid) -> bool {
        match self.told.kind(name, grid) {
            Some(kind) => kind.is_some(),
            None => self.top(name, grid).is_some_and(|top| {
                let titles = top.headings.iter().skip(1).map(|heading| &*heading.title);
                top.score > 0 || is_series(titles) || matrix_header(grid).is_some()
            }),
        }
    }
}

impl Guesser<'_> {
    /// The first row that is a whole header of operations, or else the one that names most fields.
    pub fn top<'a>(&'a self, name: &'a str, grid: &'a Grid) -> Option<Top<'a>> {
        let kinds = match self.told.kind(name, grid).flatten() {
            _ if self.is_alone => vec![Operations],
            Some(kind) => vec![kind],
            None => vec![Operations, Machines, Shifts, Setups],
        };
        let finders: Vec<_> = kinds.iter().map(|&kind| self.finder(kind, name, grid)).collect();
        let mut best: Option<Top> = None;
        for (row, cells) in grid.rows().enumerate().take(TOP_ROWS) {
            let headings = headings(cells);
            let score_of = |finder: &Finder| {
                let columns = finder.columns(row, &headings);
                let is_whole = !finder.vocabulary.required.is_empty()
                    && finder.missing(&columns).next().is_none();
                columns.score() + if is_whole { COMPLETE } else { 0 }
            };
            let score = finders.iter().map(score_of).max().unwrap_or(0);
            // A title above the header is one cell.
            let rank = |score, headings: &[Heading]| (score, score < 2 && headings.len() > 1);
            let own = rank(if headings.len() > 1 { score } else { score.min(1) }, &headings);
            if best.as_ref().is_none_or(|it| own > rank(it.score, &it.headings)) {
                best = Some(Top { guesser: self, name, grid, row, headings, score });
            }
            let is_settled = |it: &Top| {
                it.score >= COMPLETE || (!self.is_alone && it.score > 1 && row > it.row + BODY_ROWS)
            };
            if best.as_ref().is_some_and(is_settled) {
                break;
            }
        }
        best
    }

    pub fn finder(&self, kind: Kind, name: &str, grid: &Grid) -> Finder {
        self.told.finder(kind, name, grid, self.is_alone)
    }
}

impl Top<'_> {
    pub fn columns(&self, kind: Kind) -> Columns {
        let finder = self.guesser.finder(kind, self.name, self.grid);
        let mut columns = finder.columns(self.row, &self.headings);
        // A table that is named for what it lists may head their names with a bare `id`.
        let listed = match kind {
            Orders if self.is_named(ORDER_TABLES) => Some(Job),
            Machines if self.is_named(MACHINE_TABLES) => Some(Machine),
            _ => None,
        };
        if let Some(field) = listed.filter(|&field| !columns.has(field)) {
            columns.adopt(field, |heading| is_among(IDS, &heading.whole_key));
        }
        if kind == Machines {
            columns.rename(Group, Machine);
        }
        columns
    }

    pub fn is_named(&self, parts: &str) -> bool {
        has_part(parts, &key(self.name))
    }

    fn is_headed(&self, parts: &str) -> bool {
        self.headings.iter().any(|heading| has_part(parts, &heading.whole_key))
    }

    /// It has the starts and ends of jobs, as our own output does.
    pub fn is_schedule(&self) -> bool {
        let columns = Finder::new(&SCHEDULE).columns(self.row, &self.headings);
        [Job, Start, End].iter().all(|&field| columns.has(field))
    }

    /// What it is, if it holds no operations. Shifts that may be closed time come with a question.
    pub fn side_kind(&self) -> Option<(Kind, Option<String>)> {
        if settings_table::is_one(self.name, self.grid) {
            return Some((Settings, None));
        } else if self.is_setups() || matrix_header(self.grid).is_some() {
            return Some((Setups, None));
        }
        let (orders, machines) = (self.columns(Orders), self.columns(Machines));
        let is_of_orders = orders.has_any(&[Job, Product]);
        let is_machines = machines.has(Machine) && !is_of_orders;
        let describes =
            machines.has_any(&[Group, Capacity, Family]) || self.is_named(MACHINE_TABLES);
        if let Some(kind) = self.stretches(is_of_orders, is_machines && describes) {
            return Some(kind);
        }
        let has_terms =
            orders.has_any(&[Quantity, Release, Due, Deadline, Weight, Priority, After]);
        match (orders.has(Job), orders.has(Product)) {
            (false, true) if !has_terms => {
                let products = self.columns(Products);
                (products.has(Product) && products.has_any(&[Family, Routing]))
                    .then_some((Products, None))
            }
            (false, false) => {
                // A log or a list of skills names machines too, but again and again.
                let is_list = describes || machines.has(Calendar) || self.has_no_repeats(&machines);
                (is_machines && is_list).then_some((Machines, None))
            }
            _ if self.is_schedule() && !self.is_named(ORDER_TABLES) && !orders.has(Quantity) => {
                None
            }
            _ => {
                (has_terms || orders.has_any(&[Product, Family, Status])).then_some((Orders, None))
            }
        }
    }

    pub fn is_setups(&self) -> bool {
        let columns = self.columns(Setups);
        let Some(time) = columns.get(Time) else { return false };
        let is_said = self.is_named(SETUP_TABLES) || has_part(SETUP_TABLES, &time.whole_key);
        match [From, To].map(|field| self.first_cell(&columns, field)) {
            [Some(from), _] if is_moment(from) => false,
            _ if columns.has(From) && columns.has(To) => is_said || !self.is_named(CLOSED_TABLES),
            _ if columns.has_any(&[From, To]) => is_said && !self.columns(Orders).has(Job),
            _ => self.is_named(SETUP_TABLES) && columns.has_any(&[Machine, Group]),
        }
    }

    fn stretches(
        &self,
        is_of_orders: bool,
        lists_machines: bool,
    ) -> Option<(Kind, Option<String>)> {
        let columns = self.columns(Shifts);
        let has_edges = columns.has(From) && columns.has_any(&[To, Duration]);
        let is_day = |heading: &Heading| {
            Header::new(self.grid, columns.clone())
                .sample(heading.column)
                .next()
                .is_some_and(is_moment)
        };
        let has_days = columns.has(Date) || columns.get(Days).is_some_and(is_day);
        let is_closed = self.is_named(CLOSED_TABLES);
        if !(has_edges || has_days || (is_closed && columns.has(From))) {
            // A list of holidays may head its dates with that word.
            let is_list = self.headings.len() <= 2 && self.headings.iter().any(is_day);
            let is_said = is_closed || self.is_headed(CLOSED_TABLES);
            return (is_list && is_said && !lists_machines).then_some((Closed, None));
        }
        let is_weekly = columns.has(Days) && !has_days;
        let kind = match () {
            _ if is_closed => Closed,
            _ if self.is_named(OPEN_TABLES) => Shifts,
            _ if is_of_orders => return None,
            _ if self.is_headed(CLOSED_TABLES) && !(lists_machines && is_weekly) => Closed,
            _ if lists_machines => return None,
            _ if is_weekly || self.is_headed(OPEN_TABLES) => Shifts,
            _ if !has_edges && columns.unread.len() > 1 => return None,
            _ => {
                let option = |kind: Kind| format!("--table \"{}={}\"", self.name, kind.name());
                let (open, closed) = (option(Shifts), option(Closed));
                let question =
                    format!("are machines open or closed at these times? give {open} or {closed}");
                return Some((Shifts, Some(question)));
            }
        };
        Some((kind, None))
    }

    fn has_no_repeats(&self, columns: &Columns) -> bool {
        let (header, mut seen) = (Header::new(self.grid, columns.clone()), HashSet::default());
        columns
            .get(Machine)
            .is_some_and(|it| header.sample(it.column).all(|it| seen.insert(it.text)))
    }

    fn first_cell(&self, columns: &Columns, field: Field) -> Option<Cell<'_>> {
        Header::new(self.grid, columns.clone()).sample(columns.get(field)?.column).next()
    }

    /// Its first row holds numbers where the rows below do, and names no field.
    pub fn lacks_header(&self) -> bool {
        let is_value = |cell: Cell| cell.text.starts_with(|c: char| c.is_ascii_digit());
        self.score <= 1 && self.grid.row(self.row).cells().skip(1).any(is_value)
    }
}

/// A date or a time of day.
pub fn is_moment(cell: Cell) -> bool {
    match Dialect::default().read(cell.text) {
        Ok(value) => matches!(value, Value::Date(_) | Value::Clock(_)),
        Err(cause) => cause.contains("--date-order"),
    }
}
