//! Groups the rows of operations by job or by product, and puts each route's steps in order.

use std::cmp::Ordering;
use std::ops::Range;

use foldhash::{HashMap, HashMapExt};

use super::{Context, Part, repeats};
use crate::message::{Log, quoted};
use crate::names::natural_order;
use crate::table::body::Body;
use crate::table::formula::formula_fault;
use crate::table::vocabulary::Field;
use crate::value::{Decimal, Dialect, Value};

pub struct Routes<'a> {
    /// In the order of their first rows, each with its rows.
    pub list: Vec<(&'a str, Range<usize>)>,
    /// By row, whether it is an alternative to the row before it.
    repeats: Vec<bool>,
    /// Some step's label is not just its place in the route.
    pub has_own_labels: bool,
}

impl<'a> Routes<'a> {
    /// Also puts the rows in order: route by route, and step by step.
    pub fn arrange(part: &mut Part<'a>, context: &Context) -> Self {
        let log = context.log;
        let (list, mut order) = Self::group(part, log);
        let mut routes = Self { list, repeats: vec![false; order.len()], has_own_labels: false };
        let steps = Steps::new(part, Field::Step);
        let all = || steps.by_slot.iter().flatten();
        let is_numbered = all().any(|step| !step.is_word);
        if is_numbered {
            let mut ranked = Vec::new();
            for (_, rows) in &routes.list {
                let repeats = &mut routes.repeats[rows.clone()];
                steps.sort(&mut order[rows.clone()], repeats, &mut ranked, log);
            }
        } else if all().next().is_some() {
            let text = "these are no numbers, so the order of the rows counts";
            log.warn(&part.column_place(Field::Step), text);
        } else {
            routes.warn_of_numbered_operations(part, &order, log);
        }
        let places: Vec<_> =
            steps.by_slot.iter().map(|step| step.as_ref()?.number?.whole()).collect();
        part.body.arrange(&order);
        let mut has_warned = false;
        for (name, rows) in &routes.list {
            let route = (*name, rows.clone());
            repeats::settle(
                part,
                route,
                is_numbered,
                &mut routes.repeats,
                &mut has_warned,
                context,
            );
        }
        let has_own_labels = |(_, rows): &(&str, Range<usize>)| {
            let slots = routes.steps(rows.clone()).map(|step| part.slot(step.start, Field::Step));
            (1..).zip(slots).any(|(place, slot)| slot.is_some_and(|it| places[it] != Some(place)))
        };
        routes.has_own_labels = part.has(Field::Step) && routes.list.iter().any(has_own_labels);
        routes
    }

    /// The rows of each step among these, which begin with a step.
    #[inline]
    pub fn steps(&self, rows: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let mut next = rows.start;
        std::iter::from_fn(move || {
            let start = Some(next).filter(|&start| start < rows.end)?;
            next += 1 + self.repeats[start + 1..].iter().take_while(|&&it| it).count();
            Some(start..next)
        })
    }

    /// The rows of the step that has this row.
    pub fn step_at(&self, row: usize) -> Range<usize> {
        let start = self.repeats[..=row].iter().rposition(|&it| !it).unwrap_or(0);
        self.steps(start..row + 1).next().unwrap_or_default()
    }

    /// Gives the routes, and their rows in order. A row with no job belongs to the job above it.
    fn group(body: &Body<'a>, log: &Log) -> (Vec<(&'a str, Range<usize>)>, Vec<usize>) {
        let key = if body.has(Field::Job) { Field::Job } else { Field::Product };
        let mut list: Vec<(&str, Range<usize>)> = Vec::new();
        let mut jobs_by_slot = vec![None; body.slot_count(key)];
        let mut jobs_by_name = HashMap::with_capacity(jobs_by_slot.len());
        let mut jobs_by_row = Vec::with_capacity(body.len());
        let (mut current, mut has_filled) = (None, false);
        for row in 0..body.len() {
            if let Some(slot) = body.slot(row, key) {
                current = Some(*jobs_by_slot[slot].get_or_insert_with(|| {
                    // A workbook may hold one name both as a number and as text.
                    let name = body.text(row, key).unwrap_or_default();
                    *jobs_by_name.entry(name).or_insert_with(|| {
                        list.push((name, 0..0));
                        list.len() as u32 - 1
                    })
                }));
            } else if current.is_none() {
                log.fault(&body.place(row, key), format!("the {} is missing", key.name()));
            } else if !std::mem::replace(&mut has_filled, true) {
                let text =
                    format!("rows with no {0} are read as part of the {0} above", key.name());
                log.warn(&body.place(row, key), text);
            }
            current.inspect(|&job| list[job as usize].1.end += 1);
            jobs_by_row.push(current);
        }
        // A counting sort: each job's stretch starts empty at its place, and grows row by row.
        let mut start = 0;
        for (_, rows) in &mut list {
            start += std::mem::replace(rows, start..start).end;
        }
        let mut order = vec![0; start];
        for (row, job) in jobs_by_row.into_iter().enumerate() {
            let Some((_, rows)) = job.map(|job| &mut list[job as usize]) else { continue };
            order[rows.end] = row;
            rows.end += 1;
        }
        (list, order)
    }

    /// Exports often head their step numbers `Operation`.
    fn warn_of_numbered_operations(&self, body: &Body, order: &[usize], log: &Log) {
        let is_number = |row| body.text(row, Field::Operation).and_then(number_in).is_some();
        if !(0..body.len()).all(is_number) {
            return;
        }
        let names = Steps::new(body, Field::Operation);
        let rank = |&row: &usize| names.of(row).map(|name| name.rank);
        let is_in_order = |rows: &Range<usize>| order[rows.clone()].is_sorted_by_key(rank);
        if let Some((name, _)) = self.list.iter().find(|(_, rows)| !is_in_order(rows)) {
            let text = format!(
                "the order of the rows counts, and in job {} it is not that of these numbers; \
                 to go by them, give --column step=HEADER",
                quoted(name)
            );
            log.warn(&body.column_place(Field::Operation), text);
        }
    }
}

struct Step<'a> {
    text: &'a str,
    number: Option<Decimal>,
    /// What stands before a label's number.
    prefix: &'a str,
    is_word: bool,
    /// Its place among all labels. Two spellings of one number have the same.
    rank: usize,
}

impl<'a> Step<'a> {
    fn new(text: &'a str) -> Self {
        let (number, first_digit) = (number_in(text), text.find(char::is_numeric));
        let prefix = text[..first_digit.filter(|_| number.is_none()).unwrap_or(0)].trim_end();
        Self { text, number, prefix, is_word: text.len() > 1 && first_digit.is_none(), rank: 0 }
    }
}

fn number_in(text: &str) -> Option<Decimal> {
    Decimal::parse(text).or_else(|| match Dialect::default().read(text) {
        Ok(Value::Bare(number)) => Some(number),
        _ => None,
    })
}

/// A column of labels, in order: as numbers if all are, and else as `OP10` or `10a`.
struct Steps<'a, 'b> {
    body: &'b Body<'a>,
    field: Field,
    by_slot: Vec<Option<Step<'a>>>,
}

impl<'a, 'b> Steps<'a, 'b> {
    fn new(body: &'b Body<'a>, field: Field) -> Self {
        let cells = body.distinct(field);
        let mut by_slot: Vec<_> = cells.cells().map(|cell| Some(Step::new(cell?.text))).collect();
        let mut sorted: Vec<&mut Step> = by_slot.iter_mut().flatten().collect();
        let are_numbers = sorted.iter().all(|step| step.number.is_some());
        let order = |a: &Step, b: &Step| -> Ordering {
            let value = |step: &Step| step.number.map(Decimal::millionths);
            if are_numbers { value(a).cmp(&value(b)) } else { natural_order(a.text, b.text) }
        };
        sorted.sort_by(|a, b| order(a, b));
        for later in 1..sorted.len() {
            let is_new = order(sorted[later - 1], sorted[later]).is_ne();
            sorted[later].rank = sorted[later - 1].rank + usize::from(is_new);
        }
        Self { body, field, by_slot }
    }

    fn of(&self, row: usize) -> Option<&Step<'a>> {
        self.by_slot[self.body.slot(row, self.field)?].as_ref()
    }

    /// `repeats` gets the rows that have the step of the row before. `ranked` is room to work in.
    fn sort(
        &self,
        rows: &mut [usize],
        repeats: &mut [bool],
        ranked: &mut Vec<(usize, usize)>,
        log: &Log,
    ) {
        let Self { body, field, .. } = *self;
        let numbered = |row: usize| self.of(row).filter(|step| !step.is_word);
        // Labels of two kinds, such as `10` and `about 20`, have no order.
        let prefixes = rows.iter().filter_map(|&row| Some(numbered(row)?.prefix));
        let usual = prefixes.min_by_key(|prefix| prefix.len()).unwrap_or_default();
        let is_usual = |step: &&Step| step.prefix.bytes().eq(usual.bytes());
        ranked.clear();
        for &row in &*rows {
            match numbered(row).filter(is_usual) {
                Some(step) => ranked.push((step.rank, row)),
                None if rows.len() == 1 && self.of(row).is_none() => {}
                // That has been reported.
                None if body.text(row, field).and_then(formula_fault).is_some() => {}
                None => {
                    let cause = "the step needs a number, written like the job's other steps";
                    log.fault(&body.place(row, field), cause);
                }
            }
        }
        ranked.sort_unstable();
        if ranked.len() == rows.len() {
            rows.iter_mut().zip(&*ranked).for_each(|(row, &(_, sorted))| *row = sorted);
            for (repeats, [before, own]) in repeats[1..].iter_mut().zip(ranked.array_windows()) {
                *repeats = before.0 == own.0;
            }
        }
    }
}
