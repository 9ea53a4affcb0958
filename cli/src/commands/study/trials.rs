//! Running the study's many small runs, in this process or on a farm.

use std::sync::Once;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use shopfarm_common::result::{RunResult, Status};
use shopfarm_common::run::{AttemptRow, Submission};
use shopfarm_coordinator::LocalRun;
use shopfarm_proto::{Client, Waiting};
use shopfarm_worker::Executor;
use tokio::task::JoinSet;

use crate::arguments::ConnectionArguments;
use crate::failure::Failure;
use crate::runtime::block_on;
use crate::terminal;

/// Enough to hide the network, and few enough to leave room for others' runs.
const MOST_OPEN_RUNS: usize = 16;

/// One strategy on one problem with one seed.
#[derive(Clone, Copy)]
pub struct Trial {
    /// The attempts up to and including the first success, if there was one.
    pub starts: Option<u64>,
    /// What those attempts took, or all of them without a success.
    pub seconds: f64,
}

impl Trial {
    /// A farm may have run attempts past the winner, which the paper's loop would not have.
    fn new(result: RunResult, rows: &[AttemptRow]) -> Result<Self, Failure> {
        if matches!(result.status, Status::Failed | Status::Cancelled) {
            let cause = result.error.unwrap_or_else(|| result.status.name().into());
            return Err(Failure::failed(format!("a run of the study did not finish: {cause}")));
        }
        let last = result.winner.map(|winner| winner.attempt.number);
        let counted = rows.iter().filter(|row| last.is_none_or(|last| row.record.attempt <= last));
        Ok(Self {
            starts: last.filter(|_| result.status == Status::Feasible).map(|last| last + 1),
            seconds: counted.map(|row| row.record.nanoseconds as f64 / 1e9).sum(),
        })
    }
}

pub enum Venue<'a> {
    Local { threads: usize },
    Farm(&'a ConnectionArguments),
}

impl Venue<'_> {
    /// The trials come in the order of their submissions.
    pub fn run(&self, submissions: &[Submission]) -> Result<Vec<Trial>, Failure> {
        let mut trials = match self {
            Self::Local { threads } => all_locally(submissions, *threads)?,
            Self::Farm(connection) => block_on(all_on_farm(submissions, connection))?,
        };
        trials.sort_by_key(|&(index, _)| index);
        Ok(trials.into_iter().map(|(_, trial)| trial).collect())
    }
}

type Numbered = Result<Vec<(usize, Trial)>, Failure>;

/// Each run has one thread, so that no attempt is made in vain.
fn all_locally(submissions: &[Submission], threads: usize) -> Numbered {
    let next = AtomicUsize::new(0);
    let take_turns = || -> Numbered {
        std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&index| index < submissions.len())
            .map(|index| Ok((index, one_locally(submissions[index].clone())?)))
            .collect()
    };
    std::thread::scope(|scope| {
        let count = threads.min(submissions.len());
        let running: Vec<_> = (0..count).map(|_| scope.spawn(take_turns)).collect();
        let mut trials = Vec::new();
        for thread in running {
            trials.extend(thread.join().map_err(|_| Failure::failed("the study crashed"))??);
        }
        Ok(trials)
    })
}

fn one_locally(submission: Submission) -> Result<Trial, Failure> {
    let run = LocalRun::start(submission, Instant::now(), Executor::new(1))?;
    loop {
        if let Some(result) = run.wait(Duration::from_secs(1)) {
            return Trial::new(result, &run.take_rows());
        }
    }
}

async fn all_on_farm(submissions: &[Submission], connection: &ConnectionArguments) -> Numbered {
    let client = connection.connect().await?;
    let mut waiting = submissions.iter().cloned().enumerate();
    let (mut open, mut trials) = (JoinSet::new(), Vec::new());
    loop {
        for (index, submission) in waiting.by_ref().take(MOST_OPEN_RUNS - open.len()) {
            let trial = one_on_farm(client.clone(), submission);
            open.spawn(async move { trial.await.map(|trial| (index, trial)) });
        }
        let Some(ended) = open.join_next().await else { return Ok(trials) };
        trials.push(ended.map_err(Failure::failed)??);
    }
}

/// The run is deleted afterwards: thousands of them would bury the farm's own.
async fn one_on_farm(client: Client, submission: Submission) -> Result<Trial, Failure> {
    static NO_WORKERS: Once = Once::new();
    static NO_COORDINATOR: Once = Once::new();
    let explain_delay = |event| match event {
        Waiting::Progress(progress) if progress.workers > 0 => {}
        Waiting::Progress(_) => NO_WORKERS.call_once(|| terminal::tell("waiting for workers")),
        Waiting::Reconnecting(_) => {
            NO_COORDINATOR.call_once(|| terminal::tell("waiting for the coordinator"));
        }
    };
    let run = client.submit(&submission).await?;
    let result = client.wait(&run, explain_delay).await?;
    let mut rows = Vec::new();
    client.attempt_log(&run, |more| rows.extend(more)).await?;
    client.delete(&run).await?;
    Trial::new(result, &rows)
}
