//! Writes a problem as CSV.

use std::io::{self, Write};

use shopfarm_common::problem::Problem;
use shopfarm_common::time::{Notation, Speller, Time};

use super::delimited::Writer;
use super::vocabulary::PROBLEM;
use crate::value::Decimal;

/// Lengths carry their unit and dates are ISO, so the file needs no option to be read again.
pub fn write_problem_csv(problem: &Problem, out: &mut impl Write) -> io::Result<()> {
    let mut speller = Speller::new(&problem.time);
    speller.notation = Notation { clock: speller.notation.clock, ..Notation::default() };
    let length = |csv: &mut Writer, time: Option<Time>| {
        csv.spelt(|cell| time.into_iter().for_each(|time| speller.push_length(time, cell)));
    };
    let moment = |time| {
        if speller.origin.is_some() { speller.moment(time) } else { speller.length(time) }
    };
    // A label that is no number might not sort into its place.
    let keeps_labels = problem.jobs.iter().all(|job| {
        let numbers = job.operations.iter().map(|step| {
            Decimal::parse(step.step_label.as_ref()?).map(Decimal::millionths).filter(|&it| it >= 0)
        });
        numbers.is_sorted_by(|a, b| a.is_some() && a < b)
    });
    let mut csv = Writer::new(out, PROBLEM.terms.iter().map(|term| term.field.name()))?;
    for job in &problem.jobs {
        let window = [moment(job.release), job.deadline.map(moment).unwrap_or_default()];
        for (step, operation) in (1..).zip(&job.operations) {
            csv.text(&job.name);
            match operation.step_label.as_deref().filter(|_| keeps_labels) {
                Some(label) => csv.text(label),
                None => csv.count(step),
            }
            csv.text(operation.name.as_deref().unwrap_or_default());
            csv.text(&problem.machines[operation.machine].name);
            length(&mut csv, Some(operation.duration));
            match operation.max_duration.without_pauses(operation.duration) {
                None => csv.text("unlimited"),
                most => length(&mut csv, most.filter(|&most| most != operation.duration)),
            }
            length(&mut csv, Some(operation.min_wait).filter(|&wait| wait != 0));
            length(&mut csv, operation.max_wait);
            window.iter().for_each(|moment| csv.spelt(|cell| cell.push_str(moment)));
            csv.end_row()?;
        }
    }
    csv.finish()
}
