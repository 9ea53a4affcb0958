//! A broken constraint, and the sentence that tells a user of it.

use crate::problem::{JobIndex, MachineIndex, Problem};
use crate::schedule::Span;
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
    FixedStart,
    Duration,
    /// The duration again, of an operation that closed time has held up.
    Work,
    /// The end of such an operation, if it has no `max_duration`.
    Finish,
    MaxDuration,
    MinWait,
    MaxWait,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Violation {
    Length {
        spans: usize,
        operations: usize,
    },
    Bound {
        place: Place,
        bound: Bound,
        actual: Time,
        limit: Time,
    },
    Link {
        place: Place,
        start: Time,
        after: Place,
        end: Time,
        min_wait: Time,
    },
    /// The machine is none of the operation's alternatives, and may not even exist.
    Machine {
        place: Place,
        machine: MachineIndex,
    },
    Unit {
        place: Place,
        machine: MachineIndex,
        unit: Option<u32>,
    },
    Closed {
        place: Place,
        start: Time,
        machine: MachineIndex,
    },
    Pause {
        place: Place,
        at: Time,
        machine: MachineIndex,
    },
    Overlap {
        machine: MachineIndex,
        unit: Option<u32>,
        first: (Place, Span),
        second: (Place, Span),
    },
    /// Without `after`, it is the first on its unit.
    Setup {
        place: Place,
        machine: MachineIndex,
        after: Option<Place>,
        open: Time,
        time: Time,
    },
    Capacity {
        place: Place,
        machine: MachineIndex,
        at: Time,
        in_use: i64,
    },
}

impl Violation {
    pub fn is_lateness(&self) -> bool {
        matches!(self, Self::Bound { bound: Bound::Deadline, .. })
    }

    /// A sentence in the problem's own names and units.
    pub fn describe(&self, problem: &Problem) -> String {
        let speller = Speller::new(&problem.time);
        let (moment, length) = (|time| speller.moment(time), |time| speller.length(time));
        let name =
            |place: Place| format!("job {} step {}", problem.jobs[place.job].name, place.step);
        let named = |machine: MachineIndex| match problem.machines.get(machine) {
            Some(machine) => format!("machine {}", machine.name),
            None => "an unknown machine".into(),
        };
        match *self {
            Self::Length { spans, operations } => {
                format!("the schedule has {spans} entries for {operations} operations")
            }
            Self::Bound { place, bound, actual, limit } => {
                let (verb, relation, spell): (_, _, &dyn Fn(Time) -> String) = match bound {
                    Bound::Release => ("starts at", "before its release of", &moment),
                    Bound::Deadline => ("ends at", "after its deadline of", &moment),
                    Bound::FixedStart => ("starts at", "not at its fixed start of", &moment),
                    Bound::Duration => ("lasts", "less than its duration of", &length),
                    Bound::Work => ("works for", "less than its duration of", &length),
                    Bound::Finish => {
                        ("ends at", "but has no max_duration and finishes at", &moment)
                    }
                    Bound::MaxDuration => ("lasts", "more than its max_duration of", &length),
                    Bound::MinWait => ("waits", "less than its min_wait of", &length),
                    Bound::MaxWait => ("waits", "more than its max_wait of", &length),
                };
                format!("{} {verb} {}, {relation} {}", name(place), spell(actual), spell(limit))
            }
            Self::Link { place, start, after, end, min_wait } => format!(
                "{} starts at {}, but must come {}after {}, which ends at {}",
                name(place),
                moment(start),
                if min_wait > 0 {
                    format!("at least {} ", length(min_wait))
                } else {
                    String::new()
                },
                name(after),
                moment(end),
            ),
            Self::Machine { place, machine } => {
                format!("{} is on {}, where it cannot run", name(place), named(machine))
            }
            Self::Unit { place, machine, unit: Some(unit) } => format!(
                "{} is on unit {unit} of {}, whose capacity is {}",
                name(place),
                named(machine),
                problem.machines[machine].capacity,
            ),
            Self::Unit { place, machine, unit: None } => format!(
                "{} has no unit of {} that is free and ready for it; the capacity is {}",
                name(place),
                named(machine),
                problem.machines[machine].capacity,
            ),
            Self::Closed { place, start, machine } => {
                format!(
                    "{} starts at {}, when {} is closed",
                    name(place),
                    moment(start),
                    named(machine)
                )
            }
            Self::Pause { place, at, machine } => format!(
                "{} may not pause, but {} closes at {}",
                name(place),
                named(machine),
                moment(at)
            ),
            Self::Overlap { machine, unit, first, second } => {
                let [first, second] = [first, second].map(|(place, span)| {
                    format!("{} ({} to {})", name(place), moment(span.start), moment(span.end))
                });
                let unit = unit.map_or(String::new(), |unit| format!("unit {unit} of "));
                format!("{first} and {second} overlap on {unit}{}", named(machine))
            }
            Self::Setup { place, machine, after, open, time } => format!(
                "{} needs a setup of {} on {} after {}, but has only {} for it",
                name(place),
                length(time),
                named(machine),
                after.map_or("the first release".into(), name),
                length(open),
            ),
            Self::Capacity { place, machine, at, in_use } => format!(
                "with {}, {in_use} units of {} are in use at {}, more than its capacity of {}",
                name(place),
                named(machine),
                moment(at),
                problem.machines[machine].capacity,
            ),
        }
    }
}
