//! The schedule as a table, and the jobs that are late.

use std::cmp::Reverse;
use std::io::{self, Write};

use shopfarm_common::latest_start::latest_starts;
use shopfarm_common::problem::{JobIndex, Problem};
use shopfarm_common::result::RunResult;
use shopfarm_common::schedule::Schedule;
use shopfarm_common::time::Time;

use super::figures::counted;
use super::table::Table;
use super::text::write_heading;

/// Nobody reads a longer table on a terminal.
const MOST_OPERATIONS: usize = 250;
const MOST_LATE_JOBS: usize = 20;

pub fn write_schedule(
    out: &mut impl Write,
    problem: &Problem,
    result: &RunResult,
    is_only_copy: bool,
) -> io::Result<()> {
    if let Some(late) = result.conflict.as_ref().and_then(|it| it.late_alone.clone()) {
        let heading = "Late even with the shop to itself";
        write_late_jobs(out, problem, (heading, "job"), &[], late, |_| Vec::new())?;
    }
    let Some(schedule) = result.schedule.as_ref().or(result.closest.as_ref()) else {
        return Ok(());
    };
    let jobs: Vec<_> = schedule.by_job(problem).collect();
    if result.schedule.is_none() {
        // The deadline that is missed may be a step's own.
        let missed = |(job, lateness): (JobIndex, Time)| {
            let (job, spans) = jobs[job];
            let own = job.operations.iter().map(|it| it.rules.deadline).zip(spans);
            let mut limits = own.chain(spans.last().map(|last| (job.deadline, last)));
            let end = limits.find(|&(limit, span)| limit == Some(span.end - lateness));
            end.map_or(Vec::new(), |(_, span)| vec![span.end - lateness, span.end])
        };
        let (heading, late) = (("Closest schedule", "late job"), schedule.late_jobs(problem));
        return write_late_jobs(out, problem, heading, &["deadline", "ends"], late, missed);
    }
    if schedule.spans.len() <= MOST_OPERATIONS {
        write_operations(out, problem, schedule)?;
    } else if is_only_copy {
        writeln!(
            out,
            "\nThe schedule is too long to list here; --output FILE or --json gives all of it."
        )?;
    }
    let missed = |(job, lateness): (JobIndex, Time)| {
        jobs[job].0.due.map_or(Vec::new(), |due| vec![due, due + lateness])
    };
    let late = schedule.overdue_jobs(problem);
    write_late_jobs(out, problem, ("Past due", "job"), &["due", "ends"], late, missed)
}

fn write_operations(
    out: &mut impl Write,
    problem: &Problem,
    schedule: &Schedule,
) -> io::Result<()> {
    let moment = |time: Option<Time>| time.map(|it| problem.time.moment(it)).unwrap_or_default();
    let header = [
        "job",
        "step",
        "machine",
        "unit",
        "setup",
        "start",
        "end",
        "latest start",
        "due",
        "deadline",
    ];
    let mut rows = Vec::new();
    for (entry, latest_start) in schedule.entries(problem).zip(latest_starts(problem, schedule)) {
        let (job, operation) = (&problem.jobs[entry.job], entry.operation);
        let label = operation.step_label.as_deref().map_or(entry.step.to_string(), Into::into);
        let if_last = |time: Option<Time>| time.filter(|_| entry.step == job.operations.len());
        rows.push([
            job.name.clone(),
            operation.name.as_ref().map_or(label.clone(), |name| format!("{label} {name}")),
            problem.machines[entry.machine].name.clone(),
            entry.unit.map(|unit| unit.to_string()).unwrap_or_default(),
            if entry.setup > 0 { problem.time.length(entry.setup) } else { String::new() },
            moment(Some(entry.span.start)),
            moment(Some(entry.span.end)),
            moment(latest_start),
            moment(if_last(job.due)),
            moment(if_last(job.deadline).into_iter().chain(operation.rules.deadline).min()),
        ]);
    }
    let is_used = |&column: &usize| column < 3 || rows.iter().any(|row| !row[column].is_empty());
    let columns: Vec<_> = (0..header.len()).filter(is_used).collect();
    let mut table = Table::new(3, columns.iter().map(|&column| header[column]));
    for row in &rows {
        table.row(columns.iter().map(|&column| row[column].clone()));
    }
    write_heading(out, "Schedule")?;
    write!(out, "{table}")
}

/// The latest come first. `moments` gives the cells under `columns`.
fn write_late_jobs(
    out: &mut impl Write,
    problem: &Problem,
    (heading, noun): (&str, &str),
    columns: &[&str],
    late: impl IntoIterator<Item = (JobIndex, Time)>,
    moments: impl Fn((JobIndex, Time)) -> Vec<Time>,
) -> io::Result<()> {
    let mut late: Vec<_> = late.into_iter().filter(|&(job, _)| job < problem.jobs.len()).collect();
    if late.is_empty() {
        return Ok(());
    }
    late.sort_by_key(|&(_, lateness)| Reverse(lateness));
    let mut table = Table::new(1, ["job"].iter().chain(columns).chain(&["late by"]));
    for &(job, lateness) in late.iter().take(MOST_LATE_JOBS) {
        let moments = moments((job, lateness)).into_iter().map(|time| problem.time.moment(time));
        let name = problem.jobs[job].name.clone();
        table.row([name].into_iter().chain(moments).chain([problem.time.length(lateness)]));
    }
    write_heading(out, &format!("{heading}: {}", counted(late.len() as u64, noun)))?;
    write!(out, "{table}")?;
    match late.len().saturating_sub(MOST_LATE_JOBS) {
        0 => Ok(()),
        unlisted => writeln!(out, "and {}", counted(unlisted as u64, "more job")),
    }
}
