//! `replay`: the winning attempt again, alone, on this thread.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use clap::{Args, ValueHint};
use shopfarm_common::SEARCH_VERSION;
use shopfarm_common::attempt::{Attempt, Effort, Finding, Outcome};
use shopfarm_common::check::violations;
use shopfarm_common::infeasible_subset::InfeasibleSubset;
use shopfarm_common::objective::Value;
use shopfarm_common::options::RunOptions;
use shopfarm_common::plan::Plan;
use shopfarm_common::problem::Problem;
use shopfarm_common::result::{RunResult, Status, Winner};
use shopfarm_common::schedule::Schedule;
use shopfarm_common::statistics::{AttemptRecord, Batch, Statistics};
use shopfarm_common::strategy::Strategy;
use shopfarm_solver::{Control, Prepared, Stopped, Workspace};

use crate::arguments::ReadArguments;
use crate::delivery::{Delivery, ResultArguments};
use crate::failure::{Exit, Failure};

const WORKER: &str = "replay";

const EXAMPLES: &str = "\
Example:
  shopfarm submit problem.json --output result.json
  shopfarm replay problem.json result.json";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Replay {
    /// The problem, in any readable format
    #[arg(required = true, value_hint = ValueHint::AnyPath)]
    problem: Vec<PathBuf>,
    /// The result, as JSON; the reading options that it records apply
    #[arg(value_hint = ValueHint::FilePath)]
    result: PathBuf,
    #[command(flatten)]
    output: ResultArguments,
    #[command(flatten)]
    read: ReadArguments,
}

impl Replay {
    pub fn run(self) -> Result<Exit, Failure> {
        let (problem, saved) = self.read.problem_and_result(&self.problem, &self.result, None)?;
        let recorded = saved.recorded(&problem)?;
        let delivery = Delivery::prepare(&self.output, None, &self.problem)?;
        let problem = Arc::new(problem);
        let result = replay(&problem, recorded)
            .map_err(|cause| Failure::bad_input(format!("{}: {cause}", self.result.display())))?;
        delivery.deliver(&problem, result)
    }
}

fn replay(problem: &Arc<Problem>, recorded: RunResult) -> Result<RunResult, String> {
    let attempt = winning_attempt(problem, &recorded)?;
    let mut watcher = Watcher {
        wanted: recorded.schedule.as_ref(),
        has_matched: false,
        conflict: None,
        lower_bound: None,
    };
    let started = Instant::now();
    let prepared = Prepared::new(problem.clone());
    let mut effort = Effort::default();
    if let Ok(ending) =
        shopfarm_solver::attempt(&prepared, &attempt, &mut Workspace::default(), &mut watcher)
    {
        effort = ending.effort;
        let findings = [
            ending.schedule.map(Finding::Schedule),
            ending.lower_bound.map(Finding::LowerBound),
            ending.conflict.map(Finding::InfeasibleSubset),
        ];
        findings.into_iter().flatten().for_each(|finding| watcher.offer(finding));
    }

    let Watcher { has_matched, conflict, lower_bound, .. } = watcher;
    let (status, outcome) = match &recorded.schedule {
        Some(schedule) if has_matched && violations(problem, schedule).is_empty() => {
            (Status::Feasible, Outcome::Feasible)
        }
        None if conflict.is_some() => (Status::Infeasible, Outcome::Infeasible),
        _ => {
            return Err(format!(
                "attempt {} gives a different answer from the one recorded; was the file edited?",
                attempt.number
            ));
        }
    };
    let mut batch = Batch::default();
    batch.record(&AttemptRecord::new(&attempt, outcome, effort, started.elapsed()));
    let mut statistics = Statistics { elapsed: started.elapsed(), ..Statistics::default() };
    statistics.add(WORKER, &batch);
    Ok(RunResult {
        status,
        run: None,
        lower_bound: lower_bound.filter(|_| attempt.goal.minimizes()),
        winner: Some(Winner { attempt, worker: WORKER.into() }),
        conflict,
        closest: None,
        error: None,
        statistics,
        ..recorded
    })
}

/// The file may have been edited, so the attempt gets the checks that a run's attempts get.
fn winning_attempt(problem: &Problem, recorded: &RunResult) -> Result<Attempt, String> {
    if recorded.search_version != SEARCH_VERSION {
        return Err(format!(
            "it was made by search version {}, and this shopfarm has search version {SEARCH_VERSION}; \
             `shopfarm check` can still verify its schedule",
            recorded.search_version
        ));
    }
    let Some(Winner { attempt, .. }) = &recorded.winner else {
        return Err(match recorded.schedule {
            Some(_) => "no attempt won: its schedule is the one that the run started from".into(),
            None => format!("no attempt won: the run ended as {}", recorded.status.name()),
        });
    };
    let start = attempt.given.start.as_deref();
    if attempt.strategy == Strategy::Auto
        || start.is_some_and(|start| start.spans.len() != problem.operation_count())
    {
        return Err("its winner is not an attempt on this problem; was the file edited?".into());
    }
    let options = RunOptions { strategies: vec![attempt.strategy], ..recorded.options.clone() };
    Plan::new(problem, &options, start.is_some()).map_err(|error| error.to_string())?;
    Ok(attempt.clone())
}

/// Stops the attempt where the run did: it may have gone on to look for better.
struct Watcher<'a> {
    wanted: Option<&'a Schedule>,
    has_matched: bool,
    conflict: Option<InfeasibleSubset>,
    lower_bound: Option<Value>,
}

impl Control for Watcher<'_> {
    fn checkpoint(&mut self) -> Result<(), Stopped> {
        if self.has_matched { Err(Stopped) } else { Ok(()) }
    }

    fn offer(&mut self, finding: Finding) {
        match finding {
            Finding::Schedule(schedule) => self.has_matched |= self.wanted == Some(&schedule),
            Finding::LowerBound(bound) => self.lower_bound = self.lower_bound.max(Some(bound)),
            Finding::InfeasibleSubset(conflict) => self.conflict = Some(conflict),
        }
    }
}
