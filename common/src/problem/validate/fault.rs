//! A reason to refuse a problem, and where in the problem it lies.

use std::fmt;

use crate::problem::{CalendarIndex, JobIndex, MachineIndex};

/// More than this would bury the first ones.
const MOST_FAULTS: usize = 20;

/// A reader turns the indices into a place in its file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub place: Place,
    pub item: Option<Item>,
    pub field: Option<&'static str>,
    pub cause: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Problem,
    Job(JobIndex),
    /// With its place in the job's operations, from 0.
    Operation(JobIndex, usize),
    Machine(MachineIndex),
    Calendar(CalendarIndex),
    Setup(usize),
}

/// An entry in one of the lists of a [`Place`], from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    Alternative(usize),
    Link(usize),
    Shift(usize),
    Open(usize),
    Closed(usize),
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Place::Problem => Ok(()),
            Place::Job(job) => write!(formatter, "job {}: ", job + 1),
            Place::Operation(job, at) => write!(formatter, "job {}, step {}: ", job + 1, at + 1),
            Place::Machine(machine) => write!(formatter, "machine {}: ", machine + 1),
            Place::Calendar(calendar) => write!(formatter, "calendar {}: ", calendar + 1),
            Place::Setup(row) => write!(formatter, "setup row {}: ", row + 1),
        }?;
        formatter.write_str(&self.cause)
    }
}

/// The field that is at fault, and why.
pub(super) type Cause = (&'static str, String);

/// The first few.
#[derive(Default)]
pub(super) struct Faults(Vec<Fault>);

impl Faults {
    #[inline]
    pub fn add(&mut self, place: Place, item: Option<Item>, cause: Option<Cause>) {
        if let Some((field, cause)) = cause
            && self.0.len() < MOST_FAULTS
        {
            self.0.push(Fault { place, item, field: Some(field), cause });
        }
    }

    pub fn stop_on_any(&mut self) -> Result<(), Vec<Fault>> {
        if self.0.is_empty() { Ok(()) } else { Err(std::mem::take(&mut self.0)) }
    }
}

pub(super) fn refuse_whole(cause: Option<String>) -> Result<(), Vec<Fault>> {
    let fault = |cause| Fault { place: Place::Problem, item: None, field: None, cause };
    cause.map_or(Ok(()), |cause| Err(vec![fault(cause)]))
}
