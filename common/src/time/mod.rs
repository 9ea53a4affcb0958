//! Times are whole numbers of ticks, so that no arithmetic rounds.

mod notation;
mod spelling;
mod unit;

use serde::{Deserialize, Serialize};

pub use self::notation::{DateOrder, Notation};
pub use self::spelling::{Nanos, Speller, date_of, nanos_of};
pub use self::unit::Unit;

/// A point in time or a length of time, in ticks of the problem's [`TimeScale`].
pub type Time = i64;

/// No time of a problem, and no horizon, lies further from zero than this many ticks.
pub const MOST_TICKS: Time = 1 << 53;

/// The most decimal places that a time keeps.
pub const MOST_DECIMALS: u8 = 6;

/// How ticks relate to the numbers and dates that the user wrote.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct TimeScale {
    /// One of the user's units is `10^decimals` ticks.
    pub decimals: u8,
    /// The user's unit, such as `minute`.
    pub unit: Option<String>,
    /// The date and time of tick 0, such as `2027-01-18T06:00`.
    pub origin: Option<String>,
    /// A [`Notation`] as text: how the user's table wrote times, so that answers are written alike.
    pub notation: Option<String>,
}

impl TimeScale {
    /// `ticks` as an exact decimal number of the user's units, with no trailing zeros.
    pub fn number(&self, ticks: Time) -> String {
        spelt(|text| self.push_number(ticks, text))
    }

    pub fn push_number(&self, ticks: Time, text: &mut String) {
        let mut buffer = itoa::Buffer::new();
        if self.decimals == 0 || ticks == 0 {
            return text.push_str(buffer.format(ticks));
        }
        let places = usize::from(self.decimals.min(MOST_DECIMALS));
        let digits = buffer.format(ticks.unsigned_abs());
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(places));
        text.extend((ticks < 0).then_some('-'));
        text.push_str(if whole.is_empty() { "0" } else { whole });
        let significant = fraction.trim_end_matches('0');
        if !significant.is_empty() {
            text.push('.');
            text.extend((fraction.len()..places).map(|_| '0'));
            text.push_str(significant);
        }
    }

    /// A point in time for people: a date if the problem has dates. For many, keep a [`Speller`].
    pub fn moment(&self, ticks: Time) -> String {
        Speller::new(self).moment(ticks)
    }

    /// A length of time for people, such as `0:25` or `90 min`.
    pub fn length(&self, ticks: Time) -> String {
        Speller::new(self).length(ticks)
    }
}

fn spelt(push: impl FnOnce(&mut String)) -> String {
    let mut text = String::with_capacity(24);
    push(&mut text);
    text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_exact_and_short() {
        let thousandths = TimeScale { decimals: 3, ..TimeScale::default() };
        assert_eq!(thousandths.number(12_000), "12");
        assert_eq!(thousandths.number(12_050), "12.05");
        assert_eq!(thousandths.number(0), "0");
        assert_eq!(thousandths.number(500), "0.5");
        assert_eq!(thousandths.number(-5), "-0.005");
        assert_eq!(TimeScale::default().number(MOST_TICKS), "9007199254740992");
    }
}
