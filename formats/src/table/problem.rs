//! From a table's rows to a problem.

use shopfarm_common::problem::Problem;

use super::cells::Reading;
use super::grid::{Grid, Row};
use super::header::{Finder, Header};
use super::rows::{JobRows, jobs, operation_rows};
use super::times::Times;
use super::vocabulary::{Field, PROBLEM};
use crate::builder::{Builder, OperationDraft};
use crate::message::{InputError, Log, quoted};
use crate::names::warn_of_look_alikes;
use crate::options::ReadOptions;
use crate::read::Found;
use crate::value::Decimal;

pub fn read(
    grid: &Grid,
    finder: &Finder,
    options: &ReadOptions,
    log: &Log,
) -> Result<Found, InputError> {
    let mut header = finder.find(grid, log)?;
    header.report_columns(&PROBLEM, log);
    if header.heading(Field::Deadline).is_some_and(|heading| !heading.key.contains("deadline")) {
        log.note(
            &header.place(header.row, Field::Deadline),
            "a due date is read as a hard deadline",
        );
    }
    let rows = operation_rows(&mut header, log);
    let jobs = jobs(&header, &rows, log);
    let times = Times::read(&header, &rows, options, log)?;
    let table = Table { header: &header, rows: &rows, times: &times, log };
    let problem = table.build(&jobs)?;
    warn_of_look_alikes("jobs", jobs.iter().map(|job| job.name), log);
    if problem.time.origin.is_some() {
        let origin = problem.time.moment(0);
        log.note(
            &grid.sheet_place(),
            format!("time 0 is {origin}; a job with no release may start then"),
        );
    }
    Ok(Found { problem, instance: None, own_unit: times.own_unit })
}

struct Table<'a> {
    header: &'a Header<'a>,
    rows: &'a [Row<'a>],
    times: &'a Times<'a>,

    log: &'a Log<'a>,
}

impl<'a> Table<'a> {
    fn build(&self, jobs: &[JobRows]) -> Result<Problem, InputError> {
        let locate = |index: usize, name: Option<&str>| {
            let term = PROBLEM.terms.iter().find(|term| Some(term.field.name()) == name);
            match term {
                Some(term) => self.header.place(self.rows[index], term.field),
                None => self.header.grid.place(self.rows[index].number()),
            }
        };
        let mut builder = Builder::new(self.times.scale.clone(), self.log, &locate);
        let has_labels = jobs.iter().any(|job| self.has_own_step_numbers(job));
        for job in jobs {
            let [release, deadline] =
                [Field::Release, Field::Deadline].map(|field| self.agreed(job, field));
            builder.add_job(
                job.rows[0],
                Some(job.name.into()),
                release.unwrap_or_default(),
                deadline,
            )?;
            for (step, &index) in job.rows.iter().enumerate() {
                let mut draft = self.operation(index);
                draft.step_label = draft.step_label.filter(|_| has_labels);
                // Columns get filled down.
                draft.max_wait = draft.max_wait.filter(|_| step > 0);
                builder.add_operation(index, draft)?;
            }
        }
        builder.finish()
    }

    fn has_own_step_numbers(&self, job: &JobRows) -> bool {
        (1..).zip(&job.rows).any(|(step, &index)| {
            let label = self.header.text(self.rows[index], Field::Step);
            label.is_some_and(|label| Decimal::parse(label).and_then(Decimal::whole) != Some(step))
        })
    }

    fn operation(&self, index: usize) -> OperationDraft<'a> {
        let (header, row) = (self.header, self.rows[index]);
        for field in [Field::Machine, Field::Duration] {
            let cause = match header.text(row, field) {
                None => "is missing",
                Some(text) if field == Field::Machine && is_spreadsheet_error(text) => {
                    "is an error"
                }
                Some(_) => continue,
            };
            self.log.fault(&header.place(row, field), format!("the {} {cause}", field.name()));
        }
        let duration = self.times.number(Field::Duration, index).unwrap_or_default();
        let stretches = *self.times.reading(Field::MaxDuration, index) != Reading::Blank;
        OperationDraft {
            name: header.text(row, Field::Operation),
            step_label: header.text(row, Field::Step),
            machine: header.text(row, Field::Machine).unwrap_or_default(),
            duration,
            max_duration: if stretches {
                self.times.number(Field::MaxDuration, index)
            } else {
                Some(duration)
            },
            min_wait: self.times.number(Field::MinWait, index).unwrap_or_default(),
            max_wait: self.times.number(Field::MaxWait, index),
        }
    }

    /// A job's release or deadline, which may stand on any of its rows.
    fn agreed(&self, job: &JobRows, field: Field) -> Option<Decimal> {
        let reading = |index| self.times.reading(field, index);
        let mut stated =
            job.rows.iter().copied().filter(|&index| *reading(index) != Reading::Blank);
        let first = stated.next()?;
        let number = self.times.number(field, first);
        let exact = |number: Option<Decimal>| number.map(Decimal::millionths);
        let differs = |&index: &usize| {
            reading(index) != reading(first)
                && exact(self.times.number(field, index)) != exact(number)
        };
        if let Some(other) = stated.find(differs) {
            let (name, row) = (quoted(job.name), self.rows[first].number());
            let cause = format!("differs from the {} of job {name} in row {row}", field.name());
            self.times.fault(field, other, &cause);
        }
        number
    }
}

fn is_spreadsheet_error(text: &str) -> bool {
    ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", super::workbook::UNCALCULATED].contains(&text)
}
