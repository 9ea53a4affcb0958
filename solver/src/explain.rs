//! Shrinks a conflict by leaving jobs out, and then machines, while the rest still cannot fit.
//!
//! Each question is put to the same portfolio as the run's own. Budgets grow from round to round,
//! so that one hard question does not hold up the easy ones.

use std::cmp::Reverse;
use std::sync::Arc;

use shopfarm_common::attempt::{Attempt, Ending, Finding, Given, Outcome};
use shopfarm_common::bounds::{Shortfall, lateness_bound};
use shopfarm_common::features::{Features, Technique};
use shopfarm_common::infeasible_subset::{self, InfeasibleSubset};
use shopfarm_common::objective::Goal;
use shopfarm_common::problem::{JobIndex, MachineIndex, Problem};
use shopfarm_common::schedule::Schedule;
use shopfarm_common::strategy::Strategy;

use crate::runtime::{Control, Filtered, Meter, Stopped};
use crate::search::{self, Prepared, Workspace};

const FIRST_BUDGET: u64 = 3000;
const BUDGET_GROWTH: u64 = 5;
/// When none of this many chunks can go, most jobs are needed, and they are tried singly.
const DENSE_CHUNKS: usize = 12;
/// For bettering the closest schedule, and for all the questions about machines together.
const SIDE_BUDGET: u64 = 40_000;

enum Answer {
    Fits,
    /// These jobs of the question are enough to show it.
    DoesNotFit(Vec<JobIndex>),
    Unknown,
}

/// Shrinks a proved conflict, if there is one, until it is minimal, offering each smaller one on the way.
///
/// Given the closest schedule so far, it may also offer a closer one.
pub fn explain(
    prepared: &Prepared,
    conflict: Option<&InfeasibleSubset>,
    closest: Option<&Schedule>,
    control: &mut dyn Control,
) -> Result<Option<InfeasibleSubset>, Stopped> {
    let problem = &*prepared.problem;
    let features = Features::of(problem);
    if let Some(closest) = closest {
        let start = Some(Arc::new(closest.clone()));
        let ending = run(prepared, (features.local_search(), 0, SIDE_BUDGET), start, control)?;
        let is_closer = |it: &Schedule| it.max_lateness(problem) < closest.max_lateness(problem);
        if let Some(closer) = ending.schedule.filter(is_closer) {
            control.offer(Finding::Schedule(closer));
        }
    }
    conflict.map(|conflict| shrink(problem, &features, conflict, control)).transpose()
}

fn shrink(
    problem: &Problem,
    features: &Features,
    conflict: &InfeasibleSubset,
    control: &mut dyn Control,
) -> Result<InfeasibleSubset, Stopped> {
    if conflict.minimal || !features.suit(Technique::DroppingJobs) {
        return Ok(conflict.clone());
    }
    let jobs = fewest_jobs(problem, conflict.jobs.clone(), control)?;
    let found = describe(problem, &jobs, true, control)?;
    if found.machines.len() < 2 || jobs.len() < 2 {
        return Ok(found);
    }
    control.offer(Finding::InfeasibleSubset(found.clone()));
    let machines = fewer_machines(&problem.with_only(&jobs), found.machines, control)?;
    Ok(infeasible_subset::on_machines(problem, jobs, machines, true))
}

fn fewest_jobs(
    problem: &Problem,
    mut doubtful: Vec<JobIndex>,
    control: &mut dyn Control,
) -> Result<Vec<JobIndex>, Stopped> {
    // The jobs with the most room are the least likely to be to blame.
    doubtful.sort_by_cached_key(|&index| {
        let job = &problem.jobs[index];
        Reverse(job.deadline.map(|deadline| deadline - job.release - job.least_length()))
    });
    // A job that a set needs in order not to fit is needed by each of its subsets too.
    let mut needed = Vec::new();
    let (mut chunk, mut budget, mut round) = (doubtful.len().div_ceil(2), FIRST_BUDGET, 0);
    while !doubtful.is_empty() {
        let (mut next, count_before) = (0, doubtful.len());
        while next < doubtful.len() {
            let left_out = next..doubtful.len().min(next + chunk);
            let rest = [&needed[..], &doubtful[..next], &doubtful[left_out.end..]].concat();
            match ask(problem.with_only(&rest), round, budget, control)? {
                Answer::DoesNotFit(places) => {
                    let mut jobs: Vec<JobIndex> = places.iter().map(|&place| rest[place]).collect();
                    jobs.sort_unstable();
                    let remains = |job: &JobIndex| jobs.binary_search(job).is_ok();
                    next = doubtful[..next].iter().filter(|job| remains(job)).count();
                    doubtful.retain(remains);
                    let smaller = describe(problem, &jobs, false, control)?;
                    control.offer(Finding::InfeasibleSubset(smaller));
                }
                Answer::Fits if left_out.len() == 1 => needed.push(doubtful.remove(next)),
                _ => next = left_out.end,
            }
        }
        if chunk == 1 {
            budget = budget.saturating_mul(BUDGET_GROWTH);
        }
        let is_dense = doubtful.len() == count_before && count_before >= DENSE_CHUNKS * chunk;
        chunk = if is_dense { 1 } else { chunk.min(doubtful.len()).div_ceil(2) };
        round += 1;
    }
    needed.sort_unstable();
    Ok(needed)
}

/// Leaves out each machine without whose limit the jobs are quickly seen not to fit either.
fn fewer_machines(
    part: &Problem,
    mut machines: Vec<MachineIndex>,
    control: &mut dyn Control,
) -> Result<Vec<MachineIndex>, Stopped> {
    let (mut part, budget) = (part.clone(), SIDE_BUDGET / machines.len() as u64);
    for machine in machines.clone() {
        let mut eased = part.clone();
        let operations = eased.jobs.iter_mut().flat_map(|job| &mut job.operations);
        for operation in operations.filter(|operation| operation.machine == machine) {
            operation.machine = eased.machines.len();
            eased.machines.push("".into());
        }
        if let Answer::DoesNotFit(_) = ask(eased.clone(), 0, budget, control)? {
            machines.retain(|&other| other != machine);
            part = eased;
        }
    }
    Ok(machines)
}

/// The plainest words that fit these jobs, which are in rising order.
fn describe(
    problem: &Problem,
    jobs: &[JobIndex],
    is_minimal: bool,
    control: &mut dyn Control,
) -> Result<InfeasibleSubset, Stopped> {
    let (part, meter) = (problem.with_only(jobs), &mut Meter::new(control, u64::MAX));
    let bound = lateness_bound(&part, &Features::of(&part), &mut |work| meter.spend(work))?;
    let Some(mut shortfall) = bound.shortfall else {
        let machines = infeasible_subset::contested_machines(problem, jobs);
        return Ok(infeasible_subset::on_machines(problem, jobs.to_vec(), machines, is_minimal));
    };
    match &mut shortfall {
        Shortfall::Job { job, .. } => *job = jobs[*job],
        Shortfall::Machine { jobs: places, .. } => places.iter_mut().for_each(|it| *it = jobs[*it]),
    }
    Ok(infeasible_subset::described(problem, shortfall, is_minimal))
}

fn ask(
    question: Problem,
    round: u64,
    budget: u64,
    control: &mut dyn Control,
) -> Result<Answer, Stopped> {
    if question.jobs.is_empty() {
        return Ok(Answer::Fits);
    }
    let local_search = Features::of(&question).local_search();
    let prepared = Prepared::new(Arc::new(question));
    for search in [
        (Strategy::Bounds, 0, 0),
        (local_search, round, budget / 2),
        (Strategy::Learning, round, budget),
    ] {
        let ending = run(&prepared, search, None, control)?;
        if let Some(conflict) = ending.conflict {
            return Ok(Answer::DoesNotFit(conflict.jobs));
        } else if ending.outcome == Outcome::Feasible {
            return Ok(Answer::Fits);
        }
    }
    Ok(Answer::Unknown)
}

/// An attempt whose findings are not passed on, as they may be about another problem.
fn run(
    prepared: &Prepared,
    (strategy, turn, budget): (Strategy, u64, u64),
    start: Option<Arc<Schedule>>,
    control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    let (goal, given) = (Goal::AnySchedule, Given { start, ..Given::default() });
    let attempt = Attempt { number: turn, seed: turn, strategy, turn, budget, goal, given };
    let muted = &mut Filtered(control, &|_| false);
    search::attempt(prepared, &attempt, &mut Workspace::default(), muted)
}
