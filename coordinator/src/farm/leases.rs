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
    Explanation,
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
