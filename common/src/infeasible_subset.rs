//! Jobs that are proved not to fit together, with the words that tell a user so.

use serde::{Deserialize, Serialize};

use crate::bounds::Shortfall;
use crate::features::{Features, Maxima, Technique};
use crate::problem::{Job, JobIndex, MachineIndex, Problem};
use crate::time::Time;

/// A sentence names no more jobs or machines than this. The conflict's lists have them all.
const MOST_NAMES: usize = 12;

/// Jobs that cannot be scheduled together, even with no other job in the shop.
/// Users know it as a conflict.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct InfeasibleSubset {
    pub jobs: Vec<JobIndex>,
    pub machines: Vec<MachineIndex>,
    /// Without any one of the jobs, the rest can be scheduled.
    pub minimal: bool,
    pub message: String,
    /// Every job of the problem that misses a deadline even with the shop to itself, and by how
    /// much. Conflicts that the first release stored do not say.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub late_alone: Option<Vec<(JobIndex, Time)>>,
}

/// What a proof that used every job shows.
pub fn whole_problem(problem: &Problem) -> InfeasibleSubset {
    among(problem, (0..problem.jobs.len()).collect())
}

/// For jobs that are proved not to fit together.
pub fn among(problem: &Problem, mut jobs: Vec<JobIndex>) -> InfeasibleSubset {
    if Features::of(problem).suit(Technique::DroppingJobs) {
        jobs.retain(|&job| problem.jobs[job].deadline.is_some());
    }
    jobs.sort_unstable();
    let machines = contested_machines(problem, &jobs);
    on_machines(problem, jobs, machines, false)
}

/// The machines that two of the jobs need, or all those of a single job.
pub fn contested_machines(problem: &Problem, jobs: &[JobIndex]) -> Vec<MachineIndex> {
    let mut first_user = vec![None; problem.machines.len()];
    let mut is_contested = vec![false; problem.machines.len()];
    for &job in jobs {
        for machine in problem.jobs[job].operations.iter().map(|operation| operation.machine) {
            is_contested[machine] |=
                jobs.len() == 1 || *first_user[machine].get_or_insert(job) != job;
        }
    }
    (0..is_contested.len()).filter(|&machine| is_contested[machine]).collect()
}

pub fn on_machines(
    problem: &Problem,
    jobs: Vec<JobIndex>,
    machines: Vec<MachineIndex>,
    minimal: bool,
) -> InfeasibleSubset {
    let operations = || jobs.iter().flat_map(|&job| &problem.jobs[job].operations);
    let (who, place) = (job_names(problem, &jobs), machine_names(problem, &machines));
    let mut message = match jobs.len() {
        1 => format!("The deadline of {who} cannot be met."),
        2 => format!("The deadlines of {who} cannot both be met in any order on {place}."),
        _ => format!("The deadlines of {who} cannot all be met in any order on {place}."),
    };
    if operations().any(|it| it.duration == 0 && machines.binary_search(&it.machine).is_ok()) {
        message += " A step of length 0 still needs its machine to be free.";
    }
    message += advice(minimal);
    let maxima = Maxima::on_time(problem);
    let has_max_waits =
        |job: &Job| (0..job.operations.len()).any(|place| maxima.max_wait(job, place).is_some());
    if jobs.iter().any(|&job| has_max_waits(&problem.jobs[job])) {
        message += " Longer maximum waits may also help.";
    }
    InfeasibleSubset { jobs, machines, minimal, message, late_alone: None }
}

/// `is_minimal` says that the shortfall's jobs are known to be.
pub fn described(problem: &Problem, shortfall: Shortfall, is_minimal: bool) -> InfeasibleSubset {
    let time = &problem.time;
    match shortfall {
        Shortfall::Job { job, needs, deadline } => {
            let (name, release) = (&problem.jobs[job].name, problem.jobs[job].release);
            let message = format!(
                "Job {name} is late even with the shop to itself: released at {} and needing {}, it \
                 ends at {} at the earliest, and its deadline is {}. Move its release or its \
                 deadline by {}.",
                time.moment(release),
                time.length(needs),
                time.moment(release + needs),
                time.moment(deadline),
                time.length(release + needs - deadline),
            );
            let machines = contested_machines(problem, &[job]);
            InfeasibleSubset { jobs: vec![job], machines, minimal: true, message, late_alone: None }
        }
        Shortfall::Machine { machine, jobs, from, until, work } => {
            let message = format!(
                "Machine {} is overloaded: {} need it for {} between {} and {}, which is {} more \
                 than fits.{}",
                problem.machines[machine].name,
                job_names(problem, &jobs),
                time.length(work),
                time.moment(from),
                time.moment(until),
                time.length(from + work - until),
                advice(is_minimal),
            );
            InfeasibleSubset {
                jobs,
                machines: vec![machine],
                minimal: is_minimal,
                message,
                late_alone: None,
            }
        }
    }
}

fn advice(is_minimal: bool) -> &'static str {
    if is_minimal {
        " Drop or postpone any one of these jobs, and the rest of them fit."
    } else {
        " At least one of these jobs must be dropped or postponed."
    }
}

fn job_names(problem: &Problem, jobs: &[JobIndex]) -> String {
    list("job", jobs.iter().map(|&job| problem.jobs[job].name.as_str()))
}

fn machine_names(problem: &Problem, machines: &[MachineIndex]) -> String {
    list("machine", machines.iter().map(|&machine| problem.machines[machine].name.as_str()))
}

fn list<'a>(noun: &str, names: impl ExactSizeIterator<Item = &'a str>) -> String {
    let count = names.len();
    let mut shown: Vec<&str> = names.take(MOST_NAMES).collect();
    if count > MOST_NAMES {
        return format!("{noun}s {} and {} more", shown.join(", "), count - MOST_NAMES);
    }
    match shown.pop() {
        Some(last) if count > 1 => format!("{noun}s {} and {last}", shown.join(", ")),
        only => format!("{noun} {}", only.unwrap_or_default()),
    }
}
