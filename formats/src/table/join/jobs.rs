//! Hands each job and its operations to the builder.

use std::ops::Range;

use shopfarm_common::time::Speller;

use super::dates::{Dates, JobDate, earliest, latest};
use super::numbers::{Parsed, weights};
use super::orders::Order;
use super::{Context, Families, Links, Machines, Orders, Part, Routes, Work};
use crate::builder::{AlternativeDraft, Builder, JobDraft, MaxDraft, OperationDraft, RulesDraft};
use crate::message::InputError;
use crate::progress::{DoneWork, Progress};
use crate::table::cells::Reading;
use crate::table::grid::Cell;
use crate::table::times::Times;
use crate::table::vocabulary::Field::{self, *};
use crate::table::words::{NO, YES};
use crate::value::Decimal;

/// What is said of a step as a whole, on any or all of the rows of its alternatives.
const OF_STEPS: [Field; 10] = [
    MinWait,
    MaxWait,
    MoveTime,
    StepRelease,
    StepDeadline,
    FixedStart,
    Family,
    Needs,
    Continuous,
    Remaining,
];

pub struct Jobs<'a> {
    pub steps: &'a Part<'a>,
    pub routes: &'a Routes<'a>,
    pub orders: &'a Orders<'a>,
    pub times: &'a Times<'a>,
    pub machines: &'a Machines<'a>,
    pub work: &'a Work<'a>,
    pub links: &'a Links<'a>,
    pub families: &'a Families<'a>,
    pub context: &'a Context<'a>,
}

/// What is read once for all jobs.
struct Shared<'a> {
    scale: Speller<'a>,
    /// Releases, deadlines and due dates.
    dates: [Dates<'a>; 3],
    own_weights: Parsed<'a, Decimal>,
    weights: Option<Parsed<'a, Decimal>>,
    continuous: Parsed<'a, bool>,
    /// Some step may have more than its machine and its times.
    has_rules: bool,
}

/// One step of one order.
struct Place<'a> {
    order: &'a Order<'a>,
    rows: Range<usize>,
    /// The step before it, unless that is done.
    previous: Option<Range<usize>>,
    /// Its place in the route, from 1, if a step before it is done.
    shifted: Option<usize>,
    dates: [JobDate; 3],
}

impl Jobs<'_> {
    pub fn build(&self, builder: &mut Builder) -> Result<Progress, InputError> {
        let Self { steps, routes, orders, times, context, .. } = *self;
        let truth = |cell: Cell, _| match () {
            _ if cell.is_among(YES) || cell.is_among(NO) => Ok(cell.is_among(YES)),
            _ => Err("is neither yes nor no".to_owned()),
        };
        let shared = Shared {
            scale: Speller::new(&times.scale),
            dates: [Release, Deadline, Due].map(|field| Dates::new(steps, times, field)),
            own_weights: weights(steps, &times.dialect, context),
            weights: orders.part.map(|part| weights(part, &times.dialect, context)),
            continuous: Parsed::new(steps, Continuous, context, truth),
            has_rules: steps.header.columns.has_any(&OF_STEPS[3..]) || steps.has(After),
        };
        self.check_alternatives();
        let (mut progress, mut count) = (Progress::default(), 0);
        let done = orders.list.iter().filter(|order| order.is_done);
        progress
            .done
            .extend(done.map(|order| DoneWork { job: order.name.to_string(), step: None }));
        for (index, order, rows) in orders.open(routes) {
            let dates =
                shared.dates.each_ref().map(|it| it.of_job(rows.clone(), routes, context.log));
            self.add_job(order, rows.clone(), dates, &shared, builder)?;
            self.links.add_of_job(order, times, builder)?;
            let has_done = steps.has(Status) && rows.clone().any(|row| orders.places[row] == 0);
            let mut previous = None;
            for (number, rows) in (1..).zip(routes.steps(rows)) {
                if orders.places[rows.start] == 0 {
                    let step = steps.text(rows.start, Step).map_or(number.to_string(), Into::into);
                    progress.done.push(DoneWork { job: order.name.to_string(), step: Some(step) });
                    previous = None;
                    continue;
                }
                if steps.has(Status) && rows.clone().any(|row| steps.stated(row, Status).is_some())
                {
                    progress.open.push(count);
                }
                progress.begun.extend(self.work.remaining(rows.clone(), times).map(|_| count));
                let shifted = has_done.then_some(number);
                let place = Place {
                    order,
                    rows: rows.clone(),
                    previous: previous.replace(rows),
                    shifted,
                    dates,
                };
                self.add_operation(&place, &shared, builder)?;
                if shared.has_rules || dates.iter().any(|it| it.has_steps()) {
                    self.add_rules(&place, &shared, builder)?;
                    self.links.add_of_step(index, place.rows, times, builder)?;
                }
                count += 1;
            }
        }
        Ok(progress)
    }

    fn add_job(
        &self,
        order: &Order,
        rows: Range<usize>,
        [release, deadline, due]: [JobDate; 3],
        shared: &Shared,
        builder: &mut Builder,
    ) -> Result<(), InputError> {
        let Self { steps, orders, times, .. } = *self;
        let ordered = orders.part.zip(order.row);
        let date = |field| ordered.and_then(|(part, row)| times.number(part, field, row));
        let weight =
            shared.weights.as_ref().zip(order.row).and_then(|(all, row)| all.get(row).copied());
        let draft = JobDraft {
            name: Some(order.name.to_string()),
            release: latest([release.date, date(Release)]).unwrap_or_default(),
            deadline: earliest([deadline.date, date(Deadline)]),
            due: date(Due).or(due.date),
            weight: weight.or_else(|| self.own_weight(rows.clone(), shared)),
            family: self.families.of_job(order, rows.start),
        };
        builder.add_job(ordered.map_or(steps.mark(rows.start), |(part, row)| part.mark(row)), draft)
    }

    fn own_weight(&self, rows: Range<usize>, shared: &Shared) -> Option<Decimal> {
        let field = [Priority, Weight].into_iter().find(|&field| self.steps.has(field))?;
        let mut stated = rows.filter_map(|row| Some((row, *shared.own_weights.get(row)?)));
        let (first, weight) = stated.next()?;
        if let Some((row, _)) = stated.find(|&(_, other)| other != weight) {
            let cause =
                format!("differs from that of its job in row {}", self.steps.row_number(first));
            self.steps.fault(row, field, &cause, self.context.log);
        }
        Some(weight)
    }

    fn check_alternatives(&self) {
        let Self { steps, routes, times, .. } = *self;
        let fields: Vec<_> = OF_STEPS.into_iter().filter(|&field| steps.has(field)).collect();
        let all = routes.list.iter().flat_map(|(_, rows)| routes.steps(rows.clone()));
        for step in all.take_while(|_| !fields.is_empty()).filter(|step| step.len() > 1) {
            for &field in &fields {
                let mut stated = step.clone().filter(|&row| steps.stated(row, field).is_some());
                let Some(first) = stated.next() else { continue };
                let time = |row| times.number(steps, field, row).map(Decimal::millionths);
                let differs = |&row: &usize| {
                    steps.text(row, field) != steps.text(first, field)
                        && (time(row).is_none() || time(row) != time(first))
                };
                if let Some(row) = stated.find(differs) {
                    let cause = format!(
                        "differs from row {}, and the alternatives of a step have one {}",
                        steps.row_number(first),
                        field.name()
                    );
                    steps.fault(row, field, &cause, self.context.log);
                }
            }
        }
    }

    #[inline]
    fn time(&self, rows: &Range<usize>, field: Field) -> Option<Decimal> {
        rows.clone().find_map(|row| self.times.number(self.steps, field, row))
    }

    #[inline]
    fn add_operation(
        &self,
        place: &Place,
        shared: &Shared,
        builder: &mut Builder,
    ) -> Result<(), InputError> {
        let Self { steps, times, work, context, .. } = *self;
        let Place { order, rows, previous, shifted, .. } = place;
        let remaining = work.remaining(rows.clone(), times);
        let mut is_first = true;
        for row in rows.clone() {
            let choices = self.machines.choices(row);
            if choices.is_empty() && steps.slot(row, Machine).or(steps.slot(row, Group)).is_none() {
                let field = if steps.has(Machine) { Machine } else { Group };
                context.log.fault(&steps.place(row, field), "the machine is missing");
            }
            let duration = remaining
                .unwrap_or_else(|| work.duration(order, row, times, &shared.scale, context.log));
            let max_duration = match times.reading(steps, MaxDuration, row) {
                Reading::Blank => MaxDraft::Unstated,
                _ => MaxDraft::stated(times.number(steps, MaxDuration, row)),
            };
            for &machine in if choices.is_empty() && is_first { &[""] } else { choices } {
                if !std::mem::replace(&mut is_first, false) {
                    builder.add_alternative(
                        steps.mark(row),
                        AlternativeDraft { machine, duration, max_duration },
                    )?;
                    continue;
                }
                // A plan knows a step by its old number, also once those before it are done.
                let number = shifted.map(|number| number.to_string());
                let label = steps
                    .text(row, Step)
                    .filter(|_| self.routes.has_own_labels || shifted.is_some());
                let moved = previous.as_ref().and_then(|rows| self.time(rows, MoveTime));
                let waited = self
                    .time(rows, MinWait)
                    .filter(|_| previous.is_some() || shifted.is_none_or(|it| it == 1));
                let draft = OperationDraft {
                    name: rows.clone().find_map(|row| steps.text(row, Operation)),
                    step_label: label.or(number.as_deref()),
                    machine,
                    duration,
                    max_duration,
                    min_wait: latest([waited, moved]).unwrap_or_default(),
                    // Columns get filled down.
                    max_wait: self.time(rows, MaxWait).filter(|_| previous.is_some()),
                };
                builder.add_operation(steps.mark(row), draft)?;
            }
        }
        Ok(())
    }

    fn add_rules(
        &self,
        place: &Place,
        shared: &Shared,
        builder: &mut Builder,
    ) -> Result<(), InputError> {
        let Place { rows, dates, .. } = place;
        let [release, deadline] =
            [0, 1].map(|it| shared.dates[it].of_step(dates[it], rows.clone()));
        builder.describe_operation(RulesDraft {
            family: rows.clone().find_map(|row| self.families.of_step(row)),
            continuous: rows.clone().any(|row| shared.continuous.get(row) == Some(&true)),
            release: latest([release, self.time(rows, StepRelease)]),
            deadline: earliest([deadline, self.time(rows, StepDeadline)]),
            start: self.time(rows, FixedStart),
        });
        let stated =
            rows.clone().map(|row| (row, self.machines.needs(row))).find(|(_, it)| !it.is_empty());
        let Some((row, needs)) = stated else { return Ok(()) };
        needs
            .iter()
            .try_for_each(|(name, units)| builder.add_need(self.steps.mark(row), name, *units))
    }
}
