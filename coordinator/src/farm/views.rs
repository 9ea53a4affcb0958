//! The farm as users see it.

use shopfarm_common::attempt::Outcome;
use shopfarm_common::result::RunResult;
use shopfarm_common::run::{Progress, RunSummary, WorkerStatus};
use shopfarm_common::statistics::Statistics;
use shopfarm_proto::work::RunId;

use super::clock::Timestamp;
use super::run::Run;
use super::state::Farm;
use super::workers::WorkerState;

/// Progress is sent several times a second, so it does without the tallies of more workers.
const MOST_WORKERS_IN_PROGRESS: usize = 256;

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
    pub(crate) fn progress(&self, now: Timestamp, run: RunId) -> Option<Progress> {
        let run = self.runs.get(&run)?;
        let Statistics { cancelled, finished, workers, improvements, .. } = &run.statistics;
        let are_few = workers.len() <= MOST_WORKERS_IN_PROGRESS;
        Some(Progress {
            summary: run.summary(now),
            options: run.spec.options.clone(),
            workers: self.workers.iter().len() as u64,
            threads: run.running_leases as u64,
            explaining: run.findings.proof.is_some(),
            statistics: Statistics {
                cancelled: *cancelled,
                elapsed: run.elapsed(now),
                finished: finished.clone(),
                improvements: improvements.clone(),
                workers: if are_few { workers.clone() } else { Default::default() },
            },
        })
    }

    pub(crate) fn workers(&self) -> Vec<WorkerStatus> {
        let status = |(_, state): (_, &WorkerState)| WorkerStatus {
            name: state.name.to_string(),
            threads: state.threads as u32,
            busy: state.busy() as u32,
        };
        self.workers.iter().map(status).collect()
    }

    pub(crate) fn load(&self) -> Load {
        Load {
            workers: self.workers.iter().len(),
            threads: self.workers.threads(),
            busy_threads: self.workers.iter().map(|(_, state)| state.busy()).sum(),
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
