//! A start and an end for every operation.

mod entries;
#[cfg(test)]
mod tests;
mod units;

use serde::{Deserialize, Serialize};

pub use self::entries::Entry;
use crate::problem::{Job, JobIndex, MachineIndex, Operation, Problem};
use crate::time::Time;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Span {
    pub start: Time,
    pub end: Time,
}

/// Where an operation runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Assignment {
    pub machine: MachineIndex,
    /// From 1. An operation has none on a machine of capacity 1, or if it takes no time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<u32>,
}

/// Spans in the order of the problem's operations. It means nothing until the checker has passed it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Schedule {
    pub spans: Vec<Span>,
    /// One for each span where [`Problem::needs_assignments`], and otherwise none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub assignments: Vec<Assignment>,
}

impl From<Vec<Span>> for Schedule {
    fn from(spans: Vec<Span>) -> Self {
        Self { spans, assignments: Vec::new() }
    }
}

impl Schedule {
    /// Of the operation with this number.
    #[inline]
    pub fn assignment(&self, index: usize, operation: &Operation) -> Assignment {
        let only = Assignment { machine: operation.machine, unit: None };
        self.assignments.get(index).copied().unwrap_or(only)
    }

    /// The latest end.
    pub fn makespan(&self) -> Time {
        self.spans.iter().map(|span| span.end).max().unwrap_or(0)
    }

    /// Each job with its own spans. Stops early if the schedule is too short for the problem.
    pub fn by_job<'a>(
        &'a self,
        problem: &'a Problem,
    ) -> impl Iterator<Item = (&'a Job, &'a [Span])> {
        let mut rest = &self.spans[..];
        problem
            .jobs
            .iter()
            .map_while(move |job| Some((job, rest.split_off(..job.operations.len())?)))
    }

    /// The jobs that end after their deadlines, or have a step that does, and by how much.
    pub fn late_jobs<'a>(&'a self, problem: &'a Problem) -> impl Iterator<Item = (JobIndex, Time)> {
        self.by_job(problem).enumerate().filter_map(|(index, (job, spans))| {
            let steps = job.operations.iter().map(|it| it.rules.deadline).zip(spans);
            let limits = steps.chain([(job.deadline, spans.last()?)]);
            let lateness = limits.filter_map(|(limit, span)| Some(span.end.saturating_sub(limit?)));
            Some((index, lateness.max().filter(|&lateness| lateness > 0)?))
        })
    }

    /// The jobs that end after they are due, and by how much.
    pub fn overdue_jobs<'a>(
        &'a self,
        problem: &'a Problem,
    ) -> impl Iterator<Item = (JobIndex, Time)> {
        self.by_job(problem).enumerate().filter_map(|(index, (job, spans))| {
            let lateness = spans.last()?.end.saturating_sub(job.due?);
            (lateness > 0).then_some((index, lateness))
        })
    }

    /// 0 when no job is late.
    pub fn max_lateness(&self, problem: &Problem) -> Time {
        self.late_jobs(problem).map(|(_, lateness)| lateness).max().unwrap_or(0)
    }
}
