//! The clock, the network and the disk.

use std::collections::BTreeMap;
use std::time::Duration;

use rand::RngExt;
use shopfarm_common::SEARCH_VERSION;
use shopfarm_common::run::AttemptRow;
use shopfarm_proto::work::{HEARTBEAT_INTERVAL, LeaseId, Report, RunId, WorkerCommand};

use super::scenario::{DEADLY_ATTEMPT, Death, Incident, OUTSIDE_DEATHS, Scenario};
use super::verdict::{Verdict, require};
use super::worker::Worker;
use super::{invariants, oracle};
use crate::farm::{Command, Ended, Event, Farm, Identity, Run, Timestamp, WorkerId};

const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(700);
const TIME_LIMIT: Timestamp = Duration::from_secs(4 * 3600);
/// After the last result, this is how long workers have to come to rest.
const AFTERMATH: Duration = Duration::from_secs(15);

/// A worker's place in the scenario, and one of its connections.
type Link = (usize, WorkerId);

#[derive(Clone, Debug)]
enum Action {
    Submit(usize),
    Dial(usize),
    Heartbeat(Link),
    AttemptEnds(Link, LeaseId),
    CommandArrives(Link, WorkerCommand),
    ReportArrives(WorkerId, Report),
    HeartbeatArrives(WorkerId, Vec<LeaseId>, bool),
    CrashArrives(WorkerId),
    WorkerSeesClose(Link),
    CoordinatorSeesClose(WorkerId, bool),
    Tick,
    Checkpoint,
    Restart,
    Incident(Incident),
}

/// What a crash leaves of an open run. The checkpoint is in JSON, as in the store.
#[derive(Default)]
struct Stored {
    checkpoint: Option<String>,
    search_version: u32,
    was_upgraded: bool,
    rows: Vec<AttemptRow>,
}

#[derive(Debug, Default, PartialEq)]
pub(super) struct Record {
    pub steps: u64,
    pub ended_at: Vec<Timestamp>,
    pub most_busy_threads: usize,
}

pub(super) struct World {
    scenario: Scenario,
    is_traced: bool,
    now: Timestamp,
    queue: BTreeMap<(Timestamp, u64), Action>,
    planned: u64,
    next_tick: Timestamp,
    /// `None` while the coordinator is down.
    farm: Option<Farm>,
    disk: BTreeMap<RunId, Stored>,
    workers: Vec<Worker>,
    /// The worker behind each connection that there has been.
    places: Vec<usize>,
    outside_deaths: BTreeMap<RunId, u32>,
    record: Record,
}

impl World {
    pub(super) fn new(scenario: Scenario, is_traced: bool) -> Self {
        let submissions =
            scenario.runs.iter().zip(0..).map(|(run, at)| (run.at, Action::Submit(at)));
        let incidents =
            scenario.incidents.iter().map(|&(at, incident)| (at, Action::Incident(incident)));
        let dials = (0..scenario.workers.len()).map(Action::Dial);
        let at_once = dials.chain([Action::Checkpoint]).map(|action| (Timestamp::ZERO, action));
        let queue: BTreeMap<_, _> = (submissions.chain(incidents).chain(at_once).zip(0..))
            .map(|((at, action), count)| ((at, count), action))
            .collect();
        Self {
            workers: scenario.workers.iter().copied().map(Worker::new).collect(),
            scenario,
            is_traced,
            now: Timestamp::ZERO,
            planned: queue.len() as u64,
            queue,
            next_tick: Timestamp::MAX,
            farm: Some(Farm::new(true)),
            disk: BTreeMap::new(),
            places: Vec::new(),
            outside_deaths: BTreeMap::new(),
            record: Record::default(),
        }
    }

    pub(super) fn play(mut self) -> Verdict<Record> {
        while let Some(((now, _), action)) = self.queue.pop_first() {
            self.now = now;
            if self.is_traced {
                println!("{now:?} {action:?}");
            }
            self.perform(action).map_err(|broken| format!("at {now:?}, {broken}"))?;
            require(now < TIME_LIMIT, || format!("runs {:?} never end", self.disk.keys()))?;
            let last = self.record.ended_at.get(self.scenario.runs.len() - 1);
            let is_at_rest = || self.workers.iter().all(|worker| worker.advancing().is_empty());
            if last.is_some_and(|&last| now > last + HEARTBEAT_INTERVAL) && is_at_rest() {
                break;
            }
            let thaw = || self.workers.iter().map(|it| it.frozen_until.max(it.cut_off_until)).max();
            let is_overdue =
                |&last: &Timestamp| now > last + AFTERMATH && thaw() < Some(now - AFTERMATH);
            require(!last.is_some_and(is_overdue), || "a worker never comes to rest".into())?;
        }
        Ok(self.record)
    }

    fn perform(&mut self, action: Action) -> Verdict {
        use Action::*;
        if let Heartbeat(link)
        | AttemptEnds(link, _)
        | CommandArrives(link, _)
        | WorkerSeesClose(link) = action
        {
            let worker = &self.workers[link.0];
            if worker.session != Some(link.1) {
                return Ok(());
            }
            if worker.frozen_until > self.now {
                self.plan(worker.frozen_until - self.now, action);
                return Ok(());
            }
        }
        match action {
            Submit(_) | Dial(_) if self.farm.is_none() => {
                self.plan(Duration::from_millis(500), action)
            }
            Submit(run) => {
                self.disk.insert(run as RunId, Stored::default());
                self.open(run as RunId)?;
            }
            Dial(place) => self.dial(place)?,
            Heartbeat(link @ (place, session)) => {
                self.send(place, HeartbeatArrives(session, self.workers[place].advancing(), false));
                self.plan(HEARTBEAT_INTERVAL, Heartbeat(link));
            }
            AttemptEnds(link @ (place, session), lease) => {
                if let Some(report) = self.workers[place].end_attempt(lease) {
                    self.send(place, ReportArrives(session, report));
                }
                self.begin_attempts(link);
            }
            CommandArrives(link, command) => {
                self.workers[link.0].execute(command);
                self.begin_attempts(link);
            }
            WorkerSeesClose((place, _)) => self.disconnect(place, false),
            ReportArrives(worker, report) => self.step(Event::Report { worker, report })?,
            HeartbeatArrives(worker, advancing, is_short_of_memory) => {
                self.step(Event::Heartbeat { worker, advancing, is_short_of_memory })?
            }
            CrashArrives(process) => {
                self.step(Event::Crash { process, cause: "SIGABRT".into() })?
            }
            CoordinatorSeesClose(worker, said_goodbye) => {
                self.step(Event::Leave { worker, said_goodbye })?
            }
            Tick if self.now == self.next_tick => {
                self.next_tick = Timestamp::MAX;
                self.step(Event::Tick)?;
            }
            Tick => {}
            Checkpoint => self.checkpoint(),
            Restart => {
                self.farm = Some(Farm::new(true));
                self.disk
                    .keys()
                    .copied()
                    .collect::<Vec<_>>()
                    .into_iter()
                    .try_for_each(|run| self.open(run))?;
            }
            Incident(incident) => self.inject(incident)?,
        }
        Ok(())
    }

    fn inject(&mut self, incident: Incident) -> Verdict {
        match incident {
            Incident::Kill(place) => self.disconnect(place, false),
            Incident::Goodbye(place) => self.disconnect(place, true),
            Incident::Freeze(place, time) => self.workers[place].frozen_until = self.now + time,
            Incident::Partition(place, time) => self.workers[place].cut_off_until = self.now + time,
            Incident::Hang(place) => self.workers[place].hang(None),
            Incident::Cancel(run) => self.step(Event::Cancel(run as RunId))?,
            Incident::Upgrade => {
                for stored in self.disk.values_mut().filter(|it| it.checkpoint.is_some()) {
                    (stored.search_version, stored.was_upgraded) = (SEARCH_VERSION - 1, true);
                }
                self.inject(Incident::CoordinatorCrash(Duration::ZERO))?;
            }
            Incident::CoordinatorCrash(time) => {
                if self.farm.take().is_some() {
                    self.plan(time, Action::Restart);
                    (0..self.places.len() as WorkerId).for_each(|session| self.hang_up(session));
                }
            }
        }
        Ok(())
    }

    fn dial(&mut self, place: usize) -> Verdict {
        let worker = self.places.len() as WorkerId;
        self.places.push(place);
        self.workers[place].session = Some(worker);
        self.plan(HEARTBEAT_INTERVAL, Action::Heartbeat((place, worker)));
        let (name, threads) = (place.to_string().into(), self.workers[place].profile.threads);
        self.step(Event::Join { worker, name, threads, process: worker })
    }

    /// The worker forgets everything, and dials again after a while.
    fn disconnect(&mut self, place: usize, says_goodbye: bool) {
        let Some(session) = self.workers[place].session else { return };
        self.send(place, Action::CoordinatorSeesClose(session, says_goodbye));
        self.workers[place] = Worker::new(self.workers[place].profile);
        let pause = Duration::from_millis(self.scenario.random.random_range(100..2000));
        self.plan(pause, Action::Dial(place));
    }

    fn hang_up(&mut self, session: WorkerId) {
        let place = self.places[session as usize];
        let unaware = self.workers[place].cut_off_until.saturating_sub(self.now);
        self.plan(unaware, Action::WorkerSeesClose((place, session)));
    }

    fn begin_attempts(&mut self, link @ (place, _): Link) {
        for (lease, time) in self.workers[place].begin() {
            let (run, number) = self.workers[place].position(lease).unwrap();
            match self.scenario.runs[run as usize].death.filter(|_| number == DEADLY_ATTEMPT) {
                Some(Death::Hang) => self.workers[place].hang(Some(lease)),
                Some(death) if self.strikes(run, death) => return self.die(link, death),
                _ => self.plan(time, Action::AttemptEnds(link, lease)),
            }
        }
    }

    fn strikes(&mut self, run: RunId, death: Death) -> bool {
        let count = self.outside_deaths.entry(run).or_default();
        *count += 1;
        !death.is_from_outside() || *count <= OUTSIDE_DEATHS
    }

    fn die(&mut self, (place, session): Link, death: Death) {
        match death {
            Death::OutOfMemory => {
                self.send(place, Action::HeartbeatArrives(session, Vec::new(), true))
            }
            Death::Preempted => self.workers[place].cut_off_until = Timestamp::MAX,
            _ => {}
        }
        self.disconnect(place, false);
        if matches!(death, Death::Crash) {
            self.send(place, Action::CrashArrives(session));
        }
    }

    fn open(&mut self, id: RunId) -> Verdict {
        let submission = self.scenario.runs[id as usize].submission.clone();
        let mut run = Run::new(Identity { id, ..Identity::default() }, submission).unwrap();
        if let Some(saved) = &self.disk[&id].checkpoint {
            let (checkpoint, findings) = serde_json::from_str(saved).unwrap();
            run.resume(self.now, self.disk[&id].search_version, checkpoint, findings);
        }
        self.step(Event::Open(Box::new(run)))
    }

    fn checkpoint(&mut self) {
        self.plan(CHECKPOINT_INTERVAL, Action::Checkpoint);
        let Some(farm) = &mut self.farm else { return };
        self.record.most_busy_threads = self.record.most_busy_threads.max(farm.load().busy_threads);
        for (&id, stored) in &mut self.disk {
            let rows = farm.take_rows(id);
            if let Some(run) = farm.run(id).filter(|_| !rows.is_empty()) {
                stored.checkpoint =
                    serde_json::to_string(&(run.checkpoint(self.now), run.findings())).ok();
                stored.search_version = SEARCH_VERSION;
                stored.rows.extend(rows);
            }
        }
    }

    fn step(&mut self, event: Event) -> Verdict {
        let Some(farm) = &mut self.farm else { return Ok(()) };
        self.record.steps += 1;
        let is_checked = self.record.steps.is_multiple_of(self.scenario.check_interval);
        let holders = if is_checked { invariants::holders(farm) } else { Vec::new() };
        let commands = farm.handle(self.now, event);
        if is_checked {
            invariants::check(farm, &holders, &commands)?;
        }
        if let Some(due) =
            farm.next_tick().map(|due| due.max(self.now)).filter(|&due| due < self.next_tick)
        {
            self.next_tick = due;
            self.plan(due - self.now, Action::Tick);
        }
        for command in commands {
            match command {
                Command::Send(session, command) => {
                    let place = self.places[session as usize];
                    self.send(place, Action::CommandArrives((place, session), command));
                }
                Command::Dismiss(session) => self.hang_up(session),
                Command::Announce(ended) => self.announce(*ended)?,
            }
        }
        Ok(())
    }

    fn announce(&mut self, Ended { run, result, rows, .. }: Ended) -> Verdict {
        let Stored { rows: mut log, was_upgraded, .. } =
            self.disk.remove(&run).ok_or(format!("run {run} ends twice"))?;
        log.extend(rows);
        self.record.ended_at.push(self.now);
        let has_liars = self.scenario.workers.iter().any(|worker| worker.lies);
        let verdict = oracle::check(
            &self.scenario.runs[run as usize],
            &result,
            &log,
            has_liars,
            was_upgraded,
        );
        verdict.map_err(|broken| format!("run {run}: {broken}"))
    }

    /// Puts a message on the link between the coordinator and a worker, in either direction.
    fn send(&mut self, place: usize, arrival: Action) {
        let Scenario { noise, longest_delay_ms, .. } = self.scenario;
        let is_cut = self.workers[place].cut_off_until > self.now;
        if is_cut || self.scenario.random.random_bool(noise) {
            return;
        }
        if self.scenario.random.random_bool(noise) {
            let delay = self.scenario.random.random_range(0..3000);
            self.plan(Duration::from_millis(delay), arrival.clone());
        }
        // Most keep their order, as on a stream.
        let is_straggler = self.scenario.random.random_bool(2.0 * noise);
        let extra = if is_straggler { self.scenario.random.random_range(0..1000) } else { 0 };
        self.plan(
            Duration::from_millis(longest_delay_ms / (1 + place as u64 % 3) + extra),
            arrival,
        );
    }

    fn plan(&mut self, delay: Duration, action: Action) {
        self.planned += 1;
        self.queue.insert((self.now + delay, self.planned), action);
    }
}
