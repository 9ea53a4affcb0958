//! Finds the operation that each saved entry stands for, by its job's name and its step.

use std::cell::LazyCell;

use foldhash::HashMap;
use shopfarm_common::check::{Bound, Place, Violation};
use shopfarm_common::problem::{Job, Problem};
use shopfarm_common::schedule::{Schedule, Span};
use shopfarm_common::time::Time;

use super::entry::Entry;
use crate::names::likeness;
use crate::value::Decimal;

pub(super) struct Matched {
    /// By job and then by step.
    spans: Vec<Vec<Option<Span>>>,
    /// A sentence for each entry that has no place, or is on the wrong machine.
    strays: Vec<String>,
}

impl Matched {
    pub fn new(problem: &Problem, entries: &[Entry]) -> Self {
        let spans = problem.jobs.iter().map(|job| vec![None; job.operations.len()]).collect();
        let mut matched = Self { spans, strays: Vec::new() };
        let find_job = finder(problem.jobs.iter().map(|job| &*job.name));
        let find_machine = finder(problem.machines.iter().map(|it| it.name.as_str()));
        let mut seen = vec![0; problem.jobs.len()];
        for entry in entries {
            let Some(index) = find_job(&entry.job) else {
                matched.strays.push(format!("the problem has no job {}", entry.job));
                continue;
            };
            let job = &problem.jobs[index];
            seen[index] += 1;
            let Some(step) = find_step(job, entry, seen[index]) else {
                let step = entry.step_label.as_ref().or(entry.step.as_ref());
                let step = step.cloned().unwrap_or_else(|| seen[index].to_string().into());
                matched.strays.push(format!("job {} has no step {step}", job.name));
                continue;
            };
            let operation = &job.operations[step];
            let mut stray = |what: String| {
                matched.strays.push(format!("job {} step {} {what}", job.name, step + 1))
            };
            if let Some(given) = entry
                .machine
                .as_ref()
                .filter(|given| find_machine(given) != Some(operation.machine))
            {
                stray(format!(
                    "is on machine {given}, but needs machine {}",
                    problem.machines[operation.machine].name
                ));
            }
            let start = entry.start.ticks(problem.time.decimals);
            let end = entry.end.map(|end| end.ticks(problem.time.decimals));
            let end = end.unwrap_or(start.saturating_add(operation.duration));
            match &mut matched.spans[index][step] {
                Some(_) => stray("appears twice".into()),
                empty => *empty = Some(Span { start, end }),
            }
        }
        matched
    }

    pub fn missing_count(&self) -> usize {
        self.spans.iter().flatten().filter(|span| span.is_none()).count()
    }

    /// All that is wrong with the list itself, whatever its times.
    pub fn faults(&self, problem: &Problem) -> Vec<String> {
        let missing = problem.jobs.iter().zip(&self.spans).flat_map(|(job, spans)| {
            let steps = (1_usize..).zip(spans).filter(|(_, span)| span.is_none());
            steps.map(|(step, _)| format!("job {} step {step} is missing", job.name))
        });
        self.strays.iter().cloned().chain(missing).collect()
    }

    /// Puts each missing operation as early as its own job allows.
    pub fn filled(&self, problem: &Problem) -> Schedule {
        let mut filled = Vec::with_capacity(problem.operation_count());
        for (job, spans) in problem.jobs.iter().zip(&self.spans) {
            let mut ready: Time = job.release;
            for (operation, span) in job.operations.iter().zip(spans) {
                let start = ready.saturating_add(operation.min_wait);
                let span =
                    span.unwrap_or(Span { start, end: start.saturating_add(operation.duration) });
                ready = span.end;
                filled.push(span);
            }
        }
        filled.into()
    }

    /// Whether a violation in the filled schedule is the saved one's own.
    pub fn backs(&self, violation: &Violation) -> bool {
        let has = |Place { job, step }| self.spans[job][step - 1].is_some();
        match *violation {
            Violation::Bound { place, bound: Bound::MinWait | Bound::MaxWait, .. } => {
                has(place) && has(Place { step: place.step - 1, ..place })
            }
            Violation::Link { place, after, .. } => has(place) && has(after),
            Violation::Setup { place, after, .. } => has(place) && after.is_none_or(has),
            Violation::Bound { place, .. }
            | Violation::Machine { place, .. }
            | Violation::Unit { place, .. }
            | Violation::Closed { place, .. }
            | Violation::Pause { place, .. }
            | Violation::Capacity { place, .. } => has(place),
            Violation::Overlap { first, second, .. } => has(first.0) && has(second.0),
            Violation::Length { .. } => true,
        }
    }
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
