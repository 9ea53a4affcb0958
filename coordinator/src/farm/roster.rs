//! The workers, in order of how much they have to do.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use shopfarm_proto::work::{LeaseId, RunId};

use super::{Moment, WorkerId};

#[derive(Debug)]
pub(crate) struct Member {
    pub name: Arc<str>,
    pub threads: usize,
    /// Leases that want a thread now. With more of them than threads, the worker takes turns.
    pub lanes: usize,
    pub lanes_by_run: BTreeMap<RunId, usize>,
    pub leases: BTreeSet<LeaseId>,
    pub last_heard: Moment,
    /// The least that a lease has taken beyond its attempts' own time.
    pub round_trip: Option<Duration>,
    last_turn: u64,
}

impl Member {
    pub(crate) fn lanes_of(&self, run: RunId) -> usize {
        self.lanes_by_run.get(&run).copied().unwrap_or(0)
    }

    pub(crate) fn busy(&self) -> usize {
        self.lanes.min(self.threads)
    }

    fn place(&self, id: WorkerId) -> Place {
        ((self.lanes << 16) / self.threads, self.last_turn, id)
    }
}

/// Load first. Among equals the one that has waited longest leads, so that even runs of one
/// attempt are spread.
type Place = (usize, u64, WorkerId);

#[derive(Debug, Default)]
pub(crate) struct Roster {
    members: BTreeMap<WorkerId, Member>,
    by_load: BTreeSet<Place>,
    threads: usize,
    turns: u64,
}

impl Roster {
    pub(crate) fn add(&mut self, now: Moment, id: WorkerId, name: Arc<str>, threads: usize) {
        let member = Member {
            name,
            threads: threads.max(1),
            lanes: 0,
            lanes_by_run: BTreeMap::new(),
            leases: BTreeSet::new(),
            last_heard: now,
            round_trip: None,
            last_turn: 0,
        };
        self.threads += member.threads;
        self.by_load.insert(member.place(id));
        self.members.insert(id, member);
    }

    pub(crate) fn remove(&mut self, id: WorkerId) -> Option<Member> {
        let member = self.members.remove(&id)?;
        self.threads -= member.threads;
        self.by_load.remove(&member.place(id));
        Some(member)
    }

    pub(crate) fn add_lane(&mut self, id: WorkerId, run: RunId) {
        self.turns += 1;
        let turn = self.turns;
        self.reorder(id, |member| {
            member.lanes += 1;
            member.last_turn = turn;
            *member.lanes_by_run.entry(run).or_default() += 1;
        });
    }

    pub(crate) fn remove_lane(&mut self, id: WorkerId, run: RunId) {
        self.reorder(id, |member| {
            member.lanes -= 1;
            match member.lanes_of(run) {
                0 | 1 => member.lanes_by_run.remove(&run),
                lanes => member.lanes_by_run.insert(run, lanes - 1),
            };
        });
    }

    fn reorder(&mut self, id: WorkerId, change: impl FnOnce(&mut Member)) {
        if let Some(member) = self.members.get_mut(&id) {
            self.by_load.remove(&member.place(id));
            change(member);
            self.by_load.insert(member.place(id));
        }
    }

    pub(crate) fn get(&self, id: WorkerId) -> Option<&Member> {
        self.members.get(&id)
    }

    /// Not for changing a member's lanes.
    pub(crate) fn get_mut(&mut self, id: WorkerId) -> Option<&mut Member> {
        self.members.get_mut(&id)
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = (WorkerId, &Member)> {
        self.members.iter().map(|(&id, member)| (id, member))
    }

    pub(crate) fn least_loaded(&self) -> impl Iterator<Item = (WorkerId, &Member)> {
        self.by_load.iter().filter_map(|&(_, _, id)| Some((id, self.members.get(&id)?)))
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads
    }
}
