//! Gathers a problem from any format, in the coarsest ticks that hold all its times exactly.
//!
//! Jobs and their operations come in order, and what is added to an operation goes to the last one
//! (`jobs`). Machines, calendars and setups may come at any time (`shop`). A name may be used before
//! it is declared, as [`Builder::finish`] resolves them. Every part has a [`Mark`], so that a fault
//! which is found only then still has its place in the file.

mod draft;
mod finish;
mod grid;
mod jobs;
mod marks;
mod shop;
mod warnings;

use foldhash::HashMap;
use shopfarm_common::problem::{
    CalendarIndex, FamilyIndex, JobIndex, Limit, MachineIndex, Problem,
};
use shopfarm_common::time::TimeScale;

pub use self::draft::{
    AlternativeDraft, JobDraft, LinkDraft, MachineDraft, MaxDraft, OperationDraft, Owner,
    RulesDraft, SetupDraft,
};
pub use self::grid::refine;
use self::marks::Marks;
pub use self::marks::{Locate, Mark, job_and_step};
use crate::message::{InputError, Log};

pub struct Builder<'a> {
    problem: Problem,
    machines: HashMap<String, MachineIndex>,
    families: HashMap<String, FamilyIndex>,
    calendars: HashMap<String, CalendarIndex>,
    pending: Pending,
    marks: Marks,
    alternative_count: usize,
    stretch_count: usize,
    /// A plain problem is in its normal form as it is built, which spares it some passes.
    is_normal: bool,
    has_rounded: bool,
    log: &'a Log<'a>,
    locate: Locate<'a>,
}

/// What has to wait until every name is known.
#[derive(Default)]
struct Pending {
    /// With the job that waits, and the place of its operation.
    links: Vec<(Mark, JobIndex, usize, LinkDraft)>,
    job_families: Vec<(JobIndex, FamilyIndex)>,
    /// Each described machine, with the name of its calendar.
    machines: HashMap<MachineIndex, (Mark, Option<String>)>,
    default_calendar: Option<(Mark, String)>,
}

impl<'a> Builder<'a> {
    pub fn new(time: TimeScale, log: &'a Log<'a>, locate: Locate<'a>) -> Self {
        Self {
            problem: Problem { time, ..Problem::default() },
            machines: HashMap::default(),
            families: HashMap::default(),
            calendars: HashMap::default(),
            pending: Pending::default(),
            marks: Marks::default(),
            alternative_count: 0,
            stretch_count: 0,
            is_normal: true,
            has_rounded: false,
            log,
            locate,
        }
    }

    /// Ends the reading if `count` leaves no room for one more, or if there are faults enough.
    #[inline(always)]
    fn check_room(&self, mark: Mark, count: usize, limit: Limit) -> Result<(), InputError> {
        if count >= limit.most {
            return Err(self.refuse(mark, limit));
        }
        if self.log.is_full() { Err(self.log.error()) } else { Ok(()) }
    }

    #[cold]
    fn refuse(&self, mark: Mark, limit: Limit) -> InputError {
        self.log.fatal(&(self.locate)(mark, None), limit.refusal())
    }

    /// Finding a place may take a pass over the file, so it is spared once the log is full.
    fn fault(&self, mark: Mark, field: &'static str, cause: impl FnOnce() -> String) {
        if !self.log.is_full() {
            self.log.fault(&(self.locate)(mark, Some(field)), cause());
        }
    }

    #[inline]
    fn machine(&mut self, name: &str) -> MachineIndex {
        intern(name, &mut self.machines, &mut self.problem.machines)
    }

    fn family(&mut self, name: Option<&str>) -> Option<FamilyIndex> {
        Some(intern(name?, &mut self.families, &mut self.problem.families))
    }
}

#[inline]
fn intern<T: From<String>>(
    name: &str,
    places: &mut HashMap<String, usize>,
    all: &mut Vec<T>,
) -> usize {
    places.get(name).copied().unwrap_or_else(|| {
        places.insert(name.into(), all.len());
        all.push(name.to_owned().into());
        all.len() - 1
    })
}

pub fn too_many_operations() -> String {
    Limit::OPERATIONS.refusal()
}
