//! A time in any of its forms, and its place on a scale.

use shopfarm_common::time::{Nanos, Speller, Unit};

use super::date::Date;
use super::decimal::Decimal;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    /// A number with no unit.
    Bare(Decimal),
    /// `unit` is the finest that was typed.
    Length {
        nanos: Nanos,
        unit: Unit,
        was_rounded: bool,
    },
    /// `h:mm`: a length, or a time of day with no day.
    Clock(Nanos),
    Date(Date),
}

impl Value {
    /// Gives a bare number this unit.
    pub fn or_in(self, unit: Option<Unit>) -> Self {
        match (self, unit) {
            (Self::Bare(number), Some(unit)) => {
                Self::Length { nanos: number.nanos(unit), unit, was_rounded: number.was_rounded }
            }
            _ => self,
        }
    }

    /// A deadline with no time of day allows all of that day.
    pub fn as_deadline(self) -> Self {
        match self {
            Self::Date(date) if !date.has_time => {
                Self::Date(Date { nanos: date.nanos + Unit::Day.nanos(), ..date })
            }
            _ => self,
        }
    }

    /// As a point in time, in the scale's unit and from its origin.
    pub fn moment(self, scale: &Speller) -> Result<Decimal, &'static str> {
        match self {
            Self::Date(date) => {
                let (origin, unit) = scale.origin.zip(scale.unit).ok_or(
                    "is a date, but the problem has none; give the date of time 0 with --origin \
                     and the unit of its numbers with --unit",
                )?;
                Ok(Decimal::from_nanos(date.nanos - origin, unit))
            }
            Self::Clock(_) if scale.origin.is_some() => {
                Err("is ambiguous beside dates; add its day, or write a length such as 90 min")
            }
            _ => self.length(scale),
        }
    }

    /// As a length, in the scale's unit.
    pub fn length(self, scale: &Speller) -> Result<Decimal, &'static str> {
        let (nanos, was_rounded) = match self {
            Self::Bare(number) => return Ok(number),
            Self::Length { nanos, was_rounded, .. } => (nanos, was_rounded),
            Self::Clock(nanos) => (nanos, false),
            Self::Date(_) => return Err("is a date, where a length of time is needed"),
        };
        let unit =
            scale.unit.ok_or("has a unit, but the problem's times have none; give --unit")?;
        let mut number = Decimal::from_nanos(nanos, unit);
        number.was_rounded |= was_rounded;
        Ok(number)
    }
}
