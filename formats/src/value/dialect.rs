//! The habits of one table, learnt from its own cells, and the reading of a cell by them.

use std::borrow::Cow;

use shopfarm_common::time::{DateOrder, Nanos, Notation, Unit};

use super::date::{self, Shape, with_shape};
use super::decimal::Decimal;
use super::number::{self, Evidence};
use super::time::Value;
use crate::message::quoted;
use crate::options::{DecimalMark, ReadOptions};

const NO_TIME: &str = "is not a time; write a number, a length such as 1:30 or 90 min, or a date";

#[derive(Clone, Copy, Debug, Default)]
pub struct Dialect {
    given_mark: Option<DecimalMark>,
    /// Which marks some number has used beyond doubt.
    marks_seen: [bool; 2],
    /// Where no cell says otherwise, `1.500` is one and a half.
    prefers_point: bool,
    /// The order of dates that do not give their own.
    pub date_order: Option<DateOrder>,
    /// The first date's separator, and whether it went by `date_order`.
    first_date: Option<(char, bool)>,
}

impl Dialect {
    pub fn new(options: &ReadOptions, prefers_point: bool) -> Self {
        let (given_mark, date_order) = (options.decimal, options.date_order);
        Self { given_mark, date_order, prefers_point, ..Self::default() }
    }

    /// For text that a program wrote.
    pub fn exact() -> Self {
        Self { given_mark: Some(DecimalMark::Point), ..Self::default() }
    }

    pub fn with_point(self) -> Self {
        Self { given_mark: Some(DecimalMark::Point), ..self }
    }

    pub fn learn(&mut self, text: &str) {
        // Such a cell can only repeat what is known.
        let has_known_mark =
            |mark| self.marks_seen[mark as usize] && number::plain(text, mark).is_some();
        let is_whole = text.bytes().all(|byte| byte.is_ascii_digit());
        if is_whole || has_known_mark(DecimalMark::Point) || has_known_mark(DecimalMark::Comma) {
            return;
        }
        let text = ascii(text);
        let learn_date = |shape: Shape| {
            let follows = shape.follows_convention();
            self.first_date = self.first_date.or(shape.separator.map(|mark| (mark, follows)));
            self.date_order = self.date_order.or(shape.order().filter(|_| follows));
        };
        if with_shape(&text, learn_date).is_none()
            && let Evidence::Certain(mark) = number::evidence(split_number(&text).0)
        {
            self.marks_seen[mark as usize] = true;
        }
    }

    /// Where nothing else settles it, dates are in the order of the problem's own table.
    pub fn fall_back_on(&mut self, notation: Notation) {
        let order = Some(notation.date_order).filter(|&order| order != DateOrder::YearFirst);
        self.date_order = self.date_order.or(order);
    }

    /// Lets the options settle only what the cells have left in doubt.
    pub fn fall_back_on_options(&mut self, options: &ReadOptions) {
        self.date_order = self.date_order.or(options.date_order);
        if let Some(mark) =
            options.decimal.filter(|_| !self.prefers_point && self.marks_seen == [false; 2])
        {
            self.marks_seen[mark as usize] = true;
        }
    }

    /// The order and separator with which the table writes dates.
    pub fn date_style(&self) -> Option<(DateOrder, char)> {
        let (separator, follows) = self.first_date?;
        Some((if follows { self.date_order? } else { DateOrder::YearFirst }, separator))
    }

    pub fn read(&self, typed: &str) -> Result<Value, String> {
        if let Some(number) = self.settled_mark().and_then(|mark| number::plain(typed, mark)) {
            return Ok(Value::Bare(number));
        }
        let text = ascii(typed);
        let value = if let Some(date) = with_shape(&text, |shape| shape.read(self.date_order)) {
            date.map(Value::Date)
        } else if split_number(&text).1.is_empty() {
            self.number(&text).map(Value::Bare)
        } else if let Some(nanos) = date::clock(&text) {
            Ok(Value::Clock(nanos))
        } else {
            self.length(&without_iso_marks(&text))
        };
        value.map_err(|cause| format!("{} {cause}", quoted(typed)))
    }

    /// The decimal mark of every number that does not rule it out.
    fn settled_mark(&self) -> Option<DecimalMark> {
        self.given_mark.or(match self.marks_seen {
            [true, false] => Some(DecimalMark::Point),
            [false, true] => Some(DecimalMark::Comma),
            [false, false] => self.prefers_point.then_some(DecimalMark::Point),
            [true, true] => None,
        })
    }

    fn number(&self, text: &str) -> Result<Decimal, &'static str> {
        if let Some(mark) = self.given_mark {
            return number::parse(text, mark).ok_or("is not a number with that --decimal mark");
        }
        let mark = match (number::evidence(text), self.settled_mark()) {
            (Evidence::Certain(mark), _) => mark,
            (Evidence::NoMark, _) => DecimalMark::Point,
            (Evidence::Doubtful(own), Some(mark))
                if own == mark || self.marks_seen[mark as usize] =>
            {
                mark
            }
            _ => {
                return Err("is ambiguous: its mark could set off decimals or thousands; \
                            give --decimal point or --decimal comma");
            }
        };
        number::parse(text, mark).ok_or(NO_TIME)
    }

    /// `90 min`, `1h 30m` or `2 days 4:30`.
    fn length(&self, text: &str) -> Result<Value, &'static str> {
        let (mut rest, mut nanos, mut was_rounded): (_, Nanos, _) = (text, 0, false);
        let mut finest = None;
        while !rest.is_empty() {
            if let Some(clock) = date::clock(rest).filter(|_| finest >= Some(Unit::Day)) {
                return Ok(Value::Clock(nanos + clock));
            }
            let (amount, after) = split_number(rest);
            let next = after.find(|c: char| c.is_ascii_digit()).unwrap_or(after.len());
            let unit = Unit::named(after[..next].trim_end_matches([' ', ','])).ok_or(NO_TIME)?;
            if finest.replace(unit).is_some_and(|before| before <= unit) {
                return Err(NO_TIME);
            }
            let amount = self.number(amount)?;
            // One sign stands for the whole length.
            nanos += amount.nanos(unit).abs() * if text.starts_with('-') { -1 } else { 1 };
            was_rounded |= amount.was_rounded;
            rest = &after[next..];
        }
        Ok(Value::Length { nanos, unit: finest.ok_or(NO_TIME)?, was_rounded })
    }
}

/// `P1DT2H` as `1D2H`. Months have no fixed length, and their `M` must not pass for minutes.
fn without_iso_marks(text: &str) -> Cow<'_, str> {
    match text.strip_prefix('P').map(|rest| rest.split_once('T').unwrap_or((rest, ""))) {
        Some((days, time))
            if days.is_empty() || days.ends_with(['D', 'W']) && !days.contains('M') =>
        {
            [days, time].concat().into()
        }
        _ => text.into(),
    }
}

/// The number in front, and what follows it.
fn split_number(text: &str) -> (&str, &str) {
    let is_part = |byte| matches!(byte, b'0'..=b'9' | b'+'..=b'.' | b'\'' | b' ' | b'e' | b'E');
    let end = text.bytes().position(|byte| !is_part(byte));
    let (number, rest) = text.split_at(end.unwrap_or(text.len()));
    (number.trim_ascii_end(), rest)
}

/// Undoes what word processors and East Asian keyboards make of digits, signs and spaces.
pub fn ascii(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return Cow::Borrowed(text);
    }
    let plain = |c: char| match c {
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(c) - 0xfee0) as u8),
        '\u{2010}'..='\u{2014}' | '\u{2212}' => '-',
        '\u{2019}' => '\'',
        _ if c.is_whitespace() => ' ',
        _ => c,
    };
    text.chars().map(plain).collect()
}

#[cfg(test)]
mod tests {
    use shopfarm_common::time::date_of;

    use super::*;

    /// The first cell, read after all have been seen.
    fn read(cells: &[&str]) -> String {
        let mut dialect = Dialect::default();
        cells.iter().for_each(|cell| dialect.learn(cell));
        match dialect.read(cells[0]) {
            Ok(Value::Bare(number)) => (number.millionths() as f64 / 1e6).to_string(),
            Ok(Value::Length { nanos, .. } | Value::Clock(nanos)) => {
                format!("{} s", nanos as f64 / 1e9)
            }
            Ok(Value::Date(date)) => date_of(date.nanos).unwrap().to_string(),
            Err(message) => message,
        }
    }

    #[test]
    fn numbers_and_lengths_in_every_usual_spelling() {
        for (cell, meaning) in [
            ("12,5", "12.5"),
            ("0,500", "0.5"),
            ("1,234.5", "1234.5"),
            ("1.234,5", "1234.5"),
            ("1\u{a0}234,5", "1234.5"),
            ("1.234.567", "1234567"),
            ("1,5E+01", "15"),
            ("\u{2212}３", "-3"),
            ("25:30", "91800 s"),
            ("0:00:01.5", "1.5 s"),
            ("12:05 AM", "300 s"),
            ("90 min", "5400 s"),
            ("1,5h", "5400 s"),
            ("1 hr. 30 Mins", "5400 s"),
            ("1 day, 0:01:00", "86460 s"),
            ("PT1H30M", "5400 s"),
            ("P1DT0H0M1.5S", "86401.5 s"),
        ] {
            assert_eq!(read(&[cell]), meaning, "{cell}");
        }
    }

    #[test]
    fn dates_in_every_usual_spelling() {
        for cell in [
            "2027-01-18T18:05",
            "2027/1/18 18:05:00",
            "18.01.2027 18:05",
            "18/01/27, 18:05",
            "1/18/2027 6:05 PM",
            "18-Jan-27 18:05",
            "Monday, January 18, 2027 6:05 pm",
            "2027-01-18 18:05:00+01:00",
            "18/01/2027 18h05",
            "18.1.2027 18.05",
            "18.01.2027 18:05 Uhr",
            "2027年1月18日 18时05分",
            "20270118T1805",
        ] {
            assert_eq!(read(&[cell]), "2027-01-18T18:05:00", "{cell}");
        }
    }

    #[test]
    fn another_cell_settles_a_doubt_or_else_the_option_is_named() {
        assert_eq!(read(&["1,500", "2,5"]), "1.5");
        assert_eq!(read(&["1,500", "2.5"]), "1500");
        assert!(read(&["1,500", "2"]).contains("--decimal"));
        assert!(read(&["1,500", "2.5", "2,5"]).contains("--decimal"));
        assert_eq!(read(&["03/04/2027", "13/04/2027"]), "2027-04-03T00:00:00");
        assert_eq!(read(&["03/04/2027", "04/13/2027"]), "2027-03-04T00:00:00");
        assert!(read(&["03/04/2027", "2027-04-13"]).contains("--date-order"));
        assert!(read(&["27-01-18"]).contains("--date-order"));
    }

    #[test]
    fn near_misses_are_refused() {
        for cell in [
            "1:5",
            "1:75",
            "1 2",
            "12,34,5",
            "1h30",
            "5 kg",
            "2027-02-30",
            "10-12",
            "(5)",
            "P1M",
            "P1M2D",
            "PT",
        ] {
            assert!(read(&[cell]).starts_with('"'), "{cell}");
        }
    }
}
