//! Operations in two tables: the steps of each job or product, and the machines that can do each.

use foldhash::{HashMap, HashSet};
use shopfarm_common::problem::MOST_OPERATIONS;

use super::Reshaped;
use crate::builder::too_many_operations;
use crate::message::{InputError, Log};
use crate::table::grid::{Grid, Row};
use crate::table::header::{Columns, Header, Unread};
use crate::table::join::Keys;
use crate::table::kind::{Kind, Layout, Table};
use crate::table::rows::data_rows;
use crate::table::vocabulary::Field::{self, *};

/// The pairs of fields by which steps find their times, if any names an operation.
pub fn keys(steps: (&Grid, &Columns), times: (&Grid, &Columns)) -> Option<Vec<[Field; 2]>> {
    let [steps, times] = [steps, times].map(|(grid, columns)| Header::new(grid, columns.clone()));
    let meet = |&[own, other]: &[Field; 2]| {
        let (Some(own), Some(other)) = (steps.heading(own), times.heading(other)) else {
            return false;
        };
        let known = Keys::new(times.body().filter_map(|row| Some(row.cell(other.column)?.text)));
        steps.sample(own.column).any(|cell| known.find(cell.text).is_some())
    };
    let ids = [[OperationId; 2], [Operation, OperationId], [OperationId, Operation]];
    let mut keys: Vec<_> = ids.into_iter().filter(meet).take(1).collect();
    if keys.is_empty() {
        keys.extend([[Step; 2], [Operation; 2]].into_iter().filter(meet).take(1));
    }
    let is_named = !keys.is_empty();
    keys.extend([[Job; 2], [Product; 2]].into_iter().filter(meet));
    is_named.then_some(keys)
}

/// Gives each step a row for each of its machines.
pub fn join([steps, mut times]: [Table; 2], log: &Log) -> Result<Vec<Table>, InputError> {
    let keys =
        keys((&steps.grid, &steps.columns), (&times.grid, &times.columns)).unwrap_or_default();
    let (mut own, mut other) = (steps.header(), times.header());
    let [step_rows, time_rows] =
        [&mut own, &mut other].map(|it| data_rows(it, Kind::Machines, log));
    let matches = find_rows((&own, &step_rows), (&other, &time_rows), &keys, log)?;

    let is_key = |field| keys.iter().any(|[_, key]| *key == field);
    let mut kept = own.columns.clone();
    let mut added = Vec::new();
    for (field, heading) in other.columns.read().filter(|(field, _)| !is_key(*field)) {
        // The times are for one machine, and so the more exact.
        if matches!(field, Job | Product | Step | OperationId | Operation) && kept.has(field) {
            continue;
        }
        kept.leave_out(
            field,
            Unread::Because(format!("the {} of the other table is read", field.name())),
        );
        added.push((field, heading.clone()));
    }
    let sources: Vec<_> = added.iter().map(|(_, heading)| heading.clone()).collect();
    let mut new = Reshaped::new(&steps.grid, &kept, added, log)?;
    let group = new.add_group(&times.grid, sources.iter().map(|it| it.label()).collect());
    new.sources.rows[0].1 = other.row.number() as u32;
    for (&step, &list) in step_rows.iter().zip(&matches.of_steps) {
        for row in &matches.lists[list] {
            let cells = sources.iter().map(|it| row.cell(it.column).map(|it| (it.text, it.form)));
            new.add_row(step, (group, row.number()), cells)?;
        }
    }
    let joined = new.finish(&steps, Layout::Joined);
    times.layout = Layout::Merged;
    Ok(vec![joined, times])
}

struct Matches<'a> {
    /// The rows of times that share a key.
    lists: Vec<Vec<Row<'a>>>,
    /// By step, a place in `lists`.
    of_steps: Vec<usize>,
}

fn find_rows<'a>(
    (steps, step_rows): (&Header<'a>, &[Row<'a>]),
    (times, time_rows): (&Header<'a>, &[Row<'a>]),
    keys: &[[Field; 2]],
    log: &Log,
) -> Result<Matches<'a>, InputError> {
    let known = |&[_, field]: &[Field; 2]| {
        Keys::new(time_rows.iter().filter_map(|&row| times.text(row, field)))
    };
    let known: Vec<_> = keys.iter().map(known).collect();
    let (mut places, mut lists) = (HashMap::default(), Vec::<Vec<Row>>::new());
    let mut key = vec![None; keys.len()];
    for &row in time_rows {
        // A key that is left empty is that of the row above.
        for ((part, &[_, field]), known) in key.iter_mut().zip(keys).zip(&known) {
            *part = times.text(row, field).and_then(|text| known.find(text)).or(*part);
        }
        let place = *places.entry(key.clone()).or_insert(lists.len());
        lists.resize_with(lists.len().max(place + 1), Vec::new);
        lists[place].push(row);
    }
    let (mut of_steps, mut count, mut told) = (Vec::new(), 0, HashSet::default());
    key.fill(None);
    for &row in step_rows.iter().take_while(|_| !log.is_full()) {
        for ((part, &[field, _]), known) in key.iter_mut().zip(keys).zip(&known) {
            let Some(text) = steps.text(row, field) else {
                *part = part.filter(|_| matches!(field, Job | Product));
                continue;
            };
            *part = known.join(text, || steps.place(row, field), log);
            if part.is_none() && told.insert(text) {
                log.fault(
                    &steps.place(row, field),
                    known.no_match(text, &times.grid.sheet_place()),
                );
            }
        }
        match places.get(&key) {
            Some(&place) => {
                of_steps.push(place);
                count += lists[place].len();
            }
            None if keys
                .iter()
                .any(|&[it, _]| steps.text(row, it).is_some_and(|it| told.contains(it))) => {}
            None => {
                let cause = format!("this step has no row in {}", times.grid.sheet_place());
                log.fault(&steps.place(row, keys[0][0]), cause);
            }
        }
        if count > MOST_OPERATIONS {
            return Err(log.fatal(&steps.grid.place(row.number()), too_many_operations()));
        }
    }
    log.stop_on_faults().map(|()| Matches { lists, of_steps })
}
