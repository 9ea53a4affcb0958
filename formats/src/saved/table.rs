//! A saved schedule as a table.

use std::cell::LazyCell;

use foldhash::HashSet;
use shopfarm_common::problem::Problem;
use shopfarm_common::time::Speller;

use super::date_numbers::read_date_numbers;
use super::entry::{Entry, reads_units};
use super::recorded::{Recorded, known_goal};
use crate::message::{InputError, Log, quoted};
use crate::options::ReadOptions;
use crate::output::DISPATCH_LIST;
use crate::table::body::Body;
use crate::table::cells::{Column, Reading, learn_dialect};
use crate::table::grid::Grid;
use crate::table::header::{COMPLETE, Finder};
use crate::table::hidden::warn_of_hidden;
use crate::table::vocabulary::{Field, SCHEDULE};
use crate::table::{delimited, settings, workbook};
use crate::value::{Decimal, Value};

pub(super) fn read_text(text: &str, log: &Log) -> Result<Grid, InputError> {
    delimited::read(text, |grid| Finder::new(&SCHEDULE).score(grid), log)
}

pub(super) fn read_workbook(bytes: &[u8], log: &Log) -> Result<Grid, InputError> {
    let score = |grid: &Grid| {
        let most =
            if grid.sheet.as_deref() == Some(DISPATCH_LIST) { COMPLETE - 1 } else { COMPLETE };
        Finder::new(&SCHEDULE).score(grid).min(most)
    };
    workbook::read(bytes, None, score, log)
}

pub(super) fn recorded_options(grid: &Grid, log: &Log) -> Result<Recorded, InputError> {
    let header = Finder::new(&SCHEDULE).find(grid, log)?;
    let first = |field| header.body().find_map(|row| Some((row, header.text(row, field)?)));
    let deadline = first(Field::RunDeadline).map(|(row, text)| {
        let number = text.replace(',', ".");
        if Decimal::parse(&number).is_none() {
            log.fault(
                &header.place(row, Field::RunDeadline),
                format!("{} is not a number", quoted(text)),
            );
        }
        number
    });
    // Other programs write a number there.
    let name = first(Field::Objective).filter(|(_, text)| text.contains(char::is_alphabetic));
    Ok(Recorded {
        goal: name.map(|(_, name)| known_goal(name, log)).unwrap_or_default(),
        deadline,
        instance: first(Field::Instance).map(|(_, text)| text.into()),
        read_with: first(Field::ReadWith).map_or(Vec::new(), |(_, text)| settings::split(text)),
        problem_hash: None,
    })
}

pub(super) fn entries(
    grid: &Grid,
    problem: &Problem,
    options: &ReadOptions,
    log: &Log,
) -> Result<Vec<Entry>, InputError> {
    let header = Finder::new(&SCHEDULE).find(grid, log)?;
    // A row with no times is a remark. If it was meant as an operation, that is then missing.
    let fields = [Field::Start, Field::End];
    let rows: Vec<_> = header
        .body()
        .filter(|&row| fields.iter().any(|&field| header.cell(row, field).is_some()))
        .collect();
    if rows.is_empty() {
        return Err(log.fatal(&grid.sheet_place(), "this holds no schedule"));
    }
    let scale = Speller::new(&problem.time);
    let body = Body::new(&header, rows);
    warn_of_hidden(&body, &SCHEDULE, log);
    // A problem in JSON may have any name.
    let names = LazyCell::new(|| {
        let labels = problem.operations().filter_map(|operation| operation.step_label.as_deref());
        let names = problem
            .jobs
            .iter()
            .map(|job| &job.name)
            .chain(problem.machines.iter().map(|it| &it.name));
        names.map(String::as_str).chain(labels).collect::<HashSet<_>>()
    });
    let named = [Field::Job, Field::Step, Field::StepLabel, Field::Machine];
    body.refuse_errors(&named, |text| names.contains(text), log);
    let mut columns = fields.map(|field| Column::new(&body, field));
    // The options describe the problem's table. What this one shows by itself comes first.
    let mut dialect = learn_dialect(&header, &columns, &ReadOptions::default());
    dialect.fall_back_on(scale.notation);
    dialect.fall_back_on_options(options);
    columns.iter_mut().for_each(|column| column.read(&dialect, log));
    if scale.unit.is_none() {
        drop_only_unit(&mut columns);
    }
    read_date_numbers(&body, &mut columns, problem, log)?;
    let ([starts, ends], reads_units) = (columns, reads_units(problem));
    let mut entries = Vec::with_capacity(body.len());
    for row in (0..body.len()).take_while(|_| !log.is_full()) {
        let text = |field| body.text(row, field).map(Into::into);
        let time = |field, column: &Column| {
            let Reading::Time(value) = column.reading(row) else { return None };
            let report = |cause| {
                let text = quoted(body.text(row, field).unwrap_or_default());
                log.fault(&body.place(row, field), format!("{text} {cause}"));
            };
            value.moment(&scale).map_err(report).ok()
        };
        for &field in SCHEDULE.required.iter().filter(|&&field| body.slot(row, field).is_none()) {
            log.fault(&body.place(row, field), format!("the {} is missing", field.name()));
        }
        if let Some((job, start)) = text(Field::Job).zip(time(Field::Start, &starts)) {
            let [step, step_label, machine] =
                [Field::Step, Field::StepLabel, Field::Machine].map(text);
            entries.push(Entry {
                job,
                step,
                step_label,
                machine,
                unit: reads_units.then(|| read_unit(&body, row, problem, log)).flatten(),
                start,
                end: time(Field::End, &ends),
            });
        }
    }
    Ok(entries)
}

/// Our own tables have the unit of time under this header, unless an operation has a unit.
fn read_unit(body: &Body, row: usize, problem: &Problem, log: &Log) -> Option<u32> {
    let text =
        body.text(row, Field::Unit).filter(|&it| Some(it) != problem.time.unit.as_deref())?;
    let number = Decimal::parse(&text.replace(',', ".")).and_then(|number| number.whole());
    let unit = number.and_then(|number| number.try_into().ok());
    let is_empty = ["-", "n/a"].iter().any(|mark| mark.eq_ignore_ascii_case(text));
    if unit.is_none() && !is_empty && problem.machines.iter().any(|machine| machine.capacity > 1) {
        let cause = format!("{} is not the number of one of a machine's units", quoted(text));
        log.fault(&body.place(row, Field::Unit), cause);
    }
    unit
}

/// Beside a problem with no unit, a schedule that has just one is in the problem's own numbers.
fn drop_only_unit(columns: &mut [Column]) {
    let values = || columns.iter().flat_map(Column::values);
    let Some((_, Value::Length { unit: only, .. })) = values().next() else { return };
    if values().all(|(_, value)| matches!(value, Value::Length { unit, .. } if unit == only)) {
        let bare = |value| match value {
            Value::Length { nanos, .. } => Value::Bare(Decimal::from_nanos(nanos, only)),
            _ => value,
        };
        columns.iter_mut().for_each(|column| column.change(bare));
    }
}
