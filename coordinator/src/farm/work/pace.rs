//! How fast a run's short attempts go, which sizes its leases.

use std::ops::Range;
use std::time::Duration;

/// The time that a run's short attempts have taken lately.
#[derive(Debug, Default)]
pub(crate) struct Pace {
    pub measured: u64,
    pub mean: Duration,
}

impl Pace {
    pub(crate) fn record(&mut self, attempts: u64, time: Duration) {
        const MEMORY: u64 = 4096;
        if attempts > 0 {
            let earlier = self.measured.min(MEMORY) as u32;
            let total = self.mean.saturating_mul(earlier).saturating_add(time);
            self.mean = total / (earlier + attempts as u32);
            self.measured += attempts;
        }
    }

    pub(crate) fn time_for(&self, numbers: &Range<u64>) -> Duration {
        self.mean.saturating_mul((numbers.end - numbers.start) as u32)
    }

    pub(crate) fn attempts_in(&self, time: Duration) -> u64 {
        (time.as_nanos() / self.mean.as_nanos().max(1)) as u64
    }
}
