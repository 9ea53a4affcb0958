//! Picks out the rows that are operations, and puts them in order as jobs.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::grid::{Row, column_letters};
use super::header::Header;
use super::vocabulary::Field;
use crate::message::{Log, quoted};
use crate::names::natural_order;
use crate::value::{Decimal, Dialect, Value};

pub struct JobRows<'a> {
    pub name: &'a str,
    /// Places in the list of operation rows.
    pub rows: Vec<usize>,
}

/// The rows below the header, without units, totals and remarks.
pub fn operation_rows<'a>(header: &mut Header<'a>, log: &Log) -> Vec<Row<'a>> {
    let mut rows: Vec<_> = header.body().collect();
    if rows.first().is_some_and(|&row| header.take_units(row)) {
        rows.remove(0);
    }
    // Lone cells set off below the table are a footer.
    let end =
        rows.iter().rposition(|row| row.cells().len() > 1).map_or(rows.len(), |last| last + 1);
    let has_gap =
        end > 0 && rows.get(end).is_some_and(|row| row.number() > rows[end - 1].number() + 1);
    let footer = if has_gap { rows[end].number() } else { usize::MAX };
    let width = header.grid.widths.iter().find(|&&(row, _)| row == header.row.number());
    let mut skipped = 0;
    rows.retain(|&row| {
        let (Some(first), Some(last)) = (row.cells().next(), row.cells().next_back()) else {
            return false;
        };
        let is_remark = header.cell(row, Field::Machine).is_none_or(|cell| cell == first && is_total(cell.text))
            && (is_total(first.text) || (first.text.starts_with(['#', '`']) && first == last));
        if is_remark || row.number() >= footer {
            skipped += 1;
            if skipped <= 3 {
                let place = header.grid.place(row.number());
                log.warn(&place, format!("{} is no operation; rows like it are skipped", quoted(first.text)));
            }
            return false;
        }
        if !header.reads_any_of(row) { return false; }
if width.is_some_and(|&(_, width)| last.column >= width) {
            let place = format!("{}, column {}", header.grid.place(row.number()), column_letters(last.column));
            log.fault(&place, "this row has more cells than the header; put quotes around any cell that holds the separator");
        }
        true
    });
    rows
}

fn is_total(text: &str) -> bool {
    let is_word = |word: &str| {
        ["total", "totals", "subtotal", "sum"].iter().any(|w| w.eq_ignore_ascii_case(word))
    };
    text.split([' ', ':']).any(is_word)
}

/// Jobs in the order of their first rows. A row with no job belongs to the job above it.
pub fn jobs<'a>(header: &Header<'a>, rows: &[Row<'a>], log: &Log) -> Vec<JobRows<'a>> {
    let (mut jobs, mut places) = (Vec::<JobRows>::new(), HashMap::new());
    let (mut current, mut has_filled): (Option<usize>, _) = (None, false);
    for (index, &row) in rows.iter().enumerate() {
        let job = match (header.text(row, Field::Job), current) {
            (Some(name), Some(job)) if jobs[job].name == name => job,
            (Some(name), _) => *places.entry(name).or_insert_with(|| {
                jobs.push(JobRows { name, rows: Vec::new() });
                jobs.len() - 1
            }),
            (None, Some(job)) => {
                if !std::mem::replace(&mut has_filled, true) {
                    log.warn(
                        &header.place(row, Field::Job),
                        "rows with no job are read as part of the job above",
                    );
                }
                job
            }
            (None, None) => {
                log.fault(&header.place(row, Field::Job), "the job is missing");
                continue;
            }
        };
        jobs[job].rows.push(index);
        current = Some(job);
    }
    order_steps(header, rows, &mut jobs, log);
    jobs
}

#[derive(Clone, Copy)]
struct Step<'a> {
    text: &'a str,
    number: Option<Decimal>,
}

impl<'a> Step<'a> {
    fn new(text: &'a str) -> Self {
        let number = Decimal::parse(text).or_else(|| match Dialect::default().read(text) {
            Ok(Value::Bare(number)) => Some(number),
            _ => None,
        });
        Self { text, number }
    }
}

/// What stands before a label's number.
fn prefix<'a>(step: &Step<'a>) -> &'a str {
    let digits = step.text.find(char::is_numeric).filter(|_| step.number.is_none());
    step.text[..digits.unwrap_or(0)].trim_end()
}

/// As numbers if all are, and else as labels such as `OP10` or `10a`.
fn step_order(steps: &[Option<Step>]) -> fn(&Step, &Step) -> Ordering {
    if steps.iter().flatten().all(|step| step.number.is_some()) {
        |a, b| a.number.map(Decimal::millionths).cmp(&b.number.map(Decimal::millionths))
    } else {
        |a, b| natural_order(a.text, b.text)
    }
}

fn order_steps(header: &Header, rows: &[Row], jobs: &mut [JobRows], log: &Log) {
    let column = |field| -> Vec<_> {
        rows.iter().map(|&row| header.text(row, field).map(Step::new)).collect()
    };
    let steps = column(Field::Step);
    if steps.iter().all(Option::is_none) {
        return warn_of_numbered_operations(header, &column(Field::Operation), jobs, log);
    }
    let is_word = |step: &Step| step.text.len() > 1 && !step.text.contains(char::is_numeric);
    if steps.iter().flatten().all(is_word) {
        return log.warn(
            &header.place(header.row, Field::Step),
            "these are no numbers, so the order of the rows counts",
        );
    }
    let order = step_order(&steps);
    for job in jobs {
        let mut known = Vec::with_capacity(job.rows.len());
        // Labels of two kinds, such as `10` and `about 20`, have no order.
        let usual_prefix = job
            .rows
            .iter()
            .filter_map(|&index| steps[index].as_ref().filter(|step| !is_word(step)))
            .map(prefix)
            .min()
            .unwrap_or_default();
        for &index in &job.rows {
            match steps[index].filter(|step| !is_word(step) && prefix(step) == usual_prefix) {
                Some(step) => known.push((step, index)),
                None if steps[index].is_none() && job.rows.len() == 1 => {}
                None => log.fault(
                    &header.place(rows[index], Field::Step),
                    "the step needs a number, written like the job's other steps",
                ),
            }
        }
        known.sort_by(|a, b| order(&a.0, &b.0));
        for [(first, earlier), (second, later)] in known.array_windows() {
            if order(first, second).is_eq() {
                let (name, step, row) =
                    (quoted(job.name), quoted(second.text), rows[*earlier].number());
                log.fault(
                    &header.place(rows[*later], Field::Step),
                    format!("job {name} already has step {step}, in row {row}"),
                );
            }
        }
        if known.len() == job.rows.len() {
            job.rows = known.into_iter().map(|(_, index)| index).collect();
        }
    }
}

/// Exports often head their step numbers `Operation`.
fn warn_of_numbered_operations(
    header: &Header,
    names: &[Option<Step>],
    jobs: &[JobRows],
    log: &Log,
) {
    let number = |&index: &usize| Some(names[index]?.number?.millionths());
    let are_numbers = (0..names.len()).all(|index| number(&index).is_some());
    if let Some(job) =
        jobs.iter().find(|job| are_numbers && !job.rows.iter().is_sorted_by_key(number))
    {
        let text = format!(
            "the order of the rows counts, and in job {} it is not that of these numbers; \
             to go by them, give --column step=HEADER",
            quoted(job.name)
        );
        log.warn(&header.place(header.row, Field::Operation), text);
    }
}
