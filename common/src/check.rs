//! The checker. It reads the constraints straight from the problem and shares nothing with the search.

use crate::problem::{Job, JobIndex, MachineIndex, Problem};
use crate::schedule::{Schedule, Span};
use crate::time::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub job: JobIndex,
    /// From 1.
    pub step: usize,
}

/// A constraint that bounds one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    Release,
    Deadline,
    Duration,
    MaxDuration,
    MinWait,
    MaxWait,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Violation {
    Length { spans: usize, operations: usize },
    Bound { place: Place, bound: Bound, actual: Time, limit: Time },
    Overlap { machine: MachineIndex, first: (Place, Span), second: (Place, Span) },
}

impl Violation {
    pub fn is_lateness(&self) -> bool {
        matches!(self, Self::Bound { bound: Bound::Deadline, .. })
    }

    /// A sentence in the problem's own names and units.
    pub fn describe(&self, problem: &Problem) -> String {
        let number = |time| problem.time.number(time);
        let name =
            |place: Place| format!("job {} step {}", problem.jobs[place.job].name, place.step);
        match *self {
            Self::Length { spans, operations } => {
                format!("the schedule has {spans} entries for {operations} operations")
            }
            Self::Bound { place, bound, actual, limit } => {
                let (verb, relation) = match bound {
                    Bound::Release => ("starts at", "before its release"),
                    Bound::Deadline => ("ends at", "after its deadline"),
                    Bound::Duration => ("lasts", "less than its duration"),
                    Bound::MaxDuration => ("lasts", "more than its max_duration"),
                    Bound::MinWait => ("waits", "less than its min_wait"),
                    Bound::MaxWait => ("waits", "more than its max_wait"),
                };
                format!(
                    "{} {verb} {}, {relation} of {}",
                    name(place),
                    number(actual),
                    number(limit)
                )
            }
            Self::Overlap { machine, first, second } => {
                let [first, second] = [first, second].map(|(place, span)| {
                    format!("{} ({} to {})", name(place), number(span.start), number(span.end))
                });
                format!("{first} and {second} overlap on machine {}", problem.machines[machine])
            }
        }
    }
}

/// Every constraint of a valid `problem` that `schedule` breaks. The schedule may hold anything.
pub fn violations(problem: &Problem, schedule: &Schedule) -> Vec<Violation> {
    let (spans, operations) = (schedule.spans.len(), problem.operation_count());
    if spans != operations {
        return vec![Violation::Length { spans, operations }];
    }
    let mut found = Vec::new();
    let mut uses = vec![Vec::new(); problem.machines.len()];
    for (index, (job, spans)) in schedule.by_job(problem).enumerate() {
        check_job(index, job, spans, &mut found);
        for (step, (operation, &span)) in (1..).zip(job.operations.iter().zip(spans)) {
            uses[operation.machine].push((Place { job: index, step }, span));
        }
    }
    for (machine, uses) in uses.iter_mut().enumerate() {
        check_machine(machine, uses, &mut found);
    }
    found
}

fn check_job(index: JobIndex, job: &Job, spans: &[Span], found: &mut Vec<Violation>) {
    let mut previous_end = None;
    for (step, (operation, span)) in (1..).zip(job.operations.iter().zip(spans)) {
        let place = Place { job: index, step };
        let mut require = |bound, actual, limit: Option<Time>, holds: fn(&Time, &Time) -> bool| {
            if let Some(limit) = limit.filter(|limit| !holds(&actual, limit)) {
                found.push(Violation::Bound { place, bound, actual, limit });
            }
        };
        let length = span.end.saturating_sub(span.start);
        require(Bound::Release, span.start, Some(job.release), Time::ge);
        require(Bound::Deadline, span.end, job.deadline, Time::le);
        require(Bound::Duration, length, Some(operation.duration), Time::ge);
        require(Bound::MaxDuration, length, operation.max_duration, Time::le);
        if let Some(previous_end) = previous_end.replace(span.end) {
            let wait = span.start.saturating_sub(previous_end);
            require(Bound::MinWait, wait, Some(operation.min_wait), Time::ge);
            require(Bound::MaxWait, wait, operation.max_wait, Time::le);
        }
    }
}

/// Sorting by start and then end lets an operation of length 0 touch another but not lie inside it.
fn check_machine(machine: MachineIndex, uses: &mut [(Place, Span)], found: &mut Vec<Violation>) {
    uses.sort_unstable_by_key(|&(place, span)| (span, place));
    let Some((&(mut ends_last), rest)) = uses.split_first() else { return };
    for &next in rest {
        if next.1.start < ends_last.1.end {
            found.push(Violation::Overlap { machine, first: ends_last, second: next });
        }
        if next.1.end > ends_last.1.end {
            ends_last = next;
        }
    }
}
