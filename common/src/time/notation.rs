//! How a user's table wrote its times.

use std::fmt;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
    YearFirst,
}

impl DateOrder {
    const ALL: [Self; 3] = [Self::DayFirst, Self::MonthFirst, Self::YearFirst];
    pub const NAMES: &[&str] = &["dmy", "mdy", "ymd"];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }
}

impl FromStr for DateOrder {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::ALL.into_iter().find(|order| order.name().eq_ignore_ascii_case(text)).ok_or_else(
            || format!("unknown date order {text:?}; the choices are {}", Self::NAMES.join(", ")),
        )
    }
}

/// Stored as words, such as `dmy. clock`. Words that this version does not know are passed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Notation {
    pub date_order: DateOrder,
    pub date_separator: char,
    /// Lengths were written as `h:mm`.
    pub clock: bool,
}

impl Default for Notation {
    fn default() -> Self {
        Self { date_order: DateOrder::YearFirst, date_separator: '-', clock: false }
    }
}

impl Notation {
    pub fn from_words(words: &str) -> Self {
        let mut notation = Self::default();
        for word in words.split(' ') {
            notation.clock |= word == "clock";
            for separator in ['-', '.', '/'] {
                if let Some(Ok(order)) = word.strip_suffix(separator).map(str::parse) {
                    (notation.date_order, notation.date_separator) = (order, separator);
                }
            }
        }
        notation
    }
}

impl fmt::Display for Notation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let clock = if self.clock { " clock" } else { "" };
        write!(formatter, "{}{}{clock}", self.date_order.name(), self.date_separator)
    }
}
