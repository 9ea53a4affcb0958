//! Jobs, their operations, and the machines that these need.
//!
//! Operations are numbered through the whole problem, job by job and step by step. Defaults are
//! resolved: a job's family and links stand on its operations, and the default calendar on each
//! machine.

mod hash;
mod horizon;
mod limits;
mod machine;
mod normal;
mod operation;
mod part;
mod validate;

use std::sync::Arc;

pub use self::hash::ProblemHash;
pub use self::limits::{Limit, MOST_OPERATIONS};
pub use self::machine::{Calendar, Machine, Setup, Shift, Stretch};
pub use self::operation::{Alternative, Link, MaxDuration, Need, Operation, Rules, StepRules};
pub use self::part::Whole;
pub use self::validate::{Fault, Item, Place};
use crate::time::{Time, TimeScale};

/// A place in [`Problem::jobs`].
pub type JobIndex = usize;
/// A place in [`Problem::machines`].
pub type MachineIndex = usize;
/// A place in [`Problem::calendars`].
pub type CalendarIndex = usize;
/// A place in [`Problem::families`].
pub type FamilyIndex = usize;
/// Text that every operation may carry. A short one needs no allocation.
pub type Label = compact_str::CompactString;

/// Plain data. Whoever takes one from outside calls [`Problem::validate`] before any other use.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Problem {
    pub name: Option<String>,
    pub time: TimeScale,
    pub machines: Vec<Machine>,
    pub calendars: Vec<Calendar>,
    pub families: Vec<String>,
    pub setups: Vec<Setup>,
    pub jobs: Vec<Job>,
    /// Only in a part that [`Problem::with_only`] has cut. It is never stored or sent.
    pub whole: Option<Arc<Whole>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Job {
    pub name: String,
    pub release: Time,
    pub deadline: Option<Time>,
    /// It should end by then, where it must end by its deadline.
    pub due: Option<Time>,
    pub weight: Weight,
    pub operations: Vec<Operation>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Weight {
    pub millionths: i64,
}

impl Weight {
    pub const DECIMALS: u8 = 6;
    pub const ONE: Self = Self { millionths: 1_000_000 };
    /// With it, no sum of weights times lengths passes 127 bits.
    pub const MOST: Self = Self { millionths: 1_000_000_000 * Self::ONE.millionths };
}

impl Default for Weight {
    fn default() -> Self {
        Self::ONE
    }
}

impl Job {
    /// Its least waits and its shortest durations together. Closed time and setups only add to it.
    pub fn least_length(&self) -> Time {
        self.operations.iter().map(|it| it.min_wait + it.least_duration()).sum()
    }
}

impl Problem {
    pub fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.jobs.iter().flat_map(|job| &job.operations)
    }

    pub fn operation_count(&self) -> usize {
        self.jobs.iter().map(|job| job.operations.len()).sum()
    }

    /// By job, the number of its first operation.
    pub fn first_operations(&self) -> Vec<usize> {
        let mut next = 0;
        let first = |job: &Job| {
            next += job.operations.len();
            next - job.operations.len()
        };
        self.jobs.iter().map(first).collect()
    }

    /// Gives every job this deadline, unless it has an earlier one.
    pub fn impose_deadline(&mut self, deadline: Time) {
        for job in &mut self.jobs {
            job.deadline = Some(job.deadline.map_or(deadline, |own| own.min(deadline)));
        }
    }

    pub fn first_release(&self) -> Time {
        let own = || self.jobs.iter().map(|job| job.release).min().unwrap_or(0);
        self.whole.as_ref().map_or_else(own, |whole| whole.first_release)
    }

    /// Whether a schedule must say where each operation runs.
    pub fn needs_assignments(&self) -> bool {
        self.machines.iter().any(|machine| machine.capacity > 1)
            || self.operations().any(|operation| !operation.rules.other_alternatives.is_empty())
    }

    /// The first version of the formats that can state it.
    pub fn format_version(&self) -> u32 {
        // Every field is named, so that no new one is dropped by an older reader.
        let Self { name: _, time: _, machines, calendars, families, setups, jobs, whole: _ } = self;
        let is_plain = |Job { name: _, release: _, deadline: _, due, weight, operations }: &Job| {
            due.is_none() && *weight == Weight::ONE && operations.iter().all(Operation::is_plain)
        };
        let is_first = calendars.is_empty()
            && families.is_empty()
            && setups.is_empty()
            && machines.iter().all(Machine::is_plain)
            && jobs.iter().all(is_plain);
        if is_first { 1 } else { 2 }
    }
}
