//! Finds the operation that each saved entry stands for, by its job's name and its step.

use std::cell::LazyCell;

use foldhash::HashMap;
use shopfarm_common::check::{Bound, Place, Violation};
use shopfarm_common::problem::{Job, MachineIndex, Operation, Problem};
use shopfarm_common::schedule::{Assignment, Schedule, Span};
use shopfarm_common::shop::Shop;
use shopfarm_common::time::Time;

use super::entry::Entry;
use crate::message::listed;
use crate::names::likeness;
use crate::value::Decimal;

#[derive(Clone, Copy)]
struct Placed {
    start: Time,
    end: Option<Time>,
    /// `None` if there is a choice, and the entry makes none that is open to it.
    machine: Option<MachineIndex>,
    unit: Option<u32>,
}

pub(super) struct Matched {
    /// By job and then by step.
    placed: Vec<Vec<Option<Placed>>>,
    /// A sentence for each entry that has no place, or is on the wrong machine.
    strays: Vec<String>,
    /// Every operation has an entry and a machine.
    is_whole: bool,
}

impl Matched {
    pub fn new(problem: &Problem, entries: &[Entry]) -> Self {
        let mut placed: Vec<_> =
            problem.jobs.iter().map(|job| vec![None; job.operations.len()]).collect();
        let find_job = finder(problem.jobs.iter().map(|job| &*job.name));
        let find_machine = finder(problem.machines.iter().map(|it| it.name.as_str()));
        let (mut seen, mut strays) = (vec![0; problem.jobs.len()], Vec::new());
        for entry in entries {
            let Some(index) = find_job(&entry.job) else {
                strays.push(format!("the problem has no job {}", entry.job));
                continue;
            };
            let job = &problem.jobs[index];
            seen[index] += 1;
            let Some(step) = find_step(job, entry, seen[index]) else {
                let step = entry.step_label.as_ref().or(entry.step.as_ref());
                let step = step.cloned().unwrap_or_else(|| seen[index].to_string().into());
                strays.push(format!("job {} has no step {step}", job.name));
                continue;
            };
            let operation = &job.operations[step];
            let mut stray =
                |what: String| strays.push(format!("job {} step {} {what}", job.name, step + 1));
            let named = entry.machine.as_deref().and_then(&find_machine);
            let named = named.filter(|&machine| operation.alternative_on(machine).is_some());
            let only = operation.rules.other_alternatives.is_empty().then_some(operation.machine);
            match &entry.machine {
                Some(given) if named.is_none() => {
                    stray(format!(
                        "is on machine {given}, but needs {}",
                        choices(problem, operation)
                    ));
                }
                None if only.is_none() => {
                    stray(format!("names no machine, and needs {}", choices(problem, operation)));
                }
                _ => {}
            }
            let ticks = |time: Decimal| time.ticks(problem.time.decimals);
            let (start, end) = (ticks(entry.start), entry.end.map(ticks));
            match &mut placed[index][step] {
                Some(_) => stray("appears twice".into()),
                empty => {
                    *empty = Some(Placed { start, end, machine: named.or(only), unit: entry.unit })
                }
            }
        }
        let is_whole = placed.iter().flatten().all(|it| it.is_some_and(|it| it.machine.is_some()));
        Self { placed, strays, is_whole }
    }

    pub fn missing_count(&self) -> usize {
        self.placed.iter().flatten().filter(|placed| placed.is_none()).count()
    }

    /// All that is wrong with the list itself, whatever its times.
    pub fn faults(&self, problem: &Problem) -> Vec<String> {
        let missing = problem.jobs.iter().zip(&self.placed).flat_map(|(job, placed)| {
            let steps = (1_usize..).zip(placed).filter(|(_, placed)| placed.is_none());
            steps.map(|(step, _)| format!("job {} step {step} is missing", job.name))
        });
        self.strays.iter().cloned().chain(missing).collect()
    }

    /// Puts each missing operation as early as its own job allows. Units are left as they are stated.
    pub fn filled(&self, problem: &Problem) -> Schedule {
        let (shop, mut filled) = (Shop::new(problem), Schedule::default());
        for (job, placed) in problem.jobs.iter().zip(&self.placed) {
            let mut ready: Time = job.release;
            for (operation, placed) in job.operations.iter().zip(placed) {
                let start = ready.saturating_add(operation.min_wait);
                let Placed { start, end, machine, unit } =
                    placed.unwrap_or(Placed { start, end: None, machine: None, unit: None });
                let own = machine.and_then(|machine| operation.alternative_on(machine));
                let own = own.unwrap_or(operation.first_alternative());
                let open = shop.working_time(own.machine, &operation.rules.needs);
                let finish = || open.finish(start, own.duration).filter(|_| !open.is_always());
                ready = end.or_else(finish).unwrap_or(start.saturating_add(own.duration));
                // Other programs give a unit also where there is only one, or none is taken.
                let capacity = problem.machines[own.machine].capacity;
                let unit =
                    unit.filter(|&unit| if capacity == 1 { unit != 1 } else { start < ready });
                filled.spans.push(Span { start, end: ready });
                filled.assignments.push(Assignment { machine: own.machine, unit });
            }
        }
        if !problem.needs_assignments() && filled.assignments.iter().all(|it| it.unit.is_none()) {
            filled.assignments = Vec::new();
        }
        filled
    }

    /// Whether a violation in the filled schedule is the saved one's own.
    pub fn backs(&self, violation: &Violation) -> bool {
        let has = |Place { job, step }: Place| {
            self.placed[job][step - 1].is_some_and(|placed| placed.machine.is_some())
        };
        match *violation {
            Violation::Bound { place, bound: Bound::MinWait | Bound::MaxWait, .. } => {
                has(place) && has(Place { step: place.step - 1, ..place })
            }
            Violation::Link { place, after, .. } => has(place) && has(after),
            Violation::Overlap { first, second, .. } => has(first.0) && has(second.0),
            // These depend on all that runs on a machine.
            Violation::Setup { .. }
            | Violation::Capacity { .. }
            | Violation::Unit { unit: None, .. } => self.is_whole,
            Violation::Bound { place, .. }
            | Violation::Machine { place, .. }
            | Violation::Unit { place, .. }
            | Violation::Closed { place, .. }
            | Violation::Pause { place, .. } => has(place),
            Violation::Length { .. } => true,
        }
    }
}

fn choices(problem: &Problem, operation: &Operation) -> String {
    let names = operation.alternatives().map(|it| problem.machines[it.machine].name.clone());
    let has_one = operation.rules.other_alternatives.is_empty();
    format!("{} {}", if has_one { "machine" } else { "one of" }, listed(names, 8))
}

/// What is left of a name or a label in a spreadsheet, which makes `7` of `007` and of `7.0`.
fn loose(name: &str) -> String {
    let name = likeness(name);
    let name = name.trim_start_matches(['0', '\'']);
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    match name.split_once(['.', ',']) {
        Some((whole, fraction)) if is_digits(whole) && is_digits(fraction) => {
            format!("{whole}.{}", fraction.trim_end_matches('0')).trim_end_matches('.').into()
        }
        _ => name.into(),
    }
}

/// Finds a name as it is, or else as a spreadsheet may have changed it, if only one name fits.
fn finder<'a>(names: impl Iterator<Item = &'a str> + Clone) -> impl Fn(&str) -> Option<usize> {
    let exact: HashMap<_, _> = names.clone().zip(0..).collect();
    let alike = LazyCell::new(move || {
        let mut alike = HashMap::default();
        for (index, name) in names.enumerate() {
            alike.entry(loose(name)).and_modify(|found| *found = None).or_insert(Some(index));
        }
        alike
    });
    move |name| exact.get(name).copied().or_else(|| *alike.get(&loose(name))?)
}

/// From 0. A table's own step numbers outlast the insertion of a step, so they go first.
fn find_step(job: &Job, entry: &Entry, count_so_far: usize) -> Option<usize> {
    let place = match &entry.step {
        Some(text) => Decimal::parse(text).and_then(|step| step.whole()?.try_into().ok()),
        None => Some(count_so_far),
    };
    let place = place.filter(|step| (1..=job.operations.len()).contains(step)).map(|step| step - 1);
    let labelled = |label: &str| {
        let find = |is_same: &dyn Fn(&str) -> bool| {
            let fits =
                |&step: &usize| job.operations[step].step_label.as_deref().is_some_and(is_same);
            place.filter(fits).or_else(|| (0..job.operations.len()).find(fits))
        };
        find(&|own| own == label).or_else(|| {
            let label = loose(label);
            find(&|own| loose(own) == label)
        })
    };
    match &entry.step_label {
        Some(label) if job.operations[0].step_label.is_some() => labelled(label),
        _ => place.or_else(|| labelled(entry.step.as_ref()?)),
    }
}
