//! The machines that a cell of the operations stands for: one, a group's, or those of a list.

use super::machines::{List, MOST_NOTES, not_listed};
use super::{Context, Keys, Part, list_items};
use crate::message::{listed, quoted};
use crate::options::MachineLists;
use crate::table::grid::Cell;
use crate::table::reshape::is_series;
use crate::table::vocabulary::Field::{self, Group, Machine};
use crate::table::words::{LISTS, has_part};

/// Reads one column of the operations.
pub struct Reader<'r, 'a> {
    pub steps: &'a Part<'a>,
    pub field: Field,
    pub list: &'r List<'a>,
    /// Every cell of such columns.
    pub single: &'r Keys<'a>,
    pub context: &'r Context<'r>,
}

impl<'a> Reader<'_, 'a> {
    /// `notes` counts the lists and the unlisted machines that have been named.
    pub fn choices(
        &self,
        cell: Cell<'a>,
        row: usize,
        notes: &mut [usize; 2],
    ) -> Result<Vec<&'a str>, String> {
        let Self { steps, field, list, context, .. } = *self;
        let (place, log) = (|| steps.place(row, field), context.log);
        let named = |text: &str| list.named(&list.names, text, field == Group, &place, log);
        if let Some(found) = named(cell.text) {
            return Ok(found);
        }
        let items = self.split(cell, row, &mut notes[0]);
        let mut all = Keys::default();
        for item in items {
            let found = named(item);
            let is_read = field == Machine || steps.slot(row, Machine).is_none();
            // Each hint takes a pass over all names.
            let is_said = field == Group || notes[1] < MOST_NOTES;
            if found.is_none() && !list.rows.is_empty() && is_read && is_said {
                let names = Keys::new(list.groups.names.iter().chain(&list.names.names).copied());
                if field == Group {
                    return Err(format!("is no group of the machines table{}", names.hint(item)));
                }
                notes[1] += 1;
                log.warn_of_cause(&place(), not_listed(item, &names));
            }
            found.unwrap_or(vec![item]).into_iter().for_each(|name| _ = all.add(name));
        }
        Ok(all.names)
    }

    fn split(&self, cell: Cell<'a>, row: usize, count: &mut usize) -> Vec<&'a str> {
        let Self { steps, field, list, single, context } = *self;
        let (text, choice) = (cell.text, context.options.machine_lists);
        let is_bracketed = text.starts_with('[') && text.ends_with(']');
        let may_be_list = is_bracketed || text.contains([',', ';', '|', '/', '\n']);
        if !may_be_list || cell.form.is_quoted || choice == Some(MachineLists::No) {
            return vec![text];
        }
        let is_known = |it: &&str| {
            [single, &list.names, &list.groups].iter().any(|keys| keys.find(it).is_some())
        };
        let marks: &[char] = if is_bracketed && !text.contains(',') { &[' '] } else { &['/'] };
        let parts =
            |item: &'a str| item.split(if is_known(&item) && item != text { &[] } else { marks });
        let items: Vec<_> =
            list_items(text).flat_map(parts).map(str::trim).filter(|it| !it.is_empty()).collect();
        let is_headed = steps.header.heading(field).is_some_and(|it| has_part(LISTS, &it.key));
        // `N/A` and `Q/C` are words.
        let is_initials = text.contains('/') && items.iter().all(|it| it.len() == 1);
        let is_list = choice.is_some()
            || (is_headed && !is_initials)
            || (items.len() > 1 && items.iter().all(is_known))
            || (is_series(items.iter().copied()) && !is_initials);
        let place = || steps.place(row, field);
        if is_list && !items.is_empty() {
            *count += 1;
            let names = listed(items.iter().map(|it| quoted(it)), 10);
            match *count {
                ..=MOST_NOTES if items.len() > 1 => {
                    let advice = "--machine-lists no keeps it as one name";
                    context.log.note(
                        &place(),
                        format!("{} is read as a choice of {names}; {advice}", quoted(text)),
                    );
                }
                more if more == MOST_NOTES + 1 => {
                    context.log.note(&place(), "this and further lists are read likewise")
                }
                _ => {}
            }
            return items;
        } else if items.len() > 1 && items.iter().any(is_known) && *count < MOST_NOTES {
            *count += 1;
            let advice = "if it is a list, give --machine-lists yes";
            context.log.warn(
                &place(),
                format!("{} is read as the name of one machine; {advice}", quoted(text)),
            );
        }
        vec![text]
    }
}
