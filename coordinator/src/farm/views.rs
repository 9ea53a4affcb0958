//! The farm and its runs as users see them.

use shopfarm_common::SEARCH_VERSION;
use shopfarm_common::attempt::Outcome;
use shopfarm_common::result::{RunResult, Status};
use shopfarm_common::run::{Progress, RunSummary, WorkerStatus};
use shopfarm_common::statistics::Statistics;
use shopfarm_proto::work::RunId;

use super::findings::Candidate;
use super::{Farm, Moment, Run};

/// Progress is sent several times a second, so it does without the tallies of more workers.
const MOST_WORKERS_IN_PROGRESS: usize = 256;
/// The farm stands still while a schedule is copied.
const MOST_OPERATIONS_IN_PREVIEW: usize = 20_000;
const MOST_TITLE_BYTES: usize = 200;
/// An open-ended run could use any number of threads, but an autoscaler needs a finite one.
const MOST_DEMAND_OF_A_RUN: u64 = 256;

/// What the metrics are made of.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Load {
    pub workers: usize,
    pub threads: usize,
    pub busy_threads: usize,
    pub demand_threads: usize,
    pub open_runs: usize,
    pub queued_runs: usize,
    pub attempts: [u64; Outcome::ALL.len()],
    pub lost_leases: u64,
}

impl Farm {
    pub(crate) fn progress(&self, now: Moment, run: RunId) -> Option<Progress> {
        let run = self.runs.get(&run)?;
        let Statistics { cancelled, finished, workers, .. } = &run.statistics;
        let are_few = workers.len() <= MOST_WORKERS_IN_PROGRESS;
        Some(Progress {
            summary: run.summary(now),
            options: run.brief.options.clone(),
            workers: self.roster.iter().len() as u64,
            threads: run.lanes as u64,
            explaining: run.findings.proof.is_some(),
            statistics: Statistics {
                cancelled: *cancelled,
                elapsed: run.elapsed(now),
                finished: finished.clone(),
                workers: if are_few { workers.clone() } else { Default::default() },
            },
        })
    }

    pub(crate) fn workers(&self) -> Vec<WorkerStatus> {
        let status = |(_, member): (_, &super::roster::Member)| WorkerStatus {
            name: member.name.to_string(),
            threads: member.threads as u32,
            busy: member.busy() as u32,
        };
        self.roster.iter().map(status).collect()
    }

    pub(crate) fn load(&self) -> Load {
        Load {
            workers: self.roster.iter().len(),
            threads: self.roster.threads(),
            busy_threads: self.roster.iter().map(|(_, member)| member.busy()).sum(),
            demand_threads: self.runs.values().map(Run::demand).sum(),
            open_runs: self.runs.len(),
            queued_runs: self.queued.len(),
            attempts: self.attempts,
            lost_leases: self.lost_leases,
        }
    }
}

/// How a run that has ended is shown.
pub(crate) fn last_progress(summary: RunSummary, result: &RunResult) -> Progress {
    let (options, statistics) = (result.options.clone(), result.statistics.clone());
    Progress { summary, options, workers: 0, threads: 0, explaining: false, statistics }
}

impl Run {
    pub(crate) fn summary(&self, now: Moment) -> RunSummary {
        let problem = &self.brief.problem;
        let shorten =
            |title: &String| title[..title.floor_char_boundary(MOST_TITLE_BYTES)].to_owned();
        RunSummary {
            run: self.name().to_owned(),
            name: problem.name.as_ref().map(shorten),
            status: if self.has_started() { Status::Running } else { Status::Queued },
            jobs: problem.jobs.len() as u64,
            machines: problem.machines.len() as u64,
            operations: problem.operation_count() as u64,
            time: problem.time.clone(),
            submitted_unix_ms: self.identity.submitted_unix_ms,
            elapsed: self.elapsed(now),
            time_limit: self.brief.options.time_limit,
            attempts: self.statistics.attempts(),
            makespan: self.findings.valid().map(|best| best.value().makespan),
            lower_bound: self.findings.lower_bound.filter(|_| self.findings.proof.is_none()),
            max_lateness: self.findings.closest().map(|best| best.value().max_lateness),
        }
    }

    /// What it has found so far.
    pub(crate) fn preview(&self, now: Moment) -> Option<RunResult> {
        let is_small = self.brief.problem.operation_count() <= MOST_OPERATIONS_IN_PREVIEW;
        is_small.then(|| self.result(now, Status::Running, None))
    }

    pub(super) fn result(&self, now: Moment, status: Status, error: Option<String>) -> RunResult {
        let (findings, options) = (&self.findings, &self.brief.options);
        let schedule = |candidate: &Candidate| candidate.schedule.as_ref().clone();
        let prover = findings.proof.as_ref().map(|proof| proof.finder.clone());
        let is_settled = |best: &Candidate| self.ledger.frontier() >= best.rank.unwrap_or(0);
        let would_recur = prover.is_some()
            || self.has_all_it_needs()
            || findings.decisive().is_some_and(is_settled);
        RunResult {
            status,
            run: self.identity.name.clone(),
            search_version: SEARCH_VERSION,
            problem_hash: *self.hash.get_or_init(|| self.brief.problem.hash()),
            options: options.clone(),
            schedule: findings.valid().map(schedule),
            reproducible: options.reproducible.then_some(would_recur),
            lower_bound: findings.lower_bound.filter(|_| prover.is_none()),
            winner: findings.valid().map_or(prover, |best| best.finder.clone()),
            conflict: findings.proof.as_ref().map(|proof| proof.conflict.clone()),
            closest: findings.closest().map(schedule),
            error,
            statistics: self.checkpoint(now).statistics,
        }
    }

    /// The threads that it could keep busy.
    fn demand(&self) -> usize {
        self.ceiling().saturating_sub(self.statistics.attempts()).clamp(1, MOST_DEMAND_OF_A_RUN)
            as usize
    }
}
