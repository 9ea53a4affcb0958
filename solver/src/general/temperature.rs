//! How much worse a move of simulated annealing may make a solution.
//!
//! The temperature is steered so that a set share of the moves are losses that it accepts. So it
//! needs no knowledge of the problem's kind, units or size.

use rand::Rng;

use crate::runtime::Random;

pub(super) struct Temperature {
    heat: f64,
    /// The share of the moves that should be accepted losses.
    pub losses: f64,
    /// The share by which each such loss cools it.
    pub step: f64,
}

impl Temperature {
    pub fn new(heat: f64, losses: f64, step: f64) -> Self {
        Self { heat: heat.max(1e-6), losses, step }
    }

    pub fn allowance(&self, random: &mut Random) -> f64 {
        self.heat * exponential(random)
    }

    #[inline]
    pub fn observe(&mut self, is_loss: bool) {
        let factor = if is_loss { 1.0 - self.step } else { 1.0 + self.step * self.losses };
        self.heat = (self.heat * factor).clamp(1e-6, 1e30);
    }
}

/// Nearly so, with a mean of 1. It reads the bits of a number, as logarithms differ between platforms.
#[inline]
pub(super) fn exponential(random: &mut Random) -> f64 {
    let bits = f64::from(random.next_u32() | 1).to_bits();
    let logarithm = (bits >> 32) as f64 / f64::from(1 << 20) - 1023.0;
    (32.0 - logarithm) * std::f64::consts::LN_2
}
