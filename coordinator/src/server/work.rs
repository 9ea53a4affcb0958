//! The gRPC service for workers.

use std::time::Duration;

use shopfarm_common::SEARCH_VERSION;
use shopfarm_proto::convert::encode_command;
use shopfarm_proto::v1::work_server::Work;
use shopfarm_proto::v1::worker_message::Message;
use shopfarm_proto::work::MOST_THREADS;
use shopfarm_proto::{ErrorKind, FarmError, v1};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::ReceiverStream;
use tonic::codegen::BoxStream;
use tonic::{Request, Response, Status, Streaming};

use crate::farm::{Event, WorkerId};
use crate::hub::{Handle, WorkerConnection};

const HELLO_TIMEOUT: Duration = Duration::from_secs(10);
const MOST_NAME_BYTES: usize = 255;
const MOST_CAUSE_BYTES: usize = 512;
/// Every fetch shares one copy of the problem, and holds only a piece of its own.
const PIECE_BYTES: usize = 32 << 10;

pub(super) struct WorkService(pub Handle);

#[tonic::async_trait]
impl Work for WorkService {
    type JoinStream = BoxStream<v1::CoordinatorMessage>;
    type FetchProblemStream = BoxStream<v1::ProblemPiece>;

    async fn join(
        &self,
        request: Request<Streaming<v1::WorkerMessage>>,
    ) -> Result<Response<Self::JoinStream>, Status> {
        let mut messages = request.into_inner();
        let hello = read_hello(&mut messages).await?;
        let WorkerConnection { worker, commands, dismissed } =
            self.0.join(&hello.name, hello.threads as usize, hello.process)?;
        let hub = self.0.clone();
        tokio::spawn(async move {
            tokio::select! {
                said_goodbye = listen(&hub, worker, messages) => hub.step(Event::Leave { worker, said_goodbye }),
                _ = dismissed => {}
            }
        });
        let hub = self.0.clone();
        let key =
            move |run| hub.encoded_problem(run).map(|(_, key)| key.to_vec()).unwrap_or_default();
        let commands =
            ReceiverStream::new(commands).map(move |command| Ok(encode_command(&command, &key)));
        Ok(Response::new(Box::pin(commands)))
    }

    async fn fetch_problem(
        &self,
        request: Request<v1::FetchProblemRequest>,
    ) -> Result<Response<Self::FetchProblemStream>, Status> {
        let found = self.0.encoded_problem(request.get_ref().run_number);
        let (mut rest, _) = found.ok_or_else(|| Status::not_found("the run is not open"))?;
        let pieces = std::iter::from_fn(move || {
            let data = rest.split_to(rest.len().min(PIECE_BYTES));
            (!data.is_empty()).then_some(Ok(v1::ProblemPiece { data }))
        });
        Ok(Response::new(Box::pin(tokio_stream::iter(pieces))))
    }

    async fn report_crash(
        &self,
        request: Request<v1::Crash>,
    ) -> Result<Response<v1::CrashReply>, Status> {
        let v1::Crash { process, mut cause } = request.into_inner();
        if process == 0 {
            return Err(FarmError::bad_input("process is missing").into());
        }
        cause.truncate(cause.floor_char_boundary(MOST_CAUSE_BYTES));
        self.0.step(Event::Crash { process, cause });
        Ok(Response::new(v1::CrashReply {}))
    }
}

async fn read_hello(messages: &mut Streaming<v1::WorkerMessage>) -> Result<v1::Hello, Status> {
    let first = tokio::time::timeout(HELLO_TIMEOUT, messages.message()).await;
    let first = first.map_err(|_| Status::deadline_exceeded("no Hello came"))??;
    let refusal = match first.and_then(|first| first.message) {
        Some(Message::Hello(hello)) if hello.search_version != SEARCH_VERSION => {
            let message = format!(
                "the worker has search version {} and the coordinator {SEARCH_VERSION}, so they would \
                 disagree about what an attempt is; run the same release of shopfarm on both",
                hello.search_version
            );
            FarmError::new(ErrorKind::Conflict, message)
        }
        Some(Message::Hello(hello)) if !(1..=MOST_THREADS).contains(&(hello.threads as usize)) => {
            FarmError::bad_input(format!("a worker has from 1 to {MOST_THREADS} threads"))
        }
        Some(Message::Hello(hello)) if !(1..=MOST_NAME_BYTES).contains(&hello.name.len()) => {
            FarmError::bad_input(format!("a worker's name has from 1 to {MOST_NAME_BYTES} bytes"))
        }
        Some(Message::Hello(hello)) => return Ok(hello),
        _ => FarmError::bad_input("a worker begins with Hello"),
    };
    tracing::warn!(%refusal, "refused a worker");
    Err(refusal.into())
}

/// Returns whether the worker said goodbye.
async fn listen(
    hub: &Handle,
    worker: WorkerId,
    mut messages: Streaming<v1::WorkerMessage>,
) -> bool {
    while let Ok(Some(v1::WorkerMessage { message })) = messages.message().await {
        match message {
            Some(Message::Heartbeat(v1::Heartbeat { advancing, short_of_memory })) => {
                hub.step(Event::Heartbeat {
                    worker,
                    advancing,
                    is_short_of_memory: short_of_memory,
                });
            }
            Some(Message::Report(report)) => match report.try_into() {
                Ok(report) => hub.step(Event::Report { worker, report }),
                Err(error) => {
                    tracing::warn!(%error, "a worker's report cannot be read");
                    return false;
                }
            },
            Some(Message::Goodbye(_)) => return true,
            Some(Message::Hello(_)) | None => {}
        }
    }
    false
}
