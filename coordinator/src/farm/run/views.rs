//! A run as users see it.

use shopfarm_common::SEARCH_VERSION;
use shopfarm_common::result::{RunResult, Status};
use shopfarm_common::run::RunSummary;

use super::findings::Candidate;
use super::state::Run;
use crate::farm::clock::Timestamp;

/// The farm stands still while a schedule is copied.
const MOST_OPERATIONS_IN_PREVIEW: usize = 20_000;
const MOST_TITLE_BYTES: usize = 200;
/// An open-ended run could use any number of threads, but an autoscaler needs a finite one.
const MOST_DEMAND_OF_A_RUN: u64 = 256;

impl Run {
    pub(crate) fn summary(&self, now: Timestamp) -> RunSummary {
        let problem = &self.spec.problem;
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
            time_limit: self.spec.options.time_limit,
            attempts: self.statistics.attempts(),
            makespan: self.findings.valid().map(|best| best.schedule.makespan()),
            goal: self.spec.options.goal,
            value: self.best_value(),
            lower_bound: self.findings.lower_bound.filter(|_| self.findings.proof.is_none()),
            max_lateness: self.findings.closest().map(|best| best.value().max_lateness),
        }
    }

    /// What it has found so far.
    pub(crate) fn preview(&self, now: Timestamp) -> Option<RunResult> {
        let is_small = self.spec.problem.operation_count() <= MOST_OPERATIONS_IN_PREVIEW;
        is_small.then(|| self.result(now, Status::Running, None))
    }

    pub(crate) fn result(
        &self,
        now: Timestamp,
        status: Status,
        error: Option<String>,
    ) -> RunResult {
        let (findings, options) = (&self.findings, &self.spec.options);
        let schedule = |candidate: &Candidate| candidate.schedule.as_ref().clone();
        let prover = findings.proof.as_ref().map(|proof| proof.finder.clone());
        let is_settled = |best: &Candidate| self.ledger.frontier() >= best.rank.unwrap_or(0);
        let would_recur = prover.is_some()
            || self.has_all_it_needs()
                && !(findings.is_explained_early && findings.valid().is_none())
            || findings.decisive().is_some_and(is_settled);
        let found_by = match findings.valid() {
            Some(best) => best.search_version,
            None => findings.proof.as_ref().and_then(|proof| proof.search_version),
        };
        RunResult {
            status,
            run: self.identity.name.clone(),
            search_version: found_by.unwrap_or(SEARCH_VERSION),
            problem_hash: *self.hash.get_or_init(|| self.spec.problem.hash()),
            options: options.clone(),
            schedule: findings.valid().map(schedule),
            reproducible: options
                .reproducible
                .then_some(would_recur && !self.mixes_search_versions),
            lower_bound: findings.lower_bound.filter(|_| prover.is_none()),
            winner: findings.valid().map_or(prover, |best| best.finder.clone()),
            conflict: findings.proof.as_ref().map(|proof| proof.conflict.clone()),
            closest: findings.closest().map(schedule),
            error,
            statistics: self.checkpoint(now).statistics,
        }
    }

    /// The threads that it could keep busy.
    pub(crate) fn demand(&self) -> usize {
        self.ceiling().saturating_sub(self.statistics.attempts()).clamp(1, MOST_DEMAND_OF_A_RUN)
            as usize
    }
}
