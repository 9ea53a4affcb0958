//! Counts work in units of about a nanosecond, to keep an attempt in its budget and let it be
//! stopped.

use shopfarm_common::sorting::sort_in_pieces;

use super::control::{Control, Stopped};

/// An attempt's budget counts microseconds.
const WORK_PER_BUDGET_UNIT: u64 = 1000;
const WORK_PER_CHECKPOINT: u64 = 200_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    Stopped,
    OutOfBudget,
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

pub(crate) struct Meter<'a> {
    pub control: &'a mut dyn Control,
    /// The budget is used up when this much is spent.
    pub limit: u64,
    work_per_checkpoint: u64,
    spent: u64,
    next_checkpoint: u64,
}

impl<'a> Meter<'a> {
    pub fn new(control: &'a mut dyn Control, budget: u64) -> Self {
        let (limit, work_per_checkpoint) =
            (budget.saturating_mul(WORK_PER_BUDGET_UNIT), WORK_PER_CHECKPOINT);
        Self { control, limit, work_per_checkpoint, spent: 0, next_checkpoint: 0 }
    }

    /// For vector code, whose work unit is a block: the widest are slow to come from main memory.
    pub fn for_blocks(control: &'a mut dyn Control, budget: u64) -> Self {
        Self { work_per_checkpoint: 4096, next_checkpoint: 4096, ..Self::new(control, budget) }
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    pub fn has_budget(&self) -> bool {
        self.spent < self.limit
    }

    /// For a step that cannot be left halfway. The next `spend` or `check` can stop.
    #[inline(always)]
    pub fn count(&mut self, work: usize) {
        self.spent += work as u64;
    }

    #[inline(always)]
    pub fn spend(&mut self, work: usize) -> Result<(), Stopped> {
        self.count(work);
        if self.spent < self.next_checkpoint { Ok(()) } else { self.checkpoint() }
    }

    #[inline(always)]
    pub fn check(&mut self) -> Result<(), Halt> {
        self.spend(0)?;
        if self.has_budget() { Ok(()) } else { Err(Halt::OutOfBudget) }
    }

    pub fn sort<T: Ord>(&mut self, items: &mut [T]) -> Result<(), Stopped> {
        sort_in_pieces(items, &mut |work| self.spend(work))
    }

    #[cold]
    fn checkpoint(&mut self) -> Result<(), Stopped> {
        self.next_checkpoint = self.spent + self.work_per_checkpoint;
        self.control.checkpoint()
    }
}
