//! Where in its file each part of a problem stood.

use shopfarm_common::problem::{Item, Place};

use crate::message::quoted;

/// Where in its file something stood: a line, a row or a byte, as its reader counts.
pub type Mark = usize;

/// Words a mark, with the field that is at fault there.
pub type Locate<'a> = &'a dyn Fn(Mark, Option<&'static str>) -> String;

#[derive(Default)]
pub(super) struct Marks {
    /// Each job's mark, and the place of its first operation in `operations`.
    pub jobs: Vec<(Mark, usize)>,
    pub operations: Vec<Mark>,
    pub setups: Vec<Mark>,
    /// Only faults and a few warnings look anything up, so a list will do.
    others: Vec<(Place, Option<Item>, Mark)>,
}

impl Marks {
    pub fn add(&mut self, place: Place, item: Option<Item>, mark: Mark) {
        self.others.push((place, item, mark));
    }

    /// An item with no mark of its own has that of its place, and a place that of its first item.
    pub fn find(&self, place: Place, item: Option<Item>) -> Option<Mark> {
        let here = || self.others.iter().filter(move |other| other.0 == place);
        let listed = |item| here().find(|other| other.1 == item).map(|other| other.2);
        listed(item).or_else(|| match place {
            Place::Problem => None,
            Place::Job(job) => Some(self.jobs[job].0),
            Place::Operation(job, step) => Some(self.operations[self.jobs[job].1 + step]),
            Place::Setup(row) => Some(self.setups[row]),
            Place::Machine(_) | Place::Calendar(_) => listed(None).or(Some(here().next()?.2)),
        })
    }
}

/// `operation` counts from 0.
pub fn job_and_step(job: &str, operation: Option<usize>) -> String {
    let step = operation.map(|index| format!(", step {}", index + 1));
    format!("job {}{}", quoted(job), step.unwrap_or_default())
}
