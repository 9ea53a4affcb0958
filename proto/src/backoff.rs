//! Pauses between tries.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

const FIRST: Duration = Duration::from_millis(50);
const LONGEST: Duration = Duration::from_secs(2);

/// Doubles up to a ceiling, with jitter so that a thousand workers do not dial at once.
#[derive(Debug, Default)]
pub struct Backoff {
    tries: u32,
}

impl Backoff {
    pub async fn pause(&mut self) {
        let longest = (FIRST * (1 << self.tries.min(8))).min(LONGEST);
        self.tries = self.tries.saturating_add(1);
        tokio::time::sleep(longest * (512 + (random_bits() % 512) as u32) / 1024).await;
    }
}

/// For names and jitter, not for secrets. The standard library seeds these keys from the system.
pub fn random_bits() -> u64 {
    RandomState::new().hash_one(())
}
