//! A worker's life: dial, work, and dial again.

use std::pin::pin;
use std::time::{Duration, Instant};

use shopfarm_proto::v1::work_client::WorkClient;
use shopfarm_proto::work::ProcessId;
use shopfarm_proto::{Backoff, ErrorKind, FarmError, random_bits, v1};

use crate::config::Config;
use crate::crash::{Crash, Guard};
use crate::host::default_name;
use crate::idleness::Idleness;
use crate::problems::Problems;
use crate::session::Session;

/// While the coordinator stays away for one reason, that is said this often.
const REMINDER_INTERVAL: Duration = Duration::from_secs(60);
const CRASH_REPORT_TIMEOUT: Duration = Duration::from_secs(5);

/// Works until `shutdown` or until it has been idle long enough, and then hands its leases back.
///
/// It fails only where dialling again cannot help: a bad address or TLS file, a refused token, or
/// another search version. After a crash the program is executed anew, and must call this again.
pub async fn run(config: Config, shutdown: impl Future<Output = ()>) -> Result<(), FarmError> {
    if let Some(crash) = Crash::pending() {
        tracing::error!(signal = crash.cause, "the worker crashed");
        report_crash(&config, crash.process, crash.cause.to_owned()).await;
        crash.die();
    }
    let process = random_bits().max(1);
    let _guard = Guard::install(process);
    let name = config.name.clone().unwrap_or_else(default_name);
    let mut shutdown = pin!(shutdown);
    let mut idleness = Idleness::new(config.exit_when_idle);
    let (mut problems, mut backoff) = (Problems::default(), None::<Backoff>);
    let mut last_complaint: Option<(FarmError, Instant)> = None;
    loop {
        let dial = async {
            if let Some(backoff) = &mut backoff {
                backoff.pause().await;
            }
            Session::join(&config, &name, process).await
        };
        let joined = tokio::select! {
            joined = dial => joined,
            () = &mut shutdown => return Ok(()),
            () = idleness.expired() => return Ok(()),
        };
        let error = match joined {
            Ok(session) => {
                let (coordinator, threads) = (&config.remote.url, config.threads);
                tracing::info!(coordinator, name, threads, "joined the farm");
                (backoff, last_complaint) = (None, None);
                match session.serve(&mut problems, &mut idleness, &mut shutdown).await {
                    Ok(()) => return Ok(()),
                    // It cannot read a run, and would be lent that run again for ever.
                    Err(error) if error.kind == ErrorKind::BadInput => {
                        report_crash(&config, process, error.message.clone()).await;
                        error
                    }
                    Err(error) => error,
                }
            }
            Err(error) if is_final(&error) => return Err(error),
            Err(error) => error,
        };
        let is_old_news =
            |(last, at): &(_, Instant)| *last == error && at.elapsed() < REMINDER_INTERVAL;
        if !last_complaint.as_ref().is_some_and(is_old_news) {
            tracing::warn!("{error}; trying again");
            last_complaint = Some((error, Instant::now()));
        }
        backoff.get_or_insert_default();
    }
}

async fn report_crash(config: &Config, process: ProcessId, cause: String) {
    let report = async {
        let mut client = WorkClient::new(config.remote.channel().await?);
        Ok::<_, FarmError>(client.report_crash(v1::Crash { process, cause }).await?)
    };
    if !matches!(tokio::time::timeout(CRASH_REPORT_TIMEOUT, report).await, Ok(Ok(_))) {
        tracing::warn!("the coordinator could not be told of the crash");
    }
}

fn is_final(error: &FarmError) -> bool {
    matches!(error.kind, ErrorKind::BadInput | ErrorKind::Denied | ErrorKind::Conflict)
}
