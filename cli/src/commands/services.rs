//! `coordinator` and `worker`: the two processes of a farm. Either signal ends them in good order.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::NonEmptyStringValueParser;
use clap::{Args, ValueHint};
use shopfarm_coordinator::Server;

use crate::arguments::values::{self, variable};
use crate::arguments::{ConnectionArguments, TlsArguments, TokenArguments};
use crate::failure::{Exit, Failure};
use crate::{signals, terminal};

const COORDINATOR_EXAMPLES: &str = "\
Examples:
  shopfarm coordinator
  shopfarm coordinator --listen 0.0.0.0:7411 --token-file token --data-dir /var/lib/shopfarm
  shopfarm coordinator --listen 0.0.0.0:7411 --token-file token --tls-cert farm.pem --tls-key farm.key";

#[derive(Args)]
#[command(after_help = COORDINATOR_EXAMPLES)]
pub struct Coordinator {
    /// The address for gRPC and the page; port 0 takes any free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:7411", env = variable("SHOPFARM_LISTEN"))]
    listen: String,
    /// Where runs are kept [default: shopfarm in the platform's data folder]
    #[arg(long, value_name = "DIR", env = variable("SHOPFARM_DATA_DIR"), value_hint = ValueHint::DirPath)]
    data_dir: Option<PathBuf>,
    /// Listen beyond loopback without a token; a token, once set, is still required
    #[arg(long, help_heading = "Access")]
    allow_anonymous: bool,
    /// Another host name by which browsers may reach the page; repeatable
    #[arg(long = "allow-host", value_name = "NAME", help_heading = "Access")]
    allow_hosts: Vec<String>,
    #[command(flatten, next_help_heading = "Access")]
    token: TokenArguments,
    #[command(flatten)]
    tls: TlsArguments,
}

impl Coordinator {
    pub async fn run(self) -> Result<Exit, Failure> {
        let shutdown = signals::shutdown()?;
        let server = Server::bind(shopfarm_coordinator::Config {
            listen: self.listen,
            data_dir: self.data_dir,
            token: self.token.read()?,
            allow_anonymous: self.allow_anonymous,
            allow_hosts: self.allow_hosts,
            tls: self.tls.files(),
        })
        .await?;
        terminal::print_line(&format!("listening on {}", server.url()))?;
        server.serve(shutdown).await?;
        Ok(Exit::Success)
    }
}

const WORKER_EXAMPLES: &str = "\
Examples:
  shopfarm worker
  shopfarm worker --coordinator http://10.0.0.5:7411 --token-file token --threads 16
  shopfarm worker --exit-when-idle 5m";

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
