//! The tabu list, and the choice of the best move that it allows.

use rand::Rng;
use shopfarm_common::time::Time;

use crate::general::graph::Place;
use crate::runtime::Random;

const TABLE_BITS: u32 = 13;
/// Stands for every unit at once.
pub(super) const ANY_UNIT: u32 = u32::MAX >> 1;

#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub operation: u32,
    pub alternative: u32,
    pub to: Place,
}

/// Until which move each pair may not be restored: an operation before another, or on a unit. Pairs
/// share entries by a hash, which keeps the table small and at worst forbids a harmless move.
pub(super) struct TabuList {
    expiries: Box<[u64; 1 << TABLE_BITS]>,
    pub now: u64,
}

impl TabuList {
    pub fn new() -> Self {
        Self { expiries: Box::new([0; 1 << TABLE_BITS]), now: 0 }
    }

    #[inline]
    fn entry(first: u32, second: u32) -> usize {
        let pair = u64::from(first) << 32 | u64::from(second);
        (pair.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - TABLE_BITS)) as usize
    }

    pub fn forbid_order(&mut self, first: u32, second: u32, tenure: u32) {
        self.expiries[Self::entry(first, second)] = self.now + u64::from(tenure);
    }

    pub fn forbid_unit(&mut self, operation: u32, unit: u32, tenure: u32) {
        self.forbid_order(operation, !unit, tenure);
    }

    #[inline]
    pub fn order_expiry(&self, first: u32, second: u32) -> u64 {
        self.expiries[Self::entry(first, second)]
    }

    #[inline]
    pub fn unit_expiry(&self, operation: u32, unit: u32) -> u64 {
        self.order_expiry(operation, !unit).max(self.order_expiry(operation, !ANY_UNIT))
    }
}

/// The best move that is not tabu or promises a new best; failing that, the least tabu.
pub(super) struct Choice<'a> {
    pub tabu: &'a TabuList,
    random: &'a mut Random,
    pub candidate: Option<Move>,
    /// The candidate's estimate and penalty together, unless it is tabu. No higher one matters.
    pub bound: Time,
    ties: u32,
    /// When the candidate stops being tabu.
    expiry: u64,
}

impl<'a> Choice<'a> {
    pub fn new(tabu: &'a TabuList, random: &'a mut Random) -> Self {
        Self { tabu, random, candidate: None, bound: Time::MAX / 2, ties: 0, expiry: u64::MAX }
    }

    /// An estimate of 0 or less promises a new best.
    #[inline]
    pub fn consider(&mut self, candidate: Move, estimate: Time, penalty: Time, expiry: u64) {
        let key = estimate + penalty;
        if key > self.bound {
            return;
        }
        if expiry > self.tabu.now && estimate > 0 {
            if expiry < self.expiry {
                (self.candidate, self.expiry) = (Some(candidate), expiry);
            }
            return;
        }
        self.ties = if key < self.bound { 1 } else { self.ties + 1 };
        if wins_tie(self.ties, self.random) {
            (self.candidate, self.bound, self.expiry) = (Some(candidate), key, 0);
        }
    }
}

/// Gives each of those that tie the same chance to be the last winner.
#[inline]
pub(super) fn wins_tie(ties: u32, random: &mut Random) -> bool {
    ties == 1 || (u64::from(random.next_u32()) * u64::from(ties)) >> 32 == 0
}
