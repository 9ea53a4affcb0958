//! Machines, with the calendars and the setups that they may have.

use super::{CalendarIndex, FamilyIndex, MachineIndex};
use crate::time::Time;

/// A crew or a tool is a machine too.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Machine {
    pub name: String,
    /// How many identical units it has.
    pub capacity: u32,
    pub calendar: Option<CalendarIndex>,
    /// Beside its calendar's.
    pub closed: Vec<Stretch>,
    /// What it is set up for at the problem's first release.
    pub family: Option<FamilyIndex>,
}

impl Machine {
    /// Whether it has nothing but its name.
    pub fn is_plain(&self) -> bool {
        let Self { name: _, capacity, calendar, closed, family } = self;
        *capacity == 1 && calendar.is_none() && closed.is_empty() && family.is_none()
    }
}

impl From<String> for Machine {
    fn from(name: String) -> Self {
        Self { name, capacity: 1, calendar: None, closed: Vec::new(), family: None }
    }
}

impl From<&str> for Machine {
    fn from(name: &str) -> Self {
        name.to_owned().into()
    }
}

/// It includes `from` and excludes `to`. Those of a list may touch, overlap and come in any order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Stretch {
    pub from: Time,
    pub to: Time,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Calendar {
    pub name: String,
    /// `None` is always open. With an empty list it is open only in `open`.
    pub shifts: Option<Vec<Shift>>,
    pub open: Vec<Stretch>,
    /// It wins over `shifts` and `open`.
    pub closed: Vec<Stretch>,
}

/// Open hours that come back each week.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shift {
    /// On which days it begins, from Monday.
    pub days: [bool; 7],
    /// Seconds since midnight.
    pub from_second: u32,
    /// If it is not after `from_second`, it is on the next day.
    pub to_second: u32,
}

impl Shift {
    pub const DAY_SECONDS: u32 = 86_400;

    /// What runs past Sunday's end lies at the beginning. Some of the stretches are empty.
    pub fn seconds_of_the_week(self) -> impl Iterator<Item = Stretch> {
        let Self { days, from_second, to_second } = self;
        let [day, from, to] = [Self::DAY_SECONDS, from_second, to_second].map(Time::from);
        let (week, to) = (7 * day, if to <= from { to + day } else { to });
        let on_days = (0..).zip(days).filter(|&(_, is_on)| is_on);
        on_days.flat_map(move |(index, _)| {
            let (from, to) = (index * day + from, index * day + to);
            [Stretch { from, to: to.min(week) }, Stretch { from: 0, to: to - week }]
        })
    }

    /// Seconds since midnight as `06:00`, or as `06:00:30`.
    pub fn clock(second: u32) -> String {
        let to_the_minute = format!("{:02}:{:02}", second / 3600, second / 60 % 60);
        match second % 60 {
            0 => to_the_minute,
            rest => format!("{to_the_minute}:{rest:02}"),
        }
    }
}

/// The time between two operations that follow each other directly on one unit. `None` is any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setup {
    pub machine: Option<MachineIndex>,
    pub from: Option<FamilyIndex>,
    pub to: Option<FamilyIndex>,
    pub time: Time,
}
