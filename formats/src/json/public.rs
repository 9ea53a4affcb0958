//! The two JSON layouts of public benchmarks: a flat list of operations, and Sadeh's.

use serde_json::value::RawValue;
use shopfarm_common::problem::{MOST_OPERATIONS, Problem};
use shopfarm_common::time::TimeScale;

use super::document::{Document, Others};
use super::object::{Field, Object};
use crate::builder::{Builder, JobDraft, OperationDraft, too_many_operations};
use crate::message::InputError;

pub fn read_flat<'a>(document: &Document<'a>, top: &Object<'a>) -> Result<Problem, InputError> {
    let log = document.log;
    let [name, data, jobs] = document.pick(top, ["instance", "data", "jobs"], Others::Ignored);
    let mut rows = Vec::new();
    document.each_object(
        document.require(top, "data", data).ok_or_else(|| log.error())?,
        |row| {
            let names = ["job", "operation", "machine", "duration"];
            let fields = document.pick(row, names, Others::Refused);
            let field = |index: usize| document.require(row, names[index], fields[index]);
            let [job, step, machine] = [0, 1, 2].map(|index| document.count(field(index)?));
            let duration = field(3).and_then(|field| document.number(field));
            rows.extend(job.zip(step).zip(machine.zip(duration)).map(|found| (found, row.at)));
            if rows.len() > MOST_OPERATIONS {
                return Err(
                    log.fatal(&document.place(document.mark(row.at)), too_many_operations())
                );
            }
            if log.is_full() { Err(log.error()) } else { Ok(()) }
        },
    )?;
    rows.sort_by_key(|&((place, _), _)| place);

    let locate = |mark, _| document.place(mark);
    let mut builder = Builder::new(TimeScale::default(), log, &locate);
    let mut previous = None;
    for (((job, step), (machine, duration)), at) in rows {
        match previous.replace((job, step)) {
            Some(place) if place == (job, step) => {
                document.fault(at, format_args!("operation {step} of job {job} is repeated"));
            }
            Some((same, _)) if same == job => {}
            _ => {
                let draft = JobDraft { name: Some(format!("J{job}")), ..JobDraft::default() };
                builder.add_job(document.mark(at), draft)?;
            }
        }
        let machine = format!("M{machine}");
        builder.add_operation(document.mark(at), OperationDraft::fixed(&machine, duration))?;
    }
    let name = name.and_then(|name| document.text(name)).map(Into::into);
    let problem = Problem { name, ..builder.finish()? };
    let found = problem.jobs.len();
    if let Some(jobs) = jobs.filter(|&jobs| document.count(jobs).is_some_and(|n| n != found)) {
        document.fault(jobs.json, format_args!("jobs is {}, but data holds {found}", jobs.json));
    }
    log.stop_on_faults().map(|()| problem)
}

pub fn read_sadeh_job<'a>(
    document: &Document<'a>,
    job: &Object<'a>,
    builder: &mut Builder,
) -> Result<(), InputError> {
    let names = ["durations", "resources", "releaseDate", "dueDate"];
    let [durations, machines, release, due] = document.pick(job, names, Others::Refused);
    let [release, due] = [release, due].map(|field| document.number(field?));
    let mark = document.mark(job.at);
    let release = release.unwrap_or_default();
    builder.add_job(mark, JobDraft { release, deadline: due, ..JobDraft::default() })?;
    let list = |field: Option<Field<'a>>| -> Result<Vec<&'a RawValue>, InputError> {
        field.map_or(Ok(Vec::new()), |field| document.parse(field))
    };
    let (durations, machines) = (list(durations)?, list(machines)?);
    if durations.len() != machines.len() {
        document.fault(job.at, "durations and resources differ in length");
    }
    for (duration, machine) in durations.into_iter().zip(machines) {
        let machine = document.count(Field { name: "a resource", json: machine.get() });
        let length = document.number(Field { name: "a duration", json: duration.get() });
        let machine = format!("M{}", machine.unwrap_or_default());
        let draft = OperationDraft::fixed(&machine, length.unwrap_or_default());
        builder.add_operation(document.mark(duration.get()), draft)?;
    }
    Ok(())
}
