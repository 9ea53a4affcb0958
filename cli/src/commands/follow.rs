//! `submit` and `wait`: following a run on a coordinator to its result.

use std::time::Duration;

use clap::Args;
use serde_json::json;
use shopfarm_common::problem::Problem;
use shopfarm_common::result::RunResult;
use shopfarm_proto::{Client, FarmError, Waiting};

use crate::arguments::{ConnectionArguments, SearchArguments};
use crate::delivery::{Delivery, RunOutputArguments};
use crate::failure::{Exit, Failure};
use crate::progress::ProgressView;
use crate::{signals, terminal};

/// How long Ctrl-C waits for a coordinator that does not answer.
const CANCEL_PATIENCE: Duration = Duration::from_secs(5);

const SUBMIT_EXAMPLES: &str = "\
Examples:
  shopfarm submit problem.json --output plan.html
  shopfarm submit problem.json --coordinator https://farm.example.com:7411 --tls-ca ca.pem
  run=$(shopfarm submit problem.json --time-limit 8h --detach)";

#[derive(Args)]
#[command(after_help = SUBMIT_EXAMPLES)]
pub struct Submit {
    /// Print the run's name and return at once; `wait` fetches the result and any attempt log
    #[arg(long)]
    detach: bool,
    #[command(flatten)]
    search: SearchArguments,
    #[command(flatten)]
    output: RunOutputArguments,
    #[command(flatten)]
    connection: ConnectionArguments,
}

impl Submit {
    pub async fn run(self) -> Result<Exit, Failure> {
        if self.detach {
            return self.detach().await;
        }
        let submission = self.search.submission(self.output.attempt_log.is_some())?;
        let delivery = self.output.prepare(&self.search.files)?;
        let mut interrupts = signals::interrupts()?;
        let client = tokio::select! {
            client = self.connection.connect() => client?,
            _ = interrupts.recv() => return Err(interrupted("nothing was submitted")),
        };

        // The coordinator may already have the run, so an early Ctrl-C still needs its name.
        let mut submitting = std::pin::pin!(client.submit(&submission));
        let (run, mut is_interrupted) = tokio::select! {
            run = &mut submitting => (run?, false),
            _ = interrupts.recv() => match tokio::time::timeout(CANCEL_PATIENCE, submitting).await {
                Ok(run) => (run?, true),
                Err(_) => return Err(interrupted("`shopfarm status` shows whether the run began")),
            },
        };
        if !self.output.quiet {
            terminal::tell(format_args!("submitted as run {run}"));
        }

        let result = loop {
            if is_interrupted {
                let may_go_on =
                    || interrupted(&format!("the run may go on; try `shopfarm cancel {run}`"));
                break tokio::select! {
                    result = cancel(&client, &run) => result.map_err(|_| may_go_on())?,
                    () = tokio::time::sleep(CANCEL_PATIENCE) => return Err(may_go_on()),
                };
            }
            tokio::select! {
                result = follow(&client, &run, self.output.quiet) => break result?,
                _ = interrupts.recv() => is_interrupted = true,
            }
        };
        tokio::select! {
            exit = deliver(&client, &run, delivery, &submission.problem, result) => exit,
            _ = interrupts.recv() => Err(detached(&run)),
        }
    }

    async fn detach(self) -> Result<Exit, Failure> {
        if !self.output.result.outputs.is_empty() {
            return Err(Failure::bad_input(
                "with --detach there is no result to write; give --output to `shopfarm wait RUN`",
            ));
        }
        let submission = self.search.submission(self.output.attempt_log.is_some())?;
        let run = self.connection.connect().await?.submit(&submission).await?;
        if let Some(log) = &self.output.attempt_log {
            terminal::tell(format_args!(
                "note: the coordinator keeps the log; fetch it with `shopfarm wait {run} --attempt-log {}`",
                log.display()
            ));
        }
        if self.output.result.json {
            terminal::print_json(&json!({"run": run}))?;
        } else {
            terminal::print_line(&run)?;
        }
        Ok(Exit::Success)
    }
}

const WAIT_EXAMPLES: &str = "\
Examples:
  shopfarm wait $run
  shopfarm wait $run --output plan.xlsx --attempt-log attempts.csv";

#[derive(Args)]
#[command(after_help = WAIT_EXAMPLES)]
pub struct Wait {
    /// The run's name, as `submit` or `status` gave it
    run: String,
    #[command(flatten)]
    output: RunOutputArguments,
    #[command(flatten)]
    connection: ConnectionArguments,
}

impl Wait {
    pub async fn run(self) -> Result<Exit, Failure> {
        let mut interrupts = signals::interrupts()?;
        let waiting = async {
            let delivery = self.output.prepare(&[])?;
            let client = self.connection.connect().await?;
            let problem = client.problem(&self.run).await?;
            let result = follow(&client, &self.run, self.output.quiet).await?;
            deliver(&client, &self.run, delivery, &problem, result).await
        };
        tokio::select! {
            exit = waiting => exit,
            _ = interrupts.recv() => Err(detached(&self.run)),
        }
    }
}

async fn follow(client: &Client, run: &str, quiet: bool) -> Result<RunResult, FarmError> {
    let mut view = ProgressView::new(quiet);
    let show = |event| match event {
        Waiting::Progress(progress) => view.show(&progress),
        Waiting::Reconnecting(_) => {
            view.show_obstacle("lost the coordinator; trying again until it is back")
        }
    };
    client.wait(run, show).await
}

async fn cancel(client: &Client, run: &str) -> Result<RunResult, FarmError> {
    client.cancel(run).await?;
    client.wait(run, |_| {}).await
}

async fn deliver(
    client: &Client,
    run: &str,
    mut delivery: Delivery,
    problem: &Problem,
    result: RunResult,
) -> Result<Exit, Failure> {
    if delivery.wants_attempt_log()
        && let Err(error) = client.attempt_log(run, |rows| delivery.log(rows)).await
    {
        delivery.abandon_log(error.into());
    }
    delivery.deliver(problem, result)
}

fn interrupted(consequence: &str) -> Failure {
    Failure { exit: Exit::Cancelled, message: format!("interrupted; {consequence}") }
}

fn detached(run: &str) -> Failure {
    interrupted(&format!("the run is not affected, and `shopfarm wait {run}` follows it again"))
}
