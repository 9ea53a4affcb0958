//! The coordinator's record of a lease that is out.

use std::ops::Range;
use std::time::Duration;

use shopfarm_common::attempt::Given;
use shopfarm_proto::work::{LeaseId, RunId};

use super::clock::Timestamp;
use super::workers::WorkerId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Short attempts, whose time can be foreseen.
    Batch,
    Single,
    /// Of a proof: a smaller conflict, and a closer schedule.
    Explanation,
    /// The same without a proof, for a run that is about to end undecided.
    Closest,
}

impl Kind {
    pub(crate) fn is_explanation(self) -> bool {
        matches!(self, Self::Explanation | Self::Closest)
    }
}

#[derive(Debug)]
pub(crate) struct ActiveLease {
    pub run: RunId,
    pub worker: WorkerId,
    pub kind: Kind,
    /// For an explanation it is `0..0`.
    pub numbers: Range<u64>,
    pub given: Given,
    /// The lease that it is queued behind. Without one it is running: it wants a thread now.
    pub behind: Option<LeaseId>,
    pub successor: Option<LeaseId>,
    pub was_queued: bool,
    /// When it began to run.
    pub since: Timestamp,
    pub last_progress: Timestamp,
    /// The time of its reported attempts.
    pub spent: Duration,
    /// Its latest attempt with a finding that was refused.
    pub discredited: Option<u64>,
}
