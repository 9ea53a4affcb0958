//! `coordinator` and `worker`: the two processes of a farm. Either signal ends them in good order.

use std::time::Duration;

use clap::Args;
use clap::builder::NonEmptyStringValueParser;

use crate::arguments::ConnectionArguments;
use crate::arguments::values::{self, variable};
use crate::failure::{Exit, Failure};
use crate::signals;

const WORKER_EXAMPLES: &str = "\
Examples:
  shopfarm worker
  shopfarm worker --coordinator http://10.0.0.5:7411 --token-file token --threads 16
  shopfarm worker --exit-when-idle 5m";

/// Run attempts for a coordinator; it keeps nothing, and reconnects by itself
#[derive(Args)]
#[command(after_help = WORKER_EXAMPLES)]
pub struct Worker {
    /// How many attempts to run at once [default: the cores of the machine, cgroup or Slurm task]
    #[arg(long, value_name = "N", value_parser = values::threads, env = variable("SHOPFARM_THREADS"))]
    threads: Option<usize>,
    /// Its name in statistics and logs [default: HOST-PID]
    #[arg(long, value_parser = NonEmptyStringValueParser::new())]
    name: Option<String>,
    /// Exit with 0 after this long without work, such as 300 or 5m
    #[arg(long, value_name = "SECONDS", value_parser = values::duration)]
    exit_when_idle: Option<Duration>,
    #[command(flatten)]
    connection: ConnectionArguments,
}

impl Worker {
    pub async fn run(self) -> Result<Exit, Failure> {
        let config = shopfarm_worker::Config {
            remote: self.connection.remote()?,
            name: self.name,
            threads: self.threads.unwrap_or_else(shopfarm_worker::default_threads),
            exit_when_idle: self.exit_when_idle,
        };
        shopfarm_worker::run(config, signals::shutdown()?).await?;
        Ok(Exit::Success)
    }
}
