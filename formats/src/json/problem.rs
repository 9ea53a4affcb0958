//! Reads a problem from JSON.

use shopfarm_common::problem::Problem;
use shopfarm_common::time::TimeScale;

use super::document::{Document, Others};
use super::object::{Field, Object};
use super::public;
use super::version::check_version;
use crate::builder::{Builder, OperationDraft};
use crate::message::{InputError, Log};
use crate::value::{Decimal, Dialect, read_origin};

pub fn read_problem(text: &str, log: &Log) -> Result<Problem, InputError> {
    let document = Document::new(text, log);
    let locate = |mark, _| document.place(mark);
    let builder = Builder::new(TimeScale::default(), log, &locate);
    let mut jobs = Jobs { document: &document, builder, steps_read: 0 };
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
    let names = ["name", "jobs", "time", "format_version", "$schema"];
    let [name, list, time, _, _] = document.pick(&top, names, Others::Refused);
    let name = name.and_then(|name| document.text(name)).map(Into::into);
    let time = read_time_scale(&document, time, Others::Refused)?;
    require_list(&document, document.require(&top, "jobs", list));
    let problem = jobs.builder.finish()?;
    Ok(Problem { name, time: TimeScale { decimals: problem.time.decimals, ..time }, ..problem })
}

fn require_list(document: &Document, field: Option<Field>) {
    if let Some(field) = field.filter(|field| !field.json.starts_with('[')) {
        document.mismatch::<()>(field, "a list in [ ]");
    }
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

/// A faulty field gets a harmless value, so that the faults after it are found too.
struct Jobs<'a, 'b> {
    document: &'b Document<'a>,
    builder: Builder<'b>,
    /// Of the job being read.
    steps_read: usize,
}

impl<'a> Jobs<'a, '_> {
    /// A job's other fields may follow its operations, so at first it has only a name for messages.
    fn begin_job(&mut self, job: &Object<'a>) -> Result<(), InputError> {
        self.document.job.replace(job.first("name").map_or("", |name| name.json));
        self.builder.add_job(self.document.mark(job.at), None, Decimal::default(), None)
    }

    fn finish_job(&mut self, job: &Object<'a>) -> Result<(), InputError> {
        let document = self.document;
        match std::mem::take(&mut self.steps_read) {
            0 if job.has("durations") && job.has("resources") => {
                return public::read_sadeh_job(document, job, &mut self.builder);
            }
            0 => self.begin_job(job)?,
            _ => document.operation.set(None),
        }
        let names = ["name", "release", "deadline", "operations"];
        let [name, release, deadline, operations] = document.pick(job, names, Others::Refused);
        let [release, deadline] = [release, deadline].map(|field| document.number(field?));
        let name = name.and_then(|name| document.name(name)).map(Into::into);
        require_list(document, operations);
        self.builder.describe_job(name, release.unwrap_or_default(), deadline);
        document.job.take();
        Ok(())
    }

    fn read_operation(
        &mut self,
        job: &Object<'a>,
        operation: &Object<'a>,
    ) -> Result<(), InputError> {
        if self.steps_read == 0 {
            self.begin_job(job)?;
        }
        let document = self.document;
        document.operation.set(Some(self.steps_read));
        self.steps_read += 1;
        let names =
            ["machine", "duration", "max_duration", "min_wait", "max_wait", "name", "step_label"];
        let [machine, duration, max_duration, min_wait, max_wait, name, step_label] =
            document.pick(operation, names, Others::Refused);
        let machine =
            document.require(operation, "machine", machine).and_then(|field| document.name(field));
        let duration = document.require(operation, "duration", duration);
        let duration = duration.and_then(|field| document.number(field)).unwrap_or_default();
        let name = name.and_then(|field| document.text(field));
        let step_label = step_label.and_then(|field| document.text(field));
        let draft = OperationDraft {
            name: name.as_deref(),
            step_label: step_label.as_deref(),
            machine: machine.as_deref().unwrap_or_default(),
            duration,
            max_duration: max_duration.map_or(Some(duration), |field| limit(document, field)),
            min_wait: min_wait.and_then(|field| document.number(field)).unwrap_or_default(),
            max_wait: max_wait.and_then(|field| limit(document, field)),
        };
        self.builder.add_operation(document.mark(operation.at), draft)
    }
}

#[inline]
fn limit(document: &Document, field: Field) -> Option<Decimal> {
    if field.json.eq_ignore_ascii_case("\"unlimited\"") {
        return None;
    }
    Decimal::parse(field.json).or_else(|| document.mismatch(field, "a number or \"unlimited\""))
}
