//! Writes a problem as JSON, leaving out each field that has its default.

use std::io::{self, Write};

use shopfarm_common::problem::{Operation, Problem};

use super::writer::{Writer, machine_names};

pub fn write_problem_json(problem: &Problem, out: &mut impl Write) -> io::Result<()> {
    let mut json = Writer::open(out, &problem.time)?;
    json.top_field("name", problem.name.as_ref())?;
    json.time_scale()?;
    let machines = machine_names(problem);
    json.top_key("jobs")?.raw("[")?;
    for (index, job) in problem.jobs.iter().enumerate() {
        json.item(index, "\n  {\"name\": ")?.value(&job.name)?;
        if job.release != 0 {
            json.key("release")?.time(job.release)?;
        }
        if let Some(deadline) = job.deadline {
            json.key("deadline")?.time(deadline)?;
        }
        json.key("operations")?.raw("[")?;
        for (index, operation) in job.operations.iter().enumerate() {
            json.item(index, "\n    {\"machine\": ")?.raw(&machines[operation.machine])?;
            write_operation(&mut json, operation)?;
        }
        json.raw("]}")?;
    }
    json.raw("]")?;
    json.close()
}

fn write_operation(json: &mut Writer, operation: &Operation) -> io::Result<()> {
    json.key("duration")?.time(operation.duration)?;
    match operation.max_duration.without_pauses(operation.duration) {
        Some(most) if most == operation.duration => &mut *json,
        Some(most) => json.key("max_duration")?.time(most)?,
        None => json.key("max_duration")?.value("unlimited")?,
    };
    if operation.min_wait != 0 {
        json.key("min_wait")?.time(operation.min_wait)?;
    }
    if let Some(most) = operation.max_wait {
        json.key("max_wait")?.time(most)?;
    }
    json.labels(operation, "name")?.raw("}").map(drop)
}
