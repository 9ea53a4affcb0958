//! Starts and ends that have lost their date format in a spreadsheet, and show as serial numbers.

use shopfarm_common::problem::Problem;
use shopfarm_common::time::{Speller, Unit};

use crate::message::{InputError, Log, quoted};
use crate::table::body::Body;
use crate::table::cells::Column;
use crate::value::{Date, Decimal, Value, date_of_number, unrounded};

/// Turns the bare numbers into dates, if as such they all lie near the problem's own.
pub fn read_date_numbers(
    body: &Body,
    columns: &mut [Column],
    problem: &Problem,
    log: &Log,
) -> Result<(), InputError> {
    let scale = Speller::new(&problem.time);
    let first_release = problem.jobs.iter().map(|job| job.release).min().unwrap_or(0);
    let Some(((origin, tick), first)) =
        scale.origin.zip(scale.nanos(1)).zip(scale.nanos(first_release))
    else {
        return Ok(());
    };
    let year = 366 * Unit::Day.nanos();
    let date = |number: Decimal| {
        let date = date_of_number(number, body.header.grid.epoch)?;
        // As a plain time, it would be long after work can start.
        let is_far = number.ticks(problem.time.decimals) / 2 > first_release;
        (is_far && (-year..5 * year).contains(&(date.nanos - origin - first))).then_some(date)
    };
    let numbers = || {
        columns.iter().flat_map(|column| {
            column.values().filter_map(|(row, value)| match value {
                Value::Bare(number) => Some((row, column.field, number)),
                _ => None,
            })
        })
    };
    let Some((row, field, _)) =
        numbers().next().filter(|_| numbers().all(|it| date(it.2).is_some()))
    else {
        return Ok(());
    };
    let places = numbers().map(|(.., number)| number.places).max().unwrap_or(0);
    let exact = |number| {
        let date = date(number)?;
        Some(Date { nanos: origin + unrounded(date.nanos - origin, places, tick)?, ..date })
    };
    let about = |row, field, what: &str| {
        let text = quoted(body.text(row, field).unwrap_or_default());
        (body.place(row, field), format!("{text} is a date shown as a number{what}"))
    };
    if let Some((row, field, _)) = numbers().find(|&(.., number)| exact(number).is_none()) {
        let (place, cause) =
            about(row, field, ", too rounded to be read; format it as a date and time");
        return Err(log.fatal(&place, cause));
    }
    let (place, text) = about(row, field, "; it is read as a date, like any other here");
    log.warn_of_cause(&place, text);
    let as_date = |value| match value {
        Value::Bare(number) => exact(number).map_or(value, Value::Date),
        _ => value,
    };
    columns.iter_mut().for_each(|column| column.change(as_date));
    Ok(())
}
