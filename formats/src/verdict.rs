//! A result in a few sentences, for the top of a chart or a workbook.

use shopfarm_common::objective::as_time;
use shopfarm_common::problem::Problem;
use shopfarm_common::result::{RunResult, Status};
use shopfarm_common::time::Speller;

use crate::message::{counted, listed};

pub fn title(problem: &Problem) -> &str {
    problem.name.as_deref().unwrap_or("Schedule")
}

pub fn sizes(problem: &Problem) -> String {
    let jobs = counted(problem.jobs.len(), "job");
    let operations = counted(problem.operation_count(), "operation");
    format!("{jobs}, {operations}, {}", counted(problem.machines.len(), "machine"))
}

pub fn sentences(problem: &Problem, result: &RunResult) -> Vec<String> {
    let speller = Speller::new(&problem.time);
    let when =
        |time| if speller.origin.is_some() { speller.moment(time) } else { speller.length(time) };
    let mut sentences = vec![match (&result.schedule, result.status) {
        (Some(schedule), _) => {
            let proof = match result.lower_bound.map(as_time) {
                Some(bound) if bound >= schedule.makespan() => " No schedule ends sooner.".into(),
                Some(bound) => format!(" No schedule ends before {}.", when(bound)),
                None => String::new(),
            };
            let end = when(schedule.makespan());
            format!(
                "Feasible: every constraint holds, and the last operation ends at {end}.{proof}"
            )
        }
        (None, Status::Infeasible) => "Infeasible: no schedule meets every constraint.".into(),
        (None, Status::Queued | Status::Running) => "No schedule has been found yet.".into(),
        (None, Status::Cancelled) => "Cancelled before a schedule was found.".into(),
        (None, Status::Failed) => {
            format!("Failed: {}", result.error.as_deref().unwrap_or_default())
        }
        (None, _) => {
            "Unknown: no schedule was found within the limits, though one may exist.".into()
        }
    }];
    sentences.extend(result.conflict.as_ref().map(|conflict| conflict.message.clone()));
    if let Some(closest) = result.closest.as_ref().filter(|_| result.schedule.is_none()) {
        let late = closest.late_jobs(problem).map(|(job, lateness)| {
            format!("{} by {}", problem.jobs[job].name, speller.length(lateness))
        });
        sentences
            .push(format!("This is the closest schedule found. It is late: {}.", listed(late, 8)));
    }
    if result.status == Status::Running {
        sentences.push("The search goes on.".into());
    }
    sentences
}
