//! An attempt's one line to the outside.

use shopfarm_common::attempt::Finding;

/// Offers grow apart with the work done, between these bounds. A stop loses no more.
pub(crate) const LEAST_OFFER_GAP: u64 = 2_000_000;
const MOST_OFFER_GAP: u64 = 50_000_000;
/// Whoever takes an offer checks it, so a large one waits longer.
const OFFER_GAP_PER_OPERATION: u64 = 1000;

/// The work from an offer of a schedule to the next.
pub(crate) fn offer_gap(spent: u64, operations: usize) -> u64 {
    let gap = (spent / 2).clamp(LEAST_OFFER_GAP, MOST_OFFER_GAP);
    gap.max(OFFER_GAP_PER_OPERATION * operations as u64)
}

/// The attempt was told to stop, and has no outcome.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped;

pub trait Control {
    /// Called about every millisecond or more often, so it must be cheap. Each call shows progress,
    /// and may block for as long as the attempt is to pause.
    fn checkpoint(&mut self) -> Result<(), Stopped>;

    /// Takes what a long attempt has found so far. Each finding betters the last of its kind, and
    /// the same attempt always offers the same ones.
    fn offer(&mut self, finding: Finding);
}

/// Lets an attempt run to its end.
pub struct Unattended;

impl Control for Unattended {
    fn checkpoint(&mut self) -> Result<(), Stopped> {
        Ok(())
    }

    fn offer(&mut self, _finding: Finding) {}
}

/// Passes on every stop, but only the findings that the function accepts.
pub(crate) struct Filtered<'a>(pub &'a mut dyn Control, pub &'a dyn Fn(&Finding) -> bool);

impl Control for Filtered<'_> {
    fn checkpoint(&mut self) -> Result<(), Stopped> {
        self.0.checkpoint()
    }

    fn offer(&mut self, finding: Finding) {
        if self.1(&finding) {
            self.0.offer(finding);
        }
    }
}
