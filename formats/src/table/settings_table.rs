//! The table of settings: a name and a value in each row.

use shopfarm_common::time::Unit;

use super::grid::{Cell, Grid, Row, TOP_ROWS};
use super::heading::key;
use super::words::{
    DEFAULT_CALENDARS, LITERAL, ORIGINS, SETTING_HEADERS, SETTING_TABLES, TITLES, UNITS, YES,
    has_part, is_among,
};
use crate::message::{Log, listed, quoted};

/// A value, with its place.
pub type Setting<'a> = Option<(Cell<'a>, String)>;

#[derive(Default)]
pub struct Settings<'a> {
    pub name: Setting<'a>,
    pub unit: Setting<'a>,
    pub origin: Setting<'a>,
    pub default_calendar: Setting<'a>,
    /// A program wrote the tables. All that they say is kept, and nothing is guessed.
    pub is_literal: bool,
}

fn pair(row: Row) -> Option<(String, Cell)> {
    let mut cells = row.cells();
    Some((key(cells.next()?.text), cells.next()?))
}

pub fn is_one(name: &str, grid: &Grid) -> bool {
    let is_named = has_part(SETTING_TABLES, &key(name));
    let is_setting = |(name, value): (String, Cell)| {
        (is_among(UNITS, &name) && (is_named || Unit::named(value.text).is_some()))
            || (is_among(ORIGINS, &name) && (is_named || super::identify::is_moment(value)))
            || is_among(DEFAULT_CALENDARS, &name)
            || (is_named && (is_among(TITLES, &name) || name == LITERAL))
    };
    let top = || grid.rows().take(TOP_ROWS);
    top().all(|row| row.cells().len() <= 4) && top().filter_map(pair).any(is_setting)
}

pub fn is_literal(grid: &Grid) -> bool {
    grid.rows().filter_map(pair).any(|(name, value)| name == LITERAL && value.is_among(YES))
}

impl<'a> Settings<'a> {
    pub fn add(&mut self, grid: &'a Grid, log: &Log) {
        self.is_literal |= is_literal(grid);
        let mut unknown = Vec::new();
        for row in grid.rows() {
            let Some((name, value)) = pair(row) else { continue };
            let setting = match () {
                _ if is_among(SETTING_HEADERS, &name) && value.is_among("value values") => continue,
                _ if is_among(TITLES, &name) => &mut self.name,
                _ if is_among(UNITS, &name) => &mut self.unit,
                _ if is_among(ORIGINS, &name) => &mut self.origin,
                _ if is_among(DEFAULT_CALENDARS, &name) => &mut self.default_calendar,
                _ if name == LITERAL => continue,
                _ => {
                    unknown.extend(row.cells().next().map(|cell| quoted(cell.text)));
                    continue;
                }
            };
            let place = grid.place(row.number());
            if let Some((_, first)) = setting.replace((value, place.clone())) {
                log.fault(&place, format!("this is already set in {first}"));
            }
        }
        if !unknown.is_empty() {
            let text = format!(
                "settings ignored: {}; those known are name, unit, origin and default calendar",
                listed(unknown, 10)
            );
            log.warn(&grid.sheet_place(), text);
        }
    }
}
