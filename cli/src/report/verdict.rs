//! What the run came to, in sentences.

use std::io::{self, Write};

use shopfarm_common::infeasible_subset::InfeasibleSubset;
use shopfarm_common::problem::Problem;
use shopfarm_common::result::{RunResult, Status};
use shopfarm_common::schedule::Schedule;
use shopfarm_formats::{Score, printable};

use super::figures::{counted, whole};
use super::text::write_prose;
use crate::terminal::{self, BAD, DOUBTFUL, GOOD, paint};

const MOST_NAMES: usize = 20;

pub fn write_verdict(
    out: &mut impl Write,
    problem: &Problem,
    result: &RunResult,
) -> io::Result<()> {
    let style = match result.status {
        Status::Feasible => GOOD,
        Status::Infeasible | Status::Failed => BAD,
        _ => DOUBTFUL,
    };
    let status = paint(terminal::has_colour(&io::stdout()), style, result.status.name());
    writeln!(out, "{status}: {}", printable(&headline(problem, result)))?;

    let conflict =
        result.conflict.iter().flat_map(|conflict| conflict_sentences(problem, conflict));
    let others = [
        Score::of(problem, result).and_then(|score| score.optimality()),
        result.schedule.as_ref().and_then(|schedule| punctuality(problem, schedule)),
        result.closest.as_ref().map(|closest| lateness(problem, closest)),
        origin(result),
        (result.reproducible == Some(false))
            .then(|| "The run was cut short, so another may give a different answer.".to_owned()),
    ];
    conflict
        .chain(others.into_iter().flatten())
        .try_for_each(|sentence| write_prose(out, &sentence))
}

fn headline(problem: &Problem, result: &RunResult) -> String {
    match (result.status, &result.schedule) {
        (status, Some(schedule)) => {
            let subject = if status == Status::Feasible {
                "the schedule"
            } else {
                "the best schedule so far"
            };
            let makespan = problem.time.moment(schedule.makespan());
            let score = Score::of(problem, result).filter(|score| !score.is_makespan());
            let score = score.map(|score| format!("{}; ", score.phrase())).unwrap_or_default();
            format!("{subject} meets every constraint; {score}makespan {makespan}")
        }
        // In a plain job shop, only deadlines can be at fault.
        (Status::Infeasible, _) if problem.format_version() == 1 => {
            "no schedule can meet every deadline".into()
        }
        (Status::Infeasible, _) => "no schedule can meet every constraint".into(),
        (Status::Unknown, _) => {
            let elapsed = result.statistics.elapsed;
            let is_late = result.options.time_limit.is_some_and(|limit| elapsed >= limit);
            let spent = if is_late { "time" } else { "attempts" };
            format!(
                "out of {spent} with neither a schedule nor a proof; a schedule may still exist"
            )
        }
        (Status::Cancelled, _) => "stopped with neither a schedule nor a proof".into(),
        _ => "the run could not be completed".into(),
    }
}

fn punctuality(problem: &Problem, schedule: &Schedule) -> Option<String> {
    let dated = problem.jobs.iter().filter(|job| job.due.is_some()).count() as u64;
    let late = || schedule.overdue_jobs(problem).map(|(_, lateness)| lateness);
    match late().max() {
        None => (dated > 0).then(|| "Every job ends by its due time.".into()),
        Some(most) => Some(format!(
            "Late: {} of {} with a due time, by at most {}.",
            whole(late().count() as u64),
            counted(dated, "job"),
            problem.time.length(most),
        )),
    }
}

fn conflict_sentences(problem: &Problem, conflict: &InfeasibleSubset) -> [String; 3] {
    let jobs = names(conflict.jobs.iter().map(|&job| problem.jobs[job].name.as_str()));
    let machines =
        names(conflict.machines.iter().map(|&machine| problem.machines[machine].name.as_str()));
    let size = if conflict.minimal {
        "It is minimal: without any one of these jobs, the others in it can be scheduled."
    } else {
        "Fewer jobs may be to blame; a longer --explain-time narrows it down."
    };
    let place = if machines.is_empty() { machines } else { format!(" on {machines}") };
    [conflict.message.clone(), format!("Conflict: {jobs}{place}."), size.into()]
}

fn names<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    let unlisted = names.len().saturating_sub(MOST_NAMES);
    let listed = names.take(MOST_NAMES).collect::<Vec<_>>().join(", ");
    if unlisted == 0 { listed } else { format!("{listed} and {} more", whole(unlisted as u64)) }
}

fn lateness(problem: &Problem, closest: &Schedule) -> String {
    format!(
        "The closest schedule found has {}, by at most {}.",
        counted(closest.late_jobs(problem).count() as u64, "late job"),
        problem.time.length(closest.max_lateness(problem)),
    )
}

fn origin(result: &RunResult) -> Option<String> {
    let Some(winner) = &result.winner else {
        return result
            .schedule
            .as_ref()
            .map(|_| "It is the schedule that the run started from.".into());
    };
    let verb = if result.schedule.is_some() { "Found" } else { "Proved" };
    let attempt = &winner.attempt;
    Some(format!(
        "{verb} by attempt {} ({}) on worker {}.",
        attempt.number, attempt.strategy, winner.worker
    ))
}
