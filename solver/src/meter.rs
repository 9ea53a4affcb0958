//! Work, counted in ticks of about a nanosecond.

use shopfarm_common::attempt::Finding;
use shopfarm_common::sorting::sort_in_pieces;

use crate::control::{Control, Stopped};

pub(crate) const TICKS_PER_UNIT: u64 = 1000;
const TICKS_PER_CHECKPOINT: u64 = 200_000;

pub(crate) struct Meter<'a> {
    control: &'a mut dyn Control,
    spent: u64,
    next_checkpoint: u64,
}

impl<'a> Meter<'a> {
    pub(crate) fn new(control: &'a mut dyn Control) -> Self {
        Self { control, spent: 0, next_checkpoint: 0 }
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    #[inline]
    pub(crate) fn spend(&mut self, ticks: usize) -> Result<(), Stopped> {
        self.spent += ticks as u64;
        if self.spent < self.next_checkpoint {
            return Ok(());
        }
        self.next_checkpoint = self.spent + TICKS_PER_CHECKPOINT;
        self.control.checkpoint()
    }

    pub(crate) fn offer(&mut self, finding: Finding) {
        self.control.offer(finding);
    }

    /// Sorts in pieces, so that it can be stopped on the way.
    pub(crate) fn sort<T: Ord>(&mut self, items: &mut [T]) -> Result<(), Stopped> {
        sort_in_pieces(items, &mut |work| self.spend(work))
    }
}
