//! The checker. It reads the constraints straight from the problem and shares nothing with the search.

use crate::problem::{Job, JobIndex, MachineIndex, Operation, Problem};
use crate::schedule::{Schedule, Span};
use crate::time::{Speller, Time};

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
        let speller = Speller::new(&problem.time);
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
                let [actual, limit] = [actual, limit].map(|time| match bound {
                    Bound::Release | Bound::Deadline => speller.moment(time),
                    _ => speller.length(time),
                });
                format!("{} {verb} {actual}, {relation} of {limit}", name(place))
            }
            Self::Overlap { machine, first, second } => {
                let [first, second] = [first, second].map(|(place, span)| {
                    let [start, end] = [span.start, span.end].map(|time| speller.moment(time));
                    format!("{} ({start} to {end})", name(place))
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
    // Every field is named, so that no new one goes unchecked by accident.
    let Job { name: _, release, deadline, operations } = job;
    let mut previous_end = None;
    for (step, (operation, span)) in (1..).zip(operations.iter().zip(spans)) {
        let &Operation {
            name: _,
            step_label: _,
            machine: _,
            duration,
            max_duration,
            min_wait,
            max_wait,
        } = operation;
        let place = Place { job: index, step };
        let mut require = |bound, actual, limit: Option<Time>, holds: fn(&Time, &Time) -> bool| {
            if let Some(limit) = limit.filter(|limit| !holds(&actual, limit)) {
                found.push(Violation::Bound { place, bound, actual, limit });
            }
        };
        let length = span.end.saturating_sub(span.start);
        require(Bound::Release, span.start, Some(*release), Time::ge);
        require(Bound::Deadline, span.end, *deadline, Time::le);
        require(Bound::Duration, length, Some(duration), Time::ge);
        require(Bound::MaxDuration, length, max_duration, Time::le);
        if let Some(previous_end) = previous_end.replace(span.end) {
            let wait = span.start.saturating_sub(previous_end);
            require(Bound::MinWait, wait, Some(min_wait), Time::ge);
            require(Bound::MaxWait, wait, max_wait, Time::le);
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Operation;

    /// A saws for 3 to 5, waits 1 to 2 and drills for 4, between 2 and 20. B saws for `length`.
    fn shop(length: Time) -> Problem {
        let saw = Operation { max_duration: Some(5), ..Operation::fixed(0, 3) };
        let drill = Operation { min_wait: 1, max_wait: Some(2), ..Operation::fixed(1, 4) };
        let a =
            Job { name: "A".into(), release: 2, deadline: Some(20), operations: vec![saw, drill] };
        let operations = vec![Operation::fixed(0, length)];
        let b = Job { name: "B".into(), operations, ..Job::default() };
        let machines = vec!["saw".into(), "drill".into()];
        Problem { machines, jobs: vec![a, b], ..Problem::default() }
    }

    fn broken(problem: &Problem, spans: &[(Time, Time)]) -> Vec<String> {
        let spans = spans.iter().map(|&(start, end)| Span { start, end }).collect();
        let found = violations(problem, &Schedule { spans });
        found.iter().map(|violation| violation.describe(problem)).collect()
    }

    #[test]
    fn every_bound_may_be_met_exactly() {
        assert!(broken(&shop(2), &[(2, 5), (6, 10), (0, 2)]).is_empty());
        assert!(broken(&shop(2), &[(9, 14), (16, 20), (14, 16)]).is_empty());
    }

    #[test]
    fn one_tick_past_any_bound_is_named() {
        for (saw, drill, sentence) in [
            ((1, 4), (5, 9), "job A step 1 starts at 1, before its release of 2"),
            ((13, 16), (17, 21), "job A step 2 ends at 21, after its deadline of 20"),
            ((2, 4), (5, 9), "job A step 1 lasts 2, less than its duration of 3"),
            ((2, 8), (9, 13), "job A step 1 lasts 6, more than its max_duration of 5"),
            ((2, 5), (5, 9), "job A step 2 waits 0, less than its min_wait of 1"),
            ((2, 5), (8, 12), "job A step 2 waits 3, more than its max_wait of 2"),
        ] {
            assert_eq!(broken(&shop(2), &[saw, drill, (30, 32)]), [sentence]);
        }
    }

    #[test]
    fn a_stretched_operation_holds_its_machine() {
        assert_eq!(
            broken(&shop(2), &[(2, 7), (8, 12), (6, 8)]),
            ["job A step 1 (2 to 7) and job B step 1 (6 to 8) overlap on machine saw"]
        );
    }

    #[test]
    fn length_zero_may_touch_but_not_lie_inside() {
        for (at, faults) in [(2, 0), (3, 1), (5, 0)] {
            assert_eq!(broken(&shop(0), &[(2, 5), (6, 10), (at, at)]).len(), faults, "at {at}");
        }
    }

    #[test]
    fn a_long_operation_is_named_with_each_one_inside_it() {
        let mut problem = shop(30);
        problem.jobs[0].operations[1].machine = 0;
        assert_eq!(broken(&problem, &[(2, 5), (6, 10), (0, 30)]).len(), 2);
    }

    #[test]
    fn nonsense_is_refused_without_overflow() {
        assert_eq!(broken(&shop(2), &[(2, 5)]), ["the schedule has 1 entries for 3 operations"]);
        let wild = [(Time::MAX, Time::MIN), (Time::MAX, Time::MAX), (Time::MIN, Time::MAX)];
        assert!(!broken(&shop(2), &wild).is_empty());
    }
}
