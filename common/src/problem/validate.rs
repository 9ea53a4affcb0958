//! What makes a problem well formed. Whether it can be scheduled is another question.

use std::fmt;

use foldhash::{HashSet, HashSetExt};

use super::{Job, JobIndex, Operation, Problem};
use crate::time::{MOST_DECIMALS, MOST_TICKS, Time};

pub const MOST_OPERATIONS: usize = 2_000_000;

/// More than this would bury the first ones.
const MOST_FAULTS: usize = 20;

/// One reason to refuse a problem. A reader turns the indices into a place in its file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub job: Option<JobIndex>,
    /// A place in the job's operations, from 0.
    pub operation: Option<usize>,
    pub field: Option<&'static str>,
    pub cause: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.job, self.operation) {
            (Some(job), Some(index)) => write!(formatter, "job {}, step {}: ", job + 1, index + 1)?,
            (Some(job), None) => write!(formatter, "job {}: ", job + 1)?,
            (None, _) => {}
        }
        formatter.write_str(&self.cause)
    }
}

type Cause = (&'static str, String);

impl Problem {
    /// Lists the first faults, if there are any.
    pub fn validate(&self) -> Result<(), Vec<Fault>> {
        let whole = |cause| Fault { job: None, operation: None, field: None, cause };
        if let Some(cause) = self.size_fault() {
            return Err(vec![whole(cause)]);
        }
        let mut faults = Vec::new();
        let mut names = HashSet::with_capacity(self.jobs.len());
        for (job_index, job) in self.jobs.iter().enumerate() {
            let mut add = |operation, (field, cause): Cause| {
                if faults.len() < MOST_FAULTS {
                    let (job, field) = (Some(job_index), Some(field));
                    faults.push(Fault { job, operation, field, cause });
                }
            };
            if !names.insert(&job.name) {
                add(None, ("name", format!("another job is already named {:?}", job.name)));
            }
            if let Some(cause) = self.job_fault(job) {
                add(None, cause);
            }
            for (index, operation) in job.operations.iter().enumerate() {
                if let Some(cause) = self.operation_fault(operation, index == 0) {
                    add(Some(index), cause);
                }
            }
        }
        if faults.is_empty() {
            faults.extend(self.horizon_fault().map(whole));
        }
        if faults.is_empty() { Ok(()) } else { Err(faults) }
    }

    fn size_fault(&self) -> Option<String> {
        let (operations, machines) = (self.operation_count(), self.machines.len());
        if self.jobs.is_empty() {
            Some("the problem has no jobs".into())
        } else if operations > MOST_OPERATIONS {
            Some(format!("the problem has {operations} operations; the limit is {MOST_OPERATIONS}"))
        } else if machines > MOST_OPERATIONS {
            Some(format!("the problem has {machines} machines; the limit is {MOST_OPERATIONS}"))
        } else if self.time.decimals > MOST_DECIMALS {
            Some(format!("times have at most {MOST_DECIMALS} decimal places"))
        } else {
            let mut names = HashSet::with_capacity(machines);
            let repeated = &self.machines.iter().find(|name| !names.insert(&name.name))?.name;
            Some(format!("two machines are named {repeated:?}"))
        }
    }

    fn horizon_fault(&self) -> Option<String> {
        let first_release = self.first_release();
        (self.horizon().saturating_sub(first_release.min(0)) > MOST_TICKS).then(|| {
            format!(
                "the last release plus all durations and least waits is past {}, the limit at \
                 this precision; use a larger unit or fewer decimal places",
                self.time.number(MOST_TICKS)
            )
        })
    }

    fn job_fault(&self, job: &Job) -> Option<Cause> {
        if job.operations.is_empty() {
            return Some(("operations", format!("job {:?} has no operations", job.name)));
        }
        self.range_fault("release", job.release)
            .or_else(|| self.range_fault("deadline", job.deadline?))
    }

    fn operation_fault(&self, operation: &Operation, is_first: bool) -> Option<Cause> {
        if operation.machine >= self.machines.len() {
            return Some(("machine", format!("there is no machine number {}", operation.machine)));
        }
        if is_first && (operation.min_wait != 0 || operation.max_wait.is_some()) {
            let field = if operation.min_wait != 0 { "min_wait" } else { "max_wait" };
            return Some((field, format!("a job's first operation has no wait, so no {field}")));
        }
        self.bounds_fault(
            ["duration", "max_duration"],
            operation.duration,
            operation.max_duration.without_pauses(operation.duration),
        )
        .or_else(|| {
            self.bounds_fault(["min_wait", "max_wait"], operation.min_wait, operation.max_wait)
        })
    }

    #[inline(always)]
    fn bounds_fault(
        &self,
        [least_field, most_field]: [&'static str; 2],
        least: Time,
        most: Option<Time>,
    ) -> Option<Cause> {
        let greatest = most.unwrap_or(MOST_TICKS);
        if 0 <= least && least <= greatest && greatest <= MOST_TICKS {
            return None;
        }
        for (field, value) in [(least_field, least), (most_field, most.unwrap_or(0))] {
            if value < 0 {
                return Some((field, format!("{field} is negative: {}", self.time.number(value))));
            }
            if let Some(cause) = self.range_fault(field, value) {
                return Some(cause);
            }
        }
        let most = most.filter(|&most| most < least)?;
        let (most, least) = (self.time.number(most), self.time.number(least));
        Some((most_field, format!("{most_field} {most} is below {least_field} {least}")))
    }

    fn range_fault(&self, field: &'static str, value: Time) -> Option<Cause> {
        (value.unsigned_abs() > MOST_TICKS.unsigned_abs()).then(|| {
            let limit = self.time.number(MOST_TICKS);
            (field, format!("{field} is past {limit}, the limit at this precision"))
        })
    }
}
