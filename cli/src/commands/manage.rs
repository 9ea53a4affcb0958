//! `cancel`, `delete` and `health`: one call to the coordinator each.

use std::time::Duration;

use clap::Args;
use serde_json::{Value, json};
use shopfarm_common::result::Status;

use crate::arguments::ConnectionArguments;
use crate::failure::{Exit, Failure};
use crate::terminal;

const HEALTH_PATIENCE: Duration = Duration::from_secs(3);

#[derive(Args)]
struct Call {
    /// Print the answer, or the error, as one JSON value
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    connection: ConnectionArguments,
}

impl Call {
    fn answer(&self, value: &Value, sentence: &str) -> Result<Exit, Failure> {
        if self.json {
            terminal::print_json(value)?;
        } else {
            terminal::print_line(sentence)?;
        }
        Ok(Exit::Success)
    }
}

#[derive(Args)]
#[command(after_help = "Example:\n  shopfarm cancel $run")]
pub struct Cancel {
    /// The run's name, as `submit` or `status` gave it
    run: String,
    #[command(flatten)]
    call: Call,
}

impl Cancel {
    pub async fn run(self) -> Result<Exit, Failure> {
        let Self { run, call } = self;
        let status = call.connection.connect().await?.cancel(&run).await?;
        let sentence = match status {
            Status::Cancelled => format!("run {run} is cancelled"),
            _ => format!("run {run} has ended as {}", status.name()),
        };
        call.answer(&json!({"run": run, "status": status}), &sentence)
    }
}

#[derive(Args)]
#[command(after_help = "Example:\n  shopfarm delete $run")]
pub struct Delete {
    /// The runs' names; they are deleted in this order, up to the first that cannot be
    #[arg(required = true, value_name = "RUN")]
    runs: Vec<String>,
    #[command(flatten)]
    call: Call,
}

impl Delete {
    pub async fn run(self) -> Result<Exit, Failure> {
        let Self { runs, call } = self;
        let client = call.connection.connect().await?;
        for run in &runs {
            client.delete(run).await?;
        }
        call.answer(&json!({"deleted": runs}), &format!("deleted {}", runs.join(", ")))
    }
}

#[derive(Args)]
#[command(after_help = "Example, in a Dockerfile:\n  HEALTHCHECK CMD shopfarm health")]
pub struct Health {
    #[command(flatten)]
    call: Call,
}

impl Health {
    pub async fn run(self) -> Result<Exit, Failure> {
        let connection = &self.call.connection;
        let url = &connection.coordinator;
        let probe = async { Ok::<_, Failure>(connection.connect().await?.health().await?) };
        tokio::time::timeout(HEALTH_PATIENCE, probe).await.map_err(|_| {
            Failure::failed(format!(
                "the coordinator at {url} gave no answer in {HEALTH_PATIENCE:?}"
            ))
        })??;
        self.call.answer(&json!({"healthy": true}), &format!("the coordinator at {url} is serving"))
    }
}
