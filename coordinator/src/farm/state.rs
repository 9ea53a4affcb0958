//! All that the state machine holds.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use shopfarm_common::attempt::Outcome;
use shopfarm_common::run::AttemptRow;
use shopfarm_proto::work::{LeaseId, ProcessId, RunId};

use super::clock::Timestamp;
use super::events::Command;
use super::leases::ActiveLease;
use super::run::Run;
use super::work::LostWork;
use super::workers::Workers;

#[derive(Debug, Default)]
pub(crate) struct Farm {
    /// Workers are across a network, so they can fall silent.
    pub(super) is_remote: bool,
    pub(super) now: Timestamp,
    pub(super) next_sweep: Timestamp,
    pub(super) workers: Workers,
    pub(super) runs: BTreeMap<RunId, Run>,
    /// Each open run is in one of these two.
    pub(super) queued: BTreeSet<RunId>,
    pub(super) running: BTreeSet<RunId>,
    pub(super) leases: BTreeMap<LeaseId, ActiveLease>,
    pub(super) last_lease: LeaseId,
    /// Leases that have begun to run, and may want a lease queued behind them.
    pub(super) unfollowed: Vec<LeaseId>,
    /// What the workers that were lost last held, newest first, in case they say that they crashed.
    pub(super) unexplained: VecDeque<(ProcessId, Vec<LostWork>)>,
    pub(super) commands: Vec<Command>,
    pub(super) attempts: [u64; Outcome::ALL.len()],
    pub(super) lost_leases: u64,
}

impl Farm {
    pub(crate) fn new(is_remote: bool) -> Self {
        Self { is_remote, ..Self::default() }
    }

    pub(crate) fn run(&self, id: RunId) -> Option<&Run> {
        self.runs.get(&id)
    }

    pub(super) fn running_runs(&self) -> impl Iterator<Item = &Run> {
        self.running.iter().filter_map(|id| self.runs.get(id))
    }

    /// The rows of a run's attempt log since they were last taken. A run whose rows pile up pauses
    /// until the next event after this.
    pub(crate) fn take_rows(&mut self, id: RunId) -> Vec<AttemptRow> {
        self.runs.get_mut(&id).map(|run| std::mem::take(&mut run.rows)).unwrap_or_default()
    }
}
