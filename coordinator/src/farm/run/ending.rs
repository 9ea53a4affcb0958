//! When a run is over, and the explanation that comes just before.

use std::time::Duration;

use shopfarm_common::result::Status;
use shopfarm_proto::work::{RunSpec, Work};

use super::state::Run;
use crate::farm::clock::Timestamp;
use crate::farm::planted::{Fault, planted};

/// Until a run has its answer, the closest schedule takes one thread for no more than one part in
/// this many of the time limit.
const CLOSEST_SHARE: u32 = 20;

impl Run {
    /// The attempts from this number on are not needed.
    pub(crate) fn ceiling(&self) -> u64 {
        let RunSpec { plan, options, .. } = &*self.spec;
        let needed = match self.findings.decisive() {
            _ if self.findings.proof.is_some() => plan.builds_closest().into(),
            Some(_) if options.keep_going => u64::MAX,
            Some(best) if options.reproducible && !planted(Fault::CrownsFirstToReport) => {
                best.rank.unwrap_or(0)
            }
            Some(_) => 0,
            None => u64::MAX,
        };
        needed.min(plan.attempt_count().unwrap_or(u64::MAX))
    }

    pub(crate) fn has_all_it_needs(&self) -> bool {
        self.ledger.frontier() >= self.ceiling()
    }

    /// The status that the run ends with, if it is over.
    pub(crate) fn verdict(&mut self, now: Timestamp) -> Option<Status> {
        let is_proved = self.findings.proof.is_some();
        let (is_complete, explains) = (self.has_all_it_needs(), is_proved || self.wants_closer());
        self.explain_until = (explains && is_complete).then(|| {
            let from_now = self.elapsed(now).saturating_add(self.spec.options.explain_time);
            self.explain_until.unwrap_or(from_now)
        });
        let is_over = self.time_left(now) == Some(Duration::ZERO) || (is_complete && !explains);
        is_over.then(|| match self.findings.valid() {
            Some(_) => Status::Feasible,
            None if is_proved => Status::Infeasible,
            None => Status::Unknown,
        })
    }

    /// Until the time limit, the end of the patience or that of the explanation. `None` while the
    /// clock stands.
    pub(crate) fn time_left(&self, now: Timestamp) -> Option<Duration> {
        self.running_since?;
        let options = &self.spec.options;
        let patience = options.patience.zip(self.improved_at).map(|(it, at)| at.saturating_add(it));
        let limit =
            [options.time_limit, patience, self.explain_until].into_iter().flatten().min()?;
        Some(limit.saturating_sub(self.elapsed(now)))
    }

    /// Whether it should cut the number of late jobs before it ends undecided. A run that measures
    /// or names its strategies shows what those found.
    fn wants_closer(&self) -> bool {
        let RunSpec { plan, options, .. } = &*self.spec;
        self.has_started()
            && plan.builds_closest()
            && !(self.is_closest_final || options.keep_going || options.explain_time.is_zero())
            && self.findings.proof.is_none()
            && self.findings.closest().is_some_and(|closest| closest.value().late_jobs > 1)
    }

    /// Until the closest schedule gets its share of the time, if it wants that.
    pub(crate) fn search_left(&self, now: Timestamp) -> Option<Duration> {
        let options = &self.spec.options;
        let limit = options.time_limit.filter(|_| self.wants_closer())?;
        let share = (limit / CLOSEST_SHARE).min(options.explain_time / 2);
        Some((limit - share).saturating_sub(self.elapsed(now)))
    }

    /// The work of explaining, if that is due and nobody has it.
    pub(crate) fn explanation(&self, now: Timestamp) -> Option<Work> {
        let is_due = match self.explain_until {
            Some(_) => self.leases.is_empty(),
            None => self.search_left(now)?.is_zero() && self.copies(0).next().is_none(),
        };
        is_due.then(|| self.explain_work())?
    }

    pub(crate) fn explain_work(&self) -> Option<Work> {
        let conflict = self.findings.proof.as_ref().map(|proof| proof.conflict.clone());
        let closest = self.findings.closest().map(|closest| closest.schedule.clone());
        (conflict.is_some() || self.wants_closer()).then_some(Work::Explain { conflict, closest })
    }
}
