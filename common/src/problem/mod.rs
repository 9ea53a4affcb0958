//! Jobs, their operations, and the machines that these need.
//!
//! Operations are numbered through the whole problem, job by job and step by step.

mod hash;
mod validate;

use serde::{Deserialize, Serialize};

pub use self::hash::ProblemHash;
pub use self::validate::{Fault, MOST_OPERATIONS};
use crate::time::{Time, TimeScale};

/// A place in [`Problem::jobs`].
pub type JobIndex = usize;
/// A place in [`Problem::machines`].
pub type MachineIndex = usize;
/// Text that every operation may carry. A short one needs no allocation.
pub type Label = compact_str::CompactString;

/// Plain data. Whoever takes one from outside calls [`Problem::validate`] before any other use.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Problem {
    pub name: Option<String>,
    pub time: TimeScale,
    pub machines: Vec<String>,
    pub jobs: Vec<Job>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Job {
    pub name: String,
    pub release: Time,
    pub deadline: Option<Time>,
    pub operations: Vec<Operation>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Operation {
    pub name: Option<Label>,
    /// What the user's table called this step, such as `20`.
    pub step_label: Option<Label>,
    pub machine: MachineIndex,
    pub duration: Time,
    /// `None` is unlimited.
    pub max_duration: Option<Time>,
    /// Counted from the end of the job's previous operation.
    pub min_wait: Time,
    /// `None` is unlimited.
    pub max_wait: Option<Time>,
}

impl Operation {
    /// An operation of one exact length, with no bounds on the wait before it.
    pub fn fixed(machine: MachineIndex, duration: Time) -> Self {
        Self {
            name: None,
            step_label: None,
            machine,
            duration,
            max_duration: Some(duration),
            min_wait: 0,
            max_wait: None,
        }
    }
}

impl Job {
    /// From its release to its end, with the shop to itself.
    pub fn least_length(&self) -> Time {
        self.operations.iter().map(|operation| operation.min_wait + operation.duration).sum()
    }
}

impl Problem {
    pub fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.jobs.iter().flat_map(|job| &job.operations)
    }

    pub fn operation_count(&self) -> usize {
        self.jobs.iter().map(|job| job.operations.len()).sum()
    }

    /// Gives every job this deadline, unless it has an earlier one.
    pub fn impose_deadline(&mut self, deadline: Time) {
        for job in &mut self.jobs {
            job.deadline = Some(job.deadline.map_or(deadline, |own| own.min(deadline)));
        }
    }

    pub fn first_release(&self) -> Time {
        self.jobs.iter().map(|job| job.release).min().unwrap_or(0)
    }

    /// A time by which the earliest schedule of any machine orders has ended.
    ///
    /// An earliest time is a longest path from some release, and a path passes each least duration
    /// and least wait at most once.
    pub fn horizon(&self) -> Time {
        // Every field is named, since a new rule could lengthen a path.
        let Self { name: _, time: _, machines: _, jobs } = self;
        let releases =
            jobs.iter().map(|Job { name: _, release, deadline: _, operations: _ }| release);
        self.operations().fold(releases.copied().max().unwrap_or(0), |sum, operation| {
            let &Operation {
                name: _,
                step_label: _,
                machine: _,
                duration,
                max_duration: _,
                min_wait,
                max_wait: _,
            } = operation;
            sum.saturating_add(duration).saturating_add(min_wait)
        })
    }

    /// The problem that these jobs make on their own.
    pub fn with_only(&self, jobs: &[JobIndex]) -> Self {
        Self {
            name: self.name.clone(),
            time: self.time.clone(),
            machines: self.machines.clone(),
            jobs: jobs.iter().map(|&job| self.jobs[job].clone()).collect(),
        }
    }
}
