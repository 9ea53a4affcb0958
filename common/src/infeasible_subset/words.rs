//! Lists of names, and what to do about a conflict.

use crate::problem::{JobIndex, MachineIndex, Problem};

/// A sentence names no more jobs or machines than this. The conflict's lists have them all.
const MOST_NAMES: usize = 12;

/// Only in a plain shop does postponing a job always help, and another job never.
pub(super) fn advice(jobs: usize, is_minimal: bool, is_plain: bool) -> &'static str {
    match (is_minimal, is_plain) {
        _ if jobs == 1 => "",
        (true, true) => " Drop or postpone any one of these jobs, and the rest of them fit.",
        (false, true) => " At least one of these jobs must be dropped or postponed.",
        (true, false) => " Drop any one of these jobs, and the rest of them fit.",
        (false, false) => "",
    }
}

pub(super) fn job_names(problem: &Problem, jobs: &[JobIndex]) -> String {
    list("job", jobs.iter().map(|&job| problem.jobs[job].name.as_str()))
}

pub(super) fn machine_names(problem: &Problem, machines: &[MachineIndex]) -> String {
    list("machine", machines.iter().map(|&machine| problem.machines[machine].name.as_str()))
}

fn list<'a>(noun: &str, names: impl ExactSizeIterator<Item = &'a str>) -> String {
    let count = names.len();
    let shown: Vec<&str> = names.take(MOST_NAMES).collect();
    if count > MOST_NAMES {
        return format!("{noun}s {} and {} more", shown.join(", "), count - MOST_NAMES);
    }
    format!("{noun}{} {}", if count > 1 { "s" } else { "" }, joined(&shown))
}

pub(super) fn joined(names: &[&str]) -> String {
    match names {
        [earlier @ .., _, last] => format!("{} and {last}", names[..=earlier.len()].join(", ")),
        _ => names.concat(),
    }
}
