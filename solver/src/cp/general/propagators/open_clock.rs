//! A clock that stands while a machine is closed. By it, work takes its duration on any day.

use shopfarm_common::time::Time;

use crate::cp::core::{AffineView, Direction, Literal};
use crate::cp::general::encoding::Encoding;
use crate::general::calendar::Calendar;
use crate::general::model::{ALWAYS_OPEN, FORWARDS};

/// Backwards it shows the negation of what it shows forwards.
#[derive(Clone, Copy)]
pub struct OpenClock<'a>(Option<&'a Calendar>);

impl<'a> OpenClock<'a> {
    pub fn new(encoding: &Encoding<'a>, calendar: u32) -> Self {
        Self(
            (calendar != ALWAYS_OPEN)
                .then(|| &encoding.model.calendars[FORWARDS][calendar as usize]),
        )
    }

    pub fn ever_stands(self) -> bool {
        self.0.is_some()
    }

    #[inline]
    pub fn reading(self, direction: Direction, time: Time) -> Time {
        match self.0 {
            None => time,
            Some(calendar) if direction == FORWARDS => calendar.work_until(time),
            Some(calendar) => -calendar.work_until(-time),
        }
    }

    /// That the clock shows at least `reading` at this time, which it does at some time.
    #[inline]
    pub fn at_least(self, direction: Direction, view: AffineView, reading: Time) -> Literal {
        let first = match self.0 {
            None => Some(reading),
            Some(calendar) if direction == FORWARDS => {
                calendar.open.tick_after(reading - 1).map(|it| it + 1)
            }
            Some(calendar) => calendar.open.tick_after(-reading).map(|it| -it),
        };
        first.map_or(Literal::TRUE, |time| view.at_least(time))
    }
}
