//! Which attempts of a run are finished, and which may be lent.

use std::ops::Range;

use super::ranges::Ranges;
use crate::farm::planted::{Fault, planted};

/// Every number below `next` is finished, returned or out on a lease.
#[derive(Debug, Default)]
pub(crate) struct Ledger {
    pub finished: Ranges,
    pub returned: Ranges,
    pub next: u64,
}

impl Ledger {
    /// After a restart no lease is out.
    pub(crate) fn resume(finished: Ranges) -> Self {
        let next = finished.iter().next_back().map_or(0, |last| last.end);
        let mut ledger = Self { finished, returned: Ranges::default(), next };
        ledger.give_back(0..next);
        ledger
    }

    /// Every attempt below this one is finished.
    pub(crate) fn frontier(&self) -> u64 {
        self.finished.next_absent(0)
    }

    /// The lowest numbers that may be lent together.
    pub(crate) fn available(&self) -> Range<u64> {
        self.returned.first().unwrap_or(self.next..u64::MAX)
    }

    /// Lends the start of what is available, up to `end`.
    pub(crate) fn lend_until(&mut self, end: u64) {
        self.returned.cut_first(end);
        self.next = self.next.max(end);
    }

    pub(crate) fn give_back(&mut self, numbers: Range<u64>) {
        if planted(Fault::ForgetsLostWork) {
            return;
        }
        for gap in self.finished.gaps(numbers) {
            self.returned.insert(gap);
        }
    }

    /// `numbers` without those at its start that are finished.
    pub(crate) fn rest_of(&self, numbers: &Range<u64>) -> Range<u64> {
        self.finished.next_absent(numbers.start).min(numbers.end)..numbers.end
    }
}
