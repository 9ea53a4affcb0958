//! Reasons for infeasibility that take no search to see.

use crate::problem::{JobIndex, MachineIndex};
use crate::time::Time;

/// Its jobs are in rising order. No problem that holds them all has a schedule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shortfall {
    /// Of a plain job shop.
    Job {
        job: JobIndex,
        needs: Time,
        deadline: Time,
    },
    /// One step has no place. `jobs` are its own, and those that it waits for.
    Step {
        jobs: Vec<JobIndex>,
        job: JobIndex,
        place: usize,
        obstacle: Obstacle,
    },
    /// Steps with fixed starts hold more `units` of a machine than it has.
    FixedStarts {
        jobs: Vec<JobIndex>,
        machine: MachineIndex,
        at: Time,
        units: u64,
    },
    Overload(Overload),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    Deadline {
        end: Time,
        deadline: Time,
    },
    /// It is not ready by its fixed start.
    FixedStart {
        ready: Time,
    },
    /// None of its machines has the open time for it from then on.
    ClosedTime {
        from: Time,
    },
    /// Wherever it goes, a maximum wait of its job is broken.
    MaxWait,
}

/// These machines together have too little open time in a window.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Overload {
    pub machines: Vec<MachineIndex>,
    /// Those whose work it is, and those whose links keep it in the window.
    pub jobs: Vec<JobIndex>,
    pub from: Time,
    pub until: Time,
    /// These three count the time of each unit.
    pub work: Time,
    pub setups: Time,
    pub excess: Time,
}

impl Shortfall {
    /// Of a part with these jobs, in rising order, as the whole problem numbers them.
    pub fn renumbered(mut self, whole: &[JobIndex]) -> Self {
        let (one, several) = match &mut self {
            Self::Job { job, .. } => (Some(job), None),
            Self::Step { jobs, job, .. } => (Some(job), Some(jobs)),
            Self::FixedStarts { jobs, .. } | Self::Overload(Overload { jobs, .. }) => {
                (None, Some(jobs))
            }
        };
        several.into_iter().flatten().chain(one).for_each(|job| *job = whole[*job]);
        self
    }
}
