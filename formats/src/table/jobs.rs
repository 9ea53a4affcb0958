//! Groups a table's rows into jobs, and puts each job's rows in the order of its steps.

use std::cmp::Ordering;
use std::ops::Range;

use foldhash::{HashMap, HashMapExt};

use super::body::Body;
use super::formula::formula_fault;
use super::vocabulary::Field;
use crate::message::{Log, quoted};
use crate::names::natural_order;
use crate::value::{Decimal, Dialect, Value};

pub struct Jobs<'a> {
    /// In the order of their first rows. Each has a stretch of `order`.
    pub list: Vec<(&'a str, Range<usize>)>,
    /// Rows, job by job and step by step.
    pub order: Vec<usize>,
    /// Some step's label is not just its place in the job.
    pub has_own_labels: bool,
}

impl<'a> Jobs<'a> {
    pub fn new(body: &Body<'a>, log: &Log) -> Self {
        let mut jobs = Self::group(body, log);
        let steps = Steps::new(body, Field::Step);
        let all = || steps.by_slot.iter().flatten();
        if all().next().is_none() {
            jobs.warn_of_numbered_operations(body, log);
        } else if all().all(|step| step.is_word) {
            let place = body.header.place(body.header.row, Field::Step);
            log.warn(&place, "these are no numbers, so the order of the rows counts");
            jobs.has_own_labels = true;
        } else {
            let mut ranked = Vec::new();
            for (name, rows) in &jobs.list {
                let rows = &mut jobs.order[rows.clone()];
                steps.sort(name, rows, &mut ranked, log);
                let differs = |(place, &row)| steps.of(row).is_some_and(|it| !it.is(place));
                jobs.has_own_labels = jobs.has_own_labels || (1..).zip(&*rows).any(differs);
            }
        }
        jobs
    }

    /// A row with no job belongs to the job above it.
    fn group(body: &Body<'a>, log: &Log) -> Self {
        let mut list: Vec<(&str, Range<usize>)> = Vec::new();
        let mut jobs_by_slot = vec![None; body.slot_count(Field::Job)];
        let mut jobs_by_name = HashMap::with_capacity(jobs_by_slot.len());
        let mut jobs_by_row = Vec::with_capacity(body.len());
        let (mut current, mut has_filled) = (None, false);
        for row in 0..body.len() {
            if let Some(slot) = body.slot(row, Field::Job) {
                current = Some(*jobs_by_slot[slot].get_or_insert_with(|| {
                    // A workbook may hold one name both as a number and as text.
                    let name = body.text(row, Field::Job).unwrap_or_default();
                    *jobs_by_name.entry(name).or_insert_with(|| {
                        list.push((name, 0..0));
                        list.len() as u32 - 1
                    })
                }));
            } else if current.is_none() {
                log.fault(&body.place(row, Field::Job), "the job is missing");
            } else if !std::mem::replace(&mut has_filled, true) {
                let text = "rows with no job are read as part of the job above";
                log.warn(&body.place(row, Field::Job), text);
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
        Self { list, order, has_own_labels: false }
    }

    /// Exports often head their step numbers `Operation`.
    fn warn_of_numbered_operations(&self, body: &Body, log: &Log) {
        let is_number = |row| body.text(row, Field::Operation).and_then(number_in).is_some();
        if !(0..body.len()).all(is_number) {
            return;
        }
        let names = Steps::new(body, Field::Operation);
        let rank = |&row: &usize| names.of(row).map(|name| name.rank);
        let is_in_order = |rows: &Range<usize>| self.order[rows.clone()].is_sorted_by_key(rank);
        if let Some((name, _)) = self.list.iter().find(|(_, rows)| !is_in_order(rows)) {
            let text = format!(
                "the order of the rows counts, and in job {} it is not that of these numbers; \
                 to go by them, give --column step=HEADER",
                quoted(name)
            );
            log.warn(&body.header.place(body.header.row, Field::Operation), text);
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

    fn is(&self, place: i64) -> bool {
        self.number.and_then(Decimal::whole) == Some(place)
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

    /// `ranked` is room to work in.
    fn sort(&self, job: &str, rows: &mut [usize], ranked: &mut Vec<(usize, usize)>, log: &Log) {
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
        for &[(first, earlier), (second, later)] in ranked.array_windows() {
            if first == second && !log.is_full() {
                let step = quoted(body.text(later, field).unwrap_or_default());
                let (job, row) = (quoted(job), body.row_number(earlier));
                let cause = format!("job {job} already has step {step}, in row {row}");
                log.fault(&body.place(later, field), cause);
            }
        }
        if ranked.len() == rows.len() {
            rows.iter_mut().zip(&*ranked).for_each(|(row, &(_, sorted))| *row = sorted);
        }
    }
}
