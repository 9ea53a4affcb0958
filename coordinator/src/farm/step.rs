//! One step of the state machine, and the opening and ending of runs.

use std::time::Duration;

use shopfarm_common::result::Status;
use shopfarm_common::run::RunSummary;
use shopfarm_proto::work::{LeaseId, RunId, WorkerCommand};

use super::clock::Timestamp;
use super::events::{Command, Ended, Event};
use super::planted::{Fault, planted};
use super::run::Run;
use super::state::Farm;

pub(super) const SWEEP_INTERVAL: Duration = Duration::from_millis(250);

impl Farm {
    pub(crate) fn handle(&mut self, now: Timestamp, event: Event) -> Vec<Command> {
        self.now = self.now.max(now);
        let may_free_something = !matches!(event, Event::Heartbeat { .. });
        match event {
            Event::Join { worker, name, threads, process } => {
                self.workers.add(self.now, worker, name, threads, process)
            }
            Event::Heartbeat { worker, advancing, is_short_of_memory } => {
                self.on_heartbeat(worker, &advancing, is_short_of_memory)
            }
            Event::Report { worker, report } => _ = self.on_report(worker, report),
            Event::Leave { worker, said_goodbye } => self.on_leave(worker, said_goodbye),
            Event::Crash { process, cause } => self.on_crash(process, &cause),
            Event::Open(run) => self.on_open(*run),
            Event::Cancel(run) => self.end(run, Status::Cancelled, None),
            Event::Tick => self.on_tick(),
        }
        if may_free_something {
            self.dispatch();
        }
        std::mem::take(&mut self.commands)
    }

    pub(crate) fn next_tick(&self) -> Option<Timestamp> {
        let waits = self.running_runs().flat_map(|run| {
            let search = run.search_left(self.now).filter(|left| !left.is_zero());
            [run.time_left(self.now), search, self.opening_left(run)]
        });
        let for_runs = waits.flatten().min().map(|wait| self.now.saturating_add(wait));
        for_runs.into_iter().chain(self.is_remote.then_some(self.next_sweep)).min()
    }

    fn on_open(&mut self, run: Run) {
        let id = run.identity.id;
        if run.has_started() { &mut self.running } else { &mut self.queued }.insert(id);
        self.runs.insert(id, run);
        self.end_if_over(id);
    }

    fn on_tick(&mut self) {
        let running: Vec<RunId> = self.running.iter().copied().collect();
        for &id in &running {
            self.end_if_over(id);
            self.make_way_for_explanation(id);
        }
        if !self.is_remote || self.now < self.next_sweep {
            return;
        }
        self.next_sweep = self.now + SWEEP_INTERVAL;
        self.sweep();
        // New work has first call on the threads that copies might take.
        self.dispatch();
        for id in running {
            if let Some(run) = self.runs.get_mut(&id) {
                run.losses.forgive_finished(&run.ledger);
            }
            self.copy_overdue(id);
        }
    }

    pub(super) fn end_if_over(&mut self, id: RunId) -> bool {
        let verdict = self.runs.get_mut(&id).and_then(|run| run.verdict(self.now));
        verdict.inspect(|&status| self.end(id, status, None)).is_some()
    }

    pub(super) fn end(&mut self, id: RunId, status: Status, error: Option<String>) {
        let Some(run) = self.runs.get(&id) else { return };
        if !planted(Fault::EndsWithoutCancelling) {
            let close = |&worker| Command::Send(worker, WorkerCommand::Close(id));
            self.commands.extend(run.visited.keys().map(close));
        }
        let mut leases: Vec<LeaseId> = run.leases.iter().map(|&(_, lease)| lease).collect();
        // From the last, so that no queued lease is mistaken for one that was running.
        leases.sort_unstable();
        for lease in leases.into_iter().rev() {
            self.count_as_cancelled(lease);
            self.retire(lease);
        }
        self.queued.remove(&id);
        self.running.remove(&id);
        let Some(run) = self.runs.remove(&id) else { return };
        self.commands.push(Command::Announce(Box::new(Ended {
            run: id,
            problem: run.spec.problem.clone(),
            summary: RunSummary { status, ..run.summary(self.now) },
            result: run.result(self.now, status, error),
            rows: run.rows,
        })));
    }
}
