//! A result in a few sentences, for the top of a chart or a workbook.

use shopfarm_common::problem::{JobIndex, Problem};
use shopfarm_common::result::{RunResult, Status};
use shopfarm_common::time::{Speller, Time};

use crate::message::{counted, listed};
use crate::score::Score;

pub fn title(problem: &Problem) -> &str {
    problem.name.as_deref().unwrap_or("Schedule")
}

/// The problem's size, and the unit of its times where they are bare numbers.
pub fn subtitle(problem: &Problem) -> String {
    let unit = problem.time.unit.as_ref().filter(|_| problem.time.moment(0) == "0");
    sizes(problem) + &unit.map(|unit| format!("; unit of time: {unit}")).unwrap_or_default()
}

fn sizes(problem: &Problem) -> String {
    let jobs = counted(problem.jobs.len(), "job");
    let operations = counted(problem.operation_count(), "operation");
    format!("{jobs}, {operations}, {}", counted(problem.machines.len(), "machine"))
}

pub fn sentences(problem: &Problem, result: &RunResult) -> Vec<String> {
    let speller = Speller::new(&problem.time);
    let when =
        |time| if speller.origin.is_some() { speller.moment(time) } else { speller.length(time) };
    let by_how_much = |late: &mut Vec<(JobIndex, Time)>| {
        late.sort_by_key(|&(_, lateness)| -lateness);
        let one = |&(job, by): &(JobIndex, Time)| {
            format!("{} by {}", problem.jobs[job].name, speller.length(by))
        };
        listed(late.iter().map(one), 8)
    };
    let mut sentences = vec![match (&result.schedule, result.status) {
        (Some(schedule), _) => {
            let end = when(schedule.makespan());
            let score = Score::of(problem, result).filter(|score| score.goal.minimizes());
            let value = score.filter(|score| !score.is_makespan());
            let value = value.map(|it| format!(" The {} is {}.", it.label(), it.spelt(it.value)));
            let proof = score.and_then(|score| Some(format!(" {}", score.optimality()?)));
            format!(
                "Feasible: every constraint holds, and the last operation ends at {end}.{}{}",
                value.unwrap_or_default(),
                proof.unwrap_or_default()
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
    let mut alone =
        result.conflict.as_ref().and_then(|it| it.late_alone.clone()).unwrap_or_default();
    if alone.len() > 1 {
        sentences.push(format!("Late even with the shop to itself: {}.", by_how_much(&mut alone)));
    }
    if let Some(schedule) = &result.schedule {
        let mut late: Vec<_> = schedule.overdue_jobs(problem).collect();
        if !late.is_empty() {
            let count = counted(late.len(), "late job");
            sentences.push(format!("It has {count}: {}.", by_how_much(&mut late)));
        }
    } else if let Some(closest) = &result.closest {
        let late = by_how_much(&mut closest.late_jobs(problem).collect());
        sentences.push(format!("This is the closest schedule found. It is late: {late}."));
    }
    if result.status == Status::Running {
        sentences.push("The search goes on.".into());
    }
    sentences
}
