//! `solve`: the whole farm in one process.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use clap::Args;
use shopfarm_coordinator::LocalRun;
use shopfarm_worker::{Executor, default_threads};

use crate::arguments::SearchArguments;
use crate::arguments::values::{self, variable};
use crate::delivery::RunOutputArguments;
use crate::failure::{Exit, Failure};
use crate::progress::ProgressView;
use crate::signals;

/// How soon Ctrl-C is noticed. The end of the run wakes the wait at once.
const TICK: Duration = Duration::from_millis(20);

const EXAMPLES: &str = "\
Examples:
  shopfarm solve problem.json
  shopfarm solve orders.csv --output plan.xlsx --output plan.html
  shopfarm solve ft10.txt --deadline 930 --time-limit 5m --json
  shopfarm solve problem.json --minimize makespan --start-from yesterday.json";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Solve {
    /// How many attempts to run at once [default: one for each core]
    #[arg(long, value_name = "N", value_parser = values::threads, env = variable("SHOPFARM_THREADS"))]
    threads: Option<usize>,
    #[command(flatten)]
    search: SearchArguments,
    #[command(flatten)]
    output: RunOutputArguments,
}

impl Solve {
    pub fn run(self, started: Instant) -> Result<Exit, Failure> {
        let submission = self.search.submission(self.output.attempt_log.is_some())?;
        let problem = submission.problem.clone();
        let stop = signals::stop_flag()?;
        let mut delivery = self.output.prepare(&self.search.files)?;
        let executor = Executor::new(self.threads.unwrap_or_else(default_threads));
        let run = LocalRun::start(submission, started, executor)?;

        let mut view = ProgressView::new(self.output.quiet);
        let result = loop {
            let result = run.wait(TICK);
            delivery.log(run.take_rows());
            if let Some(result) = result {
                break result;
            }
            if stop.load(Ordering::Relaxed) {
                run.cancel();
            } else if view.is_due() {
                view.show(&run.progress());
            }
        };
        drop(view);
        // Freeing a large problem piece by piece would take longer than printing its schedule.
        delivery.deliver(&problem, result)?.now()
    }
}
