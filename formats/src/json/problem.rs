//! Reads a problem from JSON.
//!
//! A faulty field gets a harmless value, so that the faults after it are found too.

use shopfarm_common::problem::Problem;
use shopfarm_common::time::TimeScale;

use super::document::{Document, Others};
use super::jobs::Jobs;
use super::object::{Field, Object};
use super::version::check_version;
use super::{public, shop};
use crate::builder::Builder;
use crate::message::{InputError, Log};
use crate::value::{Dialect, read_origin};

const FIELDS: [&str; 9] = [
    "name",
    "jobs",
    "time",
    "machines",
    "calendars",
    "calendar",
    "setups",
    "format_version",
    "$schema",
];

pub fn read_problem(text: &str, log: &Log) -> Result<Problem, InputError> {
    let document = Document::new(text, log);
    let locate = |mark, _| document.place(mark);
    let mut jobs = Jobs::new(&document, Builder::new(TimeScale::default(), log, &locate));
    let mut top = Object::at(text);
    let outcome = document.walk(
        document.root(),
        &mut top,
        &["jobs", "operations"],
        &mut |below, parent, object| {
            if below == 0 { jobs.read_operation(parent, object) } else { jobs.finish_job(object) }
        },
    );
    document.job.take();
    check_version(&document, top.first("format_version"))?;
    outcome?;
    if top.has("data") && top.has("machines") {
        return public::read_flat(&document, &top);
    }
    if !top.has("jobs") && (top.has("schedule") || top.has("status")) {
        return Err(log.fatal("", "this is a result, where a problem is needed"));
    }
    let [name, list, time, machines, calendars, calendar, setups, _, _] =
        document.pick(&top, FIELDS, Others::Refused);
    let name = name.and_then(|name| document.text(name)).map(Into::into);
    let mut builder = jobs.builder;
    builder.set_time_scale(read_time_scale(&document, time, Others::Refused)?);
    document.require_list(document.require(&top, "jobs", list));
    shop::read(&document, [calendars, calendar, machines, setups], &mut builder)?;
    Ok(Problem { name, ..builder.finish()? })
}

pub fn read_time_scale<'a>(
    document: &Document<'a>,
    time: Option<Field<'a>>,
    others: Others,
) -> Result<TimeScale, InputError> {
    let Some(time) = time else { return Ok(TimeScale::default()) };
    let [unit, origin] = document.pick(&document.object(time)?, ["unit", "origin"], others);
    let unit = unit.and_then(|unit| document.name(unit)).map(Into::into);
    let origin = origin.and_then(|field| {
        let text = document.text(field)?;
        let is_iso = text.parse::<jiff::civil::DateTime>().is_ok();
        if is_iso && read_origin(&text, &Dialect::exact()).is_ok() {
            return Some(text.into());
        }
        document.mismatch(field, "a date with no time zone, such as \"2027-01-18T06:00\"")
    });
    Ok(TimeScale { unit, origin, ..TimeScale::default() })
}
