//! Ticks as the dates and lengths that people read. Nothing is rounded.

use jiff::SignedDuration;
use jiff::civil::DateTime;

use super::{DateOrder, MOST_DECIMALS, Notation, Time, TimeScale, Unit};

/// A length in nanoseconds, or a date in nanoseconds since 1970. Every tick is a whole number of them.
pub type Nanos = i128;

const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);

pub fn nanos_of(date: DateTime) -> Nanos {
    date.duration_since(EPOCH).as_nanos()
}

/// `None` outside the years 1 to 9999.
pub fn date_of(nanos: Nanos) -> Option<DateTime> {
    let second = Unit::Second.nanos();
    let since = SignedDuration::new((nanos / second).try_into().ok()?, (nanos % second) as i32);
    EPOCH.checked_add(since).ok().filter(|date| date.year() > 0)
}

/// A [`TimeScale`] with its texts understood.
#[derive(Clone, Copy, Debug)]
pub struct Speller<'a> {
    pub scale: &'a TimeScale,
    /// `None` also for a unit of the user's own, such as `shift`.
    pub unit: Option<Unit>,
    /// The date of tick 0, if ticks can be told as dates.
    pub origin: Option<Nanos>,
    pub notation: Notation,
}

impl<'a> Speller<'a> {
    pub fn new(scale: &'a TimeScale) -> Self {
        let unit = scale.unit.as_deref().and_then(Unit::named);
        let origin = unit.and(scale.origin.as_deref()).and_then(|text| text.parse().ok());
        let notation = Notation::from_words(scale.notation.as_deref().unwrap_or_default());
        Self { scale, unit, origin: origin.map(nanos_of), notation }
    }

    pub fn nanos(&self, ticks: Time) -> Option<Nanos> {
        let per_unit = 10_i128.pow(self.scale.decimals.min(MOST_DECIMALS).into());
        Some(self.unit?.nanos() / per_unit * Nanos::from(ticks))
    }

    pub fn date(&self, ticks: Time) -> Option<DateTime> {
        date_of(self.origin? + self.nanos(ticks)?)
    }

    pub fn moment(&self, ticks: Time) -> String {
        match self.date(ticks) {
            Some(date) => format!("{} {}", self.day(date), Self::time_of_day(date)),
            None if self.origin.is_some() => self.scale.number(ticks),
            None => self.clock(ticks).unwrap_or_else(|| self.scale.number(ticks)),
        }
    }

    pub fn length(&self, ticks: Time) -> String {
        self.clock(ticks).unwrap_or_else(|| match self.unit {
            Some(unit) => format!("{} {}", self.scale.number(ticks), unit.symbol()),
            None => self.scale.number(ticks),
        })
    }

    pub fn day(&self, date: DateTime) -> String {
        let (year, month, day) = (date.year(), date.month(), date.day());
        let mark = self.notation.date_separator;
        match self.notation.date_order {
            DateOrder::DayFirst => format!("{day:02}{mark}{month:02}{mark}{year:04}"),
            DateOrder::MonthFirst => format!("{month:02}{mark}{day:02}{mark}{year:04}"),
            DateOrder::YearFirst => format!("{year:04}{mark}{month:02}{mark}{day:02}"),
        }
    }

    pub fn time_of_day(date: DateTime) -> String {
        hours_and_minutes(nanos_of(date).rem_euclid(Unit::Day.nanos()), 2)
    }

    fn clock(&self, ticks: Time) -> Option<String> {
        self.nanos(ticks).filter(|_| self.notation.clock).map(|nanos| hours_and_minutes(nanos, 1))
    }
}

/// With seconds, and their fraction, only where there are any.
fn hours_and_minutes(nanos: Nanos, hour_digits: usize) -> String {
    let sign = if nanos < 0 { "-" } else { "" };
    let second = Unit::Second.nanos();
    let (seconds, fraction) = (nanos.abs() / second, nanos.abs() % second);
    let text = format!("{sign}{:0hour_digits$}:{:02}", seconds / 3600, seconds / 60 % 60);
    match (seconds % 60, fraction) {
        (0, 0) => text,
        (seconds, 0) => format!("{text}:{seconds:02}"),
        (seconds, _) => format!("{text}:{seconds:02}.{fraction:09}").trim_end_matches('0').into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scale(unit: &str, origin: Option<&str>, notation: &str) -> TimeScale {
        let (unit, notation) = (Some(unit.into()), Some(notation.into()));
        TimeScale { decimals: 3, unit, origin: origin.map(Into::into), notation }
    }

    #[test]
    fn times_come_back_as_the_table_wrote_them() {
        let german = scale("minute", Some("2027-01-18T06:00"), "dmy. clock");
        assert_eq!(german.moment(68_000), "18.01.2027 07:08");
        assert_eq!(german.moment(-361_000), "17.01.2027 23:59");
        assert_eq!(german.length(1_500_500), "25:00:30");
        let american = scale("hours", Some("2027-01-18"), "mdy/");
        assert_eq!(american.moment(1), "01/18/2027 00:00:03.6");
        assert_eq!(american.length(1500), "1.5 h");
    }

    #[test]
    fn what_is_no_date_stays_a_number() {
        assert_eq!(scale("shift", Some("2027-01-18"), "").moment(2500), "2.5");
        let far = scale("week", Some("2027-01-18"), "clock");
        assert_eq!(far.moment(Time::MAX), far.number(Time::MAX));
    }
}
