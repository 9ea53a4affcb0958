//! Reads a problem from JSON.

use shopfarm_common::problem::Problem;
use shopfarm_common::time::TimeScale;

use super::document::{Document, Field, Object, Others};
use super::{check_version, public};
use crate::builder::{Builder, OperationDraft};
use crate::message::{InputError, Log};
use crate::value::{Decimal, Dialect, read_origin};

pub fn read_problem(text: &str, log: &Log) -> Result<Problem, InputError> {
    let document = Document::new(text, log);
    let top = document.object(document.root())?;
    if top.has("data") && top.has("machines") {
        return public::read_flat(&document, &top);
    }
    if !top.has("jobs") && (top.has("schedule") || top.has("status")) {
        return Err(log.fatal("", "this is a result, where a problem is needed"));
    }
    check_version(&document, top.first("format_version"))?;
    let names = ["name", "jobs", "time", "format_version", "$schema"];
    let [name, jobs, time, _, _] = document.pick(&top, names, Others::Refused);
    let name = name.and_then(|name| document.text(name)).map(Into::into);
    let time = read_time_scale(&document, time, Others::Refused)?;
    let jobs = document.require(&top, "jobs", jobs).ok_or_else(|| log.error())?;

    let locate = |mark, _| document.place(mark);
    let mut builder = Builder::new(time, log, &locate);
    document.each_object(jobs, |job| {
        document.job.replace(builder.next_job_name());
        if job.has("durations") && job.has("resources") {
            public::read_sadeh_job(&document, job, &mut builder)?;
        } else {
            read_job(&document, job, &mut builder)?;
        }
        document.job.take();
        Ok(())
    })?;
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

fn read_job<'a>(
    document: &Document<'a>,
    job: &Object<'a>,
    builder: &mut Builder,
) -> Result<(), InputError> {
    // The name comes first, so that a fault in any other field can give it.
    if let Some(name) = job.first("name").and_then(|name| document.name(name)) {
        document.job.replace(name.into());
    }
    let names = ["name", "release", "deadline", "operations"];
    let [_, release, deadline, operations] = document.pick(job, names, Others::Refused);
    let [release, deadline] = [release, deadline].map(|field| document.number(field?));
    let name = document.job.borrow().clone();
    builder.add_job(document.mark(job.at), name, release.unwrap_or_default(), deadline)?;
    let Some(operations) = operations else { return Ok(()) };
    let mut index = 0;
    document.each_object(operations, |operation| {
        document.operation.set(Some(index));
        read_operation(document, operation, builder)?;
        document.operation.set(None);
        index += 1;
        Ok(())
    })
}

/// A faulty field gets a harmless value, so that the faults after it are found too.
fn read_operation<'a>(
    document: &Document<'a>,
    operation: &Object<'a>,
    builder: &mut Builder,
) -> Result<(), InputError> {
    let names =
        ["machine", "duration", "max_duration", "min_wait", "max_wait", "name", "step_label"];
    let [machine, duration, max_duration, min_wait, max_wait, name, step_label] =
        document.pick(operation, names, Others::Refused);
    let machine = document.require(operation, "machine", machine).and_then(|f| document.name(f));
    let duration = document.require(operation, "duration", duration);
    let duration = duration.and_then(|field| document.number(field)).unwrap_or_default();
    let [name, step_label] = [name, step_label].map(|field| document.text(field?));
    let draft = OperationDraft {
        name: name.as_deref(),
        step_label: step_label.as_deref(),
        machine: machine.as_deref().unwrap_or_default(),
        duration,
        max_duration: max_duration.map_or(Some(duration), |field| limit(document, field)),
        min_wait: min_wait.and_then(|field| document.number(field)).unwrap_or_default(),
        max_wait: max_wait.and_then(|field| limit(document, field)),
    };
    builder.add_operation(document.mark(operation.at), draft)
}

fn limit(document: &Document, field: Field) -> Option<Decimal> {
    if field.json.eq_ignore_ascii_case("\"unlimited\"") {
        return None;
    }
    Decimal::parse(field.json).or_else(|| document.mismatch(field, "a number or \"unlimited\""))
}
