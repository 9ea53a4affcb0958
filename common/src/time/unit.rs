//! The units of time that convert to one another, and so to dates.

use std::str::FromStr;

use super::Nanos;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unit {
    Millisecond,
    Second,
    Minute,
    Hour,
    Day,
    Week,
}

const SPELLINGS: [(Unit, &[&str]); 6] = [
    (Unit::Millisecond, &["ms", "millisecond", "milliseconds", "msec", "millis"]),
    (Unit::Second, &["s", "second", "seconds", "sec", "secs"]),
    (Unit::Minute, &["min", "minute", "minutes", "mins", "m"]),
    (Unit::Hour, &["h", "hour", "hours", "hr", "hrs"]),
    (Unit::Day, &["d", "day", "days"]),
    (Unit::Week, &["wk", "week", "weeks", "wks", "w"]),
];

impl Unit {
    /// From the finest.
    pub const ALL: [Self; 6] =
        [Self::Millisecond, Self::Second, Self::Minute, Self::Hour, Self::Day, Self::Week];
    pub const NAMES: &[&str] = &["millisecond", "second", "minute", "hour", "day", "week"];

    /// By any usual name or abbreviation, in any case.
    pub fn named(text: &str) -> Option<Self> {
        let text = text.trim().trim_end_matches('.');
        let is_it = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(text));
        SPELLINGS.iter().find(|(_, names)| is_it(names)).map(|&(unit, _)| unit)
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub fn symbol(self) -> &'static str {
        SPELLINGS[self as usize].1[0]
    }

    pub const fn nanos(self) -> Nanos {
        const SECOND: Nanos = 1_000_000_000;
        match self {
            Self::Millisecond => SECOND / 1000,
            Self::Second => SECOND,
            Self::Minute => 60 * SECOND,
            Self::Hour => 3600 * SECOND,
            Self::Day => 86_400 * SECOND,
            Self::Week => 7 * 86_400 * SECOND,
        }
    }
}

impl FromStr for Unit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::named(text).ok_or_else(|| {
            format!("unknown unit {text:?}; the choices are {}", Self::NAMES.join(", "))
        })
    }
}
