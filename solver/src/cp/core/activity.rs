//! How much each variable has had to do with the latest conflicts.

use rand::RngExt;

use super::literal::SignedVar;
use crate::runtime::Random;

/// What an activity is worth one conflict later.
const DECAY: f32 = 0.95;

pub struct Activity {
    /// By variable, points and Booleans alike.
    values: Vec<f32>,
    bump: f32,
}

impl Activity {
    pub fn new(var_count: usize, random: &mut Random) -> Self {
        let values = (0..var_count / 2).map(|_| 0.01 + 0.001 * random.random::<f32>());
        Self { values: values.collect(), bump: 1.0 }
    }

    /// A variable that is new is as active as one that was in the last conflict.
    pub fn grow(&mut self, var_count: usize) {
        self.values.resize(var_count / 2, self.bump);
    }

    #[inline]
    pub fn of(&self, var: SignedVar) -> f32 {
        self.values[var as usize / 2]
    }

    /// Takes the variables of one conflict.
    pub fn reward(&mut self, involved: &[SignedVar]) {
        involved.iter().for_each(|&var| self.values[var as usize / 2] += self.bump);
        self.bump /= DECAY;
        if self.bump > 1e9 {
            self.bump *= 1e-9;
            // The floor keeps clear of subnormal numbers, which are slow.
            self.values.iter_mut().for_each(|value| *value = (*value * 1e-9).max(1e-12));
        }
    }
}
