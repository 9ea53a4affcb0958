//! The words for a conflict that has a plain reason.

use super::words::{advice, job_names, machine_names};
use super::{InfeasibleSubset, closed_time, contested_machines};
use crate::bounds::{Obstacle, Overload, Shortfall};
use crate::features::{Features, Technique};
use crate::problem::{JobIndex, Problem};
use crate::time::Time;

/// `is_minimal` says that the shortfall's jobs are known to be.
pub fn described(problem: &Problem, shortfall: Shortfall, is_minimal: bool) -> InfeasibleSubset {
    let time = &problem.time;
    let (mut message, jobs, machines) = match shortfall {
        Shortfall::Job { job, needs, deadline } => (
            late_job(problem, job, needs, deadline),
            vec![job],
            contested_machines(problem, &[job]),
        ),
        Shortfall::Step { jobs, job, place, obstacle } => {
            let machines = contested_machines(problem, &jobs);
            (step(problem, &jobs, job, place, obstacle), jobs, machines)
        }
        Shortfall::FixedStarts { jobs, machine, at, units } => {
            let (who, at) = (job_names(problem, &jobs), time.moment(at));
            let need = match (&problem.machines[machine].name, problem.machines[machine].capacity) {
                (name, 1) => format!("machine {name} at {at}"),
                (name, capacity) => {
                    format!("{units} units of machine {name} at {at}, and it has {capacity}")
                }
            };
            (format!("Fixed starts collide: {who} need {need}."), jobs, vec![machine])
        }
        Shortfall::Overload(it) => (overload(problem, &it), it.jobs, it.machines),
    };
    let minimal = is_minimal || jobs.len() == 1;
    message += advice(jobs.len(), minimal, Features::of(problem).suit(Technique::DroppingJobs));
    InfeasibleSubset { jobs, machines, minimal, message, late_alone: None }
}

fn late_job(problem: &Problem, job: JobIndex, needs: Time, deadline: Time) -> String {
    let (time, name, release) = (&problem.time, &problem.jobs[job].name, problem.jobs[job].release);
    format!(
        "Job {name} is late even with the shop to itself: released at {} and needing {}, it ends \
         at {} at the earliest, and its deadline is {}. Move its release or its deadline by {}.",
        time.moment(release),
        time.length(needs),
        time.moment(release + needs),
        time.moment(deadline),
        time.length(release + needs - deadline),
    )
}

fn step(
    problem: &Problem,
    jobs: &[JobIndex],
    job: JobIndex,
    place: usize,
    obstacle: Obstacle,
) -> String {
    let (time, name, number) = (&problem.time, &problem.jobs[job].name, place + 1);
    let operation = &problem.jobs[job].operations[place];
    let others: Vec<_> = jobs.iter().copied().filter(|&other| other != job).collect();
    let when = match others[..] {
        [] => "even with the shop to itself".into(),
        _ => format!("as it waits for {}", job_names(problem, &others)),
    };
    let (verdict, cause) = match obstacle {
        Obstacle::Deadline { end, deadline } => {
            let (end, deadline) = (time.moment(end), time.moment(deadline));
            (
                "is late",
                format!("step {number} cannot end before {end}, and its deadline is {deadline}"),
            )
        }
        Obstacle::FixedStart { ready } => {
            let (start, ready) =
                (time.moment(operation.rules.start.unwrap_or(ready)), time.moment(ready));
            (
                "misses a fixed start",
                format!("step {number} must start at {start}, and is not ready before {ready}"),
            )
        }
        Obstacle::ClosedTime { from } => (
            "cannot be done",
            format!("step {number} {}", closed_time::cause(problem, operation, from)),
        ),
        Obstacle::MaxWait => (
            "cannot be done",
            format!("no time that is open to step {number} keeps the job's maximum waits"),
        ),
    };
    format!("Job {name} {verdict} {when}: {cause}.")
}

fn overload(problem: &Problem, overload: &Overload) -> String {
    let (time, Overload { machines, jobs, from, until, work, setups, excess }) =
        (&problem.time, overload);
    let (subject, object) = match machines[..] {
        [only] => (format!("Machine {} is", problem.machines[only].name), "it"),
        _ => (format!("Together, {} are", machine_names(problem, machines)), "them"),
    };
    let units: u64 = machines.iter().map(|&it| u64::from(problem.machines[it].capacity)).sum();
    let mut amount = time.length(*work);
    if units > machines.len() as u64 {
        amount += &format!(", summed over {units} units,");
    }
    if *setups > 0 {
        amount += &format!(" and for setups of {}", time.length(*setups));
    }
    format!(
        "{subject} overloaded: {} {} {object} for {amount} between {} and {}, which is {} more than fits.",
        job_names(problem, jobs),
        if jobs.len() == 1 { "needs" } else { "need" },
        time.moment(*from),
        time.moment(*until),
        time.length(*excess),
    )
}
