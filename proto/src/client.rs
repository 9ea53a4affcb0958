//! A client that outlasts a coordinator's restart.

use std::time::{Duration, Instant};

use prost::Message;
use shopfarm_common::problem::Problem;
use shopfarm_common::result::{RunResult, Status};
use shopfarm_common::run::{AttemptRow, FORMAT_VERSION, FarmStatus, Page, Progress, Submission};
use tonic::{Code, Response};
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_client::HealthClient;

use crate::convert::decode_status;
use crate::v1::run_event::Event;
use crate::v1::runs_client::RunsClient;
use crate::{Backoff, Channel, ErrorKind, FarmError, MOST_MESSAGE_BYTES, Remote, random_bits, v1};

/// Long enough for a coordinator that is just starting, and short enough for a mistyped address.
const FIRST_CONTACT_PATIENCE: Duration = Duration::from_secs(2);
/// Once a coordinator has answered, it gets the time that a restart takes.
const RESTART_PATIENCE: Duration = Duration::from_secs(60);

/// What happens while a client waits for a result.
#[derive(Debug)]
pub enum Waiting {
    Progress(Box<Progress>),
    /// Told once for each loss of the coordinator.
    Reconnecting(FarmError),
}

#[derive(Clone)]
pub struct Client {
    channel: Channel,
}

impl Client {
    pub async fn connect(remote: &Remote) -> Result<Self, FarmError> {
        // A TCP connection alone would also be granted by a frozen process or by another server.
        let greet = || async {
            let client = Self { channel: remote.channel().await? };
            client.health().await.map_err(|error| explain_silence(remote, error))?;
            Ok(client)
        };
        retry(FIRST_CONTACT_PATIENCE, greet).await
    }

    pub async fn health(&self) -> Result<(), FarmError> {
        const PATIENCE: Duration = Duration::from_secs(5);
        let mut health = HealthClient::new(self.channel.clone());
        let unwell = |message| FarmError::new(ErrorKind::Unreachable, message);
        let reply = tokio::time::timeout(PATIENCE, health.check(HealthCheckRequest::default()))
            .await
            .map_err(|_| unwell("it does not answer"))??;
        match reply.get_ref().status() {
            ServingStatus::Serving => Ok(()),
            _ => Err(unwell("it is stopping")),
        }
    }

    /// Returns the run's name. However often the request is sent, it makes one run.
    pub async fn submit(&self, submission: &Submission) -> Result<String, FarmError> {
        let request_id = format!("{:016x}{:016x}", random_bits(), random_bits());
        let send = || async {
            let request = v1::SubmitRequest { request_id: request_id.clone(), ..submission.into() };
            if request.encoded_len() > MOST_MESSAGE_BYTES {
                return Err(FarmError::bad_input(format!(
                    "the problem takes {} MiB to send; the limit is {} MiB",
                    request.encoded_len().div_ceil(1 << 20),
                    MOST_MESSAGE_BYTES >> 20
                )));
            }
            let reply = match request.format_version {
                ..=1 => self.runs().submit(request).await?,
                _ => self.runs().submit_versioned(request).await.map_err(explain_refusal)?,
            };
            Ok(reply.into_inner().run)
        };
        retry(RESTART_PATIENCE, send).await
    }

    /// Follows a run to its result, however long the coordinator is away.
    pub async fn wait(
        &self,
        run: &str,
        mut tell: impl FnMut(Waiting),
    ) -> Result<RunResult, FarmError> {
        let mut outage: Option<Backoff> = None;
        loop {
            let on_progress = |progress| {
                outage = None;
                tell(Waiting::Progress(Box::new(progress)));
            };
            match self.follow(run, on_progress).await {
                Err(error) if error.kind == ErrorKind::Unreachable => {
                    let backoff = outage.get_or_insert_with(|| {
                        tell(Waiting::Reconnecting(error));
                        Backoff::default()
                    });
                    backoff.pause().await;
                }
                ending => return ending,
            }
        }
    }

    async fn follow(
        &self,
        run: &str,
        mut on_progress: impl FnMut(Progress),
    ) -> Result<RunResult, FarmError> {
        let mut events = self.runs().follow(about(run)).await?.into_inner();
        while let Some(event) = events.message().await? {
            match event.event {
                Some(Event::Progress(progress)) => on_progress((*progress).try_into()?),
                Some(Event::Result(result)) => return (*result).try_into(),
                None => {}
            }
        }
        Err(FarmError::new(ErrorKind::Unreachable, "the coordinator is stopping"))
    }

    pub async fn problem(&self, run: &str) -> Result<Problem, FarmError> {
        self.call(|mut runs| async move { runs.get_problem(about(run)).await }).await?.try_into()
    }

    pub async fn progress(&self, run: &str) -> Result<Progress, FarmError> {
        self.call(|mut runs| async move { runs.get_progress(about(run)).await }).await?.try_into()
    }

    /// Returns `Cancelled`, or however the run had already ended.
    pub async fn cancel(&self, run: &str) -> Result<Status, FarmError> {
        let reply = self.call(|mut runs| async move { runs.cancel(about(run)).await }).await?;
        decode_status(reply.status)
    }

    pub async fn delete(&self, run: &str) -> Result<(), FarmError> {
        self.call(|mut runs| async move { runs.delete(about(run)).await }).await.map(drop)
    }

    pub async fn status(&self, page: &Page) -> Result<FarmStatus, FarmError> {
        let request = || v1::StatusRequest { page_size: page.size, page: page.after.clone() };
        self.call(|mut runs| async move { runs.get_status(request()).await }).await?.try_into()
    }

    /// Hands over each row once, in order of attempt.
    pub async fn attempt_log(
        &self,
        run: &str,
        mut take: impl FnMut(Vec<AttemptRow>),
    ) -> Result<(), FarmError> {
        let mut last_taken = None;
        loop {
            let open =
                |mut runs: RunsClient<_>| async move { runs.get_attempt_log(about(run)).await };
            let mut pieces = self.call(open).await?;
            let error = loop {
                match pieces.message().await {
                    Ok(Some(v1::AttemptLog { mut rows })) => {
                        rows.retain(|row| Some(row.attempt) > last_taken);
                        last_taken = rows.last().map(|row| row.attempt).or(last_taken);
                        take(rows.into_iter().map(TryInto::try_into).collect::<Result<_, _>>()?);
                    }
                    Ok(None) => return Ok(()),
                    Err(status) => break FarmError::from(status),
                }
            };
            if error.kind != ErrorKind::Unreachable {
                return Err(error);
            }
            Backoff::default().pause().await;
        }
    }

    fn runs(&self) -> RunsClient<Channel> {
        RunsClient::new(self.channel.clone()).max_decoding_message_size(usize::MAX)
    }

    async fn call<T, F>(&self, call: impl Fn(RunsClient<Channel>) -> F) -> Result<T, FarmError>
    where
        F: Future<Output = Result<Response<T>, tonic::Status>>,
    {
        retry(RESTART_PATIENCE, || async { Ok(call(self.runs()).await?.into_inner()) }).await
    }
}

fn about(run: &str) -> v1::RunRequest {
    v1::RunRequest { run: run.to_owned(), format_version: FORMAT_VERSION }
}

fn explain_refusal(status: tonic::Status) -> FarmError {
    const TOO_OLD: &str = "the coordinator is too old for this run's rules, objective, target or patience, so \
        nothing was submitted; upgrade the coordinator and its workers to this release of shopfarm, \
        or use `shopfarm solve`";
    match status.code() {
        Code::Unimplemented => FarmError::new(ErrorKind::Conflict, TOO_OLD),
        _ => status.into(),
    }
}

fn explain_silence(remote: &Remote, error: FarmError) -> FarmError {
    if error.kind != ErrorKind::Unreachable {
        return error;
    }
    let hint = match (&remote.tls.ca, &remote.tls.cert) {
        (None, _) => "; if it uses TLS, give an https address and --tls-ca",
        (_, None) => "; if it asks for a certificate, give --tls-cert and --tls-key",
        _ => "",
    };
    FarmError::new(error.kind, format!("no coordinator serves at {}: {error}{hint}", remote.url))
}

/// Tries again while the coordinator is out of reach, for `patience` from the start.
async fn retry<T, F>(patience: Duration, mut once: impl FnMut() -> F) -> Result<T, FarmError>
where
    F: Future<Output = Result<T, FarmError>>,
{
    let (began, mut backoff) = (Instant::now(), Backoff::default());
    loop {
        match once().await {
            Err(error) if error.kind == ErrorKind::Unreachable && began.elapsed() < patience => {
                backoff.pause().await;
            }
            ending => return ending,
        }
    }
}
