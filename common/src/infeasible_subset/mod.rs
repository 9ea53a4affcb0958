//! Jobs that are proved not to fit together, with the words that tell a user so.

mod closed_time;
mod shortfall;
mod words;

use serde::{Deserialize, Serialize};

pub use self::shortfall::described;
use self::words::{advice, job_names, joined, machine_names};
use crate::features::{Features, Maxima, Rule, Technique};
use crate::problem::{Job, JobIndex, MachineIndex, Problem};
use crate::shop::Shop;
use crate::time::Time;

/// Jobs that cannot be scheduled together, even with no other job in the shop and without their
/// links to others. Users know it as a conflict.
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
    let (machines, is_single) = (contested_machines(problem, &jobs), jobs.len() == 1);
    on_machines(problem, jobs, machines, is_single)
}

/// The machines that two of the jobs may need, or that have setups. Failing those, all that they use.
pub fn contested_machines(problem: &Problem, jobs: &[JobIndex]) -> Vec<MachineIndex> {
    let (shop, count) = (Shop::new(problem), problem.machines.len());
    let (mut first_user, mut is_contested) = (vec![None; count], vec![false; count]);
    for &job in jobs {
        for machine in problem.jobs[job].operations.iter().flat_map(|it| it.machines()) {
            is_contested[machine] |= *first_user[machine].get_or_insert(job) != job
                || jobs.len() > 1 && shop.has_setups(machine);
        }
    }
    let has_contest = is_contested.contains(&true);
    (0..count)
        .filter(|&it| if has_contest { is_contested[it] } else { first_user[it].is_some() })
        .collect()
}

/// For jobs that do not fit even if each of their steps had every other machine to itself.
pub fn on_machines(
    problem: &Problem,
    jobs: Vec<JobIndex>,
    machines: Vec<MachineIndex>,
    minimal: bool,
) -> InfeasibleSubset {
    let operations = || jobs.iter().flat_map(|&job| &problem.jobs[job].operations);
    let (who, place) = (job_names(problem, &jobs), machine_names(problem, &machines));
    let maxima = Maxima::on_time(problem);
    let is_plain = Features::with(problem, &maxima).suit(Technique::DroppingJobs);
    let all = if jobs.len() == 2 { "both" } else { "all" };
    let mut message = match (is_plain, jobs.len()) {
        (true, 1) => format!("The deadline of {who} cannot be met."),
        (true, _) => format!("The deadlines of {who} cannot {all} be met in any order on {place}."),
        (false, 1) => format!(
            "There is no schedule for {who}, even alone, that keeps {}.",
            rules(problem, &jobs)
        ),
        (false, _) => format!("No order of {who} on {place} keeps {}.", rules(problem, &jobs)),
    };
    let mut instants = operations().flat_map(|it| it.alternatives()).filter(|it| it.duration == 0);
    let is_single = |machine| {
        machines.binary_search(&machine).is_ok() && problem.machines[machine].capacity == 1
    };
    if jobs.len() > 1 && instants.any(|it| is_single(it.machine)) {
        message += " A step of length 0 still needs its machine to be free.";
    }
    message += advice(jobs.len(), minimal, is_plain);
    let has_max_waits =
        |job: &Job| (0..job.operations.len()).any(|place| maxima.max_wait(job, place).is_some());
    if is_plain && jobs.iter().any(|&job| has_max_waits(&problem.jobs[job])) {
        message += " Longer maximum waits may also help.";
    }
    InfeasibleSubset { jobs, machines, minimal, message, late_alone: None }
}

/// Those of these jobs that can stand in a schedule's way.
fn rules(problem: &Problem, jobs: &[JobIndex]) -> String {
    let features = Features::of(&problem.with_only(jobs));
    let named: [(&[Rule], &str); 7] = [
        (&[Rule::Deadline, Rule::StepDeadline], "deadlines"),
        (&[Rule::FixedStart], "fixed starts"),
        (&[Rule::MaxWait], "maximum waits"),
        (&[Rule::Links], "links"),
        (&[Rule::Calendar], "open hours"),
        (&[Rule::Setups], "setups"),
        (&[Rule::Needs], "needs"),
    ];
    let found = named.iter().filter(|(rules, _)| rules.iter().any(|&rule| features.has(rule)));
    match Vec::from_iter(found.map(|&(_, name)| name))[..] {
        [] => "every rule".into(),
        ref names => format!("the {}", joined(names)),
    }
}
