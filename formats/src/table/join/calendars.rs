//! Puts each machine's calendar together from the rows for all, for its calendars and for itself.

use foldhash::HashMap;
use shopfarm_common::open_time::merged;
use shopfarm_common::problem::{self, Shift};
use shopfarm_common::time::Speller;

use super::stretches::{Span, Stretch};
use super::{Context, Keys, Machines, Part, list_items};
use crate::builder::{Builder, Mark, Owner};
use crate::message::{InputError, Log, listed, quoted};
use crate::table::kind::Kind;
use crate::table::times::Times;
use crate::table::vocabulary::Field::*;
use crate::table::words::EVERYTHING;

type Rows<'a> = Vec<&'a Stretch<'a>>;

/// The rows, by whom they are for.
#[derive(Default)]
struct Owned<'a> {
    general: Rows<'a>,
    calendars: Keys<'a>,
    of_calendars: Vec<Rows<'a>>,
    machines: Keys<'a>,
    of_machines: Vec<Rows<'a>>,
}

struct Writer<'w, 'b> {
    builder: &'w mut Builder<'b>,
    scale: Speller<'w>,
    log: &'w Log<'w>,
    has_noted: bool,
}

/// Gives each machine that does not go by the default calendar, with the name of its own.
pub fn build<'a>(
    parts: &[Part],
    stretches: &'a [Stretch<'a>],
    machines: &Machines<'a>,
    times: &Times,
    builder: &mut Builder,
    context: &Context,
) -> Result<Vec<(&'a str, Mark, String)>, InputError> {
    let log = context.log;
    let mut owned = Owned::new(stretches, machines, log);
    let named = owned.of_each_machine(machines, log);
    let default = owned.default_calendar(parts, !named.is_empty(), context);
    let mut writer = Writer { builder, scale: Speller::new(&times.scale), log, has_noted: false };
    for (name, rows) in owned.calendars.names.iter().zip(&owned.of_calendars) {
        writer.calendar(name, &[&owned.general, rows])?;
    }
    if let Some(first) = default.map(|it| &owned.of_calendars[it]).unwrap_or(&owned.general).first()
    {
        let name = default.map_or_else(
            || writer.fresh_name("all machines"),
            |it| owned.calendars.names[it].into(),
        );
        if default.is_none() {
            writer.calendar(&name, &[&owned.general])?;
        }
        writer.builder.set_default_calendar(first.part.mark(first.row), &name);
    }
    let (mut assigned, mut unions) = (Vec::new(), HashMap::default());
    for (place, (&machine, rows)) in owned.machines.names.iter().zip(&owned.of_machines).enumerate()
    {
        let (closed, open): (Rows, Rows) = rows.iter().partition(|row| row.is_closed());
        closed.iter().try_for_each(|row| writer.row(Owner::Machine(machine), row))?;
        let (mark, calendars) =
            named.get(&place).map_or((None, default.as_slice()), |(mark, it)| (Some(*mark), it));
        let Some(mark) = mark.or(open.first().map(|row| row.part.mark(row.row))) else { continue };
        let shared: Rows =
            calendars.iter().flat_map(|&it| &owned.of_calendars[it]).copied().collect();
        let name = match calendars {
            &[only] if open.is_empty() => owned.calendars.names[only].to_owned(),
            _ if open.is_empty()
                && let Some(name) = unions.get(calendars) =>
            {
                String::clone(name)
            }
            _ => {
                let names = calendars
                    .iter()
                    .map(|&it| owned.calendars.names[it])
                    .collect::<Vec<_>>()
                    .join(", ");
                let name = writer.fresh_name(if open.is_empty() { &names } else { machine });
                writer.calendar(&name, &[&owned.general, &shared, &open])?;
                unions.extend(open.is_empty().then(|| (calendars, name.clone())));
                name
            }
        };
        assigned.push((machine, mark, name));
    }
    Ok(assigned)
}

impl<'a> Owned<'a> {
    fn new(stretches: &'a [Stretch<'a>], machines: &Machines<'a>, log: &Log) -> Self {
        let mut owned = Self::default();
        // Closed time refers to the calendars that the shifts have declared.
        let has_shifts = stretches.iter().any(|it| {
            !it.is_closed() && it.part.has(Calendar) && it.part.table.kind == Kind::Shifts
        });
        let referred = machines.stated(Calendar, &log.fresh());
        let referred =
            Keys::new(referred.iter().filter_map(|(_, part, row)| part.text(*row, Calendar)));
        for stretch @ &Stretch { part, row, .. } in stretches {
            let calendar = part.stated(row, Calendar).filter(|_| part.table.kind != Kind::Machines);
            let is_own = |text| owned.calendars.exactly(text).or(referred.exactly(text)).is_some();
            let calendar = calendar.filter(|cell| {
                !cell.is_among(EVERYTHING) || is_own(cell.text) || !stretch.is_closed()
            });
            match (machines.owners(part, row, log), calendar) {
                (Some(owners), _) => {
                    owners.into_iter().for_each(|name| owned.of_machine(name).push(stretch))
                }
                (None, Some(cell)) => {
                    let known = stretch.is_closed().then(|| {
                        owned.calendars.join(cell.text, || part.place(row, Calendar), log)
                    });
                    if known == Some(None) && has_shifts && referred.find(cell.text).is_none() {
                        part.fault(
                            row,
                            Calendar,
                            &format!("is no calendar{}", owned.calendars.hint(cell.text)),
                            log,
                        );
                    }
                    let place = known.flatten().unwrap_or_else(|| owned.calendars.add(cell.text));
                    owned.of_calendars.resize_with(owned.calendars.names.len(), Vec::new);
                    owned.of_calendars[place].push(stretch);
                }
                (None, None) => owned.general.push(stretch),
            }
        }
        owned
    }

    fn of_machine(&mut self, name: &'a str) -> &mut Rows<'a> {
        let place = self.machines.add(name);
        self.of_machines.resize_with(self.machines.names.len(), Vec::new);
        &mut self.of_machines[place]
    }

    /// By machine, the calendars that the machines table gives it.
    fn of_each_machine(
        &mut self,
        machines: &Machines<'a>,
        log: &Log,
    ) -> HashMap<usize, (Mark, Vec<usize>)> {
        let mut named = HashMap::default();
        for (machine, part, row) in machines.stated(Calendar, log) {
            let text = part.text(row, Calendar).unwrap_or_default();
            let find = |text| self.calendars.join(text, || part.place(row, Calendar), log);
            match find(text).map(|it| vec![it]).or_else(|| list_items(text).map(find).collect()) {
                Some(calendars) => {
                    self.of_machine(machine);
                    named.insert(self.machines.add(machine), (part.mark(row), calendars));
                }
                None => part.fault(
                    row,
                    Calendar,
                    &format!("is no calendar{}", self.calendars.hint(text)),
                    log,
                ),
            }
        }
        named
    }

    fn default_calendar(
        &self,
        parts: &[Part],
        is_referred_to: bool,
        context: &Context,
    ) -> Option<usize> {
        let log = context.log;
        if let Some((cell, place)) = &context.settings.default_calendar {
            let found = self.calendars.join(cell.text, || place.clone(), log);
            if found.is_none() {
                log.fault(
                    place,
                    format!(
                        "{} is no calendar{}",
                        quoted(cell.text),
                        self.calendars.hint(cell.text)
                    ),
                );
            }
            return found;
        }
        let first = self.of_calendars.first()?.first()?;
        let has_column =
            parts.iter().any(|part| part.table.kind == Kind::Machines && part.has(Calendar));
        if is_referred_to || has_column || context.settings.is_literal {
            return None;
        }
        let (place, names) = (first.part.column_place(Calendar), self.calendars.names.iter());
        let names = listed(names.map(|name| quoted(name)), 5);
        if self.of_calendars.len() == 1 {
            log.note(
                &place,
                format!("no machine names a calendar, so {names} is read as that of all"),
            );
            return Some(0);
        }
        let cause = format!(
            "no machine is given one of the calendars {names}; name them in a table of machines, \
             or give --column calendar= to read every row as for all machines"
        );
        log.fault(&place, cause);
        None
    }
}

impl Writer<'_, '_> {
    fn fresh_name(&self, wish: &str) -> String {
        let names =
            (1..).map(|count| if count == 1 { wish.into() } else { format!("{wish} ({count})") });
        names.into_iter().find(|name: &String| !self.builder.has_calendar(name)).unwrap_or_default()
    }

    /// The layers run from the general to the particular, and their rows add up. But weekly hours
    /// that would add nothing to the layers before them are meant in their place.
    fn calendar(&mut self, name: &str, layers: &[&Rows]) -> Result<(), InputError> {
        let mut rows = Rows::new();
        for layer in layers {
            let is_weekly = |row: &&Stretch| matches!(row.span, Span::Weekly(_));
            if let Some(first) =
                layer.iter().copied().find(is_weekly).filter(|_| rows.iter().any(is_weekly))
            {
                let is_own = first.part.table.kind == Kind::Machines;
                if is_own || week(rows.iter().chain(*layer)) == week(rows.iter()) {
                    rows.retain(|row| !is_weekly(row));
                    if !std::mem::replace(&mut self.has_noted, true) {
                        let place = first.part.table.grid.place(first.part.row_number(first.row));
                        self.log.note(
                            &place,
                            "hours such as these are read in place of the general ones",
                        );
                    }
                }
            }
            rows.extend(*layer);
        }
        let Some(first) = rows.first().map(|row| row.part.mark(row.row)) else { return Ok(()) };
        let is_always = rows.iter().any(|row| matches!(row.span, Span::Always));
        rows.retain(|row| row.is_closed() || !is_always);
        self.builder.add_calendar(first, name, rows.iter().any(|row| !row.is_closed()))?;
        rows.iter().try_for_each(|row| self.row(Owner::Calendar(name), row))
    }

    fn row(&mut self, owner: Owner, stretch: &Stretch) -> Result<(), InputError> {
        let &Stretch { part, row, span } = stretch;
        let mark = part.mark(row);
        let (Owner::Calendar(name) | Owner::Machine(name)) = owner;
        let edges = match span {
            Span::Weekly(shift) => return self.builder.add_shift(mark, name, shift),
            Span::Always => return Ok(()),
            Span::Dated(edges) => edges.map(|edge| edge.moment(&self.scale)),
        };
        let on_scale = |place: usize| {
            edges[place].map_err(|cause| part.fault(row, [From, To][place], cause, self.log))
        };
        let Ok(edges) = on_scale(0).and_then(|from| Ok([from, on_scale(1)?])) else {
            return Ok(());
        };
        if stretch.is_closed() {
            self.builder.add_closed(mark, owner, edges)
        } else {
            self.builder.add_open(mark, name, edges)
        }
    }
}

/// The open seconds of a week.
fn week<'a>(rows: impl Iterator<Item = &'a &'a Stretch<'a>>) -> Vec<problem::Stretch> {
    let shifts =
        rows.filter_map(|row| if let Span::Weekly(shift) = row.span { Some(shift) } else { None });
    merged(shifts.flat_map(Shift::seconds_of_the_week).collect())
}
