//! One thread's work on one lease.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering;
use std::sync::{MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use shopfarm_common::attempt::{Attempt, Effort, Ending, Finding, Outcome};
use shopfarm_proto::work::{Report, Work};
use shopfarm_solver::{Control, Stopped, Workspace};

use super::reporter::Reporter;
use super::shared::Shared;
use super::tasks::{Task, TaskTable};

/// How often an attempt asks whether it should make way, while another lease waits.
const ASK_INTERVAL: Duration = Duration::from_millis(1);
/// The first question may come after hours in which nobody waited. Those are not charged.
const MOST_CHARGED: Duration = Duration::from_millis(20);

/// Returns the lease's last report, unless it was stopped.
pub(super) fn run(shared: &Shared, task: &Task, workspace: &mut Workspace) -> Option<Report> {
    let now = Instant::now();
    let reporter = Reporter::new(&task.run.spec, &task.lease, now);
    let mut runner = LeaseRunner {
        shared,
        task,
        reporter,
        resumed_at: now,
        asked_at: now,
        paused: Duration::ZERO,
    };
    let worked = runner.wait_for_permit(shared.table()).and_then(|()| runner.work(workspace));
    if worked.is_err() {
        tracing::debug!(run = task.lease.run, "attempt stopped");
    }
    worked.ok().map(|()| runner.reporter.finish())
}

struct LeaseRunner<'a> {
    shared: &'a Shared,
    task: &'a Task,
    reporter: Reporter<'a>,
    resumed_at: Instant,
    asked_at: Instant,
    /// In the present attempt.
    paused: Duration,
}

impl LeaseRunner<'_> {
    fn work(&mut self, workspace: &mut Workspace) -> Result<(), Stopped> {
        let run = &self.task.run;
        match &self.task.lease.work {
            Work::Attempts { numbers, given, .. } => {
                for number in numbers.clone() {
                    self.checkpoint()?;
                    let outcome = self.attempt(&run.spec.plan.attempt(number, given), workspace)?;
                    let has_won = outcome == Outcome::Feasible && run.spec.success_ends_lease();
                    if has_won || outcome == Outcome::Infeasible || number + 1 == numbers.end {
                        break;
                    }
                    self.report_if_due(Instant::now());
                }
            }
            Work::Explain { conflict, closest } => {
                let explain = || {
                    shopfarm_solver::explain(
                        &run.prepared,
                        conflict.as_ref(),
                        closest.as_deref(),
                        self,
                    )
                };
                // After a panic, the last conflict offered stands.
                if let Ok(explained) = catch_unwind(AssertUnwindSafe(explain))
                    && let Some(smallest) = explained?
                {
                    self.offer(Finding::InfeasibleSubset(smallest));
                }
            }
        }
        Ok(())
    }

    fn attempt(
        &mut self,
        attempt: &Attempt,
        workspace: &mut Workspace,
    ) -> Result<Outcome, Stopped> {
        let (prepared, began) = (&self.task.run.prepared, Instant::now());
        self.paused = Duration::ZERO;
        let search = || shopfarm_solver::attempt(prepared, attempt, workspace, self);
        let ending = catch_unwind(AssertUnwindSafe(search)).unwrap_or_else(|_| {
            let (run, strategy) = (self.task.lease.run, attempt.strategy);
            tracing::error!(run, attempt = attempt.number, %strategy, "an attempt panicked");
            *workspace = Workspace::default();
            Ok(Ending::bare(Outcome::Panic, Effort::default()))
        })?;
        let time = began.elapsed().saturating_sub(self.paused);
        if ending.outcome == Outcome::Feasible {
            tracing::debug!(run = self.task.lease.run, "attempt won");
        }
        Ok(self.reporter.end_attempt(ending, time))
    }

    fn report_if_due(&mut self, now: Instant) {
        if let Some(report) = self.reporter.take_if_due(now) {
            self.shared.report(report);
        }
    }

    fn make_way_if_due(&mut self, now: Instant) -> Result<(), Stopped> {
        if now < self.asked_at + ASK_INTERVAL {
            return Ok(());
        }
        let used = (now - std::mem::replace(&mut self.asked_at, now)).min(MOST_CHARGED);
        let mut table = self.shared.table();
        if !self.is_stopped()
            && table.permits.charge(self.task.lease.run, used, now - self.resumed_at)
        {
            self.wait_for_permit(table)?;
            self.paused += self.resumed_at - now;
        }
        Ok(())
    }

    fn wait_for_permit(&mut self, mut table: MutexGuard<TaskTable>) -> Result<(), Stopped> {
        let lease = &self.task.lease;
        if !self.is_stopped() {
            table.permits.queue(lease.id, lease.run);
            table.grant_permits();
            self.shared.note_contention(&table);
        }
        let must_wait =
            |table: &mut TaskTable| !table.permits.is_held_by(lease.id) && !self.is_stopped();
        drop(
            self.task.resumed.wait_while(table, must_wait).unwrap_or_else(PoisonError::into_inner),
        );
        self.resumed_at = Instant::now();
        self.asked_at = self.resumed_at;
        if self.is_stopped() { Err(Stopped) } else { Ok(()) }
    }

    fn is_stopped(&self) -> bool {
        self.task.is_stopped.load(Ordering::Relaxed)
    }
}

impl Control for LeaseRunner<'_> {
    fn checkpoint(&mut self) -> Result<(), Stopped> {
        if self.is_stopped() {
            return Err(Stopped);
        }
        self.task.has_advanced.store(true, Ordering::Relaxed);
        if self.reporter.has_offers() {
            self.report_if_due(Instant::now());
        }
        if self.shared.is_contended.load(Ordering::Relaxed) {
            self.make_way_if_due(Instant::now())?;
        }
        Ok(())
    }

    /// It goes out at the next checkpoint, so that an attempt that ends on it is reported whole.
    fn offer(&mut self, finding: Finding) {
        self.reporter.offer(finding);
    }
}
