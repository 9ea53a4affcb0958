//! From a table's rows to a problem.

use std::ops::Range;

use shopfarm_common::problem::Problem;

use super::body::Body;
use super::cells::Reading;
use super::grid::Grid;
use super::header::Finder;
use super::hidden::warn_of_hidden;
use super::jobs::Jobs;
use super::rows::operation_rows;
use super::times::Times;
use super::vocabulary::{Field, PROBLEM};
use crate::builder::{Builder, JobDraft, MaxDraft, OperationDraft};
use crate::choice::Found;
use crate::message::{InputError, Log, quoted};
use crate::names::warn_of_look_alikes;
use crate::options::ReadOptions;
use crate::value::Decimal;

pub fn read(
    grid: &Grid,
    finder: &Finder,
    options: &ReadOptions,
    log: &Log,
) -> Result<Found, InputError> {
    let mut header = finder.find(grid, log)?;
    header.report_columns(&PROBLEM, log);
    header.warn_of_wide_headings(log);
    if header.heading(Field::Deadline).is_some_and(|heading| !heading.key.contains("deadline")) {
        log.note(
            &header.place(header.row, Field::Deadline),
            "a due date is read as a hard deadline",
        );
    }
    let rows = operation_rows(&mut header, log);
    let mut body = Body::new(&header, rows);
    warn_of_hidden(&body, &PROBLEM, log);
    body.refuse_errors(
        &[Field::Job, Field::Step, Field::Operation, Field::Machine],
        |_| false,
        log,
    );
    let jobs = Jobs::new(&body, log);
    body.arrange(&jobs.order);
    let times = Times::read(&body, options, log)?;
    let problem = Table { body: &body, times: &times, log }.build(&jobs)?;
    warn_of_look_alikes("jobs", jobs.list.iter().map(|&(name, _)| name), log);
    if problem.time.origin.is_some() {
        let origin = problem.time.moment(0);
        log.note(
            &grid.sheet_place(),
            format!("time 0 is {origin}; a job with no release may start then"),
        );
    }
    Ok(Found { problem, instance: None, own_unit: times.own_unit })
}

/// Its rows are job by job and step by step.
struct Table<'a> {
    body: &'a Body<'a>,
    times: &'a Times<'a>,
    log: &'a Log<'a>,
}

impl<'a> Table<'a> {
    fn build(&self, jobs: &Jobs) -> Result<Problem, InputError> {
        let locate = |row: usize, name: Option<&str>| {
            let term = PROBLEM.terms.iter().find(|term| Some(term.field.name()) == name);
            match term {
                Some(term) => self.body.place(row, term.field),
                None => self.body.header.grid.place(self.body.row_number(row)),
            }
        };
        let mut builder = Builder::new(self.times.scale.clone(), self.log, &locate);
        for (name, rows) in &jobs.list {
            let [release, deadline] =
                [Field::Release, Field::Deadline].map(|field| self.agreed(name, rows, field));
            let release = release.unwrap_or_default();
            let name = Some((*name).into());
            builder
                .add_job(rows.start, JobDraft { name, release, deadline, ..JobDraft::default() })?;
            for row in rows.clone() {
                let mut draft = self.operation(row);
                draft.step_label = draft.step_label.filter(|_| jobs.has_own_labels);
                // Columns get filled down.
                draft.max_wait = draft.max_wait.filter(|_| row > rows.start);
                builder.add_operation(row, draft)?;
            }
        }
        builder.finish()
    }

    #[inline]
    fn operation(&self, row: usize) -> OperationDraft<'a> {
        let Self { body, times, log } = *self;
        let machine = body.text(row, Field::Machine);
        if machine.is_none() {
            log.fault(&body.place(row, Field::Machine), "the machine is missing");
        }
        if body.slot(row, Field::Duration).is_none() {
            log.fault(&body.place(row, Field::Duration), "the duration is missing");
        }
        let duration = times.number(Field::Duration, row).unwrap_or_default();
        OperationDraft {
            name: body.text(row, Field::Operation),
            step_label: body.text(row, Field::Step),
            machine: machine.unwrap_or_default(),
            duration,
            max_duration: match times.reading(Field::MaxDuration, row) {
                Reading::Blank => MaxDraft::Unstated,
                _ => MaxDraft::stated(times.number(Field::MaxDuration, row)),
            },
            min_wait: times.number(Field::MinWait, row).unwrap_or_default(),
            max_wait: times.number(Field::MaxWait, row),
        }
    }

    /// A job's release or deadline, which may stand on any of its rows.
    fn agreed(&self, job: &str, rows: &Range<usize>, field: Field) -> Option<Decimal> {
        let Self { body, times, .. } = *self;
        let is_stated = |&row: &usize| !matches!(times.reading(field, row), Reading::Blank);
        let mut stated = rows.clone().filter(is_stated);
        let first = stated.next()?;
        let number = times.number(field, first);
        let exact = |number: Option<Decimal>| number.map(Decimal::millionths);
        let differs = |&row: &usize| {
            body.slot(row, field) != body.slot(first, field)
                && exact(times.number(field, row)) != exact(number)
        };
        if let Some(other) = stated.find(differs) {
            let (job, row) = (quoted(job), body.row_number(first));
            let cause = format!("differs from the {} of job {job} in row {row}", field.name());
            times.fault(field, other, &cause);
        }
        number
    }
}
