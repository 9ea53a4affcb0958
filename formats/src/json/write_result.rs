//! Writes a result as JSON.

use std::io::{self, Write};

use serde_json::json;
use shopfarm_common::infeasible_subset::InfeasibleSubset;
use shopfarm_common::latest_start::latest_starts;
use shopfarm_common::objective::Goal;
use shopfarm_common::objective::as_time;
use shopfarm_common::problem::Problem;
use shopfarm_common::result::RunResult;
use shopfarm_common::schedule::Schedule;
use shopfarm_common::time::Time;

use super::record::{ConflictRecord, OptionsRecord, WinnerRecord};
use super::writer::{Writer, machine_names};

pub fn write_result_json(
    problem: &Problem,
    result: &RunResult,
    out: &mut impl Write,
) -> io::Result<()> {
    let scale = &problem.time;
    let mut json = Writer::open(out, problem.format_version(), scale)?;
    json.top_key("status")?.value(&result.status)?;
    json.top_field("run", result.run.as_ref())?;
    json.top_field("error", result.error.as_ref().map(|message| json!({"message": message})))?;
    json.time_scale()?;
    let makespan = result.schedule.as_ref().map(Schedule::makespan);
    for (name, time) in [("makespan", makespan), ("lower_bound", result.lower_bound.map(as_time))] {
        if let Some(time) = time {
            json.top_key(name)?.time(time)?;
        }
    }
    let minimizes = result.options.goal == Goal::LeastMakespan;
    json.top_field(
        "optimal",
        minimizes.then(|| makespan.is_some() && makespan <= result.lower_bound.map(as_time)),
    )?;
    json.top_field("reproducible", result.reproducible)?;
    json.top_field("conflict", result.conflict.as_ref().map(|found| conflict(problem, found)))?;
    if let Some(schedule) = &result.schedule {
        let latest = latest_starts(problem, schedule);
        write_schedule(json.top_key("schedule")?, problem, schedule, &latest)?;
    } else if let Some(closest) = &result.closest {
        write_closest(json.top_key("closest")?, problem, closest)?;
    }
    json.top_field("winner", result.winner.as_ref().map(|won| WinnerRecord::new(won, scale)))?;
    json.top_key("statistics")?.value(&result.statistics.summary(&result.options))?;
    json.top_key("options")?.value(&OptionsRecord::new(&result.options, scale))?;
    json.top_key("search_version")?.value(&result.search_version)?;
    json.top_key("problem_hash")?.value(&result.problem_hash.to_string())?;
    json.close()
}

fn conflict(problem: &Problem, conflict: &InfeasibleSubset) -> ConflictRecord {
    let jobs = conflict.jobs.iter().filter_map(|&job| problem.jobs.get(job));
    let machines = conflict.machines.iter().filter_map(|&index| problem.machines.get(index));
    ConflictRecord {
        jobs: jobs.map(|job| job.name.clone()).collect(),
        machines: machines.map(|machine| machine.name.clone()).collect(),
        minimal: conflict.minimal,
        message: conflict.message.clone(),
    }
}

fn write_closest(json: &mut Writer, problem: &Problem, closest: &Schedule) -> io::Result<()> {
    json.raw("{\"max_lateness\": ")?.time(closest.max_lateness(problem))?;
    json.key("late_jobs")?.raw("[")?;
    for (index, (job, lateness)) in closest.late_jobs(problem).enumerate() {
        json.item(index, "\n  {\"job\": ")?.value(&problem.jobs[job].name)?;
        json.key("lateness")?.time(lateness)?.raw("}")?;
    }
    write_schedule(json.raw("]")?.key("schedule")?, problem, closest, &[])?;
    json.raw("}").map(drop)
}

fn write_schedule(
    json: &mut Writer,
    problem: &Problem,
    schedule: &Schedule,
    latest_starts: &[Option<Time>],
) -> io::Result<()> {
    json.raw("[")?;
    let (machines, mut index) = (machine_names(problem), 0);
    for (job, spans) in schedule.by_job(problem) {
        let opening = format!("\n  {{\"job\": {}, \"step\": ", json!(job.name));
        for (step, (operation, span)) in (1_usize..).zip(job.operations.iter().zip(spans)) {
            json.item(index, &opening)?.value(&step)?.labels(operation, "operation")?;
            json.key("machine")?.raw(&machines[operation.machine])?;
            json.key("start")?.time(span.start)?.key("end")?.time(span.end)?;
            if let Some(&Some(latest)) = latest_starts.get(index) {
                json.key("latest_start")?.time(latest)?;
            }
            json.raw("}")?;
            index += 1;
        }
    }
    json.raw("]").map(drop)
}
