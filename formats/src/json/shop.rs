//! Reads a problem's calendars, machines and setups from JSON.

use shopfarm_common::problem::Shift;

use super::document::{Document, Others};
use super::object::{Field, Object};
use crate::builder::{Builder, MachineDraft, Mark, Owner, SetupDraft};
use crate::message::{InputError, quoted};
use crate::value::Decimal;

pub const DAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

type Read<'a> = fn(&Document<'a>, &Object<'a>, &mut Builder) -> Result<(), InputError>;

pub fn read<'a>(
    document: &Document<'a>,
    [calendars, default, machines, setups]: [Option<Field<'a>>; 4],
    builder: &mut Builder,
) -> Result<(), InputError> {
    if let Some((field, name)) = default.and_then(|field| Some((field, document.name(field)?))) {
        builder.set_default_calendar(document.mark(field.json), &name);
    }
    let lists: [(_, Read); 3] =
        [(calendars, read_calendar), (machines, read_machine), (setups, read_setup)];
    for (list, read) in lists {
        let Some(list) = list else { continue };
        document.each_object(list, |object| read(document, object, builder))?;
    }
    Ok(())
}

fn read_calendar<'a>(
    document: &Document<'a>,
    object: &Object<'a>,
    builder: &mut Builder,
) -> Result<(), InputError> {
    let [name, shifts, open, closed] =
        document.pick(object, ["name", "shifts", "open", "closed"], Others::Refused);
    let Some(name) = document.required_name(object, "name", name) else { return Ok(()) };
    if builder.has_calendar(&name) {
        document.fault(object.at, format_args!("two calendars are named {}", quoted(&name)));
    }
    builder.add_calendar(document.mark(object.at), &name, shifts.is_some())?;
    if let Some(shifts) = shifts {
        document.each_object(shifts, |shift| {
            builder.add_shift(document.mark(shift.at), &name, read_shift(document, shift)?)
        })?;
    }
    read_stretches(document, open, |mark, edges| builder.add_open(mark, &name, edges))?;
    let owner = Owner::Calendar(&name);
    read_stretches(document, closed, |mark, edges| builder.add_closed(mark, owner, edges))
}

fn read_shift<'a>(document: &Document<'a>, object: &Object<'a>) -> Result<Shift, InputError> {
    let [list, from, to] = document.pick(object, ["days", "from", "to"], Others::Refused);
    let mut days = [false; 7];
    match document.require(object, "days", list) {
        Some(list) => document.each_item(list, |day| {
            days[read_day(document, Field { name: "a day", ..day }).unwrap_or(0)] = true;
            Ok(())
        })?,
        None => days[0] = true,
    }
    let [from_second, to_second] = [("from", from), ("to", to)].map(|(name, field)| {
        let second = document.require(object, name, field).and_then(|field| {
            let second = seconds_since_midnight(&document.text(field)?);
            second.or_else(|| document.mismatch(field, "a time of day, such as \"06:00\""))
        });
        second.unwrap_or(0)
    });
    Ok(Shift { days, from_second, to_second })
}

fn read_day<'a>(document: &Document<'a>, field: Field<'a>) -> Option<usize> {
    let text = document.text(field)?;
    let is_it = |day: &&str| [&day[..3], day].iter().any(|name| name.eq_ignore_ascii_case(&text));
    (DAYS.iter().position(is_it))
        .or_else(|| document.mismatch(field, "mon, tue, wed, thu, fri, sat or sun"))
}

/// Reads `6:00`, `06:00:30` or `24:00`.
fn seconds_since_midnight(text: &str) -> Option<u32> {
    let (hours, rest) = text.split_once(':')?;
    let (minutes, seconds) = rest.split_once(':').unwrap_or((rest, "00"));
    let number = |digits: &str, least_length, most| {
        let is_plain = (least_length..=2).contains(&digits.len()) && !digits.starts_with('+');
        digits.parse::<u32>().ok().filter(|&number| is_plain && number <= most)
    };
    Some((number(hours, 1, 24)? * 60 + number(minutes, 2, 59)?) * 60 + number(seconds, 2, 59)?)
}

fn read_stretches<'a>(
    document: &Document<'a>,
    list: Option<Field<'a>>,
    mut add: impl FnMut(Mark, [Decimal; 2]) -> Result<(), InputError>,
) -> Result<(), InputError> {
    let Some(list) = list else { return Ok(()) };
    document.each_item(list, |pair| {
        let inner = pair.json.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
        let edges = inner.and_then(|inner| inner.split_once(',')).and_then(|(from, to)| {
            Some([Decimal::parse(from.trim())?, Decimal::parse(to.trim())?])
        });
        let stretch = Field { name: "a stretch", ..pair };
        let edges = edges.or_else(|| document.mismatch(stretch, "two numbers, as in [[from, to]]"));
        edges.map_or(Ok(()), |edges| add(document.mark(pair.json), edges))
    })
}

fn read_machine<'a>(
    document: &Document<'a>,
    object: &Object<'a>,
    builder: &mut Builder,
) -> Result<(), InputError> {
    let names = ["name", "capacity", "calendar", "closed", "family"];
    let [name, capacity, calendar, closed, family] = document.pick(object, names, Others::Refused);
    let Some(name) = document.required_name(object, "name", name) else { return Ok(()) };
    let [calendar, family] = [calendar, family].map(|field| document.name(field?));
    let draft = MachineDraft {
        name: &name,
        capacity: capacity.and_then(|field| document.count(field)),
        calendar: calendar.as_deref(),
        family: family.as_deref(),
    };
    builder.describe_machine(document.mark(object.at), draft)?;
    let owner = Owner::Machine(&name);
    read_stretches(document, closed, |mark, edges| builder.add_closed(mark, owner, edges))
}

fn read_setup<'a>(
    document: &Document<'a>,
    object: &Object<'a>,
    builder: &mut Builder,
) -> Result<(), InputError> {
    let [machine, from, to, time] =
        document.pick(object, ["machine", "from", "to", "time"], Others::Refused);
    let [machine, from, to] = [machine, from, to].map(|field| document.name(field?));
    let time = document.require(object, "time", time).and_then(|field| document.number(field));
    let draft = SetupDraft {
        machine: machine.as_deref(),
        from: from.as_deref(),
        to: to.as_deref(),
        time: time.unwrap_or_default(),
    };
    builder.add_setup(document.mark(object.at), draft)
}
