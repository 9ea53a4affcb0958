//! A start and an end for every operation.

use serde::{Deserialize, Serialize};

use crate::problem::{Job, JobIndex, Problem};
use crate::time::Time;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Span {
    pub start: Time,
    pub end: Time,
}

/// Spans in the order of the problem's operations. It means nothing until the checker has passed it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Schedule {
    pub spans: Vec<Span>,
}

impl Schedule {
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

    /// The jobs that end after their deadlines, and by how much.
    pub fn late_jobs<'a>(&'a self, problem: &'a Problem) -> impl Iterator<Item = (JobIndex, Time)> {
        self.by_job(problem).enumerate().filter_map(|(index, (job, spans))| {
            let lateness = spans.last()?.end.saturating_sub(job.deadline?);
            (lateness > 0).then_some((index, lateness))
        })
    }

    /// 0 when no job is late.
    pub fn max_lateness(&self, problem: &Problem) -> Time {
        self.late_jobs(problem).map(|(_, lateness)| lateness).max().unwrap_or(0)
    }
}
