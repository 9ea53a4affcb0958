//! Dates that have lost their format, and show as numbers.

use jiff::civil;
use shopfarm_common::time::{Nanos, Unit, nanos_of};

use super::date::Date;
use super::decimal::Decimal;

/// A spreadsheet's serial number counts days from this one.
pub const EXCEL_EPOCH: civil::Date = civil::date(1899, 12, 30);

/// The date that a number would be as a serial number of the years 2009 to 2064, or as `20270118`.
pub fn date_of_number(number: Decimal, epoch: Option<civil::Date>) -> Option<Date> {
    let nanos = match (number.ticks(0), number.whole()) {
        (40_000..60_000, _) => {
            nanos_of(epoch.unwrap_or(EXCEL_EPOCH).into()) + number.nanos(Unit::Day)
        }
        (_, Some(digits @ 20_000_101..21_000_101)) => {
            let (year, month, day) = (digits / 10_000, digits / 100 % 100, digits % 100);
            nanos_of(civil::Date::new(year as i16, month as i8, day as i8).ok()?.into())
        }
        _ => return None,
    };
    Some(Date { nanos, has_time: number.whole().is_none(), zone: None })
}

/// Undoes the rounding of a serial number to `places`: gives the one multiple of `step` that it
/// could have been, or else the second. `None` if it has too few places to tell.
pub fn unrounded(nanos: Nanos, places: u8, step: Nanos) -> Option<Nanos> {
    let error = Unit::Day.nanos() / 10_i128.pow(places.into()) / 2;
    [step, Unit::Second.nanos()].into_iter().find_map(|step| {
        let nearest = (nanos + step / 2).div_euclid(step) * step;
        let is_sure = 2 * error < step && (nearest - nanos).abs() <= error;
        let is_as_stated = nearest == nanos && nanos % Unit::Minute.nanos() == 0;
        let is_finest = step == Unit::Second.nanos() && 2 * error < step;
        (is_sure || is_as_stated || is_finest).then_some(nearest)
    })
}
