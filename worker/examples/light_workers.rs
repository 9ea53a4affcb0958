//! A crowd of workers that only pretend to search, for `bench/farm/crowd.py`.
//!
//!     light_workers URL WORKERS ATTEMPT_SECONDS
//!
//! Each has a connection of its own and one thread, and reports as a real worker would whose every
//! attempt met a dead end after that time. It ends with an error if any loses its connection.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::error::Error;
use std::ops::Range;
use std::rc::Rc;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use shopfarm_common::SEARCH_VERSION;
use shopfarm_proto::v1::coordinator_message::Message as WorkerCommand;
use shopfarm_proto::v1::work_client::WorkClient;
use shopfarm_proto::v1::worker_message::Message;
use shopfarm_proto::v1::{self, lease};
use tokio::sync::mpsc;
use tokio::task::{JoinSet, LocalSet};
use tokio::time::{Instant, interval, sleep, sleep_until};
use tokio_stream::StreamExt;
use tokio_stream::wrappers::UnboundedReceiverStream;

type Fallible<T> = Result<T, Box<dyn Error>>;

const HEARTBEAT: Duration = Duration::from_secs(2);

struct Crowd {
    url: String,
    size: usize,
    attempt: Duration,
    /// How many have been lent part of a run that is not closed yet.
    busy: Cell<usize>,
}

impl Crowd {
    fn one_more_busy(&self) {
        self.busy.update(|busy| busy + 1);
        if self.busy.get() == self.size {
            println!("all busy");
        }
    }

    fn one_more_stopped(&self) -> Fallible<()> {
        self.busy.update(|busy| busy - 1);
        if self.busy.get() == 0 {
            let now = SystemTime::now().duration_since(UNIX_EPOCH)?;
            println!("all stopped at {}", now.as_secs_f64());
        }
        Ok(())
    }
}

struct Lease {
    attempts: Range<u64>,
    report_every: Duration,
}

/// Works through its leases in the order that they came. It expects one run at a time.
struct Worker {
    attempt: Duration,
    leases: BTreeMap<u64, Lease>,
    /// When the first attempt that is not reported began.
    since: Instant,
}

impl Worker {
    fn take(&mut self, lease: v1::Lease) {
        if self.leases.is_empty() {
            self.since = Instant::now();
        }
        if let Some(lease::Work::Attempts(v1::Attempts { first, end, .. })) = lease.work {
            let report_every = Duration::from_micros(lease.report_microseconds);
            self.leases.insert(lease.id, Lease { attempts: first..end, report_every });
        }
    }

    /// How many attempts the next report has, and when it is due.
    fn next_report(&self) -> Option<(u64, Instant)> {
        let lease = self.leases.values().next()?;
        let fitting = lease.report_every.div_duration_f64(self.attempt).ceil() as u64;
        let count = fitting.max(1).min(lease.attempts.end - lease.attempts.start);
        Some((count, self.since + self.attempt.mul_f64(count as f64)))
    }

    fn report(&mut self) -> Option<Message> {
        let count;
        (count, self.since) = self.next_report()?;
        let mut entry = self.leases.first_entry()?;
        let lease = *entry.key();
        let attempts = &mut entry.get_mut().attempts;
        let first_attempt = attempts.start;
        attempts.start += count;
        let done = attempts.is_empty();
        if done {
            entry.remove();
        }
        let figures = (first_attempt..first_attempt + count)
            .map(|number| v1::Figures {
                outcome: v1::Outcome::DeadEnd.into(),
                nanoseconds: self.attempt.as_nanos() as u64,
                decisions: 50 + number % 100,
                forced_posts: 100 + number % 300,
                reach: (number % 1000) as u32,
            })
            .collect();
        let report = v1::Report { lease, first_attempt, figures, done, ..Default::default() };
        Some(Message::Report(report))
    }

    fn recall(&mut self, lease: u64) -> Option<Message> {
        self.leases.remove(&lease)?;
        Some(Message::Report(v1::Report { lease, done: true, ..Default::default() }))
    }
}

async fn work(crowd: Rc<Crowd>, number: usize) -> Fallible<()> {
    let (outbox, messages) = mpsc::unbounded_channel();
    outbox.send(Message::Hello(v1::Hello {
        process: 0,
        name: format!("light-{number}"),
        threads: 1,
        search_version: SEARCH_VERSION,
    }))?;
    let messages = UnboundedReceiverStream::new(messages)
        .map(|message| v1::WorkerMessage { message: Some(message) });
    let mut client = WorkClient::connect(crowd.url.clone()).await?;
    let mut commands = client.join(messages).await?.into_inner();

    let mut worker =
        Worker { attempt: crowd.attempt, leases: BTreeMap::new(), since: Instant::now() };
    let mut heartbeats = interval(HEARTBEAT);
    let mut is_busy = false;
    loop {
        let due = worker.next_report().map(|(_, due)| due);
        let reply = tokio::select! {
            command = commands.message() => match command?.ok_or("the coordinator hung up")?.message {
                Some(WorkerCommand::Lease(lease)) => {
                    if !std::mem::replace(&mut is_busy, true) {
                        crowd.one_more_busy();
                    }
                    worker.take(lease);
                    None
                }
                Some(WorkerCommand::Recall(lease)) => worker.recall(lease),
                Some(WorkerCommand::Close(_)) => {
                    if std::mem::take(&mut is_busy) {
                        crowd.one_more_stopped()?;
                    }
                    worker.leases.clear();
                    None
                }
                _ => None,
            },
            () = sleep_until(due.unwrap_or(worker.since)), if due.is_some() => worker.report(),
            _ = heartbeats.tick() => {
                let advancing = worker.leases.keys().copied().collect();
                Some(Message::Heartbeat(v1::Heartbeat { advancing, short_of_memory: false }))
            }
        };
        if let Some(reply) = reply {
            outbox.send(reply)?;
        }
    }
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Fallible<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [url, size, attempt_seconds] = arguments.as_slice() else {
        return Err("usage: light_workers URL WORKERS ATTEMPT_SECONDS".into());
    };
    let crowd = Rc::new(Crowd {
        url: url.clone(),
        size: size.parse()?,
        attempt: Duration::try_from_secs_f64(attempt_seconds.parse()?)?,
        busy: Cell::new(0),
    });
    let run_all = async {
        let mut workers = JoinSet::new();
        for number in 0..crowd.size {
            workers.spawn_local(work(Rc::clone(&crowd), number));
            // Spreads the heartbeats, as those of separate machines are.
            if number % 4 == 0 {
                sleep(Duration::from_millis(1)).await;
            }
        }
        workers.join_next().await.ok_or("there are no workers")??
    };
    LocalSet::new().run_until(run_all).await
}
