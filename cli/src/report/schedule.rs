//! The schedule as a table, or the late jobs of the closest one.

use std::cmp::Reverse;
use std::io::{self, Write};

use shopfarm_common::latest_start::latest_starts;
use shopfarm_common::problem::Problem;
use shopfarm_common::result::RunResult;
use shopfarm_common::schedule::Schedule;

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
    match (&result.schedule, &result.closest) {
        (Some(schedule), _) if schedule.spans.len() <= MOST_OPERATIONS => {
            write_operations(out, problem, schedule)
        }
        (Some(_), _) if is_only_copy => {
            writeln!(
                out,
                "\nThe schedule is too long to list here; --output FILE or --json gives all of it."
            )
        }
        (None, Some(closest)) => write_late_jobs(out, problem, closest),
        _ => Ok(()),
    }
}

fn write_operations(
    out: &mut impl Write,
    problem: &Problem,
    schedule: &Schedule,
) -> io::Result<()> {
    let moment = |time| problem.time.moment(time);
    let mut latest_starts = latest_starts(problem, schedule).into_iter();
    let has_deadlines = problem.jobs.iter().any(|job| job.deadline.is_some());
    let columns = if has_deadlines { 7 } else { 5 };
    let header = ["job", "step", "machine", "start", "end", "latest start", "deadline"];
    let mut table = Table::new(3, &header[..columns]);
    for (job, spans) in schedule.by_job(problem) {
        for (step, (operation, span)) in (1..).zip(job.operations.iter().zip(spans)) {
            let label =
                operation.step_label.as_deref().map_or_else(|| step.to_string(), Into::into);
            let cells = [
                job.name.clone(),
                operation.name.as_ref().map_or(label.clone(), |name| format!("{label} {name}")),
                problem.machines[operation.machine].name.clone(),
                moment(span.start),
                moment(span.end),
                latest_starts.next().flatten().map(moment).unwrap_or_default(),
                job.deadline.filter(|_| step == spans.len()).map(moment).unwrap_or_default(),
            ];
            table.row(cells.into_iter().take(columns));
        }
    }
    write_heading(out, "Schedule")?;
    write!(out, "{table}")
}

fn write_late_jobs(out: &mut impl Write, problem: &Problem, closest: &Schedule) -> io::Result<()> {
    let mut late: Vec<_> = closest.late_jobs(problem).collect();
    late.sort_by_key(|&(_, lateness)| Reverse(lateness));
    let mut table = Table::new(1, ["job", "deadline", "ends", "late by"]);
    for &(job, lateness) in late.iter().take(MOST_LATE_JOBS) {
        let job = &problem.jobs[job];
        let deadline = job.deadline.unwrap_or_default();
        let [deadline, end] = [deadline, deadline + lateness].map(|time| problem.time.moment(time));
        table.row([job.name.clone(), deadline, end, problem.time.length(lateness)]);
    }
    write_heading(out, &format!("Closest schedule: {}", counted(late.len() as u64, "late job")))?;
    write!(out, "{table}")?;
    match late.len().saturating_sub(MOST_LATE_JOBS) {
        0 => Ok(()),
        unlisted => writeln!(out, "and {}", counted(unlisted as u64, "more job")),
    }
}
