//! Writes a problem's calendars, machines and setups as JSON, one to a line.

use std::io;

use shopfarm_common::problem::{Calendar, Machine, Problem, Setup, Shift, Stretch};

use super::shop::DAYS;
use super::writer::Writer;

pub fn write_shop(json: &mut Writer, problem: &Problem) -> io::Result<()> {
    // Every field is named, here and below, so that no new one is dropped.
    let Problem { name: _, time: _, machines, calendars, families, setups, jobs: _, whole: _ } =
        problem;
    write_list(json, "calendars", calendars, write_calendar)?;
    write_list(json, "machines", machines.iter().filter(|it| !it.is_plain()), |json, machine| {
        let Machine { name, capacity, calendar, closed, family } = machine;
        json.raw("\"name\": ")?.value(name)?;
        if *capacity != 1 {
            json.key("capacity")?.value(capacity)?;
        }
        if let Some(calendar) = *calendar {
            json.key("calendar")?.value(&calendars[calendar].name)?;
        }
        if let Some(family) = *family {
            json.key("family")?.value(&families[family])?;
        }
        write_stretches(json, "closed", closed)
    })?;
    write_list(json, "setups", setups, |json, &Setup { machine, from, to, time }| {
        let machine = machine.map(|index| &machines[index].name);
        let [from, to] = [from, to].map(|family| family.map(|index| &families[index]));
        for (key, name) in [("\"machine\": ", machine), ("\"from\": ", from), ("\"to\": ", to)] {
            if let Some(name) = name {
                json.raw(key)?.value(name)?.raw(", ")?;
            }
        }
        json.raw("\"time\": ")?.time(time).map(drop)
    })
}

/// A list of objects at the top, left out if it is empty.
fn write_list<T>(
    json: &mut Writer,
    name: &str,
    items: impl IntoIterator<Item = T>,
    write_fields: impl Fn(&mut Writer, T) -> io::Result<()>,
) -> io::Result<()> {
    let mut items = items.into_iter().peekable();
    if items.peek().is_none() {
        return Ok(());
    }
    json.top_key(name)?.raw("[")?;
    for (index, item) in items.enumerate() {
        write_fields(json.item(index, "\n  {")?, item)?;
        json.raw("}")?;
    }
    json.raw("]").map(drop)
}

fn write_calendar(json: &mut Writer, calendar: &Calendar) -> io::Result<()> {
    let Calendar { name, shifts, open, closed } = calendar;
    json.raw("\"name\": ")?.value(name)?;
    if let Some(shifts) = shifts {
        json.key("shifts")?.raw("[")?;
        for (index, &Shift { days, from_second, to_second }) in shifts.iter().enumerate() {
            let days = DAYS.iter().zip(days).filter(|&(_, is_on)| is_on);
            let days: Vec<_> = days.map(|(day, _)| format!("\"{}\"", &day[..3])).collect();
            json.item(index, "\n    {\"days\": [")?.raw(&days.join(", "))?.raw("]")?;
            json.key("from")?.value(&Shift::clock(from_second))?;
            json.key("to")?.value(&Shift::clock(to_second))?.raw("}")?;
        }
        json.raw("]")?;
    }
    write_stretches(json, "open", open)?;
    write_stretches(json, "closed", closed)
}

fn write_stretches(json: &mut Writer, name: &str, stretches: &[Stretch]) -> io::Result<()> {
    for (index, &Stretch { from, to }) in stretches.iter().enumerate() {
        if index == 0 { json.key(name)?.raw("[[") } else { json.raw("], [") }?;
        json.time(from)?.raw(", ")?.time(to)?;
    }
    json.raw(if stretches.is_empty() { "" } else { "]]" }).map(drop)
}
