//! The load bound: what a job needs on its own, and what one machine must do in a window.
//!
//! Long steps tell `spend` their work units, and stop at its error.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::convert::Infallible;

use crate::problem::{Job, JobIndex, MachineIndex, Problem};
use crate::sorting::sort_in_pieces;
use crate::time::Time;

/// A reason for infeasibility that takes no search to see.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shortfall {
    Job { job: JobIndex, needs: Time, deadline: Time },
    Machine { machine: MachineIndex, jobs: Vec<JobIndex>, from: Time, until: Time, work: Time },
}

/// An operation, with its job's other steps as short as they can be.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Visit {
    earliest_start: Time,
    duration: Time,
    /// The least time from its end to its job's.
    rest: Time,
    job: JobIndex,
}

pub struct Loads<'a> {
    problem: &'a Problem,
    /// By machine, in the order of their earliest starts.
    visits: Vec<Vec<Visit>>,
}

pub fn least_length(job: &Job) -> Time {
    job.operations.iter().map(|operation| operation.min_wait + operation.duration).sum()
}

/// No schedule ends earlier.
pub fn least_makespan(problem: &Problem) -> Time {
    let spend = &mut |_| Ok::<(), Infallible>(());
    let Ok(least) = Loads::new(problem, spend).and_then(|loads| loads.least_makespan(spend));
    least
}

impl<'a> Loads<'a> {
    pub fn new<Stop>(
        problem: &'a Problem,
        spend: &mut impl FnMut(usize) -> Result<(), Stop>,
    ) -> Result<Self, Stop> {
        let mut visits = vec![Vec::new(); problem.machines.len()];
        for (index, job) in problem.jobs.iter().enumerate() {
            let (mut time, end) = (job.release, job.release + least_length(job));
            for operation in &job.operations {
                let (earliest_start, duration) = (time + operation.min_wait, operation.duration);
                time = earliest_start + duration;
                let visit = Visit { earliest_start, duration, rest: end - time, job: index };
                visits[operation.machine].push(visit);
            }
            spend(15 * job.operations.len())?;
        }
        visits.iter_mut().try_for_each(|visits| sort_in_pieces(visits, spend))?;
        Ok(Self { problem, visits })
    }

    /// No schedule ends earlier. Each job is covered, as it visits some machine.
    pub fn least_makespan<Stop>(
        &self,
        spend: &mut impl FnMut(usize) -> Result<(), Stop>,
    ) -> Result<Time, Stop> {
        let mut least = Time::MIN;
        for visits in &self.visits {
            let worst = least_lateness(visits, |visit| Some(-visit.rest), spend)?;
            least = least.max(worst.map_or(Time::MIN, |(lateness, _)| lateness));
        }
        Ok(least)
    }

    pub fn shortfall<Stop>(
        &self,
        spend: &mut impl FnMut(usize) -> Result<(), Stop>,
    ) -> Result<Option<Shortfall>, Stop> {
        for (index, job) in self.problem.jobs.iter().enumerate() {
            let needs = least_length(job);
            if let Some(deadline) = job.deadline.filter(|&deadline| job.release + needs > deadline)
            {
                return Ok(Some(Shortfall::Job { job: index, needs, deadline }));
            }
        }
        let due = |visit: &Visit| Some(self.problem.jobs[visit.job].deadline? - visit.rest);
        for (machine, visits) in self.visits.iter().enumerate() {
            let Some((1.., until)) = least_lateness(visits, due, spend)? else { continue };
            let (mut jobs, mut work) = (Vec::new(), 0);
            for visit in visits.iter().rev().filter(|it| due(it).is_some_and(|due| due <= until)) {
                jobs.push(visit.job);
                work += visit.duration;
                let from = visit.earliest_start;
                if from + work > until {
                    jobs.sort_unstable();
                    jobs.dedup();
                    return Ok(Some(Shortfall::Machine { machine, jobs, from, until, work }));
                }
            }
        }
        Ok(None)
    }
}

/// The least greatest lateness if work could be interrupted, and the due time that suffers it.
/// Always working on what is due first achieves that (Jackson, 1955; Horn, 1974).
fn least_lateness<Stop>(
    visits: &[Visit],
    due: impl Fn(&Visit) -> Option<Time>,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Option<(Time, Time)>, Stop> {
    let mut ready = BinaryHeap::new();
    let mut worst = None;
    for (index, visit) in visits.iter().enumerate() {
        spend(50)?;
        ready.extend(due(visit).map(|due| Reverse((due, visit.duration))));
        let next_arrival = visits.get(index + 1).map_or(Time::MAX, |next| next.earliest_start);
        let mut now = visit.earliest_start;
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
