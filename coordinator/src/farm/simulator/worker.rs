//! A model of a worker. It keeps to the protocol, and leaves out threads and pausing.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use shopfarm_common::attempt::{Effort, Finding, Outcome};
use shopfarm_proto::work::{Figures, Lease, LeaseId, Report, RunId, RunSpec, Work, WorkerCommand};

use super::search::{self, Answer};
use crate::farm::{Timestamp, WorkerId};

#[derive(Clone, Copy, Debug)]
pub(super) struct Profile {
    pub threads: usize,
    pub slowness: u32,
    /// It passes off a wrong schedule for some attempts.
    pub lies: bool,
}

struct Task {
    lease: Lease,
    spec: Arc<RunSpec>,
    unreported: Report,
    has_begun: bool,
    has_succeeded: bool,
    is_hung: bool,
}

impl Task {
    fn number(&self) -> u64 {
        self.unreported.first_attempt + self.unreported.figures.len() as u64
    }
}

pub(super) struct Worker {
    pub profile: Profile,
    pub session: Option<WorkerId>,
    pub frozen_until: Timestamp,
    pub cut_off_until: Timestamp,
    specs: BTreeMap<RunId, Arc<RunSpec>>,
    closed: BTreeSet<RunId>,
    tasks: BTreeMap<LeaseId, Task>,
}

impl Worker {
    pub(super) fn new(profile: Profile) -> Self {
        let (specs, closed, tasks) = Default::default();
        let (frozen_until, cut_off_until) = (Timestamp::ZERO, Timestamp::ZERO);
        Self { profile, session: None, frozen_until, cut_off_until, specs, closed, tasks }
    }

    pub(super) fn execute(&mut self, command: WorkerCommand) {
        match command {
            WorkerCommand::Open(spec) => _ = self.specs.insert(spec.run, spec),
            WorkerCommand::Lend(lease) => self.accept(lease),
            WorkerCommand::Recall(lease) => _ = self.tasks.remove(&lease),
            WorkerCommand::Close(run) => {
                self.closed.insert(run);
                self.tasks.retain(|_, task| task.lease.run != run);
            }
        }
    }

    fn accept(&mut self, lease: Lease) {
        let Some(spec) = self.specs.get(&lease.run).filter(|_| !self.closed.contains(&lease.run))
        else {
            return;
        };
        let first_attempt = match &lease.work {
            Work::Attempts { numbers, .. } => numbers.start,
            Work::Explain { .. } => 0,
        };
        let unreported = Report { lease: lease.id, first_attempt, ..Report::default() };
        let (has_begun, has_succeeded, is_hung) = (false, false, false);
        let task =
            Task { lease, spec: spec.clone(), unreported, has_begun, has_succeeded, is_hung };
        self.tasks.entry(task.lease.id).or_insert(task);
    }

    /// Begins the next attempt of each lease that is free to. Returns how long each will take.
    pub(super) fn begin(&mut self) -> Vec<(LeaseId, Duration)> {
        let held: BTreeSet<LeaseId> = self.tasks.keys().copied().collect();
        let is_free = |task: &&mut Task| {
            !task.has_begun && task.lease.after.is_none_or(|ahead| !held.contains(&ahead))
        };
        let begin = |task: &mut Task| {
            task.has_begun = true;
            (task.lease.id, time_of(task) * self.profile.slowness)
        };
        self.tasks.values_mut().filter(is_free).map(begin).collect()
    }

    /// The run and the number of the attempt that a lease is in.
    pub(super) fn position(&self, lease: LeaseId) -> Option<(RunId, u64)> {
        self.tasks.get(&lease).map(|task| (task.lease.run, task.number()))
    }

    /// Ends a lease's present attempt. Returns a report if one is due.
    pub(super) fn end_attempt(&mut self, lease: LeaseId) -> Option<Report> {
        let task = self.tasks.get_mut(&lease).filter(|task| task.has_begun && !task.is_hung)?;
        task.has_begun = false;
        let (number, time) = (task.number(), time_of(task) * self.profile.slowness);
        let (numbers, given) = match &task.lease.work {
            Work::Attempts { numbers, given, .. } => (numbers, given),
            Work::Explain { conflict, closest } => {
                let closer = closest.as_ref().map(|closest| match self.profile.lies {
                    true => search::wrong_schedule(),
                    false => search::closer(closest.makespan()),
                });
                let smaller =
                    conflict.as_ref().map(|_| Finding::InfeasibleSubset(search::conflict(true)));
                let findings = closer
                    .map(Finding::Schedule)
                    .into_iter()
                    .chain(smaller)
                    .map(|it| (0, it))
                    .collect();
                return Some(Report {
                    findings,
                    done: true,
                    ..self.tasks.remove(&lease)?.unreported
                });
            }
        };
        let (spec, report) = (&task.spec, &mut task.unreported);
        let mut answer = Answer::to(&spec.plan.attempt(number, given), &spec.problem);
        if self.profile.lies && number.is_multiple_of(5) {
            answer = Answer { outcome: Outcome::Feasible, makespan: None, lower_bound: None };
            report.findings.push((number, Finding::Schedule(search::wrong_schedule())));
        }
        let has_won = answer.outcome == Outcome::Feasible;
        let standing =
            answer.makespan.map(|it| search::standing(it, &spec.problem, spec.options.goal));
        if has_won
            && standing.is_none_or(|it| spec.is_success(it))
            && std::mem::replace(&mut task.has_succeeded, true)
        {
            answer.makespan = None;
        }
        report.findings.extend(answer.findings().map(|finding| (number, finding)));
        report.figures.push(Figures { outcome: answer.outcome, effort: Effort::default(), time });

        let is_proof = answer.outcome == Outcome::Infeasible;
        if number + 1 == numbers.end || is_proof || has_won && spec.success_ends_lease() {
            return Some(Report { done: true, ..self.tasks.remove(&lease)?.unreported });
        }
        let next = Report { lease, first_attempt: number + 1, ..Report::default() };
        (has_won || report.figures.len() == 3).then(|| std::mem::replace(report, next))
    }

    /// Stalls one lease, or all that have begun.
    pub(super) fn hang(&mut self, lease: Option<LeaseId>) {
        let tasks =
            self.tasks.values_mut().filter(|task| lease.is_none_or(|id| id == task.lease.id));
        tasks.for_each(|task| task.is_hung = task.has_begun);
    }

    pub(super) fn advancing(&self) -> Vec<LeaseId> {
        self.tasks.iter().filter(|(_, task)| !task.is_hung).map(|(&lease, _)| lease).collect()
    }
}

fn time_of(task: &Task) -> Duration {
    let (plan, number) = (&task.spec.plan, task.number());
    match &task.lease.work {
        Work::Attempts { given, .. } => {
            search::time_of(&plan.attempt(number, given), plan.slot(number).goes_singly)
        }
        Work::Explain { .. } => Duration::from_millis(300),
    }
}
