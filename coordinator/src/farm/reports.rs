//! What workers report. Late, repeated, stale and false reports are all ordinary input.

use std::time::Duration;

use shopfarm_common::attempt::Outcome;
use shopfarm_proto::work::{LeaseId, Report, RunId};

use super::leases::{ActiveLease, Kind};
use super::state::Farm;
use super::workers::WorkerId;

impl Farm {
    pub(super) fn on_report(&mut self, worker: WorkerId, report: Report) -> Option<()> {
        let state = self.workers.get_mut(worker)?;
        state.last_heard = self.now;
        let (lease, is_done) = (report.lease, report.done);
        let active = self.leases.get_mut(&lease).filter(|active| active.worker == worker)?;
        active.last_progress = self.now;
        let (id, end) = (active.run, active.numbers.end);
        let run = self.runs.get_mut(&id)?;
        run.visited.insert(worker, true);
        let ceiling_before = run.ceiling();

        let batch = run.absorb(self.now, active, &state.name, report);
        for outcome in Outcome::ALL {
            self.attempts[outcome as usize] += batch.count(outcome);
        }
        if is_done && !active.was_queued {
            let overhead = (self.now - active.since).saturating_sub(active.spent);
            state.round_trip = Some(state.round_trip.map_or(overhead, |held| held.min(overhead)));
        }
        if is_done && active.kind == Kind::Explanation {
            run.explain_until = Some(Duration::ZERO);
        }
        run.is_closest_final |= is_done && active.kind.is_explanation();
        let has_lower_ceiling = run.ceiling() < ceiling_before;
        if is_done {
            self.retire(lease);
        }
        if !self.end_if_over(id) {
            self.recall_needless(id, if has_lower_ceiling { None } else { Some(end) });
        }
        Some(())
    }

    /// Recalls the leases that have nothing left that the run needs: among all, or among those that
    /// end at `end`.
    fn recall_needless(&mut self, id: RunId, end: Option<u64>) {
        let Some(run) = self.runs.get(&id) else { return };
        let suspects: Vec<LeaseId> = match end {
            Some(end) => run.copies(end).collect(),
            None => run.leases.iter().rev().map(|&(_, lease)| lease).collect(),
        };
        let is_needless = |active: &ActiveLease| {
            let rest = run.ledger.rest_of(&active.numbers);
            !active.kind.is_explanation() && (rest.is_empty() || rest.start >= run.ceiling())
        };
        let needless: Vec<LeaseId> = (suspects.into_iter())
            .filter(|lease| self.leases.get(lease).is_some_and(is_needless))
            .collect();
        for lease in needless {
            self.count_as_cancelled(lease);
            self.recall(lease);
        }
    }
}
