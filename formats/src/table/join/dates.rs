//! Releases, deadlines and due dates on the rows of a job: which are the job's, and which a step's.

use std::cell::Cell;
use std::ops::Range;

use super::{Part, Routes};
use crate::message::Log;
use crate::table::cells::Reading;
use crate::table::times::Times;
use crate::table::vocabulary::Field;
use crate::value::Decimal;

/// One column of the operations.
pub struct Dates<'a> {
    steps: &'a Part<'a>,
    times: &'a Times<'a>,
    field: Field,
    /// Of a date that stands out of its place, and of dates that differ.
    has_noted: [Cell<bool>; 2],
}

/// What one job has in such a column.
#[derive(Clone, Copy, Default)]
pub struct JobDate {
    pub date: Option<Decimal>,
    /// If its dates differ, the first row of the step that gives the job's. The others keep theirs.
    giver: Option<usize>,
}

impl JobDate {
    /// Whether its steps have dates of their own.
    pub fn has_steps(&self) -> bool {
        self.giver.is_some()
    }
}

impl<'a> Dates<'a> {
    pub fn new(steps: &'a Part<'a>, times: &'a Times<'a>, field: Field) -> Self {
        Self { steps, times, field, has_noted: Default::default() }
    }

    pub fn of_job(&self, rows: Range<usize>, routes: &Routes, log: &Log) -> JobDate {
        let Self { steps, times, field, .. } = *self;
        let is_stated = |&row: &usize| !matches!(times.reading(steps, field, row), Reading::Blank);
        let mut stated = rows.clone().take_while(|_| steps.has(field)).filter(is_stated);
        let Some(first) = stated.next() else { return JobDate::default() };
        let number = |row| times.number(steps, field, row);
        let exact = |row| number(row).map(Decimal::millionths);
        let differs = |&row: &usize| {
            steps.slot(row, field) != steps.slot(first, field) && exact(row) != exact(first)
        };
        let (edge, which) = match field {
            Field::Release => (routes.steps(rows).next(), "first"),
            _ => (Some(routes.step_at(rows.end - 1)), "last"),
        };
        let (edge, name) = (edge.unwrap_or_default(), field.name());
        let Some(other) = stated.find(differs) else {
            if !edge.clone().any(|row| is_stated(&row)) && !self.has_noted[0].replace(true) {
                let meaning = format!(
                    "is read as the {name} of its whole job, though it is not on the {which} step"
                );
                let advice = if field == Field::Due {
                    String::new()
                } else {
                    format!("; a step's own is a step_{name}")
                };
                let (place, text) = steps.about(first, field, &(meaning + &advice));
                log.note(&place, text);
            }
            return JobDate { date: number(first), giver: None };
        };
        if !self.has_noted[1].replace(true) {
            let (place, text) = steps.about(other, field, "differs from another date of its job; ");
            if field == Field::Due {
                log.warn(&place, text + "only that of the last step that has one is read");
            } else {
                let own = format!("each is read as its step's own {name}");
                log.note(&place, format!("{text}{own}, and the {which} step's as the job's"));
            }
        }
        let last = || (first..edge.end).rev().find_map(number).filter(|_| field == Field::Due);
        JobDate { date: edge.clone().find_map(number).or_else(last), giver: Some(edge.start) }
    }

    #[inline]
    pub fn of_step(&self, job: JobDate, mut rows: Range<usize>) -> Option<Decimal> {
        job.giver.filter(|&giver| giver != rows.start)?;
        rows.find_map(|row| self.times.number(self.steps, self.field, row))
    }
}

/// The later of two releases.
pub fn latest(dates: [Option<Decimal>; 2]) -> Option<Decimal> {
    dates.into_iter().flatten().max_by_key(|date| date.millionths())
}

pub fn earliest(dates: [Option<Decimal>; 2]) -> Option<Decimal> {
    dates.into_iter().flatten().min_by_key(|date| date.millionths())
}
