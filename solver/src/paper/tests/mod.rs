mod choices;
mod distances;
mod limits;
mod reference;
mod verdicts;

use std::sync::Arc;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use shopfarm_common::attempt::{Attempt, Effort, Ending, Given};
use shopfarm_common::generate::Recipe;
use shopfarm_common::options::Goal;
use shopfarm_common::problem::{Job, Operation, Problem};
use shopfarm_common::time::Time;

use super::Network;
use super::layout::Layout;
use super::meter::Meter;
use super::repair::Changes;
use super::search::Search;
use super::simd::{Lane, VectorPath};
use crate::shop::Shop;
use crate::{Prepared, Unattended, Workspace};

type Random = Xoshiro256PlusPlus;

fn attempt_of(strategy: &str, turn: u64) -> Attempt {
    Attempt {
        number: turn,
        seed: turn,
        strategy: strategy.parse().unwrap(),
        turn,
        budget: u64::MAX,
        goal: Goal::AnySchedule,
        given: Given::default(),
    }
}

fn prepare(problem: &Problem) -> Prepared {
    assert_eq!(problem.validate(), Ok(()));
    Prepared::new(Arc::new(problem.clone()))
}

fn run(problem: &Problem, attempt: &Attempt, workspace: &mut Workspace) -> Ending {
    crate::attempt(&prepare(problem), attempt, workspace, &mut Unattended).unwrap()
}

fn generated(jobs: usize, machines: usize, slack: f64, seed: u64) -> Problem {
    Recipe { jobs, machines, slack, seed }.problem().unwrap()
}

/// Has lengths of 0, stretching, revisits, exact waits and negative releases. Times are about
/// `unit` apart, with no common divisor unless it is 1.
fn awkward(seed: u64, jobs: usize, most_steps: usize, unit: Time) -> Problem {
    let random = &mut Random::seed_from_u64(seed);
    let time = |random: &mut Random, most: Time| {
        let units = random.random_range(0..=most);
        units * unit + if units > 0 { random.random_range(0..unit) } else { 0 }
    };
    let most = |random: &mut Random, least: Time| match random.random_range(0..3) {
        0 => None,
        1 => Some(least),
        _ => Some(least + time(random, 4)),
    };
    let machines = random.random_range(1..=3);
    let room = (jobs * most_steps * 6 / machines) as Time;
    let job = |number| {
        let steps = random.random_range(1..=most_steps);
        let operation = |step| {
            let mut operation = Operation::fixed(random.random_range(0..machines), time(random, 4));
            operation.max_duration = most(random, operation.duration);
            if step > 0 {
                operation.min_wait = time(random, 2);
                operation.max_wait = most(random, operation.min_wait);
            }
            operation
        };
        let operations: Vec<Operation> = (0..steps).map(operation).collect();
        let length: Time = operations.iter().map(|it| it.duration + it.min_wait).sum();
        let release = time(random, 6) - 3 * unit;
        let deadline = release + length + time(random, room / 2 + 1) - unit / 2;
        let deadline = random.random_bool(0.7).then_some(deadline);
        Job { name: format!("J{number}"), release, deadline, operations }
    };
    Problem {
        jobs: (0..jobs).map(job).collect(),
        machines: (0..machines).map(|machine| format!("M{machine}")).collect(),
        ..Problem::default()
    }
}

/// Hands `test` a search on the jobs alone, unless one of them cannot meet its deadline.
fn with_search<L: Lane>(shop: &Shop, path: VectorPath, test: impl FnOnce(&mut Search<L>)) {
    let (layout, network) = (&Layout::new(shop), &mut Network::default());
    let (changes, control) = (&mut Changes::default(), &mut Unattended);
    let mut meter = Meter::new(control, u64::MAX);
    changes.fit(layout);
    if network.reset(shop, layout, shop.horizon, &mut meter).unwrap() {
        network.scan_all(layout, path, &mut meter).unwrap();
        test(&mut Search { network, layout, changes, path, meter, effort: Effort::default() });
    }
}
