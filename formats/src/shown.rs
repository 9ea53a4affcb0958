//! The schedule that tables and charts show: the valid one, or failing that the closest.

use shopfarm_common::latest_start::latest_starts;
use shopfarm_common::problem::{JobIndex, MachineIndex, Problem};
use shopfarm_common::result::RunResult;
use shopfarm_common::schedule::Entry;
use shopfarm_common::shop::Shop;
use shopfarm_common::time::Time;

use crate::names::natural_order;

pub struct Shown<'a> {
    pub problem: &'a Problem,
    pub result: &'a RunResult,
    pub shop: Shop,
    /// Empty if there is no schedule.
    pub entries: Vec<Entry<'a>>,
    /// By job, where its entries begin.
    firsts: Vec<usize>,
    latest_starts: Vec<Option<Time>>,
    /// By job; 0 is on time. In the closest schedule it counts from deadlines, and else from due times.
    pub lateness: Vec<Time>,
    pub is_closest: bool,
}

impl<'a> Shown<'a> {
    pub fn new(problem: &'a Problem, result: &'a RunResult) -> Self {
        let mut shown = Self::without_latest_starts(problem, result);
        if let Some(valid) = &result.schedule {
            shown.latest_starts = latest_starts(problem, valid);
        }
        shown
    }

    pub fn without_latest_starts(problem: &'a Problem, result: &'a RunResult) -> Self {
        let closest = result.closest.as_ref().filter(|_| result.schedule.is_none());
        let mut lateness = vec![0; problem.jobs.len()];
        let overdue = result.schedule.iter().flat_map(|valid| valid.overdue_jobs(problem));
        for (job, by) in overdue.chain(closest.iter().flat_map(|it| it.late_jobs(problem))) {
            lateness[job] = by;
        }
        let mut entries = Vec::new();
        if let Some(schedule) = result.schedule.as_ref().or(closest) {
            entries.reserve_exact(schedule.spans.len());
            entries.extend(schedule.entries(problem));
        }
        Self {
            problem,
            result,
            shop: Shop::new(problem),
            entries,
            firsts: problem.first_operations(),
            latest_starts: Vec::new(),
            lateness,
            is_closest: closest.is_some(),
        }
    }

    pub fn entries_of(&self, job: JobIndex) -> &[Entry<'a>] {
        let (first, count) = (self.firsts[job], self.problem.jobs[job].operations.len());
        self.entries.get(first..first + count).unwrap_or_default()
    }

    pub fn latest_start(&self, entry: &Entry) -> Option<Time> {
        *self.latest_starts.get(self.firsts[entry.job] + entry.step - 1)?
    }

    pub fn machine_name(&self, machine: MachineIndex) -> &'a str {
        &self.problem.machines[machine].name
    }

    /// Machines by name, each with what runs on it or needs it, in order of time.
    pub fn by_machine(&self) -> Vec<(MachineIndex, Vec<Holding<'_>>)> {
        let mut all: Vec<_> = (0..self.problem.machines.len()).map(|it| (it, Vec::new())).collect();
        for entry in &self.entries {
            all[entry.machine].1.push(Holding { entry, needed_units: None });
            for need in
                entry.operation.rules.needs.iter().filter(|_| entry.span.start < entry.span.end)
            {
                all[need.machine].1.push(Holding { entry, needed_units: Some(need.units) });
            }
        }
        all.sort_by(|a, b| natural_order(self.machine_name(a.0), self.machine_name(b.0)));
        all.iter_mut().for_each(|(_, holdings)| holdings.sort_by_key(|it| it.entry.span));
        all
    }

    /// Such as `2 fitters, crane`.
    pub fn needs_of(&self, entry: &Entry) -> String {
        let needs = entry.operation.rules.needs.iter().map(|need| match need.units {
            1 => self.machine_name(need.machine).into(),
            units => format!("{units} {}", self.machine_name(need.machine)),
        });
        needs.collect::<Vec<_>>().join(", ")
    }
}

/// An operation as one of its machines sees it.
#[derive(Clone, Copy)]
pub struct Holding<'a> {
    pub entry: &'a Entry<'a>,
    /// `None` on the machine that it runs on.
    pub needed_units: Option<u32>,
}

impl Holding<'_> {
    pub fn units(&self) -> u32 {
        self.needed_units.unwrap_or(1)
    }

    /// The setup that it needs of this machine.
    pub fn setup(&self) -> Time {
        if self.needed_units.is_some() { 0 } else { self.entry.setup }
    }
}
