//! The load bound: what a job needs on its own, and what one machine must do in a window.
//!
//! It takes the problem's features, and says nothing of one with a rule that it does not handle.
//! Long steps tell `spend` their work units, and stop at its error.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::convert::Infallible;

use crate::features::{Features, Technique};
use crate::objective::{Goal, Value};
use crate::problem::{JobIndex, MachineIndex, Problem};
use crate::sorting::sort_in_pieces;
use crate::time::Time;

/// A reason for infeasibility that takes no search to see.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shortfall {
    Job { job: JobIndex, needs: Time, deadline: Time },
    Machine { machine: MachineIndex, jobs: Vec<JobIndex>, from: Time, until: Time, work: Time },
}

/// In every schedule some job is late by `least`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LatenessBound {
    pub least: Time,
    /// Present exactly if `least` is above 0.
    pub shortfall: Option<Shortfall>,
}

/// An operation, with the rest of its job as short as it can be.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Load {
    earliest_start: Time,
    duration: Time,
    /// The least time from its end to its job's.
    tail: Time,
    job: JobIndex,
}

/// No schedule scores less. It takes no search, and a run starts from it.
pub fn least_value(problem: &Problem, goal: Goal) -> Value {
    if goal == Goal::LeastMakespan { least_makespan(problem).into() } else { 0 }
}

/// [`makespan_bound`], for a caller that is never stopped.
pub fn least_makespan(problem: &Problem) -> Time {
    let Ok(least) =
        makespan_bound(problem, &Features::of(problem), &mut |_| Ok::<(), Infallible>(()));
    least
}

/// No schedule ends earlier. Each job is covered, as it visits some machine.
pub fn makespan_bound<Stop>(
    problem: &Problem,
    features: &Features,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Time, Stop> {
    let mut least = problem.first_release();
    if features.suit(Technique::LoadBound) {
        for loads in loads_by_machine(problem, spend)? {
            let worst = least_lateness(&loads, |load| Some(-load.tail), least, spend)?;
            least = worst.map_or(least, |(makespan, _)| least.max(makespan));
        }
    }
    Ok(least)
}

/// The shortfall is the first job that is late alone, or else the first machine that is overloaded.
pub fn lateness_bound<Stop>(
    problem: &Problem,
    features: &Features,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<LatenessBound, Stop> {
    let has_deadlines = problem.jobs.iter().any(|job| job.deadline.is_some());
    if !has_deadlines || !features.suit(Technique::LoadBound) {
        return Ok(LatenessBound::default());
    }
    let mut shortfall = problem.jobs.iter().enumerate().find_map(|(index, job)| {
        let (needs, deadline) = (job.least_length(), job.deadline?);
        (job.release + needs > deadline).then_some(Shortfall::Job { job: index, needs, deadline })
    });
    let due = |load: &Load| Some(problem.jobs[load.job].deadline? - load.tail);
    let mut least = 0;
    for (machine, loads) in loads_by_machine(problem, spend)?.iter().enumerate() {
        if let Some((lateness @ 1.., until)) = least_lateness(loads, due, least, spend)? {
            least = least.max(lateness);
            let due_by_then = loads.iter().filter(|it| due(it).is_some_and(|due| due <= until));
            shortfall = shortfall.or_else(|| overload(machine, due_by_then, until));
        }
    }
    Ok(LatenessBound { least, shortfall })
}

/// The shortest window before `until` that holds too much of these loads.
fn overload<'a>(
    machine: MachineIndex,
    loads: impl DoubleEndedIterator<Item = &'a Load>,
    until: Time,
) -> Option<Shortfall> {
    let (mut jobs, mut work) = (Vec::new(), 0);
    for load in loads.rev() {
        jobs.push(load.job);
        work += load.duration;
        if load.earliest_start + work > until {
            jobs.sort_unstable();
            jobs.dedup();
            return Some(Shortfall::Machine {
                machine,
                jobs,
                from: load.earliest_start,
                until,
                work,
            });
        }
    }
    None
}

/// Each machine's, in the order of their earliest starts.
fn loads_by_machine<Stop>(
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
                job: index,
            });
        }
        spend(15 * job.operations.len())?;
    }
    machines.iter_mut().try_for_each(|loads| sort_in_pieces(loads, spend))?;
    Ok(machines)
}

/// The least greatest lateness if work could be interrupted, and the due time that suffers it.
/// Always working on what is due first achieves that (Jackson, 1955; Horn, 1974).
/// It may be `None` where it is no more than `known`.
fn least_lateness<Stop>(
    loads: &[Load],
    due: impl Fn(&Load) -> Option<Time>,
    known: Time,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Option<(Time, Time)>, Stop> {
    // Working in the order of arrival is no better, and takes no heap. It spares most machines.
    let mut now = Time::MIN;
    let is_later = |load: &Load| {
        now = now.max(load.earliest_start) + load.duration;
        due(load).is_some_and(|due| now - due > known)
    };
    spend(3 * loads.len())?;
    if !loads.iter().any(is_later) {
        return Ok(None);
    }
    let mut ready = BinaryHeap::new();
    let mut worst = None;
    for (index, load) in loads.iter().enumerate() {
        spend(50)?;
        ready.extend(due(load).map(|due| Reverse((due, load.duration))));
        let next_arrival = loads.get(index + 1).map_or(Time::MAX, |next| next.earliest_start);
        let mut now = load.earliest_start;
        while let Some(Reverse((due, left))) = ready.pop() {
            now += left;
            if now > next_arrival {
                ready.push(Reverse((due, now - next_arrival)));
                break;
            }
            worst = worst.max(Some((now - due, due)));
        }
    }
    Ok(worst)
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::problem::{Job, Operation};

    /// The greatest sum of a head, a tail, and all of a machine's work that has at least those.
    fn by_definition(problem: &Problem) -> Time {
        let machines = loads_by_machine(problem, &mut |_| Ok::<(), ()>(())).unwrap();
        let of_machine = |loads: &Vec<Load>| {
            let pairs = loads.iter().flat_map(|a| loads.iter().map(|b| (a.earliest_start, b.tail)));
            let bound = |(head, tail)| {
                let inside = loads.iter().filter(|it| it.earliest_start >= head && it.tail >= tail);
                Some(head + inside.map(|it| it.duration).reduce(|a, b| a + b)? + tail)
            };
            pairs.filter_map(bound).max()
        };
        machines.iter().filter_map(of_machine).max().unwrap()
    }

    #[test]
    fn both_bounds_are_the_worst_window_of_any_machine() {
        for seed in 0..2000 {
            let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
            let job = |_| Job {
                release: random.random_range(-5..20),
                operations: (0..random.random_range(1..5))
                    .map(|_| Operation::fixed(random.random_range(0..3), random.random_range(1..9)))
                    .collect(),
                ..Job::default()
            };
            let (jobs, machines) = ((0..1 + seed % 7).map(job).collect(), vec!["".into(); 3]);
            let mut problem = Problem { jobs, machines, ..Problem::default() };
            let least = by_definition(&problem);
            assert_eq!(least_makespan(&problem), least, "seed {seed}");

            let lateness = seed as Time % 4;
            problem.impose_deadline(least - lateness);
            let bound =
                lateness_bound(&problem, &Features::of(&problem), &mut |_| Ok::<(), ()>(()));
            let LatenessBound { least, shortfall } = bound.unwrap();
            assert_eq!((least, shortfall.is_some()), (lateness, lateness > 0), "seed {seed}");
        }
    }
}
