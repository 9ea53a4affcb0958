//! Times as people type them, and their exact place on a problem's scale.

mod date;
mod decimal;
mod dialect;
mod number;
mod serial;
mod time;

use shopfarm_common::time::{Nanos, Speller, date_of};

pub use self::date::{Date, time_of_day};
pub use self::decimal::Decimal;
pub use self::dialect::{Dialect, ascii};
pub use self::serial::{EXCEL_EPOCH, date_of_number, unrounded};
pub use self::time::Value;

pub const ROUNDED: &str = "a time here has more than six decimal places; such times are rounded";

/// A date as `time.origin` holds it.
pub fn origin_text(nanos: Nanos) -> Option<String> {
    date_of(nanos).map(|date| format!("{}T{}", date.date(), Speller::time_of_day(date)))
}

/// The date that `--origin` gives.
pub fn read_origin(text: &str, dialect: &Dialect) -> Result<Nanos, String> {
    match dialect.read(text.trim())? {
        Value::Date(Date { nanos, zone: None, .. }) if date_of(nanos).is_some() => Ok(nanos),
        _ => Err("this needs a date with no time zone, such as 2027-01-18T06:00".into()),
    }
}
