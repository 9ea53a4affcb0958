//! How runs come in: submitted, or taken up from the store.

use std::time::{SystemTime, UNIX_EPOCH};

use prost::Message;
use prost::bytes::Bytes;
use sha2::{Digest, Sha256};
use shopfarm_common::SEARCH_VERSION;
use shopfarm_common::options::RunOptions;
use shopfarm_common::problem::{FamilyIndex, MachineIndex, Operation, Problem};
use shopfarm_common::result::{RunResult, Status};
use shopfarm_common::run::{RunSummary, Submission};
use shopfarm_common::time::TimeScale;
use shopfarm_proto::work::footprint;
use shopfarm_proto::{ErrorKind, FarmError, random_bits, v1};
use tokio::sync::{oneshot, watch};

use super::handle::{Handle, off_thread};
use super::state::{Entry, stopping};
use super::writer;
use crate::farm::{Event, Identity, Run};
use crate::store::parts::{self, Part, SavedCheckpoint};
use crate::store::{Receipt, Store, Update};

const MOST_OPEN_RUNS: usize = 10_000;
/// Open problems are held in memory, at about 130 bytes an operation.
const MOST_OPEN_OPERATIONS: usize = 10_000_000;
/// The protocol repeats a name wherever it is used.
const MOST_NAME_BYTES: usize = 256 << 20;
const MOST_REQUEST_ID_BYTES: usize = 128;
const MOST_LABEL_BYTES: usize = 1024;

/// A run that is ready for the farm.
struct Arrival {
    run: Run,
    encoded_problem: Bytes,
    problem_key: [u8; 32],
    format_version: u32,
    footprint: usize,
}

impl Arrival {
    fn new(run: Run, encoded_problem: Vec<u8>) -> Self {
        run.hash.get_or_init(|| run.spec.problem.hash());
        let problem_key = Sha256::digest(&encoded_problem).into();
        let format_version =
            run.spec.problem.format_version().max(run.spec.options.format_version());
        let footprint = footprint(&run.spec.problem);
        Self {
            run,
            encoded_problem: encoded_problem.into(),
            problem_key,
            format_version,
            footprint,
        }
    }
}

impl Handle {
    pub(crate) async fn submit(&self, submission: Submission) -> Result<String, FarmError> {
        self.submit_once(String::new(), move || Ok(submission)).await
    }

    /// Returns the run's name once it is on disk. The same `request_id` again, unless it is empty,
    /// gives the same run.
    pub(crate) async fn submit_once(
        &self,
        request_id: String,
        decode: impl FnOnce() -> Result<Submission, FarmError> + Send + 'static,
    ) -> Result<String, FarmError> {
        if request_id.len() > MOST_REQUEST_ID_BYTES {
            return Err(FarmError::bad_input(format!(
                "request_id is over {MOST_REQUEST_ID_BYTES} bytes"
            )));
        }
        let identity = self.next_identity();
        let (arrival, request, fingerprint) = off_thread(move || {
            let submission = decode()?;
            let request = parts::encode_request(&submission);
            let run = Run::new(identity, submission)?;
            check_texts(&run.spec.problem, &run.spec.options)?;
            let encoded = v1::Problem::from(&*run.spec.problem).encode_to_vec();
            let arrival = Arrival::new(run, encoded);
            let digest = Sha256::new_with_prefix(arrival.problem_key).chain_update(&request);
            Ok((arrival, request, digest.finalize().to_vec()))
        })
        .await?;
        let receipt = (!request_id.is_empty()).then_some(Receipt { request_id, fingerprint });
        let hub = self.clone();
        self.with_store(move |store| hub.admit(store, arrival, &request, receipt)).await
    }

    fn next_identity(&self) -> Identity {
        let mut state = self.state();
        state.last_run += 1;
        let since_epoch = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        // Random, so that a client never takes another coordinator's run for its own.
        let name = Some(format!("{:012x}", random_bits() >> 16));
        Identity { id: state.last_run, name, submitted_unix_ms: since_epoch.as_millis() as u64 }
    }

    /// The store is held throughout, so a run is never on disk and yet unknown to the farm.
    fn admit(
        &self,
        store: &mut Store,
        arrival: Arrival,
        request: &[u8],
        receipt: Option<Receipt>,
    ) -> Result<String, FarmError> {
        if let Some(receipt) = &receipt
            && let Some((name, fingerprint)) = store.find_request(&receipt.request_id)?
        {
            let reused = "this request_id was already used for another problem or other options";
            let is_same = fingerprint == receipt.fingerprint;
            return if is_same {
                Ok(name)
            } else {
                Err(FarmError::new(ErrorKind::Conflict, reused))
            };
        }
        let (name, operations) =
            (arrival.run.name().to_owned(), arrival.run.spec.problem.operation_count());
        self.check_room(arrival.footprint)?;
        let parts = [(Part::Problem, &arrival.encoded_problem[..]), (Part::Request, request)];
        store.insert(&arrival.run.identity, arrival.format_version, receipt.as_ref(), &parts)?;
        tracing::info!(
            run = name,
            number = arrival.run.identity.id,
            operations,
            "a run was submitted"
        );
        self.open(arrival);
        Ok(name)
    }

    fn check_room(&self, operations: usize) -> Result<(), FarmError> {
        let state = self.state();
        let limit = if state.is_stopping {
            return Err(stopping());
        } else if state.entries.len() >= MOST_OPEN_RUNS {
            format!("{MOST_OPEN_RUNS} open runs")
        } else if state.open_operations + operations > MOST_OPEN_OPERATIONS {
            format!("{MOST_OPEN_OPERATIONS} operations in open runs")
        } else {
            return Ok(());
        };
        let message =
            format!("the coordinator is at its limit of {limit}; wait for one, or cancel it");
        Err(FarmError::new(ErrorKind::Exhausted, message))
    }

    fn open(&self, Arrival { run, encoded_problem, problem_key, footprint, .. }: Arrival) {
        let (id, name, spec) = (run.identity.id, run.name().to_owned(), run.spec.clone());
        let (to_writer, ending) = oneshot::channel();
        let mut state = self.state();
        state.open_operations += footprint;
        let (to_writer, storing) = (Some(to_writer), watch::Sender::new(None));
        let entry = Entry {
            spec,
            footprint,
            encoded_problem,
            problem_key,
            to_writer,
            closing: None,
            storing,
        };
        state.entries.insert(id, entry);
        state.names.insert(name.clone(), id);
        if state.step(Event::Open(Box::new(run))) {
            self.0.tick_moved.notify_one();
        }
        drop(state);
        tokio::spawn(writer::write_run(
            self.clone(),
            id,
            name,
            ending,
            self.0.is_stopping.subscribe(),
        ));
    }

    pub(super) fn resume_all(&self, store: &mut Store) -> Result<(), FarmError> {
        for identity in store.open_runs()? {
            if let Err(error) = self.resume(store, identity.clone()) {
                tracing::error!(run = identity.name, %error, "a run cannot be resumed");
                // On a full disk, the coordinator must still start so that runs can be deleted.
                if let Err(error) = store.update(identity.id, &failure(identity.clone(), &error)) {
                    tracing::error!(run = identity.name, %error, "cannot store a result");
                }
            }
        }
        Ok(())
    }

    fn resume(&self, store: &Store, identity: Identity) -> Result<(), FarmError> {
        let id = identity.id;
        let saved = store.saved_run(id)?;
        let mut run = Run::new(identity, saved.submission)?;
        if let Some(SavedCheckpoint { search_version, checkpoint }) = saved.checkpoint {
            run.resume(self.state().now(), search_version, checkpoint, saved.findings);
        }
        tracing::info!(run = run.name(), number = id, "resuming a run");
        self.open(Arrival::new(run, saved.encoded_problem));
        Ok(())
    }
}

fn check_texts(problem: &Problem, options: &RunOptions) -> Result<(), FarmError> {
    let TimeScale { unit, origin, notation, .. } = &problem.time;
    let labels = [
        ("unit", unit),
        ("origin", origin),
        ("notation", notation),
        ("instance", &options.instance),
    ];
    let is_long =
        |text: &Option<String>| text.as_ref().is_some_and(|it| it.len() > MOST_LABEL_BYTES);
    if let Some((field, _)) = labels.iter().find(|(_, text)| is_long(text)) {
        return Err(FarmError::bad_input(format!("{field} is over {MOST_LABEL_BYTES} bytes")));
    }
    if name_bytes(problem) > MOST_NAME_BYTES {
        return Err(FarmError::bad_input(format!(
            "the names that the operations and their rules use add up to over {} MiB, the limit",
            MOST_NAME_BYTES >> 20
        )));
    }
    Ok(())
}

fn name_bytes(problem: &Problem) -> usize {
    let Problem { jobs, machines, calendars, families, setups, .. } = problem;
    let machine = |machine: MachineIndex| machines[machine].name.len();
    let family = |family: Option<FamilyIndex>| family.map_or(0, |it| families[it].len());
    let of_step = |step: &Operation| {
        let links = step.rules.after.iter().map(|link| jobs[link.job].name.len());
        step.machines().map(machine).chain(links).sum::<usize>() + family(step.rules.family)
    };
    let of_jobs = jobs.iter().map(|job| job.name.len() * job.operations.len());
    let of_machines = (machines.iter())
        .map(|it| it.calendar.map_or(0, |at| calendars[at].name.len()) + family(it.family));
    let of_setups =
        setups.iter().map(|it| it.machine.map_or(0, machine) + family(it.from) + family(it.to));
    of_jobs.chain(problem.operations().map(of_step)).chain(of_machines).chain(of_setups).sum()
}

/// The ending of a run whose stored parts are of no use.
fn failure(identity: Identity, error: &FarmError) -> Update {
    let problem = Problem::default();
    let summary = RunSummary {
        run: identity.name.clone().unwrap_or_default(),
        status: Status::Failed,
        submitted_unix_ms: identity.submitted_unix_ms,
        ..RunSummary::default()
    };
    let result = RunResult {
        status: Status::Failed,
        run: identity.name,
        search_version: SEARCH_VERSION,
        problem_hash: problem.hash(),
        options: RunOptions::default(),
        schedule: None,
        winner: None,
        reproducible: None,
        lower_bound: None,
        conflict: None,
        closest: None,
        error: Some(format!("the run cannot be resumed: {error}")),
        statistics: Default::default(),
    };
    Update::ending(summary, result, &problem, Vec::new())
}
