//! What a machine's name in a cell stands for, and what the machines table says of each.

use foldhash::HashMap;

use super::choices::Reader;
use super::keys::quoted_name;
use super::numbers::{Parsed, number};
use super::{Context, Families, Keys, Part, list_items, of_kind};
use crate::builder::{Builder, MachineDraft, Mark};
use crate::message::{InputError, Log, quoted};
use crate::table::kind::Kind;
use crate::table::vocabulary::Field::{self, *};
use crate::table::words::{EVERYTHING, NO, is_among};
use crate::value::Dialect;

/// Of each kind.
pub const MOST_NOTES: usize = 10;

type Need = (String, usize);

pub struct Machines<'a> {
    list: List<'a>,
    /// The listed ones first, and then all that the operations use.
    known: Keys<'a>,
    /// From the columns of machines and of groups.
    choices: [Parsed<'a, Vec<&'a str>>; 2],
    /// By row of the operations.
    needs: HashMap<usize, Vec<Need>>,
}

/// The machines tables.
#[derive(Default)]
pub struct List<'a> {
    pub names: Keys<'a>,
    /// By machine. It may have a row for each of its groups or shifts.
    pub rows: Vec<Vec<(&'a Part<'a>, usize)>>,
    pub groups: Keys<'a>,
    members: Vec<Vec<&'a str>>,
}

impl<'a> List<'a> {
    fn read(parts: &'a [Part<'a>], log: &Log) -> Self {
        let mut list = Self::default();
        for part in of_kind(parts, Kind::Machines) {
            if lists_groups(part, parts) {
                let text = "not used: it lists groups, and only their machines can have rules";
                log.warn(&part.table.grid.sheet_place(), text);
                continue;
            }
            for row in 0..part.len() {
                let Some(name) = part.text(row, Machine) else {
                    log.fault(&part.place(row, Machine), "the machine is missing");
                    continue;
                };
                let place = list.names.add(name);
                list.rows.resize_with(list.names.names.len(), Vec::new);
                list.rows[place].push((part, row));
                let Some(cell) = part.stated(row, Group) else { continue };
                for group in list_items(cell.text).filter(|&it| it != cell.text).chain([cell.text])
                {
                    let place = list.groups.add(group);
                    list.members.resize_with(list.groups.names.len(), Vec::new);
                    if list.rows[list.names.add(name)].len() == 1
                        || !list.members[place].contains(&name)
                    {
                        list.members[place].push(name);
                    }
                }
            }
        }
        list.members.iter_mut().for_each(Vec::dedup);
        list
    }

    /// The machine of this name among `names`, or else the members of the group.
    pub fn named(
        &self,
        names: &Keys<'a>,
        text: &str,
        is_group: bool,
        place: &dyn Fn() -> String,
        log: &Log,
    ) -> Option<Vec<&'a str>> {
        let machine = || Some(vec![names.names[names.join(text, place, log)?]]);
        let group = || Some(self.members[self.groups.join(text, place, log)?].clone());
        let is_group = if is_group {
            self.groups.find(text).is_some()
        } else {
            names.exactly(text).is_none() && self.groups.exactly(text).is_some()
        };
        if is_group { group() } else { machine().or_else(group) }
    }
}

impl<'a> Machines<'a> {
    pub fn read(parts: &'a [Part<'a>], context: &Context) -> Self {
        let (steps, list) = (&parts[0], List::read(parts, context.log));
        let cells = || {
            [Machine, Group]
                .into_iter()
                .flat_map(|it| steps.distinct(it).cells().flatten().collect::<Vec<_>>())
        };
        let single = Keys::new(cells().map(|cell| cell.text));
        let mut notes = [0; 2];
        let choices = [Machine, Group].map(|field| {
            let reader = Reader { steps, field, list: &list, single: &single, context };
            Parsed::new(steps, field, context, |cell, row| reader.choices(cell, row, &mut notes))
        });
        let used = choices.iter().flat_map(Parsed::all).flatten();
        let known = Keys::new(list.names.names.iter().chain(used).copied());
        let mut machines = Self { list, known, choices, needs: HashMap::default() };
        machines.read_needs(steps, context.log);
        machines
    }

    /// Empty where the cell is, or has been reported.
    #[inline]
    pub fn choices(&self, row: usize) -> &[&'a str] {
        self.choices[0].get(row).or_else(|| self.choices[1].get(row)).map_or(&[], Vec::as_slice)
    }

    pub fn needs(&self, row: usize) -> &[Need] {
        self.needs.get(&row).map_or(&[], Vec::as_slice)
    }

    fn read_needs(&mut self, steps: &'a Part<'a>, log: &Log) {
        let columns = steps.header.columns.read().filter(|&(field, _)| field == Needs);
        let mut unlisted = 0;
        for (_, heading) in columns {
            for row in (0..steps.len()).take_while(|_| !log.is_full()) {
                let Some(cell) = steps.row(row).cell(heading.column).filter(|it| !it.is_blank())
                else {
                    continue;
                };
                let place = || steps.header.heading_place(steps.row(row), heading);
                let is_one = cell.form.is_quoted
                    || (self.known.exactly(cell.text).is_some() && !cell.text.contains('"'));
                let items: Vec<_> =
                    if is_one { vec![cell.text] } else { list_items(cell.text).collect() };
                for item in items
                    .into_iter()
                    .filter(|it| is_one || !(is_among(NO, it) || it.eq_ignore_ascii_case("none")))
                {
                    // Under a header such as `Fitters`, a number says how many of those.
                    let title = steps.header.row.cell(heading.column).map_or("", |it| it.text);
                    let (name, units) = match item.parse() {
                        _ if self.known.exactly(item).is_some()
                            && (is_one || !item.contains('"')) =>
                        {
                            (item, 1)
                        }
                        Ok(units) if heading.key != "needs" && self.known.find(title).is_some() => {
                            (title, units)
                        }
                        _ => counted_name(item),
                    };
                    let spelt = quoted_name(name).filter(|_| !is_one).map(|(name, _)| name);
                    let text = spelt.as_deref().unwrap_or(name);
                    let found = self.list.named(&self.known, text, false, &place, log);
                    let name = match found.as_deref() {
                        Some(&[only]) => only,
                        Some(_) => {
                            let cause = "is a group; a need is one machine, with a capacity";
                            log.fault(&place(), format!("{} {cause}", quoted(text)));
                            continue;
                        }
                        None if spelt.is_none() => {
                            unlisted += 1;
                            if unlisted <= MOST_NOTES {
                                log.warn_of_cause(&place(), not_listed(name, &self.list.names));
                            }
                            self.known.add(name);
                            name
                        }
                        None => text,
                    };
                    self.needs.entry(row).or_default().push((name.into(), units));
                }
            }
        }
    }

    /// The machines that a row of shifts, closed time or setups is for. `None` is all.
    pub fn owners(&self, part: &Part, row: usize, log: &Log) -> Option<Vec<&'a str>> {
        let (field, cell) =
            [Machine, Group].into_iter().find_map(|it| Some((it, part.stated(row, it)?)))?;
        let named = |text: &str| {
            self.list.named(&self.known, text, field == Group, &|| part.place(row, field), log)
        };
        let each =
            || list_items(cell.text).map(named).collect::<Option<Vec<_>>>().map(|it| it.concat());
        let found = named(cell.text).or_else(each);
        if found.is_none() && cell.is_among(EVERYTHING) {
            return None;
        } else if found.is_none() && !log.is_full() {
            let names = Keys::new(self.known.names.iter().chain(&self.list.groups.names).copied());
            part.fault(
                row,
                field,
                &format!("is no machine or group{}", names.hint(cell.text)),
                log,
            );
        }
        Some(found.unwrap_or_default())
    }

    /// The machines that the words around a matrix name, if they name any.
    pub fn named_by(&self, text: &str) -> Option<Vec<&'a str>> {
        self.list.named(&self.known, text, false, &String::new, &Log::new(""))
    }

    pub fn is_known(&self, name: &str) -> bool {
        self.known.exactly(name).is_some()
    }

    /// Each listed machine that states the field, with the row that does.
    pub fn stated(&self, field: Field, log: &Log) -> Vec<(&'a str, &'a Part<'a>, usize)> {
        let of_machine = |(&name, rows): (&&'a str, &Vec<(&'a Part<'a>, usize)>)| {
            let mut stated = rows.iter().filter(|(part, row)| part.stated(*row, field).is_some());
            let &(first, at) = stated.next()?;
            if let Some(&(part, row)) =
                stated.find(|(part, row)| part.text(*row, field) != first.text(at, field))
            {
                let cause = format!(
                    "differs from the machine's {} in {}",
                    field.name(),
                    first.table.grid.place(first.row_number(at))
                );
                part.fault(row, field, &cause, log);
            }
            Some((name, first, at))
        };
        self.list.names.names.iter().zip(&self.list.rows).filter_map(of_machine).collect()
    }

    /// `calendars` has each machine that does not go by the default one.
    pub fn describe(
        &self,
        calendars: &[(&'a str, Mark, String)],
        families: &Families,
        builder: &mut Builder,
        context: &Context,
    ) -> Result<(), InputError> {
        let log = context.log;
        let listed = self.list.names.names.iter().zip(&self.list.rows);
        let listed = listed.map(|(&name, rows)| {
            (rows[0].0.mark(rows[0].1), MachineDraft { name, ..MachineDraft::default() })
        });
        let (mut drafts, mut names): (Vec<_>, _) =
            (listed.collect(), Keys::new(self.list.names.names.iter().copied()));
        for (name, part, row) in self.stated(Capacity, log) {
            let count = part
                .cell(row, Capacity)
                .map(|cell| number(cell, &Dialect::default()).map(|it| it.whole()));
            match count {
                Some(Ok(Some(count))) => drafts[names.add(name)].1.capacity = Some(count as usize),
                _ => part.fault(row, Capacity, "is no whole number of units", log),
            }
        }
        for (name, part, row) in self.stated(Family, log) {
            drafts[names.add(name)].1.family = families.named(part, row, Family);
        }
        for (name, mark, calendar) in calendars {
            let place = names.add(name);
            drafts.extend(
                (place == drafts.len())
                    .then(|| (*mark, MachineDraft { name, ..MachineDraft::default() })),
            );
            drafts[place].1.calendar = Some(calendar);
        }
        drafts.into_iter().try_for_each(|(mark, draft)| builder.describe_machine(mark, draft))
    }
}

pub fn not_listed(name: &str, listed: &Keys) -> String {
    let (quoted, hint) = (quoted(name), listed.hint(name));
    format!("{quoted} is in no table of machines, and is read as a further machine{hint}")
}

/// Work centres may have a table of their own, beside that of their machines.
fn lists_groups(part: &Part, parts: &[Part]) -> bool {
    of_kind(parts, Kind::Machines).filter(|other| other.index != part.index).any(|other| {
        let names = |field| Keys::new((0..other.len()).filter_map(|row| other.text(row, field)));
        let (groups, machines) = (names(Group), names(Machine));
        let mut own = (0..part.len()).filter_map(|row| part.text(row, Machine));
        own.any(|name| groups.exactly(name).is_some() && machines.exactly(name).is_none())
    })
}

/// From `2 fitters`, `2 x fitters`, `fitters x2` or `fitters (2)`.
fn counted_name(item: &str) -> (&str, usize) {
    let before = item.split_once(' ').and_then(|(count, name)| {
        let name = name.trim_start().strip_prefix("x ").unwrap_or(name).trim_start();
        Some((name, count.trim_end_matches(['x', '×']).parse().ok()?))
    });
    let after = || {
        let (name, count) =
            item.strip_suffix(')').and_then(|it| it.rsplit_once('(')).or(item.rsplit_once(" x"))?;
        Some((name.trim_end(), count.trim().parse().ok()?))
    };
    before.or_else(after).unwrap_or((item, 1))
}
