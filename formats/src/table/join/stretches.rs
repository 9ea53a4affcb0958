//! The rows of shifts and of closed time, each as weekly hours or as one dated stretch.

use shopfarm_common::problem::Shift;
use shopfarm_common::time::{Nanos, Unit};

use super::numbers::Parsed;
use super::{Context, Part, days};
use crate::table::grid::Cell;
use crate::table::kind::Kind;
use crate::table::times::{Demands, Times};
use crate::table::vocabulary::Field::{self, *};
use crate::table::words::{ALWAYS, DAYS_OFF};
use crate::value::{self, Value};

const DAY: Nanos = Unit::Day.nanos();
const SECOND: Nanos = Unit::Second.nanos();

pub struct Stretch<'a> {
    pub part: &'a Part<'a>,
    pub row: usize,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Span {
    Weekly(Shift),
    Dated([Value; 2]),
    /// It declares a calendar with no shifts.
    Always,
}

impl Stretch<'_> {
    pub fn is_closed(&self) -> bool {
        self.part.table.kind == Kind::Closed
    }

    pub fn demand(&self, demands: &mut Demands) {
        match self.span {
            Span::Weekly(Shift { days, from_second, to_second }) => {
                let next_day = if to_second <= from_second { DAY } else { 0 };
                let edges =
                    [Nanos::from(from_second) * SECOND, Nanos::from(to_second) * SECOND + next_day];
                let midnights = (0..7).filter(|&day| days[day as usize]).map(|day| day * DAY);
                demands
                    .shift_edges
                    .extend(midnights.flat_map(|midnight| edges.map(|it| midnight + it)));
            }
            Span::Dated(edges) => demands.values.extend(edges),
            Span::Always => {}
        }
    }
}

pub fn read<'a>(parts: &'a [Part<'a>], times: &Times, context: &Context) -> Vec<Stretch<'a>> {
    let (log, mut all) = (context.log, Vec::new());
    for part in parts
        .iter()
        .filter(|it| matches!(it.table.kind, Kind::Machines | Kind::Shifts | Kind::Closed))
    {
        let title = part.header.heading(Days).map_or("", |heading| &heading.title);
        let monday =
            days::monday(title, part.distinct(Days).cells().flatten().map(|cell| cell.text));
        let parse = |cell: Cell, _| {
            (!cell.is_among(ALWAYS)).then(|| days::parse(cell.text, monday)).transpose()
        };
        let days = Parsed::new(part, Days, context, parse);
        let mut has_noted = false;
        for row in (0..part.len()).take_while(|_| !log.is_full()) {
            let is_stated =
                |field| part.stated(row, field).is_some_and(|it| !it.is_among(DAYS_OFF));
            let is_reported = |field| is_stated(field) && times.value(part, field, row).is_none();
            if [Date, From, To, Duration].into_iter().any(is_reported)
                || (is_stated(Days) && days.get(row).is_none())
            {
                continue;
            }
            match span(part, row, days.get(row).copied(), times) {
                Ok(Some(span @ Span::Weekly(_))) if times.origin.is_none() => {
                    let cause = "weekly shifts need a date for time 0; give --origin DATE";
                    log.fault(&part.table.grid.place(part.row_number(row)), cause);
                    all.push(Stretch { part, row, span });
                    return Vec::new();
                }
                Ok(Some(span)) => {
                    if matches!(span, Span::Weekly(_))
                        && !is_stated(Days)
                        && !std::mem::replace(&mut has_noted, true)
                    {
                        log.note(&part.place(row, From), "hours with no days are read as daily");
                    }
                    all.push(Stretch { part, row, span });
                }
                Ok(None) => {}
                Err((field, cause)) => log.fault(&part.place(row, field), cause),
            }
        }
    }
    all
}

/// `days` is `Some(None)` for "always".
fn span(
    part: &Part,
    row: usize,
    days: Option<Option<days::Days>>,
    times: &Times,
) -> Result<Option<Span>, (Field, &'static str)> {
    let [date, from, to, length] =
        [Date, From, To, Duration].map(|field| times.value(part, field, row));
    let is_remark = !part.header.columns.read().any(|(field, _)| part.slot(row, field).is_some());
    let is_closed = part.table.kind == Kind::Closed;
    let length = length.map(|length| match length {
        Value::Date(_) => Err((Duration, "this is a date, where a length of time is needed")),
        _ => Ok(length),
    });
    let end = |from: Value| {
        length.map(|length| {
            later(from, length?).ok_or((Duration, "this and the start are not in one kind of time"))
        })
    };
    let is_whole_days = matches!(length, Some(Ok(Value::Length { unit: Unit::Day, .. })));
    let start = date.filter(|it| is_whole_days || matches!(it, Value::Date(day) if day.has_time));
    if length.is_some() && from.or(start).is_none() {
        return Err((From, "the start is missing"));
    }
    let to = to.map(Ok).or_else(|| end(from.or(start)?)).transpose()?;
    let clock = |value| match value {
        Some(Value::Clock(nanos)) => Some(nanos),
        // Such as the minutes since midnight.
        Some(Value::Length { nanos, .. }) if days.is_some() || date.is_some() => Some(nanos),
        _ => None,
    };
    // A day's last minute is often written for its end.
    let is_quoted = part.cell(row, To).is_some_and(|cell| cell.form.is_quoted);
    let whole =
        |to: Nanos| if !is_quoted && (DAY - 60 * SECOND..DAY).contains(&to) { DAY } else { to };
    let hours = clock(from).zip(clock(to).map(whole));
    Ok(Some(match (date, from, to) {
        (None, None, None) if days == Some(None) && !is_closed => Span::Always,
        (None, None, None)
            if days.is_none() && (part.table.kind == Kind::Machines || is_remark) =>
        {
            return Ok(None);
        }
        (None, None, None) if days.is_none() => return Err((From, "this row has no times")),
        // A day off.
        (_, None, None) if part.table.kind == Kind::Shifts && part.has(From) => return Ok(None),
        (None, ..) if (from, to) == (None, None) || hours.is_some() => {
            let (from, to) = hours.unwrap_or((0, DAY));
            let to = if length.is_some() && to > DAY && to - from <= DAY { to - DAY } else { to };
            if ![from, to].iter().all(|it| (0..=DAY).contains(it) && it % SECOND == 0) {
                return Err((From, "hours lie between 00:00 and 24:00, in whole seconds"));
            } else if is_closed {
                let cause = "closed time needs a date; for a break in every week, end one shift \
                             before it and begin another after it";
                return Err((From, cause));
            }
            let mut days = days.flatten().unwrap_or([true; 7]);
            days.rotate_right(usize::from(from == DAY));
            Span::Weekly(Shift {
                days,
                from_second: (from % DAY / SECOND) as u32,
                to_second: (to / SECOND) as u32,
            })
        }
        (Some(Value::Date(day)), ..) if (from, to) == (None, None) || hours.is_some() => {
            let (from, to) = hours.unwrap_or((0, DAY));
            let at = |nanos| Value::Date(value::Date { nanos: day.nanos + nanos, ..day });
            Span::Dated([at(from), at(if to <= from { to + DAY } else { to })])
        }
        (_, Some(day @ Value::Date(value::Date { has_time: false, .. })), None) => {
            Span::Dated([day, day.as_deadline()])
        }
        (_, Some(Value::Date(day)), Some(Value::Clock(to))) => {
            let to = day.nanos - day.nanos.rem_euclid(DAY) + whole(to);
            let nanos = if to <= day.nanos { to + DAY } else { to };
            Span::Dated([Value::Date(day), Value::Date(value::Date { nanos, ..day })])
        }
        (None, Some(Value::Bare(_)), Some(_)) if days.is_some() => {
            return Err((From, "this is no time of day; write such as 06:00"));
        }
        (_, Some(from), Some(to)) | (Some(from), None, Some(to)) => Span::Dated([from, to]),
        (Some(_), None, None) => return Err((Date, "this is no date")),
        (_, None, _) => return Err((From, "the start is missing")),
        (.., None) => return Err((To, "the end is missing")),
    }))
}

fn later(from: Value, length: Value) -> Option<Value> {
    let nanos = match (from, length) {
        (Value::Bare(from), Value::Bare(length)) => return Some(Value::Bare(from.plus(length))),
        (Value::Bare(from), _) if from.is_zero() => return Some(length),
        (_, Value::Bare(length)) if length.is_zero() => 0,
        (_, Value::Length { nanos, .. } | Value::Clock(nanos)) => nanos,
        _ => return None,
    };
    Some(match from {
        Value::Date(date) => {
            Value::Date(value::Date { nanos: date.nanos + nanos, has_time: true, ..date })
        }
        Value::Clock(from) => Value::Clock(from + nanos),
        Value::Length { nanos: from, unit, was_rounded } => {
            Value::Length { nanos: from + nanos, unit, was_rounded }
        }
        Value::Bare(_) => return None,
    })
}
