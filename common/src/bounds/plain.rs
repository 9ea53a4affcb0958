//! The bounds for a plain job shop, where a head and a tail are sums and one pass finds the lateness.

use super::preemptive::{Load, least_lateness, overdue};
use super::{LatenessBound, Overload, Shortfall};
use crate::problem::{MachineIndex, Problem};
use crate::sorting::sort_in_pieces;
use crate::time::Time;

/// Each job is covered, as it visits some machine.
pub(super) fn makespan_bound<Stop>(
    problem: &Problem,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Time, Stop> {
    let mut least = problem.first_release();
    for loads in loads_by_machine(problem, spend)? {
        let worst = least_lateness(&loads, |load| Some(-load.tail), least, spend)?;
        least = worst.map_or(least, |(makespan, _)| least.max(makespan));
    }
    Ok(least)
}

/// The shortfall is the first job that is late alone, or else the first machine that is overloaded.
pub(super) fn lateness_bound<Stop>(
    problem: &Problem,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<LatenessBound, Stop> {
    if problem.jobs.iter().all(|job| job.deadline.is_none()) {
        return Ok(LatenessBound::default());
    }
    let mut shortfall = problem.jobs.iter().enumerate().find_map(|(index, job)| {
        let (needs, deadline) = (job.least_length(), job.deadline?);
        (job.release + needs > deadline).then_some(Shortfall::Job { job: index, needs, deadline })
    });
    let due = |load: &Load| Some(problem.jobs[load.owner].deadline? - load.tail);
    let mut least = 0;
    for (machine, loads) in loads_by_machine(problem, spend)?.iter().enumerate() {
        if let Some((lateness @ 1.., until)) = least_lateness(loads, due, least, spend)? {
            least = least.max(lateness);
            shortfall
                .get_or_insert_with(|| overload(machine, &overdue(loads, due, until, 1), until));
        }
    }
    Ok(LatenessBound { least, shortfall })
}

fn overload(machine: MachineIndex, loads: &[Load], until: Time) -> Shortfall {
    let mut jobs: Vec<_> = loads.iter().map(|load| load.owner).collect();
    jobs.sort_unstable();
    jobs.dedup();
    let (from, work) = (loads[0].earliest_start, loads.iter().map(|load| load.duration).sum());
    let (machines, excess) = (vec![machine], from + work - until);
    Shortfall::Overload(Overload { machines, jobs, from, until, work, setups: 0, excess })
}

/// Each machine's, in the order of their earliest starts.
pub(super) fn loads_by_machine<Stop>(
    problem: &Problem,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Vec<Vec<Load>>, Stop> {
    let mut machines = vec![Vec::new(); problem.machines.len()];
    for (index, job) in problem.jobs.iter().enumerate() {
        let (mut time, end) = (job.release, job.release + job.least_length());
        for operation in &job.operations {
            let (earliest_start, duration) = (time + operation.min_wait, operation.duration);
            time = earliest_start + duration;
            machines[operation.machine].push(Load {
                earliest_start,
                duration,
                tail: end - time,
                owner: index,
            });
        }
        spend(15 * job.operations.len())?;
    }
    machines.iter_mut().try_for_each(|loads| sort_in_pieces(loads, spend))?;
    Ok(machines)
}
