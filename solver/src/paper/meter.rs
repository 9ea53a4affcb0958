//! Counts an attempt's work, to keep it in its budget and to let it be stopped.

use crate::control::{Control, Stopped};

/// Work is counted in blocks read or written, which is the same on every CPU.
const BLOCKS_PER_BUDGET_UNIT: u64 = 700;

/// Under a millisecond even when the widest blocks come from main memory.
const BLOCKS_PER_CHECKPOINT: u64 = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Halt {
    Stopped,
    OutOfBudget,
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

pub(super) struct Meter<'a> {
    control: &'a mut dyn Control,
    since_checkpoint: u64,
    left: u64,
}

impl<'a> Meter<'a> {
    pub(super) fn new(control: &'a mut dyn Control, budget: u64) -> Self {
        Self { control, since_checkpoint: 0, left: budget.saturating_mul(BLOCKS_PER_BUDGET_UNIT) }
    }

    #[inline(always)]
    pub(super) fn charge(&mut self, blocks: usize) -> Result<(), Stopped> {
        self.since_checkpoint += blocks as u64;
        if self.since_checkpoint < BLOCKS_PER_CHECKPOINT { Ok(()) } else { self.checkpoint() }
    }

    pub(super) fn check_budget(&self) -> Result<(), Halt> {
        if self.since_checkpoint < self.left { Ok(()) } else { Err(Halt::OutOfBudget) }
    }

    /// Overwrites `target` in its own memory, in pieces that can be interrupted.
    pub(super) fn copy<T: Copy>(
        &mut self,
        source: &[T],
        target: &mut Vec<T>,
    ) -> Result<(), Stopped> {
        target.clear();
        target.reserve_exact(source.len());
        source.chunks(1024).try_for_each(|piece| {
            target.extend_from_slice(piece);
            self.charge(piece.len())
        })
    }

    #[cold]
    fn checkpoint(&mut self) -> Result<(), Stopped> {
        self.left = self.left.saturating_sub(std::mem::take(&mut self.since_checkpoint));
        self.control.checkpoint()
    }
}
