//! A worker's life: dial, work, and dial again.

use std::pin::pin;
use std::time::{Duration, Instant};

use shopfarm_proto::{Backoff, ErrorKind, FarmError};

use crate::config::Config;
use crate::host::default_name;
use crate::idleness::Idleness;
use crate::problems::Problems;
use crate::session::Session;

/// While the coordinator stays away for one reason, that is said this often.
const REMINDER_INTERVAL: Duration = Duration::from_secs(60);

/// Works until `shutdown` or until it has been idle long enough, and then hands its leases back.
///
/// It fails only where dialling again cannot help: a bad address or TLS file, a refused token, or
/// another search version.
pub async fn run(config: Config, shutdown: impl Future<Output = ()>) -> Result<(), FarmError> {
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
            Session::join(&config, &name).await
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

fn is_final(error: &FarmError) -> bool {
    matches!(error.kind, ErrorKind::BadInput | ErrorKind::Denied | ErrorKind::Conflict)
}
