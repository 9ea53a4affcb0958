//! Seeks a few jobs of a large shop that cannot fit even by themselves.

use rand::seq::IndexedRandom;
use shopfarm_common::problem::{Job, JobIndex, Problem};
use shopfarm_common::schedule::Schedule;
use shopfarm_common::time::Time;

use crate::cp::Verdict;
use crate::runtime::{Meter, Random, Stopped};

/// Each probe of the `bounds` strategy may take this share of its budget.
pub(crate) const PROBES: u64 = 6;

/// Tries ever more of the jobs that compete with one that is late in `closest`, and returns them if
/// `probe` refutes their problem.
pub(crate) fn refute_part(
    problem: &Problem,
    closest: &Schedule,
    random: &mut Random,
    meter: &mut Meter,
    mut probe: impl FnMut(Problem, &mut Random, &mut Meter) -> Result<Verdict, Stopped>,
) -> Result<Option<Vec<JobIndex>>, Stopped> {
    let late: Vec<JobIndex> = closest.late_jobs(problem).map(|(job, _)| job).collect();
    while meter.has_budget()
        && let Some(&focus) = late.choose(random)
    {
        let rivals = rivals(problem, focus, meter)?;
        let mut count = 0;
        while count < rivals.len() && meter.has_budget() {
            count = (2 * count).max(2).min(rivals.len());
            let jobs = with_linked(problem, &rivals[..count]);
            // With setups, a job that is left out might have made room.
            let part = Problem { setups: Vec::new(), ..problem.with_only(&jobs) };
            meter.spend(100 * (part.operation_count() + part.machines.len()))?;
            match probe(part, random, meter)? {
                Verdict::Refuted => return Ok(Some(jobs)),
                Verdict::Solved => {}
                Verdict::Unknown => break,
            }
        }
    }
    Ok(None)
}

/// The jobs that cannot wait for ever. Those come first that share a machine with `focus` and can
/// least get out of its time.
fn rivals(problem: &Problem, focus: JobIndex, meter: &mut Meter) -> Result<Vec<JobIndex>, Stopped> {
    let (jobs, mut is_used) = (&problem.jobs, vec![false; problem.machines.len()]);
    jobs[focus].operations.iter().flat_map(|it| it.machines()).for_each(|it| is_used[it] = true);
    let (from, until) = (jobs[focus].release, last_limit(&jobs[focus]).unwrap_or(0));
    let mut keyed = Vec::new();
    for (index, job) in jobs.iter().enumerate() {
        meter.spend(10 + 4 * job.operations.len())?;
        let Some(deadline) = last_limit(job) else { continue };
        let is_apart = !job.operations.iter().flat_map(|it| it.machines()).any(|it| is_used[it]);
        let escape = (from - job.release).max(deadline - until) - job.least_length();
        keyed.push((index != focus, escape >= 0, is_apart, escape, index));
    }
    meter.sort(&mut keyed)?;
    Ok(keyed.iter().map(|&(.., index)| index).collect())
}

fn last_limit(job: &Job) -> Option<Time> {
    let steps = job.operations.iter().filter_map(|it| it.rules.deadline.or(it.rules.start));
    job.deadline.or_else(|| steps.max())
}

/// These jobs, and then all that they wait for.
fn with_linked(problem: &Problem, jobs: &[JobIndex]) -> Vec<JobIndex> {
    let (mut jobs, mut is_taken, mut next) = (jobs.to_vec(), vec![false; problem.jobs.len()], 0);
    jobs.iter().for_each(|&job| is_taken[job] = true);
    while let Some(&job) = jobs.get(next) {
        let linked =
            problem.jobs[job].operations.iter().flat_map(|it| &it.rules.after).map(|it| it.job);
        jobs.extend(linked.filter(|&it| !std::mem::replace(&mut is_taken[it], true)));
        next += 1;
    }
    jobs
}
