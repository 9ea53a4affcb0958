//! Dates and clock times as people write them.

use std::ops::RangeInclusive;

use jiff::civil;
use shopfarm_common::time::{DateOrder, Nanos, Unit, nanos_of};

use super::number::has_digits;

const MONTHS: &str = "january february march april may june july august september october \
                      november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Date {
    pub nanos: Nanos,
    pub has_time: bool,
    /// Minutes east of UTC, where the text says.
    pub zone: Option<i16>,
}

/// Text in the shape of a date, whose numbers may still lack an order.
pub struct Shape<'a> {
    numbers: [i16; 3],
    /// Given by a year of four digits in front, or by a month's name.
    own_order: Option<DateOrder>,
    pub separator: Option<char>,
    time: &'a str,
}

impl<'a> Shape<'a> {
    fn of(text: &'a str) -> Option<Self> {
        let is_mark = |byte: &u8| matches!(byte, b' ' | b'-' | b'.' | b'/');
        text.bytes().filter(is_mark).nth(1)?;
        let day = match text.bytes().position(|byte| byte == b':') {
            Some(colon) => text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()),
            None => text,
        };
        let time = &text[day.len()..];
        let day = day.strip_suffix(['T', 't']).filter(|_| !time.is_empty()).unwrap_or(day);
        let mut words = words(day).filter(|word| place_among(WEEKDAYS, word).is_none());
        let parts = [words.next()?, words.next()?, words.next()?];
        if words.next().is_some() || day.starts_with('-') {
            return None;
        }
        let named = parts.iter().position(|part| place_among(MONTHS, part).is_some());
        let own_order = match named {
            _ if has_digits(parts[0], 4..=4) => Some(DateOrder::YearFirst),
            Some(0) => Some(DateOrder::MonthFirst),
            Some(_) => Some(DateOrder::DayFirst),
            None => None,
        };
        let mut numbers = [0; 3];
        for (index, part) in parts.into_iter().enumerate() {
            let number = digits(part, 1..=2).or_else(|| digits(part, 4..=4).filter(|_| index != 1));
            numbers[index] =
                number.map(|number| number as i16).or_else(|| place_among(MONTHS, part))?;
        }
        let is_repeated = |mark: &u8| day.bytes().filter(|byte| byte == mark).count() >= 2;
        let separator = b"-./".iter().copied().find(is_repeated).map(char::from);
        (named.is_some() || separator.is_some()).then(|| Self {
            numbers,
            own_order,
            separator: separator.filter(|_| named.is_none()),
            time,
        })
    }

    /// The order that this date shows by itself.
    pub fn order(&self) -> Option<DateOrder> {
        let [first, second, third] = self.numbers;
        self.own_order.or(match self.separator {
            // In `27-01-18` the year could be at either end.
            Some('-') if third < 100 => None,
            Some('.') => Some(DateOrder::DayFirst),
            _ if first > 12 => Some(DateOrder::DayFirst),
            _ if second > 12 => Some(DateOrder::MonthFirst),
            _ => None,
        })
    }

    /// Whether the order of other dates in the same table applies to this one.
    pub fn follows_convention(&self) -> bool {
        self.own_order.is_none()
    }

    pub fn read(&self, convention: Option<DateOrder>) -> Result<Date, &'static str> {
        let [first, second, third] = self.numbers;
        let same_both_ways = (first == second && third > 99).then_some(DateOrder::DayFirst);
        let order = self.own_order.or(convention).or(self.order()).or(same_both_ways).ok_or(
            "is ambiguous: the day or the month could come first; \
             give --date-order dmy or --date-order mdy",
        )?;
        let (year, month, day) = match order {
            DateOrder::DayFirst => (third, second, first),
            DateOrder::MonthFirst => (third, first, second),
            DateOrder::YearFirst => (first, second, third),
        };
        let year = if year < 100 { 2000 + year } else { year };
        let narrow = |number: i16| i8::try_from(number).unwrap_or(0);
        let date = civil::Date::new(year, narrow(month), narrow(day)).map_err(|_| match order {
            DateOrder::DayFirst => "is no date when read day first; see --date-order",
            DateOrder::MonthFirst => "is no date when read month first; see --date-order",
            DateOrder::YearFirst => "is no date in the calendar",
        })?;
        let midnight = nanos_of(date.into());
        if self.time.is_empty() {
            return Ok(Date { nanos: midnight, has_time: false, zone: None });
        }
        let (time, zone) = split_zone(self.time).ok_or("has a time zone that cannot be read")?;
        let time = clock(time).filter(|time| (0..=Unit::Day.nanos()).contains(time));
        Ok(Date { nanos: midnight + time.ok_or("has no valid time of day")?, has_time: true, zone })
    }
}

/// Gives `take` the text's shape, if it has that of a date in the usual spelling or in another.
#[inline]
pub fn with_shape<T>(text: &str, take: impl FnOnce(Shape) -> T) -> Option<T> {
    match Shape::of(text) {
        Some(shape) => Some(take(shape)),
        None if text.len() < 11 => None,
        None => Shape::of(&respelt(text)?).map(take),
    }
}

/// Gives a colon to a time of day such as `0h00`, `0.00`, `12 AM`, `0 Uhr`, `T00` or `0时00分`,
/// and hyphens to `20270118` and `2027年1月18日`.
#[cold]
fn respelt(text: &str) -> Option<String> {
    if let Some((day, time)) = text.split_once('T').filter(|(day, _)| has_digits(day, 8..=8)) {
        let (time, zone) = time.split_at(time.find(['Z', '+', '-']).unwrap_or(time.len()));
        let time = has_digits(time, 2..=6).then(|| format!("{time:0<6}"))?;
        let day = format!("{}-{}-{}", &day[..4], &day[4..6], &day[6..]);
        return Some(format!("{day} {}:{}:{}{zone}", &time[..2], &time[2..4], &time[4..]));
    }
    let plain = |c| match c {
        '年' | '月' | '년' | '월' => '-',
        '日' | '일' => ' ',
        '时' | '時' | '点' | '시' | '分' | '분' | '秒' | '초' => 'h',
        _ => c,
    };
    let text: String = text.chars().map(plain).collect();
    let figures = text.trim_end_matches(|c: char| !c.is_ascii_digit());
    let suffix = text[figures.len()..].trim();
    let day =
        figures.trim_end_matches(|c: char| c.is_ascii_digit() || matches!(c, 'h' | '.' | ':'));
    let time = figures[day.len()..].replace(['h', '.'], ":");
    if !day.ends_with([' ', 'T'])
        || (suffix.is_empty() && !time.contains(':') && day.ends_with(' '))
    {
        return Some(text.trim_end().into());
    }
    let minutes = if time.contains(':') { "" } else { ":00" };
    Some(format!("{day}{time}{minutes} {suffix}"))
}

fn words(day: &str) -> impl Iterator<Item = &str> {
    let mut start = 0;
    let pieces = day.as_bytes().split(|byte| matches!(byte, b' ' | b','..=b'/'));
    pieces.filter_map(move |piece| {
        let word = &day[start..start + piece.len()];
        start += piece.len() + 1;
        (!word.is_empty()).then_some(word)
    })
}

/// The value of text that is only digits, and this many.
#[inline]
fn digits(text: &str, count: RangeInclusive<usize>) -> Option<i64> {
    let append = |number, byte| number * 10 + i64::from(byte - b'0');
    has_digits(text, count).then(|| text.bytes().fold(0, append))
}

#[inline]
fn cut(text: &str, is_mark: impl Fn(u8) -> bool) -> Option<(&str, &str)> {
    text.bytes().position(is_mark).map(|at| (&text[..at], &text[at + 1..]))
}

/// From 1, for a name or its first three letters or more.
#[inline]
fn place_among(names: &str, word: &str) -> Option<i16> {
    if word.len() < 3 || !word.as_bytes()[0].is_ascii_alphabetic() {
        return None;
    }
    let begins = |name: &str| name.get(..word.len()).is_some_and(|s| s.eq_ignore_ascii_case(word));
    names.split(' ').position(begins).map(|index| index as i16 + 1)
}

fn split_zone(time: &str) -> Option<(&str, Option<i16>)> {
    if let Some(time) = time.strip_suffix('Z').or_else(|| time.strip_suffix("UTC")) {
        return Some((time, Some(0)));
    }
    let Some(at) = time.bytes().position(|byte| matches!(byte, b'+' | b'-')) else {
        return Some((time, None));
    };
    let digits = time[at + 1..].replace(':', "");
    let offset: i16 = digits.parse().ok().filter(|_| has_digits(&digits, 1..=4))?;
    let minutes = if digits.len() <= 2 { offset * 60 } else { offset / 100 * 60 + offset % 100 };
    Some((&time[..at], Some(if time[at..].starts_with('-') { -minutes } else { minutes })))
}

/// A time of day that has no colon: `6 AM`, `6h30` or `6 Uhr`.
pub fn time_of_day(text: &str) -> Option<Nanos> {
    let figures = text.trim_end_matches(|c: char| !c.is_ascii_digit());
    let minutes = if figures.contains(['h', '.']) { "" } else { ":00" };
    clock(&format!("{}{minutes}{}", figures.replace(['h', '.'], ":"), &text[figures.len()..]))
}

/// `h:mm`, `h:mm:ss` or `h:mm:ss.fff`, with any number of hours, or with AM or PM.
pub fn clock(text: &str) -> Option<Nanos> {
    let figures = text.trim_end_matches(|c: char| !c.is_ascii_digit());
    let unsigned = figures.strip_prefix('-').unwrap_or(figures);
    let (hours, rest) = cut(unsigned, |byte| byte == b':')?;
    let (minutes, rest) = cut(rest, |byte| byte == b':').unwrap_or((rest, "00"));
    let (seconds, fraction) = cut(rest, |byte| matches!(byte, b'.' | b',')).unwrap_or((rest, "0"));
    let sixtieths = |text| digits(text, 2..=2).filter(|&count| count < 60);
    let (hours, suffix) = (digits(hours, 1..=15)?, text[figures.len()..].trim_ascii());
    let is_any = |words: [&str; 2]| words.iter().any(|word| word.eq_ignore_ascii_case(suffix));
    let hours = match hours {
        _ if is_any(["", "h"]) || suffix == "Uhr" => hours,
        0..=12 if is_any(["am", "a.m."]) => hours % 12,
        0..=12 if is_any(["pm", "p.m."]) => hours % 12 + 12,
        _ => return None,
    };
    let seconds = (hours * 60 + sixtieths(minutes)?) * 60 + sixtieths(seconds)?;
    let fraction = digits(fraction, 1..=9)? * 10_i64.pow(9 - fraction.len() as u32);
    let nanos = Nanos::from(seconds) * Unit::Second.nanos() + Nanos::from(fraction);
    Some(if figures.starts_with('-') { -nanos } else { nanos })
}
