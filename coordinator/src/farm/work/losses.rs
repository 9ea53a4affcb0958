//! Tells a problem that kills its workers from workers that just die.
//!
//! Only work that is lost again before it is ever finished counts against a run.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use super::ledger::Ledger;
use crate::farm::clock::Timestamp;

/// Eight quick losses of the same work fail a run, or 32 slow ones: in a night on cheap machines,
/// a long attempt loses several through no fault of its own.
const FATAL_BLAME: u32 = 32;
const QUICK_BLAME: u32 = 4;
const QUICK: Duration = Duration::from_secs(60);
/// From here a run gets workers to itself for a while, so that it is not blamed for another's doing.
const SUSPICIOUS_BLAME: u32 = 12;
const SUSPICION_LASTS: Duration = Duration::from_secs(30);
/// When a rack goes down, work hops from one dead worker to the next. That is one loss.
const SAME_ACCIDENT: Duration = Duration::from_millis(50);

#[derive(Clone, Copy, Debug)]
struct Loss {
    start: u64,
    blame: u32,
    at: Timestamp,
}

#[derive(Debug, Default)]
pub(crate) struct Losses {
    /// By the end of their ranges, which do not overlap.
    ranges: BTreeMap<u64, Loss>,
    suspect_until: Timestamp,
}

impl Losses {
    /// Notes that `numbers` were lost after running for `age`. Returns whether the run is to fail.
    pub(crate) fn record(
        &mut self,
        now: Timestamp,
        numbers: Range<u64>,
        age: Duration,
        was_alone: bool,
    ) -> bool {
        let (mut blame, mut last) = (0, None);
        while let Some((&end, &loss)) = self.ranges.range(numbers.start + 1..).next()
            && loss.start < numbers.end
        {
            self.ranges.remove(&end);
            (blame, last) = (blame.max(loss.blame), last.max(Some(loss.at)));
        }
        let at = last.filter(|&last| now < last + SAME_ACCIDENT).unwrap_or_else(|| {
            if was_alone || blame < SUSPICIOUS_BLAME {
                blame += if age < QUICK { QUICK_BLAME } else { 1 };
            }
            now
        });
        if blame >= SUSPICIOUS_BLAME {
            self.suspect_until = now + SUSPICION_LASTS;
        }
        self.ranges.insert(numbers.end, Loss { start: numbers.start, blame, at });
        blame >= FATAL_BLAME
    }

    pub(crate) fn is_suspect(&self, now: Timestamp) -> bool {
        now < self.suspect_until
    }

    pub(crate) fn forgive_finished(&mut self, ledger: &Ledger) {
        self.ranges.retain(|&end, loss| !ledger.rest_of(&(loss.start..end)).is_empty());
        if self.ranges.is_empty() {
            self.suspect_until = Timestamp::ZERO;
        }
    }
}
