//! Brings all the times of a problem's table to one unit and one origin, exactly.

use shopfarm_common::time::{DateOrder, Nanos, Notation, Speller, TimeScale, Unit};

use super::body::Body;
use super::cells::{Column, Reading, learn_dialect};
use super::date_numbers;
use super::vocabulary::Field::{self, Deadline, Duration, MaxDuration, MaxWait, MinWait, Release};
use crate::message::{InputError, Log, quoted};
use crate::options::ReadOptions;
use crate::value::{Date, Decimal, Dialect, Value, origin_text, read_origin};

/// In the order in which `Field` has them.
const FIELDS: [Field; 6] = [Duration, MaxDuration, MinWait, MaxWait, Release, Deadline];

fn column_of(field: Field) -> usize {
    field as usize - Duration as usize
}

pub struct Times<'a> {
    body: &'a Body<'a>,
    log: &'a Log<'a>,
    /// In the order of `FIELDS`.
    columns: [Column<'a>; 6],
    /// What the user means by a bare number.
    pub own_unit: Option<Unit>,
    pub scale: TimeScale,
}

impl<'a> Times<'a> {
    /// Faulty cells are reported and left blank.
    pub fn read(
        body: &'a Body<'a>,
        options: &ReadOptions,
        log: &'a Log<'a>,
    ) -> Result<Self, InputError> {
        let (header, columns) = (body.header, FIELDS.map(|field| Column::new(body, field)));
        let mut times = Self { body, log, columns, own_unit: None, scale: TimeScale::default() };
        let dialect = learn_dialect(header, &times.columns, options);
        for field in FIELDS {
            times.columns[column_of(field)].read(&dialect, log);
            if header.heading(field).is_some_and(|heading| heading.has_unknown_remark) {
                log.warn(&header.place(header.row, field), "what is in brackets is no known unit");
            }
        }
        let [durations, .., releases, deadlines] = &mut times.columns;
        date_numbers::settle(body, durations, [releases, deadlines], options, log)?;
        times.settle_dates();
        let origin = times.origin(options, &dialect)?;
        times.settle_bare_numbers(options.unit, origin.is_some())?;
        times.choose_scale(origin, dialect.date_style());
        times.convert();
        Ok(times)
    }

    #[inline]
    pub fn reading(&self, field: Field, row: usize) -> &Reading {
        self.columns[column_of(field)].reading(row)
    }

    /// In the scale's unit and from its origin. `None` where the cell has no time, or is reported.
    #[inline]
    pub fn number(&self, field: Field, row: usize) -> Option<Decimal> {
        match self.reading(field, row) {
            Reading::Time(Value::Bare(number)) => return Some(*number),
            Reading::Time(value) => self.report_misfit(field, row, *value),
            _ => {}
        }
        None
    }

    #[cold]
    fn report_misfit(&self, field: Field, row: usize, value: Value) {
        if let Err(cause) = on_scale(value, field, &Speller::new(&self.scale)) {
            self.fault(field, row, cause);
        }
    }

    /// Turns each time that fits the scale into a bare number.
    fn convert(&mut self) {
        let scale = Speller::new(&self.scale);
        for (field, column) in FIELDS.into_iter().zip(&mut self.columns) {
            column.change(|value| on_scale(value, field, &scale).map_or(value, Value::Bare));
        }
    }

    fn values(&self, field: Field) -> impl Iterator<Item = (usize, Value)> {
        self.columns[column_of(field)].values()
    }

    fn all_values(&self) -> impl Iterator<Item = Value> {
        FIELDS.into_iter().flat_map(|field| self.values(field).map(|(_, value)| value))
    }

    fn dates(&self, field: Field) -> impl Iterator<Item = (usize, Date)> {
        self.values(field).filter_map(|(row, value)| match value {
            Value::Date(date) => Some((row, date)),
            _ => None,
        })
    }

    /// The cell's place, and its text followed by `cause`.
    fn about(&self, field: Field, row: usize, cause: &str) -> (String, String) {
        let text = quoted(self.body.text(row, field).unwrap_or_default());
        (self.body.place(row, field), format!("{text} {cause}"))
    }

    pub fn fault(&self, field: Field, row: usize, cause: &str) {
        let (place, cause) = self.about(field, row, cause);
        self.log.fault(&place, cause);
    }

    fn fatal(&self, field: Field, row: usize, cause: &str) -> InputError {
        self.fault(field, row, cause);
        self.log.error()
    }

    fn settle_dates(&mut self) {
        if let Some((row, _)) = self.dates(Deadline).find(|(_, date)| !date.has_time) {
            let meaning = "has no time of day; such a deadline is read as the end of that day";
            let (place, text) = self.about(Deadline, row, meaning);
            self.log.note(&place, text);
        }
        self.columns[column_of(Deadline)].change(Value::as_deadline);
        let dates = |field| self.dates(field).map(move |(row, date)| (field, row, date.zone));
        let mut zoned = dates(Release).chain(dates(Deadline)).filter(|(.., zone)| zone.is_some());
        let Some((field, row, zone)) = zoned.next() else { return };
        if let Some((field, row, _)) = zoned.find(|&(.., other)| other != zone) {
            self.fault(field, row, "is in another time zone than the first date; use one zone");
        }
        let (place, text) = self.about(field, row, "has a time zone; answers are in that zone");
        self.log.note(&place, text);
    }

    fn origin(
        &self,
        options: &ReadOptions,
        dialect: &Dialect,
    ) -> Result<Option<Nanos>, InputError> {
        if let Some(text) = &options.origin {
            let origin = read_origin(text, dialect);
            return origin.map(Some).map_err(|cause| self.log.fatal("--origin", cause));
        }
        let Some(origin) = self.dates(Release).map(|(_, date)| date.nanos).min() else {
            let Some((row, _)) = self.dates(Deadline).next() else { return Ok(None) };
            self.log.stop_on_faults()?;
            let cause = "is a date, but no date says when work may start; give --origin DATE";
            return Err(self.fatal(Deadline, row, cause));
        };
        for field in [Release, Deadline] {
            let is_number = |value: Value| matches!(value, Value::Bare(_) | Value::Length { .. });
            if let Some((row, _)) = self.values(field).find(|&(_, value)| is_number(value)) {
                let cause =
                    "is a number among dates; give the date that it counts from with --origin";
                return Err(self.fatal(field, row, cause));
            }
        }
        Ok(Some(origin))
    }

    /// A number with no unit takes the given one, or the only one that the table names.
    fn settle_bare_numbers(
        &mut self,
        given: Option<Unit>,
        has_dates: bool,
    ) -> Result<(), InputError> {
        let units = |field| {
            self.values(field).filter_map(|(_, value)| match value {
                Value::Length { unit, .. } => Some(Some(unit)),
                Value::Clock(_) => Some(None),
                _ => None,
            })
        };
        let named = || FIELDS.into_iter().flat_map(units);
        let first = named().next();
        let implied = first.flatten().filter(|&unit| named().all(|other| other == Some(unit)));
        for field in FIELDS.into_iter().filter(|_| given.is_none()) {
            let is_bare = |value| matches!(value, Value::Bare(number) if !number.is_zero());
            let Some((row, _)) = self.values(field).find(|&(_, value)| is_bare(value)) else {
                continue;
            };
            let is_mixed = units(field).next().is_some();
            if let Some(unit) = implied.filter(|_| !is_mixed) {
                let place = self.body.header.place(self.body.header.row, field);
                self.log.note(&place, format!("read in {}s, like the rest", unit.name()));
            } else if first.is_some() || has_dates {
                let cause = "has no unit, beside dates or times that have one; give --unit, \
                             or put the unit in the header";
                return Err(self.fatal(field, row, cause));
            }
        }
        let of_durations = units(Duration).map(|unit| unit.unwrap_or(Unit::Minute)).min();
        let fallback = (first.is_some() || has_dates).then_some(Unit::Minute);
        self.own_unit = of_durations.or(given).or(implied).or(fallback);
        if let Some(unit) = given.or(implied) {
            self.columns
                .iter_mut()
                .for_each(|column| column.change(|value| value.or_in(Some(unit))));
        }
        Ok(())
    }

    /// Keeps the user's unit if every time is exact in it, and else takes the next finer that is.
    fn choose_scale(&mut self, origin: Option<Nanos>, date_style: Option<(DateOrder, char)>) {
        let mut unit = self.own_unit;
        for value in self.all_values() {
            let nanos = match value {
                Value::Bare(_) => continue,
                Value::Length { nanos, .. } | Value::Clock(nanos) => nanos,
                Value::Date(date) => date.nanos - origin.unwrap_or(date.nanos),
            };
            while let Some(coarse) = unit.filter(|&unit| !Decimal::is_exact(nanos, unit)) {
                unit = Unit::ALL.into_iter().rfind(|&finer| finer < coarse);
            }
        }
        if let Some((unit, own)) = unit.zip(self.own_unit).filter(|(unit, own)| unit != own) {
            let (unit, own) = (unit.name(), own.name());
            let text =
                format!("numbers in the answer are {unit}s: not every time is exact in {own}s");
            self.log.note(&self.body.header.grid.sheet_place(), text);
        }
        let clock = self.values(Duration).any(|(_, value)| matches!(value, Value::Clock(_)));
        let mut notation = Notation { clock, ..Notation::default() };
        if let Some(style) = date_style {
            (notation.date_order, notation.date_separator) = style;
        }
        self.scale = TimeScale {
            decimals: 0,
            unit: unit.map(|unit| unit.name().into()),
            origin: origin.and_then(origin_text),
            notation: unit.map(|_| notation.to_string()),
        };
    }
}

fn on_scale(value: Value, field: Field, scale: &Speller) -> Result<Decimal, &'static str> {
    if field.is_moment() { value.moment(scale) } else { value.length(scale) }
}
