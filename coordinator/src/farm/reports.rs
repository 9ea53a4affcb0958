//! What workers report. Late, repeated, stale and false reports are all ordinary input.

use std::sync::Arc;
use std::time::Duration;

use shopfarm_common::attempt::{Finding, Outcome};
use shopfarm_common::result::Winner;
use shopfarm_common::run::AttemptRow;
use shopfarm_common::statistics::{AttemptRecord, Batch};
use shopfarm_proto::work::{Figures, LeaseId, Report, RunId};

use super::loans::{Kind, Loan};
use super::planted::{Fault, planted};
use super::{Farm, Run, WorkerId};

impl Farm {
    pub(super) fn on_report(&mut self, worker: WorkerId, report: Report) -> Option<()> {
        let member = self.roster.get_mut(worker)?;
        member.last_heard = self.now;
        let (lease, is_done) = (report.lease, report.done);
        let loan = self.loans.get_mut(&lease).filter(|loan| loan.worker == worker)?;
        loan.last_progress = self.now;
        let (id, end) = (loan.run, loan.numbers.end);
        let run = self.runs.get_mut(&id)?;
        run.visited.insert(worker, true);
        let ceiling_before = run.ceiling();

        let batch = run.absorb(loan, &member.name, report);
        for outcome in Outcome::ALL {
            self.attempts[outcome as usize] += batch.count(outcome);
        }
        if is_done && !loan.was_queued {
            let overhead = (self.now - loan.since).saturating_sub(loan.spent);
            member.round_trip = Some(member.round_trip.map_or(overhead, |held| held.min(overhead)));
        }
        if is_done && loan.kind == Kind::Explanation {
            run.explain_until = Some(Duration::ZERO);
        }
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
            Some(end) => run.twins(end).collect(),
            None => run.leases.iter().rev().map(|&(_, lease)| lease).collect(),
        };
        let is_needless = |loan: &Loan| {
            let rest = run.ledger.rest_of(&loan.numbers);
            loan.kind != Kind::Explanation && (rest.is_empty() || rest.start >= run.ceiling())
        };
        let needless: Vec<LeaseId> = (suspects.into_iter())
            .filter(|lease| self.loans.get(lease).is_some_and(is_needless))
            .collect();
        for lease in needless {
            self.count_as_cancelled(lease);
            self.recall(lease);
        }
    }
}

impl Run {
    /// Keeps what is new and sound in a report. Returns the attempts that it newly finishes.
    fn absorb(&mut self, loan: &mut Loan, worker: &Arc<str>, report: Report) -> Batch {
        let Report { first_attempt: first, figures, findings, .. } = report;
        let figures_of =
            |number: u64| figures.get(usize::try_from(number.checked_sub(first)?).ok()?);
        let mut rejected: Vec<u64> = loan.discredited.into_iter().collect();
        for (number, finding) in findings {
            let claimed_valid =
                figures_of(number).is_some_and(|it| it.outcome == Outcome::Feasible);
            if let Err(cause) = self.add_finding(loan, worker, number, finding, claimed_valid) {
                let run = self.name();
                tracing::warn!(
                    run,
                    worker = &**worker,
                    attempt = number,
                    cause,
                    "rejected a finding"
                );
                rejected.push(number);
                loan.discredited = Some(number);
            }
        }

        let end = first.saturating_add(figures.len() as u64).min(loan.numbers.end);
        let reported = first.max(loan.numbers.start)..end;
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
                    false if number == loan.numbers.start => Outcome::Rejected,
                    // The schedule that backs it was lost or refused, so the attempt is made again.
                    false => break,
                };
                let attempt = self.brief.plan.attempt(number, &loan.given);
                let record = AttemptRecord::new(&attempt, outcome, effort, time);
                batch.record(&record);
                if self.brief.options.attempt_log {
                    self.rows.push(AttemptRow { worker: worker.clone(), record });
                }
                counted.end = number + 1;
            }
            self.ledger.finished.insert(counted);
        }
        self.statistics.add(worker, &batch);
        loan.spent = loan.spent.saturating_add(batch.busy());
        if loan.kind == Kind::Batch {
            self.pace.record(batch.attempts(), batch.busy());
        }
        self.findings.forget_before(self.brief.plan.round_start(self.ledger.frontier()));
        batch
    }

    fn add_finding(
        &mut self,
        loan: &Loan,
        worker: &str,
        number: u64,
        finding: Finding,
        claimed_valid: bool,
    ) -> Result<(), String> {
        let (rank, finder) = if loan.kind == Kind::Explanation {
            let Some(proof) = &self.findings.proof else { return Ok(()) };
            (u64::MAX, proof.finder.clone())
        } else if loan.numbers.contains(&number) {
            let attempt = self.brief.plan.attempt(number, &loan.given);
            (number, Winner { attempt, worker: worker.to_owned() })
        } else {
            return Err("the attempt is not of its lease".into());
        };
        match finding {
            Finding::Schedule(schedule) => {
                let source = (Some(rank), Some(finder));
                self.findings.add_schedule(&self.brief, Arc::new(schedule), source, claimed_valid)
            }
            Finding::LowerBound(bound) => self.findings.add_lower_bound(bound),
            Finding::InfeasibleSubset(conflict) => {
                self.findings.add_conflict(&self.brief.problem, conflict, finder)
            }
        }
    }

    /// A success counts only beside a schedule, and a proof only beside a conflict.
    fn is_backed(&self, number: u64, outcome: Outcome) -> bool {
        match outcome {
            Outcome::Feasible => self.findings.has_valid_by(&self.brief, number),
            Outcome::Infeasible => self.findings.proof.is_some(),
            _ => true,
        }
    }
}
