//! What a run keeps of a report.

use std::sync::Arc;
use std::time::Duration;

use shopfarm_common::attempt::{Finding, Outcome};
use shopfarm_common::result::Winner;
use shopfarm_common::run::AttemptRow;
use shopfarm_common::statistics::{AttemptRecord, Batch, Improvement};
use shopfarm_proto::work::{Figures, Report};

use super::state::Run;
use crate::farm::clock::Timestamp;
use crate::farm::leases::{ActiveLease, Kind};
use crate::farm::planted::{Fault, planted};

impl Run {
    /// Keeps what is new and sound in a report. Returns the attempts that it newly finishes.
    pub(crate) fn absorb(
        &mut self,
        now: Timestamp,
        active: &mut ActiveLease,
        worker: &Arc<str>,
        report: Report,
    ) -> Batch {
        let Report { first_attempt: first, figures, findings, .. } = report;
        let figures_of =
            |number: u64| figures.get(usize::try_from(number.checked_sub(first)?).ok()?);
        let mut rejected: Vec<u64> = active.discredited.into_iter().collect();
        for (number, finding) in findings {
            let claimed_valid =
                figures_of(number).is_some_and(|it| it.outcome == Outcome::Feasible);
            if let Err(cause) = self.add_finding(active, worker, number, finding, claimed_valid) {
                let run = self.name();
                tracing::warn!(
                    run,
                    worker = &**worker,
                    attempt = number,
                    cause,
                    "rejected a finding"
                );
                rejected.push(number);
                active.discredited = Some(number);
            }
            self.note_improvement(self.elapsed(now), Some(number));
        }

        let end = first.saturating_add(figures.len() as u64).min(active.numbers.end);
        let reported = first.max(active.numbers.start)..end;
        let fresh = match planted(Fault::CountsRepeats) {
            false => self.ledger.finished.gaps(reported),
            true => vec![reported],
        };
        let mut batch = Batch::default();
        for numbers in fresh {
            let mut counted = numbers.start..numbers.start;
            for (number, &Figures { outcome, effort, time }) in
                numbers.map_while(|number| Some((number, figures_of(number)?)))
            {
                let outcome = match self.is_backed(number, outcome) {
                    _ if rejected.contains(&number) => Outcome::Rejected,
                    true => outcome,
                    false if number == active.numbers.start => Outcome::Rejected,
                    // The schedule that backs it was lost or refused, so the attempt is made again.
                    false => break,
                };
                let attempt = self.spec.plan.attempt(number, &active.given);
                let record = AttemptRecord::new(&attempt, outcome, effort, time);
                batch.record(&record);
                if self.spec.options.attempt_log {
                    self.rows.push(AttemptRow { worker: worker.clone(), record });
                }
                counted.end = number + 1;
            }
            self.ledger.finished.insert(counted);
        }
        self.statistics.add(worker, &batch);
        active.spent = active.spent.saturating_add(batch.busy());
        if active.kind == Kind::Batch {
            self.pace.record(batch.attempts(), batch.busy());
        }
        self.findings.forget_before(self.spec.plan.known_below(self.ledger.frontier()));
        batch
    }

    fn add_finding(
        &mut self,
        active: &ActiveLease,
        worker: &str,
        number: u64,
        finding: Finding,
        claimed_valid: bool,
    ) -> Result<(), String> {
        if active.kind.is_explanation() {
            return self.add_explanation(finding);
        } else if !active.numbers.contains(&number) {
            return Err("the attempt is not of its lease".into());
        }
        let attempt = self.spec.plan.attempt(number, &active.given);
        let finder = Winner { attempt, worker: worker.to_owned() };
        match finding {
            Finding::Schedule(schedule) => {
                let source = (Some(number), Some(finder));
                self.findings.add_schedule(&self.spec, Arc::new(schedule), source, claimed_valid)
            }
            Finding::LowerBound(bound) => self.findings.add_lower_bound(bound),
            Finding::InfeasibleSubset(conflict) => {
                self.findings.add_conflict(&self.spec.problem, conflict, finder)
            }
        }
    }

    fn add_explanation(&mut self, finding: Finding) -> Result<(), String> {
        match (finding, &self.findings.proof) {
            (Finding::Schedule(schedule), _) => {
                self.findings.add_closer(&self.spec, Arc::new(schedule))
            }
            (Finding::InfeasibleSubset(conflict), Some(proof)) => {
                let finder = proof.finder.clone();
                self.findings.add_conflict(&self.spec.problem, conflict, finder)
            }
            _ => Ok(()),
        }
    }

    /// Called whenever the best value or the lower bound may have moved.
    pub(super) fn note_improvement(&mut self, elapsed: Duration, attempt: Option<u64>) {
        let Some(value) = self.best_value() else { return };
        let improvements = &mut self.statistics.improvements;
        if improvements.0.last().is_none_or(|last| value < last.value) {
            self.improved_at = Some(elapsed);
        }
        improvements.record(Improvement {
            elapsed,
            value,
            lower_bound: self.findings.lower_bound,
            attempt,
        });
    }

    /// A success counts only beside a schedule, and a proof only beside a conflict.
    fn is_backed(&self, number: u64, outcome: Outcome) -> bool {
        match outcome {
            Outcome::Feasible => self.findings.has_valid_by(&self.spec, number),
            Outcome::Infeasible => self.findings.proof.is_some(),
            _ => true,
        }
    }
}
