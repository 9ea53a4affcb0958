//! Brings the times of all tables to one unit and one origin, exactly.

use shopfarm_common::time::{Nanos, Notation, Speller, TimeScale, Unit};

use super::cells::{Column, Reading, learn_dialect};
use super::date_numbers;
use super::join::{Context, Part};
use super::kind::Kind;
use super::vocabulary::Field::{self, *};
use crate::message::{InputError, Log, quoted};
use crate::value::{Decimal, Dialect, Value, origin_text, read_origin};

/// In the order in which their faults are listed.
const FIELDS: [Field; 19] = [
    Duration,
    UnitTime,
    Setup,
    Cleanup,
    Remaining,
    MaxDuration,
    MinWait,
    MaxWait,
    MoveTime,
    Time,
    Release,
    Due,
    Deadline,
    StepRelease,
    StepDeadline,
    FixedStart,
    Date,
    From,
    To,
];
/// These are no times, but have the same decimal mark.
const NUMBERS: [Field; 3] = [Quantity, Rate, Weight];
const NO_COLUMN: u32 = u32::MAX;

pub struct Times<'a> {
    log: &'a Log<'a>,
    columns: Vec<Column<'a>>,
    /// By table and field, a place in `columns`.
    places: Vec<[u32; Field::COUNT]>,
    /// The columns of shifts and closed time. Their cells are put together before they are scaled.
    edges: Vec<usize>,
    pub dialect: Dialect,
    pub origin: Option<Nanos>,
    /// What the user means by a bare number.
    pub own_unit: Option<Unit>,
    pub scale: TimeScale,
}

/// What the scale must hold beside the cells.
#[derive(Default)]
pub struct Demands {
    pub values: Vec<Value>,
    /// The edges of weekly shifts, from some midnight.
    pub shift_edges: Vec<Nanos>,
}

impl<'a> Times<'a> {
    /// Faulty cells are reported and left blank.
    pub fn read(parts: &'a [Part<'a>], context: &Context<'a>) -> Result<Self, InputError> {
        let &Context { options, log, .. } = context;
        let (mut columns, mut places, mut edges) = (Vec::new(), Vec::new(), Vec::new());
        for part in parts {
            let mut own = [NO_COLUMN; Field::COUNT];
            let is_time = |field| part.table.kind != Kind::Setups || field == Time;
            for field in FIELDS.into_iter().filter(|&field| part.has(field) && is_time(field)) {
                own[field as usize] = columns.len() as u32;
                edges.extend(
                    (part.index > 0 && field != Time && part.table.kind != Kind::Orders)
                        .then_some(columns.len()),
                );
                columns.push(Column::new(part, field));
            }
            places.push(own);
        }
        let numbers = parts.iter().flat_map(|part| NUMBERS.map(|field| Column::new(part, field)));
        let numbers: Vec<_> = numbers.collect();
        let mut dialect = learn_dialect(parts[0].header, columns.iter().chain(&numbers), options);
        let headed_order = parts.iter().find_map(|part| part.header.date_order());
        dialect.date_order = options.date_order.or(headed_order).or(dialect.date_order);
        if context.settings.is_literal && options.decimal.is_none() {
            dialect = dialect.with_point();
        }
        for column in &mut columns {
            column.read(&dialect, log);
            let Column { body, field, .. } = *column;
            if body.header.heading(field).is_some_and(|heading| heading.has_unknown_remark) {
                log.warn(&body.column_place(field), "what is in brackets is no known unit");
            }
        }
        let (origin, own_unit, scale) = (None, None, TimeScale::default());
        let mut times = Self { log, columns, places, edges, dialect, origin, own_unit, scale };
        let origin = times.given_origin(context)?;
        let unit = options.unit.or(times.stated_unit(context));
        if !context.settings.is_literal {
            times.settle_hours_of_the_day(parts);
            date_numbers::settle(&mut times.columns, parts[0].len(), origin, unit, log)?;
        }
        times.settle_dates();
        times.origin = origin.map_or_else(|| times.earliest_release(), |it| Ok(Some(it)))?;
        times.settle_bare_numbers(unit, parts[0].has(Rate))?;
        if context.settings.is_literal {
            times.own_unit = unit.or(times.own_unit);
        }
        Ok(times)
    }

    #[inline]
    pub fn reading(&self, part: &Part, field: Field, row: usize) -> &Reading {
        let column = self.columns.get(self.places[part.index][field as usize] as usize);
        column.map_or(&Reading::Blank, |column| column.reading(row))
    }

    /// Before the scale is chosen, and always for shifts and closed time.
    pub fn value(&self, part: &Part, field: Field, row: usize) -> Option<Value> {
        if let Reading::Time(value) = self.reading(part, field, row) { Some(*value) } else { None }
    }

    /// In the scale's unit and from its origin. `None` where the cell has no time, or is reported.
    #[inline]
    pub fn number(&self, part: &Part, field: Field, row: usize) -> Option<Decimal> {
        match self.reading(part, field, row) {
            Reading::Time(Value::Bare(number)) => Some(*number),
            _ => None,
        }
    }

    fn of(&self, fields: &[Field]) -> impl Iterator<Item = &Column<'a>> {
        self.columns.iter().filter(move |column| fields.contains(&column.field))
    }

    fn moments(&self) -> impl Iterator<Item = &Column<'a>> {
        self.columns.iter().filter(|column| column.field.is_moment())
    }

    fn fatal(&self, column: &Column, row: usize, cause: &str) -> InputError {
        column.body.fault(row, column.field, cause, self.log);
        self.log.error()
    }

    fn given_origin(&self, context: &Context) -> Result<Option<Nanos>, InputError> {
        let (text, dialect, place) = match (&context.options.origin, &context.settings.origin) {
            (Some(text), _) => (&**text, self.dialect, "--origin"),
            (None, Some((cell, place))) => (cell.text, self.dialect, &**place),
            (None, None) => return Ok(None),
        };
        read_origin(text, &dialect).map(Some).map_err(|cause| self.log.fatal(place, cause))
    }

    /// A unit of the user's own, such as `shift`, converts to nothing and only labels the numbers.
    fn stated_unit(&mut self, context: &Context) -> Option<Unit> {
        let (cell, _) = context.settings.unit.as_ref()?;
        self.scale.unit = Some(cell.text.into());
        Unit::named(cell.text)
    }

    /// Shifts may run from `6` to `14`.
    fn settle_hours_of_the_day(&mut self, parts: &[Part]) {
        let hours = |value| match value {
            Value::Bare(number) => Some(number.nanos(Unit::Hour)),
            Value::Length { nanos, .. } | Value::Clock(nanos) => Some(nanos),
            _ => None,
        };
        for part in
            parts.iter().filter(|part| matches!(part.table.kind, Kind::Shifts | Kind::Machines))
        {
            let places = [From, To].map(|field| self.places[part.index][field as usize] as usize);
            let values =
                || places.iter().filter_map(|&it| self.columns.get(it)).flat_map(Column::values);
            let is_said = part.has(Days)
                || part.has(Date)
                || values().all(|(_, it)| {
                    matches!(it, Value::Length { unit: Unit::Hour, .. } | Value::Clock(_))
                });
            let fits = |value| hours(value).is_some_and(|it| (0..=Unit::Day.nanos()).contains(&it));
            if is_said && values().all(|(_, value)| fits(value) || matches!(value, Value::Date(_)))
            {
                for place in places.into_iter().filter(|&it| it != NO_COLUMN as usize) {
                    self.columns[place].change(|value| hours(value).map_or(value, Value::Clock));
                }
            }
        }
    }

    fn settle_dates(&mut self) {
        for column in self.columns.iter_mut().filter(|it| it.field.is_limit() || it.field == To) {
            if let Some((row, _)) = column.dates().find(|(_, date)| !date.has_time) {
                let what = if column.field.is_limit() { "deadline" } else { "time" };
                let what = if column.field == Due { "due date" } else { what };
                let meaning =
                    format!("has no time of day; such a {what} is read as the end of that day");
                let (place, text) = column.body.about(row, column.field, &meaning);
                self.log.note(&place, text);
            }
            column.change(Value::as_deadline);
        }
        let dates =
            self.moments().flat_map(|it| it.dates().map(move |(row, date)| (it, row, date.zone)));
        let mut zoned = dates.filter(|(.., zone)| zone.is_some());
        let Some((column, row, zone)) = zoned.next() else { return };
        if let Some((column, row, _)) = zoned.find(|&(.., other)| other != zone) {
            let cause = "is in another time zone than the first date; use one zone";
            column.body.fault(row, column.field, cause, self.log);
        }
        let (place, text) =
            column.body.about(row, column.field, "has a time zone; answers are in that zone");
        self.log.note(&place, text);
    }

    fn earliest_release(&self) -> Result<Option<Nanos>, InputError> {
        let releases = self.of(&[Release]).flat_map(Column::dates);
        let Some(origin) = releases.map(|(_, date)| date.nanos).min() else {
            let first = self.moments().find_map(|it| Some((it, it.dates().next()?.0)));
            let Some((column, row)) = first else { return Ok(None) };
            self.log.stop_on_faults()?;
            let cause = "is a date, but no date says when work may start; give --origin DATE";
            return Err(self.fatal(column, row, cause));
        };
        for column in self.moments() {
            let is_number = |value: Value| matches!(value, Value::Bare(_) | Value::Length { .. });
            if let Some((row, _)) = column.values().find(|&(_, value)| is_number(value)) {
                let cause =
                    "is a number among dates; give the date that it counts from with --origin";
                return Err(self.fatal(column, row, cause));
            }
        }
        Ok(Some(origin))
    }

    /// A number with no unit takes the given one, or the only one that the tables name.
    fn settle_bare_numbers(
        &mut self,
        given: Option<Unit>,
        has_rates: bool,
    ) -> Result<(), InputError> {
        fn units(column: &Column) -> impl Iterator<Item = Option<Unit>> {
            column.values().filter_map(|(_, value)| match value {
                Value::Length { unit, .. } => Some(Some(unit)),
                Value::Clock(_) if !matches!(column.field, From | To) => Some(None),
                _ => None,
            })
        }
        let named = || self.columns.iter().flat_map(units);
        let first = named().next();
        let implied = first.flatten().filter(|&unit| named().all(|other| other == Some(unit)));
        let needs_unit = first.is_some() || self.origin.is_some() || has_rates;
        for column in self.columns.iter().filter(|_| given.is_none()) {
            let is_bare = |value| matches!(value, Value::Bare(number) if !number.is_zero());
            let Some((row, _)) = column.values().find(|&(_, value)| is_bare(value)) else {
                continue;
            };
            if let Some(unit) = implied.filter(|_| units(column).next().is_none()) {
                let text = format!("read in {}s, like the rest", unit.name());
                self.log.note(&column.body.column_place(column.field), text);
            } else if needs_unit {
                let cause = "has no unit, beside dates or times that have one; give --unit, \
                             or put the unit in the header";
                return Err(self.fatal(column, row, cause));
            }
        }
        let of_work = self.work().flat_map(units).map(|unit| unit.unwrap_or(Unit::Minute)).min();
        self.own_unit = of_work.or(given).or(implied).or(needs_unit.then_some(Unit::Minute));
        if let Some(unit) = given.or(implied) {
            self.columns
                .iter_mut()
                .for_each(|column| column.change(|value| value.or_in(Some(unit))));
        }
        Ok(())
    }

    /// The columns that make the length of an operation.
    fn work(&self) -> impl Iterator<Item = &Column<'a>> {
        let places = [Duration, UnitTime, Setup].map(|field| self.places[0][field as usize]);
        places.into_iter().filter_map(|place| self.columns.get(place as usize))
    }

    /// Keeps the user's unit if every time is exact in it, and else takes the next finer that is.
    /// Each time then becomes a bare number, but for those of shifts and closed time.
    pub fn choose_scale(&mut self, demands: &Demands, context: &Context) {
        let scaled = (0..self.columns.len()).filter(|place| !self.edges.contains(place));
        let scaled: Vec<_> = scaled.collect();
        let cells = || scaled.iter().flat_map(|&it| self.columns[it].values()).map(|(_, it)| it);
        let lengths = || {
            cells().chain(demands.values.iter().copied()).filter_map(|value| match value {
                Value::Bare(_) => None,
                Value::Length { nanos, .. } | Value::Clock(nanos) => Some(nanos),
                Value::Date(date) => Some(date.nanos - self.origin.unwrap_or(date.nanos)),
            })
        };
        let holds_shifts = |unit: Unit| {
            // Elsewhere the places of the cells need not be those of the problem.
            let places = lengths().take_while(|_| context.settings.is_literal);
            let places = places.map(|it| Decimal::from_nanos(it, unit).places).max().unwrap_or(0);
            let tick = unit.nanos() / 10_i128.pow(places.into());
            let since_monday =
                (self.origin.unwrap_or(0) + 3 * Unit::Day.nanos()) % Unit::Week.nanos();
            demands.shift_edges.iter().all(|edge| (edge - since_monday) % tick == 0)
        };
        let holds = |&unit: &Unit| {
            lengths().all(|nanos| Decimal::is_exact(nanos, unit))
                && (demands.shift_edges.is_empty() || holds_shifts(unit))
        };
        let finer = Unit::ALL.into_iter().rev().filter(|&unit| Some(unit) <= self.own_unit);
        let unit =
            self.own_unit.map(|_| finer.into_iter().find(holds).unwrap_or(Unit::Millisecond));
        if let Some((unit, own)) = unit.zip(self.own_unit).filter(|(unit, own)| unit != own) {
            let (unit, own) = (unit.name(), own.name());
            let text =
                format!("numbers in the answer are {unit}s: not every time is exact in {own}s");
            self.log.note("", text);
        }
        self.set_scale(unit, context);
        let scale = Speller::new(&self.scale);
        for place in scaled {
            let (field, column) = (self.columns[place].field, &mut self.columns[place]);
            column.settle(|value| on_scale(value, field, &scale).map(Value::Bare), self.log);
        }
    }

    fn set_scale(&mut self, unit: Option<Unit>, context: &Context) {
        let clock =
            self.work().flat_map(Column::values).any(|(_, it)| matches!(it, Value::Clock(_)));
        let mut notation = Notation { clock, ..Notation::default() };
        if let Some(style) = self.dialect.date_style() {
            (notation.date_order, notation.date_separator) = style;
        }
        let stated = self.scale.unit.take();
        if let (Some(text), Some(_), Some((_, place))) = (&stated, unit, &context.settings.unit)
            && Unit::named(text).is_none()
        {
            let units = Unit::NAMES.join(", ");
            self.log.fault(place, format!("{} is none of the units {units}", quoted(text)));
        }
        self.scale = TimeScale {
            decimals: 0,
            unit: unit.map(|unit| unit.name().into()).or(stated),
            origin: self.origin.and_then(origin_text),
            notation: unit.map(|_| notation.to_string()),
        };
    }
}

fn on_scale(value: Value, field: Field, scale: &Speller) -> Result<Decimal, &'static str> {
    let number = if field.is_moment() { value.moment(scale) } else { value.length(scale) }?;
    // These go into sums, where the problem's own rules would no longer see the sign.
    let is_part = matches!(field, UnitTime | Setup | Cleanup | Remaining | MoveTime);
    if is_part && number.millionths() < 0 { Err("is negative") } else { Ok(number) }
}
