//! Seeded draws.

use rand_mt::Mt;

use crate::time::Time;

/// Draws exactly as Python's `random.Random(seed)` does, so that a short script can make the same problems.
pub(super) struct Dice(Mt);

impl Dice {
    pub fn new(seed: u64) -> Self {
        let words = [seed as u32, (seed >> 32) as u32];
        Self(Mt::new_with_key(words[..if words[1] == 0 { 1 } else { 2 }].iter().copied()))
    }

    pub fn real(&mut self, least: f64, most: f64) -> f64 {
        let bits = u64::from(self.0.next_u32() >> 5) << 26 | u64::from(self.0.next_u32() >> 6);
        least + (most - least) * (bits as f64 / (1_u64 << 53) as f64)
    }

    pub fn whole(&mut self, least: Time, most: Time) -> Time {
        let count = (most - least + 1) as u32;
        loop {
            let drawn = self.0.next_u32() >> count.leading_zeros();
            if drawn < count {
                return least + Time::from(drawn);
            }
        }
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.whole(0, count as Time - 1) as usize
    }

    /// Each machine once, in any order.
    pub fn route(&mut self, machines: usize) -> Vec<usize> {
        let mut route: Vec<usize> = (0..machines).collect();
        for last in (1..machines).rev() {
            route.swap(last, self.below(last + 1));
        }
        route
    }
}
