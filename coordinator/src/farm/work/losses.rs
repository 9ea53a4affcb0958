//! How often the same work has been lost, and how often by its own doing.
//!
//! Only work that is lost again before it is ever finished counts against a run.

use std::collections::BTreeMap;
use std::ops::Range;
use std::time::Duration;

use shopfarm_proto::work::RunId;

use super::ledger::Ledger;
use crate::farm::clock::Timestamp;

/// A run fails when the same work has been blamed so often.
const FATAL_BLAME: u32 = 8;
/// After so many losses, whatever their cause, a run gets workers to itself for a while. It then
/// takes no other run's work down, and is not blamed for another's doing.
const SUSPICIOUS_LOSSES: u32 = 3;
const SUSPICION_LASTS: Duration = Duration::from_secs(30);
/// When a rack goes down, work hops from one dead worker to the next. That is one loss.
const SAME_ACCIDENT: Duration = Duration::from_millis(50);

/// The unfinished attempts of a lease that was lost.
#[derive(Debug)]
pub(crate) struct LostWork {
    pub run: RunId,
    pub numbers: Range<u64>,
    /// No other run can have been the cause.
    pub was_alone: bool,
}

#[derive(Clone, Copy, Debug)]
struct Loss {
    start: u64,
    count: u32,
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
    pub(crate) fn record(&mut self, now: Timestamp, numbers: Range<u64>) {
        let (mut count, mut blame, mut last) = (0, 0, None);
        while let Some((end, &mut loss)) = self.first_overlapping(&numbers) {
            self.ranges.remove(&end);
            (count, blame) = (count.max(loss.count), blame.max(loss.blame));
            last = last.max(Some(loss.at));
        }
        let at = last.filter(|&last| now < last + SAME_ACCIDENT).unwrap_or_else(|| {
            count += 1;
            now
        });
        if count >= SUSPICIOUS_LOSSES {
            self.suspect_until = now + SUSPICION_LASTS;
        }
        self.ranges.insert(numbers.end, Loss { start: numbers.start, count, blame, at });
    }

    /// Holds a recorded loss against the run. Returns whether the run is to fail.
    pub(crate) fn blame(&mut self, lost: &LostWork) -> bool {
        let Some((_, loss)) = self.first_overlapping(&lost.numbers) else { return false };
        if lost.was_alone || loss.blame < SUSPICIOUS_LOSSES {
            loss.blame += 1;
        }
        loss.blame >= FATAL_BLAME
    }

    fn first_overlapping(&mut self, numbers: &Range<u64>) -> Option<(u64, &mut Loss)> {
        let (&end, loss) = self.ranges.range_mut(numbers.start + 1..).next()?;
        (loss.start < numbers.end).then_some((end, loss))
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
