//! The range of times.

use super::fault::Cause;
use crate::problem::{Problem, Stretch};
use crate::time::{MOST_TICKS, Time};

impl Problem {
    pub(super) fn horizon_fault(&self) -> Option<String> {
        let first_release = self.first_release();
        (self.horizon().saturating_sub(first_release.min(0)) > MOST_TICKS).then(|| {
            let sum = match self.format_version() {
                1 => "the last release plus all durations and least waits",
                _ => "the last stated time plus all work, setups, least waits and closed time",
            };
            format!(
                "{sum} is past {}, the limit at this precision; use a larger unit or fewer \
                 decimal places",
                self.time.number(MOST_TICKS)
            )
        })
    }

    #[inline(always)]
    pub(super) fn bounds_fault(
        &self,
        [least_field, most_field]: [&'static str; 2],
        least: Time,
        most: Option<Time>,
    ) -> Option<Cause> {
        let greatest = most.unwrap_or(MOST_TICKS);
        if 0 <= least && least <= greatest && greatest <= MOST_TICKS {
            return None;
        }
        let below = |most| {
            let (most, least) = (self.time.number(most), self.time.number(least));
            (most_field, format!("{most_field} {most} is below {least_field} {least}"))
        };
        (self.length_fault(least_field, least))
            .or_else(|| self.length_fault(most_field, most?))
            .or_else(|| most.map(below))
    }

    pub(super) fn length_fault(&self, field: &'static str, value: Time) -> Option<Cause> {
        if value < 0 {
            return Some((field, format!("{field} is negative: {}", self.time.number(value))));
        }
        self.range_fault(field, value)
    }

    pub(super) fn range_fault(&self, field: &'static str, value: Time) -> Option<Cause> {
        (value.unsigned_abs() > MOST_TICKS.unsigned_abs()).then(|| {
            let limit = self.time.number(MOST_TICKS);
            (field, format!("{field} is past {limit}, the limit at this precision"))
        })
    }

    pub(super) fn stretch_fault(&self, Stretch { from, to }: Stretch) -> Option<Cause> {
        let reversed = || {
            let (from, to) = (self.time.moment(from), self.time.moment(to));
            ("to", format!("the stretch ends at {to}, before it begins at {from}"))
        };
        (self.range_fault("from", from))
            .or_else(|| self.range_fault("to", to))
            .or_else(|| (to < from).then(reversed))
    }
}
