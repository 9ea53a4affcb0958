//! The problem that some of the jobs make on their own.

use std::sync::Arc;

use super::{Job, JobIndex, Link, Problem};
use crate::shop::takes_general_setups;
use crate::time::Time;

/// What the setups of a part still owe to the jobs that were left out.
#[derive(Debug, PartialEq, Eq)]
pub struct Whole {
    pub first_release: Time,
    /// By machine.
    pub takes_general_setups: Vec<bool>,
}

impl Problem {
    /// Links to other jobs are dropped.
    pub fn with_only(&self, jobs: &[JobIndex]) -> Self {
        let Self { name, time, machines, calendars, families, setups, jobs: all, whole: _ } = self;
        let mut places = vec![None; all.len()];
        jobs.iter().enumerate().for_each(|(place, &job)| places[job] = Some(place));
        let renumbered = |link: &Link| Some(Link { job: places[link.job]?, ..*link });
        let cut = |&job: &JobIndex| -> Job {
            let mut job = all[job].clone();
            for operation in job.operations.iter_mut().filter(|it| !it.rules.after.is_empty()) {
                operation.rules.after =
                    operation.rules.after.iter().filter_map(renumbered).collect();
            }
            job
        };
        let whole = || Whole {
            first_release: self.first_release(),
            takes_general_setups: takes_general_setups(self),
        };
        Self {
            name: name.clone(),
            time: time.clone(),
            machines: machines.clone(),
            calendars: calendars.clone(),
            families: families.clone(),
            setups: setups.clone(),
            jobs: jobs.iter().map(cut).collect(),
            whole: (!setups.is_empty()).then(|| Arc::new(whole())),
        }
    }
}
