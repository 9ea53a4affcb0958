//! Weekly shifts as ticks.

use crate::problem::{Shift, Stretch};
use crate::time::{Nanos, Speller, Time, TimeScale, Unit};

/// Where the days of the week lie among a problem's ticks.
pub struct WeekGrid {
    tick: Nanos,
    /// From the Monday before tick 0 to tick 0.
    since_monday: Nanos,
}

impl WeekGrid {
    /// `None` unless the scale has a known unit and an origin.
    pub fn new(scale: &TimeScale) -> Option<Self> {
        let speller = Speller::new(scale);
        // Dates count from a Thursday.
        let since_monday = (speller.origin? + 3 * Unit::Day.nanos()).rem_euclid(Unit::Week.nanos());
        Some(Self { tick: speller.nanos(1)?, since_monday })
    }

    pub fn week(&self) -> Time {
        (Unit::Week.nanos() / self.tick) as Time
    }

    /// One for each of the shift's days. `None` if an edge lies between two ticks.
    pub fn stretches(&self, shift: &Shift) -> Option<Vec<Stretch>> {
        let tick = |day: usize, second: u32| {
            let nanos = day as Nanos * Unit::Day.nanos()
                + Nanos::from(second) * Unit::Second.nanos()
                - self.since_monday;
            (nanos % self.tick == 0).then(|| (nanos / self.tick) as Time)
        };
        let ends_next_day = usize::from(shift.to_second <= shift.from_second);
        let stretch = |day| {
            let from = tick(day, shift.from_second)?;
            Some(Stretch { from, to: tick(day + ends_next_day, shift.to_second)? })
        };
        (0..7).filter(|&day| shift.days[day]).map(stretch).collect()
    }
}
