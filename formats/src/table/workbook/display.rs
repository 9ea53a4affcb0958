//! A workbook cell's value as text, in a spelling of our own that means what the sheet shows.

use std::borrow::Cow;

use calamine::DataRef;
use jiff::civil;
use shopfarm_common::time::{Nanos, Speller, Unit, date_of, nanos_of};

use super::number_format::{NumberFormat, Section};
use crate::table::formula::formula_fault;
use crate::table::lexicon::Form;
use crate::value::EXCEL_EPOCH;

const MILLIS_PER_DAY: f64 = 86_400_000.0;

/// `epoch` is the date of the number 0.
pub fn display<'a>(
    value: &'a DataRef,
    format: &NumberFormat,
    epoch: civil::Date,
) -> (Cow<'a, str>, Form) {
    let typed = |text: &'a str| (text.into(), Form { unit: format.text_unit, ..Form::TYPED });
    let exact = |text: String| (text.into(), Form { is_exact: true, ..Form::TYPED });
    let number = |number: f64| {
        let section = format.section(number);
        (
            number_text(number, section).into(),
            Form { is_exact: true, unit: section.unit, is_quoted: false },
        )
    };
    match value {
        DataRef::String(text) => typed(text),
        DataRef::SharedString(text) => typed(text),
        DataRef::Int(whole) => number(*whole as f64),
        DataRef::Float(float) => number(*float),
        DataRef::DateTime(time) => match format.section(time.as_f64()) {
            section if section.is_length() => number(time.as_f64()),
            section => exact(time_text(time.as_f64(), time.is_duration(), section, epoch)),
        },
        DataRef::DateTimeIso(text) => exact(iso_text(text, format).unwrap_or_else(|| text.clone())),
        DataRef::DurationIso(text) => exact(text.clone()),
        DataRef::Bool(truth) => typed(if *truth { "TRUE" } else { "FALSE" }),
        DataRef::Error(error) => {
            let known = Some(error.to_string()).filter(|text| formula_fault(text).is_some());
            (known.map_or("#ERROR!".into(), Cow::Owned), Form::TYPED)
        }
        DataRef::Empty => typed(""),
    }
}

fn number_text(number: f64, section: &Section) -> String {
    let is_whole = number.fract() == 0.0;
    if section.is_clock && is_whole && number >= 0.0 {
        return format!("{}:{:02}", (number / 100.0).floor(), number % 100.0);
    }
    if section.is_length() && section.exponent != 0 {
        return format!("{number}e{}", section.exponent);
    }
    format!("{number:0width$}", width = if is_whole { section.least_digits } else { 0 })
}

/// `h:mm:ss` for a length or a time of day, and ISO for a date. Cells resolve a millisecond.
fn time_text(days: f64, is_length: bool, section: &Section, epoch: civil::Date) -> String {
    if !(-1e6..3e6).contains(&days) {
        return "#NUM!".into();
    }
    let millis = (days * MILLIS_PER_DAY).round() as i64;
    // Excel shows 25 hours as a day in January 1900, so no date of that year is meant as one.
    if is_length || days < 367.0 {
        return clock_text(millis);
    }
    date_text(epoch, millis, section.shows_time_of_day)
}

fn clock_text(millis: i64) -> String {
    let (sign, seconds) = (if millis < 0 { "-" } else { "" }, millis.abs() / 1000);
    let clock = format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    format!("{sign}{clock}.{:03}", millis.abs() % 1000).trim_end_matches(".000").into()
}

/// Of the time that lies `millis` after the start of `day`.
fn date_text(day: civil::Date, millis: i64, shows_time_of_day: bool) -> String {
    match date_of(nanos_of(day.into()) + Nanos::from(millis) * Unit::Millisecond.nanos()) {
        Some(date) if date.time() == civil::Time::MIN && !shows_time_of_day => {
            date.date().to_string()
        }
        Some(date) => format!("{} {}", date.date(), Speller::time_of_day(date)),
        None => "#NUM!".into(),
    }
}

/// A date that is stored in ISO form is shown by its format, like one stored as a number.
fn iso_text(text: &str, format: &NumberFormat) -> Option<String> {
    // Programs add the `Z` by habit. A spreadsheet knows no zones.
    let text = text.trim().trim_end_matches('Z');
    let Some((day, time)) = text.split_once(['T', ' ']).filter(|(day, _)| !day.is_empty()) else {
        return match text.parse() {
            Ok(day) => Some(date_text(day, 0, format.section(1.0).shows_time_of_day)),
            Err(_) => millis_of(text.trim_start_matches('T')).map(clock_text),
        };
    };
    let (day, millis) = (day.parse().ok()?, millis_of(time)?);
    let section = format.section(1.0);
    Some(match day {
        EXCEL_EPOCH => clock_text(millis),
        _ => date_text(day, millis, section.shows_time_of_day || section.is_number()),
    })
}

/// Excel writes a time of day with the noise of a float, as in `05:59:59.9999999999968`.
fn millis_of(time: &str) -> Option<i64> {
    let mut parts = time.splitn(3, ':');
    let [hours, minutes] = [parts.next()?, parts.next()?].map(|part| part.parse::<u16>().ok());
    let seconds =
        parts.next().unwrap_or("0").parse::<f64>().ok().filter(|it| (0.0..=60.0).contains(it));
    let seconds = (f64::from(hours?) * 60.0 + f64::from(minutes?)) * 60.0 + seconds?;
    Some((seconds * 1000.0).round() as i64)
}
