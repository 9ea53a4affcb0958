//! Writes a problem as CSV.

use std::io::{self, Write};

use shopfarm_common::problem::Problem;
use shopfarm_common::time::{Notation, Speller, Time};

use super::delimited::{self, guarded};
use super::vocabulary::PROBLEM;

/// Lengths carry their unit and dates are ISO, so the file needs no option to be read again.
pub fn write_problem_csv(problem: &Problem, out: &mut impl Write) -> io::Result<()> {
    let mut speller = Speller::new(&problem.time);
    speller.notation = Notation { clock: speller.notation.clock, ..Notation::default() };
    let length = |time: Time| speller.length(time);
    let moment = |time| if speller.origin.is_some() { speller.moment(time) } else { length(time) };
    // A label that is no number might not sort into its place.
    let keeps_labels = problem.jobs.iter().all(|job| {
        let numbers =
            job.operations.iter().map(|step| step.step_label.as_ref()?.parse::<u64>().ok());
        numbers.is_sorted_by(|a, b| a.is_some() && a < b)
    });
    let rows = problem.jobs.iter().flat_map(|job| {
        (1_usize..).zip(&job.operations).map(move |(step, operation)| {
            let label = operation.step_label.as_deref().filter(|_| keeps_labels);
            vec![
                guarded(&job.name),
                label.map_or_else(|| step.to_string(), guarded),
                operation.name.as_deref().map(guarded).unwrap_or_default(),
                guarded(&problem.machines[operation.machine]),
                length(operation.duration),
                match operation.max_duration {
                    Some(most) if most == operation.duration => String::new(),
                    most => most.map_or("unlimited".into(), length),
                },
                Some(operation.min_wait).filter(|&wait| wait != 0).map(length).unwrap_or_default(),
                operation.max_wait.map(length).unwrap_or_default(),
                moment(job.release),
                job.deadline.map(moment).unwrap_or_default(),
            ]
        })
    });
    let header = PROBLEM.terms.iter().map(|term| term.field.name().into()).collect();
    delimited::write([header].into_iter().chain(rows), out)
}
