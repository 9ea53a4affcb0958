//! Random problems, and the promises that every search with soft deadlines must keep on them.

use std::sync::Arc;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use shopfarm_common::attempt::{Attempt, Ending, Finding, Given, Outcome};
use shopfarm_common::check::violations;
use shopfarm_common::objective::Goal;
use shopfarm_common::objective::as_time;
use shopfarm_common::problem::MaxDuration;
use shopfarm_common::problem::{Job, Operation, Problem};
use shopfarm_common::schedule::Schedule;
use shopfarm_common::strategy::Strategy;
use shopfarm_common::time::Time;

use crate::runtime::{Control, Stopped};
use crate::{Prepared, Workspace};

/// Up to six jobs with every feature, in a unit that is 1, a common divisor, or huge and ragged.
pub(crate) fn tiny_problem(seed: u64, has_max_waits: bool) -> Problem {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let (unit, noise) = [(1, 0), (1, 0), (60, 0), (1 << 42, 999)][seed as usize % 4];
    let time = |random: &mut Xoshiro256PlusPlus, most: Time| match random.random_range(0..=most) {
        0 => 0,
        count => count * unit + random.random_range(0..=noise),
    };
    let machines = random.random_range(1..=4);
    let origin = random.random_range(-9..9);
    let (longest, longest_wait) = (random.random_range(1..9), random.random_range(0..4));
    let is_rigid = random.random_ratio(1, 4);
    let mut jobs = Vec::new();
    for job in 0..random.random_range(1..=6) {
        let mut operations = Vec::new();
        for step in 0..random.random_range(1..=5) {
            let duration = time(&mut random, longest);
            let mut operation = Operation::fixed(random.random_range(0..machines), duration);
            if !is_rigid && random.random() {
                let stretch = time(&mut random, 3);
                let longest = random.random::<bool>().then_some(duration + stretch);
                operation.max_duration = MaxDuration::from_longest(longest, duration);
            }
            if step > 0 {
                operation.min_wait = time(&mut random, longest_wait);
                let slack = if is_rigid { 0 } else { time(&mut random, 2) };
                let is_bounded = has_max_waits && (is_rigid || random.random_ratio(3, 4));
                operation.max_wait = is_bounded.then_some(operation.min_wait + slack);
            }
            operations.push(operation);
        }
        let release = origin + time(&mut random, 6);
        let deadline = random.random_ratio(3, 4).then(|| origin + time(&mut random, 12 * longest));
        jobs.push(Job { name: job.to_string(), release, deadline, operations, ..Job::default() });
    }
    problem_of(machines, jobs)
}

/// Every job visits every machine once, for 1 to 99 units.
pub(crate) fn square_problem(jobs: usize, machines: usize, max_wait: Option<Time>) -> Problem {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let job = |job: usize| {
        let mut route: Vec<usize> = (0..machines).collect();
        route.shuffle(&mut random);
        let operation = |(step, machine)| Operation {
            max_wait: max_wait.filter(|_| step > 0),
            ..Operation::fixed(machine, random.random_range(1..100))
        };
        let operations = route.into_iter().enumerate().map(operation).collect();
        Job { name: job.to_string(), operations, ..Job::default() }
    };
    problem_of(machines, (0..jobs).map(job).collect())
}

/// A square problem with `unit` ticks for each old one, and a few more that leave no common divisor.
pub(crate) fn in_finer_unit(mut problem: Problem, unit: Time) -> Problem {
    let operations = problem.jobs.iter_mut().flat_map(|job| &mut job.operations);
    for (noise, operation) in (0..).zip(operations) {
        operation.duration = operation.duration * unit + noise % unit;
        operation.max_duration = MaxDuration::Unstated;
        operation.max_wait = operation.max_wait.map(|wait| wait * unit);
    }
    problem
}

fn problem_of(machines: usize, jobs: Vec<Job>) -> Problem {
    let machines = (0..machines).map(|machine| machine.to_string().into()).collect();
    let problem = Problem { machines, jobs, ..Problem::default() };
    problem.validate().unwrap();
    problem
}

pub(crate) fn attempt_of(strategy: Strategy, turn: u64, budget: u64) -> Attempt {
    let (goal, given) = (Goal::AnySchedule, Given::default());
    Attempt { number: turn, seed: turn, strategy, turn, budget, goal, given }
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Witness {
    pub offers: Vec<Schedule>,
    pub checkpoints: u64,
    pub stop_at: Option<u64>,
}

impl Control for Witness {
    fn checkpoint(&mut self) -> Result<(), Stopped> {
        self.checkpoints += 1;
        if Some(self.checkpoints) == self.stop_at { Err(Stopped) } else { Ok(()) }
    }

    fn offer(&mut self, finding: Finding) {
        let Finding::Schedule(schedule) = finding else { panic!("offered {finding:?}") };
        self.offers.push(schedule);
    }
}

pub(crate) fn run(
    problem: &Problem,
    attempt: &Attempt,
    witness: &mut Witness,
) -> Result<Ending, Stopped> {
    let prepared = Prepared::new(Arc::new(problem.clone()));
    crate::attempt(&prepared, attempt, &mut Workspace::default(), witness)
}

pub(crate) fn assert_only_late(problem: &Problem, schedule: &Schedule) {
    let broken = violations(problem, schedule);
    assert!(broken.iter().all(|violation| violation.is_lateness()), "{broken:?} in {problem:?}");
}

/// Runs an attempt, checks all that it offers and returns, and gives back its best schedule.
pub(crate) fn checked(problem: &Problem, attempt: &Attempt) -> Schedule {
    let mut witness = Witness::default();
    let ending = run(problem, attempt, &mut witness).unwrap();
    let best = ending.schedule.unwrap();
    let mut limited = problem.clone();
    limited.impose_deadline(attempt.given.limit.map_or(Time::MAX, as_time));
    let cost = |schedule: &Schedule| {
        assert_only_late(problem, schedule);
        let lateness = schedule.max_lateness(&limited);
        (lateness, if lateness == 0 { schedule.makespan() } else { 0 })
    };
    let mut costs: Vec<_> = witness.offers.iter().map(cost).collect();
    if witness.offers.last() != Some(&best) {
        costs.push(cost(&best));
    }
    // Deadlines are rounded to the shop's unit, so a gain there is no loss here.
    assert!(costs.is_sorted_by(|earlier, later| earlier >= later), "{costs:?} in {problem:?}");
    assert_eq!(ending.outcome == Outcome::Feasible, cost(&best).0 == 0, "{problem:?}");
    assert_ne!(ending.outcome, Outcome::Infeasible);
    best
}

/// Checks a strategy on many tiny problems, under every goal, limit and kind of turn.
pub(crate) fn keeps_its_promises(strategy: Strategy, has_max_waits: bool) {
    for seed in 0..2000 {
        let problem = tiny_problem(seed, has_max_waits);
        let mut attempt = attempt_of(strategy, seed % 7, 300);
        let first = checked(&problem, &attempt);
        assert_eq!(first, checked(&problem, &attempt), "the same input gave another answer");

        attempt.goal = Goal::LeastMakespan;
        attempt.given.limit = (seed % 3 == 0).then(|| (first.makespan() - 1).into());
        checked(&problem, &attempt);

        attempt.given = Given { start: Some(Arc::new(first.clone())), ..Given::default() };
        let next = checked(&problem, &attempt);
        if first.max_lateness(&problem) == 0 {
            assert_eq!(next.max_lateness(&problem), 0);
            assert!(next.makespan() <= first.makespan());
        }
    }
}
