//! What a job needs on its own, and what one machine must do in a window, in the problem's times.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use shopfarm_common::problem::{Job, JobIndex, MachineIndex, Problem};
use shopfarm_common::time::Time;

use crate::control::Stopped;
use crate::meter::Meter;

/// A reason for infeasibility that takes no search to see.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Shortfall {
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

pub(crate) struct Loads<'a> {
    problem: &'a Problem,
    /// By machine, in the order of their earliest starts.
    visits: Vec<Vec<Visit>>,
}

pub(crate) fn least_length(job: &Job) -> Time {
    job.operations.iter().map(|operation| operation.min_wait + operation.duration).sum()
}

impl<'a> Loads<'a> {
    pub fn new(problem: &'a Problem, meter: &mut Meter) -> Result<Self, Stopped> {
        let mut visits = vec![Vec::new(); problem.machines.len()];
        for (index, job) in problem.jobs.iter().enumerate() {
            let (mut time, end) = (job.release, job.release + least_length(job));
            for operation in &job.operations {
                let (earliest_start, duration) = (time + operation.min_wait, operation.duration);
                time = earliest_start + duration;
                let visit = Visit { earliest_start, duration, rest: end - time, job: index };
                visits[operation.machine].push(visit);
            }
            meter.spend(15 * job.operations.len())?;
        }
        visits.iter_mut().try_for_each(|visits| meter.sort(visits))?;
        Ok(Self { problem, visits })
    }

    /// No schedule ends earlier. Each job is covered, as it visits some machine.
    pub fn least_makespan(&self, meter: &mut Meter) -> Result<Time, Stopped> {
        let mut least = Time::MIN;
        for visits in &self.visits {
            let worst = least_lateness(visits, |visit| Some(-visit.rest), meter)?;
            least = least.max(worst.map_or(Time::MIN, |(lateness, _)| lateness));
        }
        Ok(least)
    }

    pub fn shortfall(&self, meter: &mut Meter) -> Result<Option<Shortfall>, Stopped> {
        for (index, job) in self.problem.jobs.iter().enumerate() {
            let needs = least_length(job);
            if let Some(deadline) = job.deadline.filter(|&deadline| job.release + needs > deadline)
            {
                return Ok(Some(Shortfall::Job { job: index, needs, deadline }));
            }
        }
        let due = |visit: &Visit| Some(self.problem.jobs[visit.job].deadline? - visit.rest);
        for (machine, visits) in self.visits.iter().enumerate() {
            let Some((1.., until)) = least_lateness(visits, due, meter)? else { continue };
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
fn least_lateness(
    visits: &[Visit],
    due: impl Fn(&Visit) -> Option<Time>,
    meter: &mut Meter,
) -> Result<Option<(Time, Time)>, Stopped> {
    let mut ready = BinaryHeap::new();
    let mut worst = None;
    for (index, visit) in visits.iter().enumerate() {
        meter.spend(50)?;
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
