//! Numbers that are exact to six decimal places.

use shopfarm_common::time::{MOST_DECIMALS, Nanos, Time, Unit};

const MILLION: i128 = 1_000_000;
const POWERS: [i64; MOST_DECIMALS as usize + 1] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000];
/// Further digits cannot change the sixth place of any time within the limits.
const MOST_MANTISSA: i128 = 10_i128.pow(30);

/// `digits / 10^places`, with no more places than it needs. A number too large is held at the
/// largest, which the problem's own limits then refuse.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Decimal {
    digits: i64,
    pub places: u8,
    /// More than floating-point noise was lost past the sixth place.
    pub was_rounded: bool,
}

impl From<i64> for Decimal {
    fn from(digits: i64) -> Self {
        Self { digits, places: 0, was_rounded: false }
    }
}

impl Decimal {
    /// Reads `-12`, `1.5` or `2e-3`.
    #[inline(always)]
    pub fn parse(text: &str) -> Option<Self> {
        if let Some(plain) = Self::parse_plain(text, b'.') {
            Some(plain)
        } else {
            Self::parse_any(text)
        }
    }

    /// Digits and at most one `mark` among them, short enough to need no care.
    #[inline]
    pub(super) fn parse_plain(text: &str, mark: u8) -> Option<Self> {
        if !(1..=18).contains(&text.len()) {
            return None;
        }
        let (mut digits, mut places) = (0, 0);
        for (index, byte) in text.bytes().enumerate() {
            let after = text.len() - index - 1;
            if byte.is_ascii_digit() {
                digits = digits * 10 + i64::from(byte - b'0');
            } else if byte == mark && places == 0 && (1..=MOST_DECIMALS.into()).contains(&after) {
                places = after as u8;
            } else {
                return None;
            }
        }
        Some(Self::shortest(digits, places))
    }

    fn shortest(mut digits: i64, mut places: u8) -> Self {
        while places > 0 && digits % 10 == 0 {
            (digits, places) = (digits / 10, places - 1);
        }
        Self { digits, places, was_rounded: false }
    }

    #[cold]
    fn parse_any(text: &str) -> Option<Self> {
        let (number, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let unsigned = number.strip_prefix(['-', '+']).unwrap_or(number);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        if whole.is_empty() && fraction.is_empty() {
            return None;
        }
        let mut exponent = i64::from(exponent.parse::<i32>().ok()?) - fraction.len() as i64;
        let mut mantissa = 0;
        for digit in whole.chars().chain(fraction.chars()) {
            let digit = i128::from(digit.to_digit(10)?);
            if mantissa < MOST_MANTISSA { mantissa = mantissa * 10 + digit } else { exponent += 1 }
        }
        let mantissa = if number.starts_with('-') { -mantissa } else { mantissa };
        let shift = exponent + i64::from(MOST_DECIMALS);
        let power = 10_i128.pow(shift.unsigned_abs().min(37) as u32);
        if shift >= 0 {
            return Some(Self::from_millionths(mantissa.saturating_mul(power)));
        }
        let millionths = rounded_quotient(mantissa, power);
        let lost = (mantissa - millionths * power).abs() as f64 / power as f64;
        // A double has 15 good digits, and a difference of doubles may have fewer.
        let noise = (millionths.abs() as f64 * 4e-15).max(1e-5);
        Some(Self { was_rounded: lost > noise, ..Self::from_millionths(millionths) })
    }

    pub fn from_nanos(nanos: Nanos, unit: Unit) -> Self {
        let (millionths, rest) = divide(nanos, millionth(unit));
        if rest == 0 {
            return Self::from_millionths(millionths);
        }
        let nearest = rounded_quotient(nanos, millionth(unit));
        Self { was_rounded: true, ..Self::from_millionths(nearest) }
    }

    pub fn is_exact(nanos: Nanos, unit: Unit) -> bool {
        divide(nanos, millionth(unit)).1 == 0
    }

    fn from_millionths(millionths: i128) -> Self {
        if let Ok(millionths) = millionths.try_into() {
            return Self::shortest(millionths, MOST_DECIMALS);
        }
        let (whole, fraction) = divide(millionths, MILLION);
        let Self { digits: fraction, places, .. } = Self::shortest(fraction as i64, MOST_DECIMALS);
        match (whole * 10_i128.pow(places.into()) + i128::from(fraction)).try_into() {
            Ok(digits) => Self { digits, places, was_rounded: false },
            Err(_) => (i64::MAX * whole.signum() as i64).into(),
        }
    }

    pub fn millionths(self) -> i128 {
        i128::from(self.digits) * i128::from(POWERS[usize::from(MOST_DECIMALS - self.places)])
    }

    pub fn nanos(self, unit: Unit) -> Nanos {
        self.millionths() * millionth(unit)
    }

    pub fn plus(self, other: Self) -> Self {
        let was_rounded = self.was_rounded || other.was_rounded;
        Self { was_rounded, ..Self::from_millionths(self.millionths() + other.millionths()) }
    }

    pub fn times(self, other: Self) -> Self {
        let Some(product) = self.millionths().checked_mul(other.millionths()) else {
            return i64::MAX.into();
        };
        let (millionths, rest) = divide(product, MILLION);
        let was_rounded = self.was_rounded || other.was_rounded || rest != 0;
        Self { was_rounded, ..Self::from_millionths(millionths + i128::from(2 * rest >= MILLION)) }
    }

    pub fn is_zero(self) -> bool {
        self.digits == 0
    }

    pub fn whole(self) -> Option<i64> {
        (self.places == 0).then_some(self.digits)
    }

    /// In ticks of `10^-decimals`, rounded down if they are too coarse.
    #[inline]
    pub fn ticks(self, decimals: u8) -> Time {
        if decimals == self.places {
            return self.digits;
        }
        let power = POWERS[usize::from(decimals.abs_diff(self.places))];
        if decimals >= self.places {
            self.digits.saturating_mul(power)
        } else {
            self.digits.div_euclid(power)
        }
    }
}

fn rounded_quotient(dividend: i128, divisor: i128) -> i128 {
    divide(dividend + dividend.signum() * (divisor / 2), divisor).0
}

fn millionth(unit: Unit) -> Nanos {
    (unit.nanos() as i64 / MILLION as i64).into()
}

/// By a positive divisor. Nearly all times fit in 64 bits, where division is far quicker.
fn divide(dividend: i128, divisor: i128) -> (i128, i128) {
    match (i64::try_from(dividend), i64::try_from(divisor)) {
        (Ok(dividend), Ok(divisor)) => ((dividend / divisor).into(), (dividend % divisor).into()),
        _ => (dividend / divisor, dividend % divisor),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn six_places_are_exact_and_only_real_loss_is_flagged() {
        for (text, millionths, was_rounded) in [
            ("12.0", 12_000_000, false),
            ("-.5", -500_000, false),
            ("1.5E3", 1_500_000_000, false),
            ("0.000001", 1, false),
            ("0.30000000000000004", 300_000, false),
            ("2.9999999999999996", 3_000_000, false),
            ("5.551115123125783e-17", 0, false),
            ("0.3333333", 333_333, true),
            ("-0.0000015", -2, true),
            ("1e15", 10_i128.pow(21), false),
            ("0e999", 0, false),
        ] {
            let number = Decimal::parse(text).unwrap();
            assert_eq!(
                (number.millionths(), number.was_rounded),
                (millionths, was_rounded),
                "{text}"
            );
        }
    }

    #[test]
    fn the_quick_way_agrees_with_the_general_one() {
        let wholes = ["", "0", "007", "120", "999999999999", "999999999999999999"];
        let fractions = ["", ".", ".0", ".50", ".000001", ".9999999", ".1.2"];
        for text in wholes.iter().flat_map(|whole| fractions.map(|rest| format!("{whole}{rest}"))) {
            assert_eq!(Decimal::parse(&text), Decimal::parse_any(&text), "{text}");
        }
    }

    #[test]
    fn giants_saturate_and_words_are_refused() {
        assert_eq!(Decimal::parse("1e400").unwrap().ticks(6), i64::MAX);
        assert_eq!(Decimal::parse(&"9".repeat(99)).unwrap().ticks(0), i64::MAX);
        for text in ["", ".", "-", "e5", "1e", "NaN", "inf", "1.2.3", "--1", "0x10"] {
            assert_eq!(Decimal::parse(text), None, "{text}");
        }
    }
}
