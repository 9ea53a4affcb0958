//! One connection to the coordinator. Its leases end with it, so nothing stale outlives it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use shopfarm_common::SEARCH_VERSION;
use shopfarm_common::problem::Problem;
use shopfarm_proto::v1::coordinator_message::Message as Down;
use shopfarm_proto::v1::work_client::WorkClient;
use shopfarm_proto::v1::worker_message::Message as Up;
use shopfarm_proto::work::{
    HEARTBEAT_INTERVAL, Lease, ProcessId, RunId, RunSpec, Worker, WorkerCommand,
};
use shopfarm_proto::{Channel, ErrorKind, FarmError, MOST_MESSAGE_BYTES, v1};
use tokio::sync::mpsc::{UnboundedSender, unbounded_channel};
use tokio::task::{AbortHandle, JoinSet};
use tokio::time::{MissedTickBehavior, timeout};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::UnboundedReceiverStream;
use tonic::Streaming;

use crate::config::Config;
use crate::executor::Executor;
use crate::idleness::Idleness;
use crate::memory::{MemoryWatch, SAMPLE_INTERVAL};
use crate::problems::{self, Problems};

const JOIN_TIMEOUT: Duration = Duration::from_secs(10);
const GOODBYE_TIMEOUT: Duration = Duration::from_secs(1);

pub(crate) struct Session {
    client: WorkClient<Channel>,
    commands: Streaming<v1::CoordinatorMessage>,
    /// Leases and the pace of offers bound what is in here.
    outbox: UnboundedSender<Up>,
    executor: Executor,
    memory: MemoryWatch,
    open: BTreeSet<RunId>,
    /// Runs whose problem is on its way.
    opening: BTreeMap<RunId, Opening>,
    fetches: JoinSet<(RunId, Result<Problem, FarmError>)>,
}

struct Opening {
    open: v1::Open,
    fetch: AbortHandle,
    leases: Vec<Lease>,
}

impl Session {
    pub(crate) async fn join(
        config: &Config,
        name: &str,
        process: ProcessId,
    ) -> Result<Self, FarmError> {
        let channel = config.remote.channel().await?;
        let mut client = WorkClient::new(channel).max_decoding_message_size(MOST_MESSAGE_BYTES);
        let executor = Executor::with_thread_start(config.threads, crate::host::lower_own_priority);
        let (outbox, messages) = unbounded_channel();
        let reports = outbox.clone();
        executor.connect(Box::new(move |report| _ = reports.send(Up::Report((&report).into()))));
        let (name, threads) = (name.to_owned(), executor.threads() as u32);
        _ = outbox.send(Up::Hello(v1::Hello {
            name,
            threads,
            search_version: SEARCH_VERSION,
            process,
        }));
        let messages = UnboundedReceiverStream::new(messages)
            .map(|message| v1::WorkerMessage { message: Some(message) });
        let joined = timeout(JOIN_TIMEOUT, client.join(messages)).await;
        let commands = joined.map_err(|_| gone("the coordinator does not answer"))??.into_inner();
        let (open, opening, fetches) = Default::default();
        Ok(Self {
            client,
            commands,
            outbox,
            executor,
            memory: MemoryWatch::new("/"),
            open,
            opening,
            fetches,
        })
    }

    /// Ends well when the worker is to exit.
    pub(crate) async fn serve(
        mut self,
        problems: &mut Problems,
        idleness: &mut Idleness,
        mut shutdown: impl Future<Output = ()> + Unpin,
    ) -> Result<(), FarmError> {
        let [mut heartbeats, mut samples] = [HEARTBEAT_INTERVAL, SAMPLE_INTERVAL].map(|period| {
            let mut interval = tokio::time::interval(period);
            interval.set_missed_tick_behavior(MissedTickBehavior::Delay);
            interval
        });
        loop {
            let has_work = self.has_work();
            if has_work {
                idleness.reset();
            }
            tokio::select! {
                command = self.commands.message() => {
                    let command = command?.ok_or_else(|| gone("the coordinator hung up"))?;
                    command.message.map_or(Ok(()), |command| self.on_command(command, problems))?;
                    idleness.reset();
                }
                Some(Ok((run, problem))) = self.fetches.join_next() => {
                    self.on_problem(run, problem, problems)?;
                }
                _ = heartbeats.tick() => self.send_heartbeat(),
                _ = samples.tick(), if has_work || self.memory.is_short() => {
                    if self.memory.sample() {
                        self.send_heartbeat();
                    }
                }
                () = idleness.expired() => if !self.has_work() {
                    tracing::info!("leaving, as there is no work");
                    break;
                },
                () = &mut shutdown => break,
            }
        }
        drop(self.executor);
        _ = self.outbox.send(Up::Goodbye(v1::Goodbye {}));
        let hung_up = async { while let Ok(Some(_)) = self.commands.message().await {} };
        _ = timeout(GOODBYE_TIMEOUT, hung_up).await;
        Ok(())
    }

    fn has_work(&self) -> bool {
        !self.opening.is_empty() || !self.executor.is_idle()
    }

    fn send_heartbeat(&self) {
        let mut advancing = self.executor.advancing();
        let held_back = self.opening.values().flat_map(|opening| &opening.leases);
        advancing.extend(held_back.map(|lease| lease.id));
        _ = self.outbox.send(Up::Heartbeat(v1::Heartbeat {
            advancing,
            short_of_memory: self.memory.is_short(),
        }));
    }

    fn on_command(&mut self, command: Down, problems: &mut Problems) -> Result<(), FarmError> {
        match command {
            Down::Open(open) => self.on_open(open, problems)?,
            Down::Lease(lease) => match self.opening.get_mut(&lease.run_number) {
                Some(opening) => opening.leases.push(lease.try_into()?),
                None => self.executor.execute(WorkerCommand::Lend(lease.try_into()?)),
            },
            Down::Recall(id) => {
                for opening in self.opening.values_mut() {
                    opening.leases.retain(|lease| lease.id != id);
                }
                self.executor.execute(WorkerCommand::Recall(id));
            }
            Down::Close(run) => {
                self.executor.execute(WorkerCommand::Close(run));
                self.open.remove(&run);
                self.opening.remove(&run).inspect(|opening| opening.fetch.abort());
            }
        }
        Ok(())
    }

    fn on_open(&mut self, open: v1::Open, problems: &mut Problems) -> Result<(), FarmError> {
        let run = open.run_number;
        if !self.open.insert(run) {
            return Ok(());
        }
        if let Some(problem) = problems.get(&open.problem_key) {
            return self.begin(open, problem);
        }
        let client = self.client.clone();
        let fetch = self.fetches.spawn(async move { (run, problems::fetch(client, run).await) });
        self.opening.insert(run, Opening { open, fetch, leases: Vec::new() });
        Ok(())
    }

    fn on_problem(
        &mut self,
        run: RunId,
        fetched: Result<Problem, FarmError>,
        problems: &mut Problems,
    ) -> Result<(), FarmError> {
        let Some(Opening { open, leases, .. }) = self.opening.remove(&run) else { return Ok(()) };
        let problem = match fetched {
            Ok(problem) => Arc::new(problem),
            // The run has ended, and the command to close it is on its way.
            Err(error) if error.kind == ErrorKind::NoSuchRun => return Ok(()),
            Err(error) => return Err(error),
        };
        problems.insert(open.problem_key.clone(), problem.clone());
        self.begin(open, problem)?;
        leases.into_iter().for_each(|lease| self.executor.execute(WorkerCommand::Lend(lease)));
        Ok(())
    }

    fn begin(&self, open: v1::Open, problem: Arc<Problem>) -> Result<(), FarmError> {
        let options = open.options.unwrap_or_default().try_into()?;
        let spec = RunSpec::new(open.run_number, problem, options, open.has_start)?;
        self.executor.execute(WorkerCommand::Open(Arc::new(spec)));
        Ok(())
    }
}

fn gone(message: &str) -> FarmError {
    FarmError::new(ErrorKind::Unreachable, message)
}
