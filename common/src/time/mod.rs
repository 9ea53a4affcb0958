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
        let per_unit = 10_u64.pow(self.decimals.min(MOST_DECIMALS).into());
        let (whole, fraction) = (ticks.unsigned_abs() / per_unit, ticks.unsigned_abs() % per_unit);
        let sign = if ticks < 0 { "-" } else { "" };
        if fraction == 0 {
            return format!("{sign}{whole}");
        }
        let digits = format!("{fraction:0width$}", width = self.decimals.into());
        format!("{sign}{whole}.{}", digits.trim_end_matches('0'))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_exact_and_short() {
        let thousandths = TimeScale { decimals: 3, ..TimeScale::default() };
        assert_eq!(thousandths.number(12_000), "12");
        assert_eq!(thousandths.number(12_050), "12.05");
        assert_eq!(thousandths.number(-5), "-0.005");
        assert_eq!(TimeScale::default().number(MOST_TICKS), "9007199254740992");
    }
}
