//! What a seed decides before the first step.

use std::sync::Arc;
use std::time::Duration;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use shopfarm_common::objective::Goal;
use shopfarm_common::options::RunOptions;
use shopfarm_common::run::Submission;

use super::search::{self, IMPOSSIBLE_DEADLINE, LOOSE_DEADLINE};
use super::worker::Profile;
use crate::farm::Timestamp;

/// The attempt at which a run's [`Death`] strikes.
pub(super) const DEADLY_ATTEMPT: u64 = 3;
/// How often it strikes from outside: far more than would fail a run that was to blame.
pub(super) const OUTSIDE_DEATHS: u32 = 12;

pub(super) struct Scenario {
    pub random: Xoshiro256PlusPlus,
    pub runs: Vec<Request>,
    pub workers: Vec<Profile>,
    pub incidents: Vec<(Timestamp, Incident)>,
    /// The chance that a message is lost, and that one is repeated.
    pub noise: f64,
    pub longest_delay_ms: u64,
    /// Invariants are checked after every so many steps.
    pub check_interval: u64,
}

pub(super) struct Request {
    pub at: Timestamp,
    pub submission: Submission,
    pub death: Option<Death>,
}

/// What befalls whoever begins the deadly attempt.
#[derive(Clone, Copy, Debug)]
pub(super) enum Death {
    Crash,
    OutOfMemory,
    Hang,
    Killed,
    /// Its machine is gone, so its connection never closes.
    Preempted,
}

impl Death {
    pub(super) fn is_from_outside(self) -> bool {
        matches!(self, Self::Killed | Self::Preempted)
    }
}

/// Workers and runs are named by their place in the scenario.
#[derive(Clone, Copy, Debug)]
pub(super) enum Incident {
    Kill(usize),
    Goodbye(usize),
    Freeze(usize, Duration),
    Partition(usize, Duration),
    /// Its present leases never advance again, though its heartbeats go on.
    Hang(usize),
    CoordinatorCrash(Duration),
    /// The checkpoints on disk become those of an earlier search, and the coordinator restarts.
    Upgrade,
    Cancel(usize),
}

impl Scenario {
    pub(super) fn random(seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let has_liars = random.random_ratio(1, 8);
        let workers: Vec<_> = (0..random.random_range(1..6))
            .map(|place| Profile {
                threads: random.random_range(1..4),
                slowness: if place > 0 && random.random_ratio(1, 5) { 20 } else { 1 },
                lies: has_liars && random.random_bool(0.5),
            })
            .collect();
        let runs: Vec<_> = (0..random.random_range(1..4)).map(|_| request(&mut random)).collect();
        let incidents = (0..random.random_range(0..7))
            .map(|_| {
                (time_within(&mut random, 4), incident(&mut random, workers.len(), runs.len()))
            })
            .collect();
        let noise = [0.0, 0.005, 0.03][random.random_range(0..3)];
        let longest_delay_ms = [1, 30, 300][random.random_range(0..3)];
        Self { random, runs, workers, incidents, noise, longest_delay_ms, check_interval: 1 }
    }

    /// One run that fills them all, while one in twenty of them dies.
    pub(super) fn crowd(workers: usize) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
        let options = RunOptions {
            time_limit: None,
            max_attempts: Some(2 * workers as u64),
            strategies: vec![shopfarm_common::strategy::Strategy::Tabu],
            keep_going: true,
            attempt_log: true,
            ..RunOptions::default()
        };
        let submission = Submission {
            problem: search::problem(LOOSE_DEADLINE, options.goal),
            options,
            start: None,
        };
        let at = Duration::from_secs(1);
        let crash = |worker| {
            (at + Duration::from_millis(500) + time_within(&mut random, 1), Incident::Kill(worker))
        };
        Self {
            incidents: (0..workers).step_by(20).map(crash).collect(),
            random,
            runs: vec![Request { at, submission, death: None }],
            workers: vec![Profile { threads: 1, slowness: 1, lies: false }; workers],
            noise: 0.0,
            longest_delay_ms: 1,
            check_interval: 20_000,
        }
    }
}

fn time_within(random: &mut Xoshiro256PlusPlus, within_seconds: u64) -> Duration {
    Duration::from_millis(random.random_range(0..1000 * within_seconds))
}

fn request(random: &mut Xoshiro256PlusPlus) -> Request {
    let names: &[&str] = match random.random_range(0..5) {
        0 => &["auto"],
        1 => &["neighbourhood"],
        2 => &["dynamic", "tabu", "one-pass"],
        _ => &["dynamic"],
    };
    let deadline = [IMPOSSIBLE_DEADLINE, LOOSE_DEADLINE, LOOSE_DEADLINE, 4 * LOOSE_DEADLINE]
        [random.random_range(0..4)];
    let objective = Goal::OBJECTIVES.get(random.random_range(0..10));
    let goal = objective.map_or(Goal::AnySchedule, |&(_, goal)| goal);
    // The others take no objective but the makespan.
    let names = if goal.format_version() > 1 { &["auto"] } else { names };
    let most_attempts = if names == ["dynamic"] { 900 } else { 80 };
    let problem = search::problem(deadline, goal);
    let target = search::standing(random.random_range(30..200), &problem, goal).value;
    let options = RunOptions {
        time_limit: random.random_ratio(1, 6).then(|| time_within(random, 5)),
        max_attempts: Some(random.random_range(0..most_attempts)),
        seed: random.random(),
        strategies: names.iter().map(|name| name.parse().unwrap()).collect(),
        goal,
        target: (goal.minimizes() && random.random_ratio(1, 3)).then_some(target),
        patience: random.random_ratio(1, 5).then(|| time_within(random, 3)),
        reproducible: random.random_bool(0.5),
        keep_going: random.random_ratio(1, 3),
        explain_time: Duration::from_secs(random.random_range(0..3)),
        attempt_log: true,
        ..RunOptions::default()
    };
    let start = match random.random_range(0..10) {
        0 => Some(search::wrong_schedule()),
        1 => Some(search::schedule(random.random_range(40..90))),
        _ => None,
    };
    let submission = Submission { problem, options, start: start.map(Arc::new) };
    let deaths = [Death::Crash, Death::OutOfMemory, Death::Hang, Death::Killed, Death::Preempted];
    let death = deaths.get(random.random_range(0..40)).copied();
    Request { at: time_within(random, 1), submission, death }
}

fn incident(random: &mut Xoshiro256PlusPlus, workers: usize, runs: usize) -> Incident {
    let worker = random.random_range(0..workers);
    match random.random_range(0..14) {
        0..3 => Incident::Kill(worker),
        3 => Incident::Goodbye(worker),
        4..6 => Incident::Freeze(worker, time_within(random, 20)),
        6..8 => Incident::Partition(worker, time_within(random, 20)),
        8 => Incident::Hang(worker),
        9..12 => Incident::CoordinatorCrash(time_within(random, 3)),
        12 => Incident::Upgrade,
        _ => Incident::Cancel(random.random_range(0..runs)),
    }
}
