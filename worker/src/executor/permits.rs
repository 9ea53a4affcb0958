//! Which leases run when there are more of them than threads.
//!
//! Runs share the permits equally by time, however many leases each has. A run that has just come
//! has some credit, so it starts at once.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use shopfarm_proto::work::{LeaseId, RunId};

const CREDIT_MICROSECONDS: i64 = 100_000;
/// A run must be this far ahead before it makes way, so that caches are not thrown away too often.
const MARGIN_MICROSECONDS: i64 = 10_000;
/// The leases of one run take turns of this length.
const TURN: Duration = Duration::from_millis(50);

pub(super) struct Permits {
    count: usize,
    holders: BTreeSet<LeaseId>,
    waiting: VecDeque<(LeaseId, RunId)>,
    /// The microseconds that each run has had while another lease waited.
    served: BTreeMap<RunId, i64>,
}

impl Permits {
    pub(super) fn new(count: usize) -> Self {
        Self { count, holders: BTreeSet::new(), waiting: VecDeque::new(), served: BTreeMap::new() }
    }

    /// Joins the queue, giving up any permit that the lease has.
    pub(super) fn queue(&mut self, lease: LeaseId, run: RunId) {
        let least = self.served.values().max().map_or(0, |most| most - CREDIT_MICROSECONDS);
        let served = self.served.entry(run).or_insert(least);
        *served = least.max(*served);
        self.holders.remove(&lease);
        self.waiting.push_back((lease, run));
    }

    /// Returns whether the lease was waiting.
    pub(super) fn leave(&mut self, lease: LeaseId) -> bool {
        let place = self.waiting.iter().position(|&(other, _)| other == lease);
        self.holders.remove(&lease);
        place.and_then(|place| self.waiting.remove(place)).is_some()
    }

    /// Grants a permit to the next lease, if one is free.
    pub(super) fn grant(&mut self) -> Option<LeaseId> {
        let place = self.next().filter(|_| self.holders.len() < self.count)?;
        let (lease, _) = self.waiting.remove(place)?;
        self.holders.insert(lease);
        Some(lease)
    }

    /// Charges `time` to a run, and tells whether its lease, which has run for `held`, should make way.
    pub(super) fn charge(&mut self, run: RunId, time: Duration, held: Duration) -> bool {
        *self.served.entry(run).or_default() += time.as_micros() as i64;
        match self.next().map(|place| self.waiting[place].1) {
            Some(next) if next == run => held >= TURN,
            Some(next) => self.served(next) + MARGIN_MICROSECONDS < self.served(run),
            None => false,
        }
    }

    fn next(&self) -> Option<usize> {
        (0..self.waiting.len()).min_by_key(|&place| self.served(self.waiting[place].1))
    }

    fn served(&self, run: RunId) -> i64 {
        self.served.get(&run).copied().unwrap_or(0)
    }

    pub(super) fn forget(&mut self, run: RunId) {
        self.served.remove(&run);
    }

    pub(super) fn is_held_by(&self, lease: LeaseId) -> bool {
        self.holders.contains(&lease)
    }

    pub(super) fn has_waiters(&self) -> bool {
        !self.waiting.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STEP: Duration = Duration::from_millis(1);

    /// How many of `steps` milliseconds each lease runs. Lease `n` is of run `n / 10`.
    fn play(permits: &mut Permits, leases: &[LeaseId], steps: u32) -> Vec<u32> {
        let mut held = BTreeMap::new();
        let mut totals = vec![0; leases.len()];
        for _ in 0..steps {
            for (&lease, total) in leases.iter().zip(&mut totals) {
                while permits.grant().is_some() {}
                if permits.is_held_by(lease) {
                    *total += 1;
                    let held = held.entry(lease).or_insert(Duration::ZERO);
                    *held += STEP;
                    if permits.charge(lease / 10, STEP, *held) {
                        *held = Duration::ZERO;
                        permits.queue(lease, lease / 10);
                    }
                }
            }
        }
        totals
    }

    #[test]
    fn a_new_run_gets_a_permit_at_the_next_checkpoint() {
        let mut permits = Permits::new(1);
        permits.queue(10, 1);
        assert_eq!(permits.grant(), Some(10));
        permits.queue(20, 2);
        assert_eq!(permits.grant(), None);
        assert!(permits.charge(1, Duration::ZERO, Duration::ZERO));
        permits.queue(10, 1);
        assert_eq!(permits.grant(), Some(20));
    }

    #[test]
    fn runs_share_equally_and_no_lease_starves() {
        let (mut permits, leases) = (Permits::new(1), [10, 11, 12, 20]);
        leases.iter().for_each(|&lease| permits.queue(lease, lease / 10));
        let totals = play(&mut permits, &leases, 6000);
        let expected = [1000, 1000, 1000, 3000];
        for (total, expected) in totals.iter().zip(expected) {
            assert!(total.abs_diff(expected) < expected / 8, "{totals:?}");
        }
    }
}
