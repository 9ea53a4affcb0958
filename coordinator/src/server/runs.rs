//! The gRPC service for clients.

use std::time::Duration;

use shopfarm_common::run::{FORMAT_VERSION, Page, Submission};
use shopfarm_proto::convert::encode_status;
use shopfarm_proto::v1::run_event::Event;
use shopfarm_proto::v1::runs_server::Runs;
use shopfarm_proto::{ErrorKind, FarmError, v1};
use tokio::sync::mpsc::{self, Sender};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status};

use crate::hub::{Handle, off_thread};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

type Reply<T> = Result<Response<T>, Status>;
type Stream<T> = ReceiverStream<Result<T, Status>>;

pub(super) struct RunsService(pub Handle);

#[tonic::async_trait]
impl Runs for RunsService {
    type FollowStream = Stream<v1::RunEvent>;
    type GetAttemptLogStream = Stream<v1::AttemptLog>;

    async fn submit(&self, request: Request<v1::SubmitRequest>) -> Reply<v1::SubmitReply> {
        self.submit_versioned(request.map(|it| v1::SubmitRequest { format_version: 1, ..it })).await
    }

    async fn submit_versioned(
        &self,
        request: Request<v1::SubmitRequest>,
    ) -> Reply<v1::SubmitReply> {
        let mut request = request.into_inner();
        let id = std::mem::take(&mut request.request_id);
        Ok(v1::SubmitReply { run: self.0.submit_once(id, move || decode(request)).await? }.into())
    }

    async fn follow(&self, request: Request<v1::RunRequest>) -> Reply<Self::FollowStream> {
        let (hub, run) = (self.0.clone(), request.into_inner().run);
        stream(|events| async move {
            let send = async |event| _ = events.send(Ok(v1::RunEvent { event: Some(event) })).await;
            while let Some(progress) = hub.open_progress(&run) {
                send(Event::Progress(Box::new((&progress).into()))).await;
                tokio::time::timeout(PROGRESS_INTERVAL, hub.until_stored(&run))
                    .await
                    .unwrap_or(Ok(()))?;
            }
            send(Event::Result(Box::new(hub.stored_result(&run).await?))).await;
            Ok(())
        })
    }

    async fn get_progress(&self, request: Request<v1::RunRequest>) -> Reply<v1::Progress> {
        Ok(Response::new((&self.0.progress(&request.get_ref().run).await?).into()))
    }

    async fn get_problem(&self, request: Request<v1::RunRequest>) -> Reply<v1::Problem> {
        let v1::RunRequest { run, format_version: readable } = request.into_inner();
        let problem = self.0.problem(&run).await?;
        let options = self.0.progress(&run).await?.options;
        let encode = move || match problem.format_version().max(options.goal.format_version()) {
            version if version <= readable.max(1) => Ok((&*problem).into()),
            version => {
                let message = format!(
                    "run {run} has rules or an objective of format version {version}, which this client \
                     would misread; upgrade shopfarm here, or set format_version in the request"
                );
                Err(FarmError::new(ErrorKind::Conflict, message))
            }
        };
        Ok(Response::new(off_thread(encode).await?))
    }

    async fn get_attempt_log(
        &self,
        request: Request<v1::RunRequest>,
    ) -> Reply<Self::GetAttemptLogStream> {
        let (hub, run) = (self.0.clone(), request.into_inner().run);
        if !hub.progress(&run).await?.options.attempt_log {
            let message = format!(
                "run {run} keeps no attempt log; that is asked for when a run is submitted"
            );
            return Err(FarmError::bad_input(message).into());
        }
        stream(|pieces| async move {
            let mut from = 0;
            loop {
                let piece = hub.attempt_log(&run, from).await?;
                let Some(last) = piece.rows.last() else { return Ok(()) };
                from = last.attempt + 1;
                _ = pieces.send(Ok(piece)).await;
            }
        })
    }

    async fn cancel(&self, request: Request<v1::RunRequest>) -> Reply<v1::CancelReply> {
        let status = encode_status(self.0.cancel(&request.get_ref().run).await?);
        Ok(v1::CancelReply { status }.into())
    }

    async fn delete(&self, request: Request<v1::RunRequest>) -> Reply<v1::DeleteReply> {
        self.0.delete(&request.get_ref().run).await?;
        Ok(v1::DeleteReply {}.into())
    }

    async fn get_status(&self, request: Request<v1::StatusRequest>) -> Reply<v1::StatusReply> {
        let v1::StatusRequest { page_size, page } = request.into_inner();
        Ok(Response::new(self.0.status(Page { size: page_size, after: page }).await?.into()))
    }
}

/// A request must own up to its version even where it need not, so that no program comes to rely
/// on a call that an older coordinator would misread.
fn decode(request: v1::SubmitRequest) -> Result<Submission, FarmError> {
    let stated = request.format_version.max(1);
    if stated > FORMAT_VERSION {
        let message = format!(
            "the run has format version {stated}, and this coordinator knows {FORMAT_VERSION}; \
             upgrade the coordinator and its workers"
        );
        return Err(FarmError::new(ErrorKind::Conflict, message));
    }
    let submission = Submission::try_from(request)?;
    match submission.format_version() {
        used if used > stated => Err(FarmError::bad_input(format!(
            "the run uses format version {used}; call SubmitVersioned with that format_version"
        ))),
        _ => Ok(submission),
    }
}

/// Runs `fill` until the client hangs up. It is only ever one message ahead, so a slow client
/// holds nothing more.
fn stream<T: Send + 'static, F>(
    fill: impl FnOnce(Sender<Result<T, Status>>) -> F,
) -> Reply<Stream<T>>
where
    F: Future<Output = Result<(), FarmError>> + Send + 'static,
{
    let (sender, receiver) = mpsc::channel(1);
    let filling = fill(sender.clone());
    tokio::spawn(async move {
        let filled = tokio::select! {
            filled = filling => filled,
            () = sender.closed() => Ok(()),
        };
        if let Err(error) = filled {
            _ = sender.send(Err(error.into())).await;
        }
    });
    Ok(Response::new(receiver.into()))
}
