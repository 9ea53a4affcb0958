//! Rows that repeat a step: its alternatives, or further steps.

use std::ops::Range;

use super::{Context, Part};
use crate::message::quoted;
use crate::options::Repeats;
use crate::table::kind::Layout;
use crate::table::vocabulary::Field::{self, *};

const OPTIONS: &str = "--repeats alternatives or --repeats steps";

/// `repeats` says of each row whether it has the step of the row before. It is changed to say
/// whether it is an alternative to that row.
pub fn settle(
    part: &Part,
    (job, rows): (&str, Range<usize>),
    is_numbered: bool,
    repeats: &mut [bool],
    has_warned: &mut bool,
    context: &Context,
) {
    let (log, choice) = (context.log, context.options.repeats);
    let same = |row: usize, field: Field| {
        part.text(row, field).is_some_and(|text| Some(text) == part.text(row - 1, field))
    };
    let machine = |row| part.text(row, Machine).or_else(|| part.text(row, Group));
    let mut first = rows.start;
    for row in rows.clone().skip(1) {
        if matches!(part.table.layout, Layout::Joined | Layout::MachinesAcross)
            && part.row_number(row) == part.row_number(row - 1)
        {
            repeats[row] = true;
            continue;
        }
        // The builder finds any other machine that comes twice.
        let is_elsewhere = || machine(row) != machine(row - 1) && machine(row) != machine(first);
        if repeats[row] {
            let names = [first, row].map(|row| part.text(row, Operation));
            let is_other = matches!(names, [Some(one), Some(other)] if one != other);
            repeats[row] = choice != Some(Repeats::Steps);
            if repeats[row] && (!is_elsewhere() || (is_other && choice.is_none())) {
                let (step, earlier) =
                    (quoted(part.text(row, Step).unwrap_or_default()), part.row_number(first));
                let advice = if is_elsewhere() {
                    format!(", under another name; give {OPTIONS}")
                } else {
                    String::new()
                };
                let cause = format!(
                    "job {} already has step {step}, in row {earlier}{advice}",
                    quoted(job)
                );
                log.fault(&part.place(row, Step), cause);
                repeats[row] = false;
            }
        } else if !is_numbered && part.table.layout == Layout::Rows {
            let name = [OperationId, Operation, Step].into_iter().find(|&field| part.has(field));
            let is_repeated =
                name.map_or(choice.is_some() || !part.has(Job), |field| same(row, field));
            if is_repeated && is_elsewhere() {
                repeats[row] = choice == Some(Repeats::Alternatives);
                if choice.is_none() && !std::mem::replace(has_warned, true) {
                    let what = name.and_then(|field| part.text(row, field)).unwrap_or(job);
                    let text = format!(
                        "{} comes again on another machine, and is read as a further step; give \
                         {OPTIONS} to say which it is",
                        quoted(what)
                    );
                    log.warn(&part.place(row, name.unwrap_or(Machine)), text);
                }
            }
        }
        if !repeats[row] {
            first = row;
        }
    }
}
