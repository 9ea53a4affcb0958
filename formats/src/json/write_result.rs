//! Writes a result as JSON.

use std::io::{self, Write};

use serde_json::json;
use shopfarm_common::infeasible_subset::InfeasibleSubset;
use shopfarm_common::latest_start::latest_starts;
use shopfarm_common::objective::Goal;
use shopfarm_common::problem::{JobIndex, Problem};
use shopfarm_common::result::RunResult;
use shopfarm_common::schedule::Schedule;
use shopfarm_common::time::Time;

use super::record::{ConflictRecord, LatenessRecord, Number, OptionsRecord, WinnerRecord};
use super::statistics::StatisticsRecord;
use super::writer::{Writer, machine_names};
use crate::score::Score;

pub fn write_result_json(
    problem: &Problem,
    result: &RunResult,
    out: &mut impl Write,
) -> io::Result<()> {
    let (scale, goal) = (&problem.time, result.options.goal);
    // A reader of version 1 would check the schedule without its objective.
    let is_first = matches!(goal, Goal::AnySchedule | Goal::LeastMakespan);
    let mut json = Writer::open(out, if is_first { problem.format_version() } else { 2 }, scale)?;
    json.top_key("status")?.value(&result.status)?;
    json.top_field("run", result.run.as_ref())?;
    json.top_field("error", result.error.as_ref().map(|message| json!({"message": message})))?;
    json.time_scale()?;
    if let Some(schedule) = &result.schedule {
        json.top_key("makespan")?.time(schedule.makespan())?;
    }
    let score = Score::of(problem, result);
    if let Some((name, score)) = goal.objective_name().zip(score) {
        json.top_key("objective")?.raw("{\"name\": ")?.value(name)?;
        json.key("value")?.raw(&score.number())?.raw("}")?;
    }
    json.top_field("lower_bound", result.lower_bound.map(|it| Number::of_value(it, goal, scale)))?;
    json.top_field("optimal", goal.minimizes().then(|| score.is_some_and(|it| it.is_optimal())))?;
    json.top_field("reproducible", result.reproducible)?;
    json.top_field("conflict", result.conflict.as_ref().map(|found| conflict(problem, found)))?;
    if let Some(schedule) = &result.schedule {
        if goal.counts_lateness() || problem.jobs.iter().any(|job| job.due.is_some()) {
            write_late_jobs(json.top_key("late_jobs")?, problem, schedule.overdue_jobs(problem))?;
        }
        let latest = latest_starts(problem, schedule);
        write_schedule(json.top_key("schedule")?, problem, schedule, &latest)?;
    } else if let Some(closest) = &result.closest {
        write_closest(json.top_key("closest")?, problem, closest)?;
    }
    json.top_field("winner", result.winner.as_ref().map(|won| WinnerRecord::new(won, scale)))?;
    json.top_key("statistics")?.value(&StatisticsRecord::new(
        &result.statistics,
        &result.options,
        scale,
    ))?;
    json.top_key("options")?.value(&OptionsRecord::new(&result.options, scale))?;
    json.top_key("search_version")?.value(&result.search_version)?;
    json.top_key("problem_hash")?.value(&result.problem_hash.to_string())?;
    json.close()
}

fn conflict(problem: &Problem, conflict: &InfeasibleSubset) -> ConflictRecord {
    let jobs = conflict.jobs.iter().filter_map(|&job| problem.jobs.get(job));
    let machines = conflict.machines.iter().filter_map(|&index| problem.machines.get(index));
    let late = |&(job, lateness): &(JobIndex, Time)| {
        let job = problem.jobs.get(job)?.name.clone();
        Some(LatenessRecord { job, lateness: Number::new(lateness, &problem.time) })
    };
    ConflictRecord {
        jobs: jobs.map(|job| job.name.clone()).collect(),
        machines: machines.map(|machine| machine.name.clone()).collect(),
        minimal: conflict.minimal,
        message: conflict.message.clone(),
        late_alone: conflict.late_alone.as_ref().map(|all| all.iter().filter_map(late).collect()),
    }
}

fn write_closest(json: &mut Writer, problem: &Problem, closest: &Schedule) -> io::Result<()> {
    json.raw("{\"max_lateness\": ")?.time(closest.max_lateness(problem))?;
    write_late_jobs(json.key("late_jobs")?, problem, closest.late_jobs(problem))?;
    write_schedule(json.key("schedule")?, problem, closest, &[])?;
    json.raw("}").map(drop)
}

fn write_late_jobs(
    json: &mut Writer,
    problem: &Problem,
    late: impl Iterator<Item = (JobIndex, Time)>,
) -> io::Result<()> {
    json.raw("[")?;
    for (index, (job, lateness)) in late.enumerate() {
        json.item(index, "\n  {\"job\": ")?.value(&problem.jobs[job].name)?;
        json.key("lateness")?.time(lateness)?.raw("}")?;
    }
    json.raw("]").map(drop)
}

fn write_schedule(
    json: &mut Writer,
    problem: &Problem,
    schedule: &Schedule,
    latest_starts: &[Option<Time>],
) -> io::Result<()> {
    json.raw("[")?;
    let (machines, mut opening) = (machine_names(problem), String::new());
    for (index, entry) in schedule.entries(problem).enumerate() {
        if entry.step == 1 {
            opening = format!("\n  {{\"job\": {}, \"step\": ", json!(problem.jobs[entry.job].name));
        }
        json.item(index, &opening)?.value(&entry.step)?.labels(entry.operation, "operation")?;
        json.key("machine")?.raw(&machines[entry.machine])?;
        if let Some(unit) = entry.unit {
            json.key("unit")?.value(&unit)?;
        }
        json.key("start")?.time(entry.span.start)?.key("end")?.time(entry.span.end)?;
        if entry.setup > 0 {
            json.key("setup")?.time(entry.setup)?;
        }
        if let Some(&Some(latest)) = latest_starts.get(index) {
            json.key("latest_start")?.time(latest)?;
        }
        json.raw("}")?;
    }
    json.raw("]").map(drop)
}
