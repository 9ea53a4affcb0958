//! Moments that are dates shown as numbers, such as `46405.25` or `20270118`.
//!
//! Such a number could also be an ordinary time. It is read as a date where the table shows that
//! it is one, and otherwise only named.

use shopfarm_common::time::{Nanos, Unit};

use super::body::Body;
use super::cells::Column;
use super::vocabulary::Field;
use crate::message::{InputError, Log, quoted};
use crate::value::{Date, Decimal, Value, date_of_number, origin_text, unrounded};

/// The dates of one plan lie within this of one another.
const NEAR: Nanos = 3 * 366 * Unit::Day.nanos();
/// Work that adds up to less cannot fill the 40,000 units before the first serial number.
const LITTLE_WORK: i64 = 10_000;

/// A column in which every bare number could be a date.
struct Candidate {
    field: Field,
    /// The first that has a number.
    row: usize,
    date: Date,
    /// Of the numbers.
    least: Decimal,
    most: Decimal,
    is_headed_date: bool,
}

/// `columns` are those of all times, and `rows` the number of operations.
pub fn settle(
    columns: &mut [Column],
    rows: usize,
    origin: Option<Nanos>,
    unit: Option<Unit>,
    log: &Log,
) -> Result<(), InputError> {
    let (mut moments, lengths): (Vec<_>, Vec<_>) =
        columns.iter_mut().partition(|column| column.field.is_moment());
    let candidates: Vec<_> = moments.iter().map(|column| Candidate::new(column)).collect();
    let is_work = |column: &&&mut Column| matches!(column.field, Field::Duration | Field::UnitTime);
    let durations = lengths.iter().find(is_work);
    if candidates.iter().all(Option::is_none) {
        return Ok(());
    }
    let real_date = moments.iter().flat_map(|it| it.values()).find_map(|(_, value)| match value {
        Value::Date(date) => Some(date.nanos),
        _ => None,
    });
    let bare =
        durations.into_iter().flat_map(|it| it.values()).filter_map(|(_, value)| bare(value));
    let work = bare.map(|it| it.ticks(0)).max().unwrap_or(0).saturating_mul(rows as i64);
    let is_suspect = |it: &Candidate| work < LITTLE_WORK || it.is_narrow();
    let first = |fits: fn(Field) -> bool| candidates.iter().flatten().find(|it| fits(it.field));
    let releases_are_dates = match [first(|it| it == Field::Release), first(Field::is_limit)] {
        [Some(releases), _] if releases.is_headed_date && is_suspect(releases) => true,
        [Some(releases), Some(deadlines)] => {
            let window = deadlines.most.millionths() - releases.least.millionths();
            is_suspect(releases) && durations.is_some_and(|it| window < longest(it, unit))
        }
        _ => false,
    };
    for (candidate, column) in candidates.iter().zip(&mut moments) {
        let Some(candidate @ &Candidate { field, row, date, is_headed_date, .. }) =
            candidate.as_ref()
        else {
            continue;
        };
        let body = column.body;
        let is_near = |other: Option<Nanos>| other.is_some_and(|it| (it - date.nanos).abs() < NEAR);
        // With --origin, numbers among dates count from it.
        let is_beside_dates = (is_near(real_date) && origin.is_none())
            || (is_headed_date && is_near(real_date.or(origin)));
        let (place, text) =
            (body.place(row, field), quoted(body.text(row, field).unwrap_or_default()));
        let meaning = origin_text(date.nanos).unwrap_or_default().replace('T', " ");
        let meaning = if date.has_time { &meaning } else { meaning.trim_end_matches(" 00:00") };
        if releases_are_dates || is_beside_dates {
            let text = format!(
                "{text} is taken for a date shown as a number, {meaning}, like any other here; \
                 if these are no dates, put their unit in the header"
            );
            log.warn_of_cause(&place, text);
            column.change(|value| as_date(body, value).map_or(value, Value::Date));
        } else if is_suspect(candidate) || is_near(real_date) {
            let cause = format!("{text} looks like a date shown as a number, {meaning}");
            if is_headed_date && work < LITTLE_WORK && unit.is_none() {
                let advice = "format it as a date, or give --unit if it is none";
                return Err(log.fatal(&place, format!("{cause}; {advice}")));
            }
            let advice = "it is read as a plain time, so format it as a date if it is one";
            log.warn_of_cause(&place, format!("{cause}; {advice}"));
        }
    }
    Ok(())
}

impl Candidate {
    fn new(column: &Column) -> Option<Self> {
        let body = column.body;
        let numbers = || column.values().filter_map(|(row, value)| Some((row, bare(value)?)));
        let (row, first) = numbers().min_by_key(|&(row, _)| row)?;
        let date = as_date(body, Value::Bare(first))?;
        let (mut least, mut most) = (first, first);
        for (_, number) in numbers() {
            as_date(body, Value::Bare(number))?;
            least = std::cmp::min_by_key(least, number, |it| it.millionths());
            most = std::cmp::max_by_key(most, number, |it| it.millionths());
        }
        let is_headed_date = body.header.heading(column.field)?.key.contains("date");
        Some(Self { field: column.field, row, date, least, most, is_headed_date })
    }

    /// The numbers differ, but by no more days than a plan has.
    fn is_narrow(&self) -> bool {
        (1..366_000_000).contains(&(self.most.millionths() - self.least.millionths()))
    }
}

fn bare(value: Value) -> Option<Decimal> {
    if let Value::Bare(number) = value { Some(number) } else { None }
}

fn as_date(body: &Body, value: Value) -> Option<Date> {
    let number = bare(value)?;
    let date = date_of_number(number, body.header.grid.epoch)?;
    let nanos = unrounded(date.nanos, number.places, Unit::Minute.nanos()).unwrap_or(date.nanos);
    Some(Date { nanos, ..date })
}

/// The longest duration, in millionths of the unit that a bare release would have.
fn longest(durations: &Column, given: Option<Unit>) -> i128 {
    let plain = durations.values().filter_map(|(_, value)| match value {
        Value::Bare(number) => Some(number),
        Value::Length { nanos, unit, .. } => {
            Some(Decimal::from_nanos(nanos, given.unwrap_or(unit)))
        }
        Value::Clock(nanos) => Some(Decimal::from_nanos(nanos, given.unwrap_or(Unit::Minute))),
        Value::Date(_) => None,
    });
    plain.map(Decimal::millionths).max().unwrap_or(0)
}
