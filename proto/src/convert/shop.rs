//! Machines, calendars and setups.

use std::collections::{HashMap, HashSet};

use shopfarm_common::problem::{Calendar, Machine, Problem, Setup, Shift, Stretch};

use super::names::{Names, family_name, machine_name};
use crate::v1;

pub(super) fn encode_machine(machine: &Machine, problem: &Problem) -> v1::Machine {
    let Machine { name, capacity, calendar, closed, family } = machine;
    v1::Machine {
        name: name.clone(),
        capacity: Some(*capacity),
        calendar: calendar.and_then(|at| problem.calendars.get(at)).map(|it| it.name.clone()),
        closed: encode_stretches(closed),
        family: family_name(problem, *family),
    }
}

/// `names` has all that the operations and the setups use.
pub(super) fn decode_machines(
    mut names: Names,
    rules: Vec<v1::Machine>,
    calendars: &[Calendar],
    families: &mut Names,
) -> Result<Vec<Machine>, String> {
    let calendars: HashMap<&str, usize> = calendars.iter().map(|it| &*it.name).zip(0..).collect();
    let (mut described, mut seen) = (Vec::with_capacity(rules.len()), HashSet::new());
    for v1::Machine { name, capacity, calendar, closed, family } in rules {
        let place = names.machine(name.clone()).map_err(|_| "a machine's name is missing")?;
        if !seen.insert(place) {
            return Err(format!("two machines are named {name:?}"));
        }
        let find = |wanted: String| {
            let unknown = || format!("machine {name:?}: there is no calendar {wanted:?}");
            calendars.get(&*wanted).copied().ok_or_else(unknown)
        };
        let machine = Machine {
            capacity: capacity.unwrap_or(1),
            calendar: calendar.map(find).transpose()?,
            closed: decode_stretches(closed),
            family: family.map(|family| families.place(family)),
            name,
        };
        described.push((place, machine));
    }
    let mut machines: Vec<Machine> = names.list.into_iter().map(Into::into).collect();
    described.into_iter().for_each(|(place, machine)| machines[place] = machine);
    Ok(machines)
}

pub(super) fn encode_calendar(Calendar { name, shifts, open, closed }: &Calendar) -> v1::Calendar {
    let shift = |&Shift { days, from_second, to_second }: &Shift| v1::Shift {
        days: (1..).zip(days).filter_map(|(day, is_on)| is_on.then_some(day)).collect(),
        start_second: from_second,
        end_second: to_second,
    };
    v1::Calendar {
        name: name.clone(),
        week: shifts.as_ref().map(|all| v1::Week { shifts: all.iter().map(shift).collect() }),
        open: encode_stretches(open),
        closed: encode_stretches(closed),
    }
}

pub(super) fn decode_calendar(calendar: v1::Calendar) -> Result<Calendar, String> {
    let v1::Calendar { name, week, open, closed } = calendar;
    let shift = |v1::Shift { days, start_second, end_second }| {
        if let Some(day) = days.iter().find(|day| !(1..=7).contains(*day)) {
            return Err(format!(
                "calendar {name:?}: days run from 1 to 7, so there is no day {day}"
            ));
        }
        let days = std::array::from_fn(|day| days.contains(&(day as u32 + 1)));
        Ok(Shift { days, from_second: start_second, to_second: end_second })
    };
    let shifts = week.map(|week| week.shifts.into_iter().map(shift).collect()).transpose()?;
    Ok(Calendar { name, shifts, open: decode_stretches(open), closed: decode_stretches(closed) })
}

pub(super) fn encode_setup(
    &Setup { machine, from, to, time }: &Setup,
    problem: &Problem,
) -> v1::Setup {
    v1::Setup {
        machine: machine.map(|machine| machine_name(problem, machine)),
        from_family: family_name(problem, from),
        to_family: family_name(problem, to),
        time,
    }
}

pub(super) fn decode_setup(setup: v1::Setup, machines: &mut Names, families: &mut Names) -> Setup {
    Setup {
        machine: setup.machine.map(|name| machines.place(name)),
        from: setup.from_family.map(|name| families.place(name)),
        to: setup.to_family.map(|name| families.place(name)),
        time: setup.time,
    }
}

fn encode_stretches(stretches: &[Stretch]) -> Vec<v1::Stretch> {
    stretches.iter().map(|it| v1::Stretch { start: it.from, end: it.to }).collect()
}

fn decode_stretches(stretches: Vec<v1::Stretch>) -> Vec<Stretch> {
    stretches.into_iter().map(|it| Stretch { from: it.start, to: it.end }).collect()
}
