//! Numbers with a decimal point or comma, and marks between thousands.

use super::decimal::Decimal;
use crate::options::DecimalMark::{self, Comma, Point};

/// What a number's own spelling says of its decimal mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    NoMark,
    Certain(DecimalMark),
    /// As in `1,500`, where this mark could also stand between thousands.
    Doubtful(DecimalMark),
}

pub fn evidence(text: &str) -> Evidence {
    let Some(last) = text.bytes().rposition(|byte| matches!(byte, b'.' | b',')) else {
        return Evidence::NoMark;
    };
    let (before, after) = (unsigned(&text[..last]), &text[last + 1..]);
    let (mark, other) = if text[last..].starts_with('.') { (Point, Comma) } else { (Comma, Point) };
    if before.bytes().any(|byte| byte == symbol(mark)) {
        Evidence::Certain(other)
    } else if has_digits(before, 1..=3) && !before.starts_with('0') && has_digits(after, 3..=3) {
        Evidence::Doubtful(mark)
    } else {
        Evidence::Certain(mark)
    }
}

pub fn parse(text: &str, mark: DecimalMark) -> Option<Decimal> {
    plain(text, mark).or_else(|| parse_grouped(text, mark))
}

/// A short number with no sign, and no mark but this one.
#[inline]
pub fn plain(text: &str, mark: DecimalMark) -> Option<Decimal> {
    Decimal::parse_plain(text, symbol(mark))
}

fn parse_grouped(text: &str, mark: DecimalMark) -> Option<Decimal> {
    let (whole, fraction) = text.split_once(char::from(symbol(mark))).unwrap_or((text, ""));
    let mut groups = whole.split(['.', ',', ' ', '\'']);
    let mut plain = groups.next()?.to_owned();
    let may_be_grouped = has_digits(unsigned(&plain), 1..=3);
    for group in groups {
        if !(may_be_grouped && has_digits(group, 3..=3)) {
            return None;
        }
        plain += group;
    }
    if !fraction.is_empty() {
        plain.extend([".", fraction]);
    }
    Decimal::parse(&plain)
}

fn unsigned(text: &str) -> &str {
    &text[text.bytes().take_while(|byte| matches!(byte, b'-' | b'+')).count()..]
}

#[inline]
pub fn has_digits(text: &str, count: std::ops::RangeInclusive<usize>) -> bool {
    count.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn symbol(mark: DecimalMark) -> u8 {
    if mark == Point { b'.' } else { b',' }
}
