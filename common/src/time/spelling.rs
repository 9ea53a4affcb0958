//! Ticks as the dates and lengths that people read. Nothing is rounded.

use jiff::Timestamp;
use jiff::civil::{Date, DateTime, Time as TimeOfDay};
use jiff::tz::Offset;

use super::{DateOrder, MOST_DECIMALS, Notation, Time, TimeScale, Unit, spelt};

/// A length in nanoseconds, or a date in nanoseconds since 1970. Every tick is a whole number of them.
pub type Nanos = i128;

const EPOCH: DateTime = DateTime::constant(1970, 1, 1, 0, 0, 0, 0);
const SECOND: u64 = 1_000_000_000;

pub fn nanos_of(date: DateTime) -> Nanos {
    date.duration_since(EPOCH).as_nanos()
}

/// `None` outside the years 1 to 9999.
pub fn date_of(nanos: Nanos) -> Option<DateTime> {
    let (seconds, fraction) = seconds_in(nanos.unsigned_abs());
    let sign = nanos.signum() as i64;
    let since = jiff::SignedDuration::new(
        i64::try_from(seconds).ok()? * sign,
        fraction as i32 * sign as i32,
    );
    // The quick way stops a day short of the calendar's end.
    let quick = Timestamp::from_duration(since).map(|stamp| Offset::UTC.to_datetime(stamp));
    quick.or_else(|_| EPOCH.checked_add(since)).ok().filter(|date| date.year() > 0)
}

/// Whole seconds, and the nanoseconds left. Division is far quicker in 64 bits.
fn seconds_in(nanos: u128) -> (u128, u64) {
    match u64::try_from(nanos) {
        Ok(nanos) => ((nanos / SECOND).into(), nanos % SECOND),
        Err(_) => (nanos / u128::from(SECOND), (nanos % u128::from(SECOND)) as u64),
    }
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
        let millionth = self.unit?.nanos() as i64 / 1_000_000;
        let tick = millionth * 10_i64.pow(MOST_DECIMALS.saturating_sub(self.scale.decimals).into());
        Some(Nanos::from(tick) * Nanos::from(ticks))
    }

    pub fn date(&self, ticks: Time) -> Option<DateTime> {
        date_of(self.origin? + self.nanos(ticks)?)
    }

    pub fn moment(&self, ticks: Time) -> String {
        spelt(|text| self.push_moment(ticks, text))
    }

    pub fn length(&self, ticks: Time) -> String {
        spelt(|text| self.push_length(ticks, text))
    }

    pub fn day(&self, date: DateTime) -> String {
        spelt(|text| self.push_day(date.date(), text))
    }

    pub fn time_of_day(date: DateTime) -> String {
        spelt(|text| push_time_of_day(date.time(), text))
    }

    pub fn push_moment(&self, ticks: Time, text: &mut String) {
        if let Some(date) = self.date(ticks) {
            self.push_day(date.date(), text);
            text.push(' ');
            push_time_of_day(date.time(), text);
        } else if self.origin.is_none() && self.notation.clock && self.unit.is_some() {
            self.push_length(ticks, text);
        } else {
            self.scale.push_number(ticks, text);
        }
    }

    pub fn push_length(&self, ticks: Time, text: &mut String) {
        if let Some(nanos) = self.notation.clock.then(|| self.nanos(ticks)).flatten() {
            let (seconds, fraction) = seconds_in(nanos.unsigned_abs());
            text.extend((nanos < 0).then_some('-'));
            text.push_str(itoa::Buffer::new().format(seconds / 3600));
            return push_past_the_hour((seconds % 3600) as u16, fraction, text);
        }
        self.scale.push_number(ticks, text);
        if let Some(unit) = self.unit {
            text.extend([" ", unit.symbol()]);
        }
    }

    fn push_day(&self, date: Date, text: &mut String) {
        let (year, month, day) = (date.year(), date.month().into(), date.day().into());
        let (parts, place_of_year) = match self.notation.date_order {
            DateOrder::DayFirst => ([day, month, year], 2),
            DateOrder::MonthFirst => ([month, day, year], 2),
            DateOrder::YearFirst => ([year, month, day], 0),
        };
        for (place, part) in parts.map(i16::unsigned_abs).into_iter().enumerate() {
            text.extend((place > 0).then_some(self.notation.date_separator));
            if place == place_of_year {
                push_two_digits(part / 100, text);
            }
            push_two_digits(part % 100, text);
        }
    }
}

fn push_time_of_day(time: TimeOfDay, text: &mut String) {
    push_two_digits(time.hour() as u16, text);
    let seconds = time.minute() as u16 * 60 + time.second() as u16;
    push_past_the_hour(seconds, time.subsec_nanosecond() as u64, text);
}

/// Minutes, with seconds and their fraction only where there are any.
fn push_past_the_hour(seconds: u16, nanos: u64, text: &mut String) {
    text.push(':');
    push_two_digits(seconds / 60, text);
    if !seconds.is_multiple_of(60) || nanos > 0 {
        text.push(':');
        push_two_digits(seconds % 60, text);
    }
    if nanos > 0 {
        text.push_str(format!(".{nanos:09}").trim_end_matches('0'));
    }
}

fn push_two_digits(number: u16, text: &mut String) {
    for digit in [number / 10 % 10, number % 10] {
        text.push(char::from(b'0' + digit as u8));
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
    fn the_whole_calendar_can_be_spelt() {
        for date in ["0001-01-01 00:00", "1969-12-31 23:59:59.5", "9999-12-31 23:59"] {
            assert_eq!(scale("day", Some(date), "").moment(0), date);
        }
        assert_eq!(scale("minute", None, "clock").moment(-61_000), "-1:01");
    }

    #[test]
    fn what_is_no_date_stays_a_number() {
        assert_eq!(scale("shift", Some("2027-01-18"), "").moment(2500), "2.5");
        let far = scale("week", Some("2027-01-18"), "clock");
        assert_eq!(far.moment(Time::MAX), far.number(Time::MAX));
    }
}
