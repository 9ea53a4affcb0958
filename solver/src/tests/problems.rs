//! Random problems with every kind of constraint.

use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::{RngExt, SeedableRng};
use shopfarm_common::problem::MaxDuration;
use shopfarm_common::problem::{Job, Operation, Problem};
use shopfarm_common::time::Time;

/// Has lengths of 0, stretching, revisits, exact waits and negative releases. Times are about
/// `unit` apart, with no common divisor unless it is 1.
pub(crate) fn awkward(seed: u64, jobs: usize, most_steps: usize, unit: Time) -> Problem {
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
            operation.max_duration =
                MaxDuration::from_longest(most(random, operation.duration), operation.duration);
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
        Job { name: format!("J{number}"), release, deadline, operations, ..Job::default() }
    };
    Problem {
        jobs: (0..jobs).map(job).collect(),
        machines: (0..machines).map(|machine| format!("M{machine}").into()).collect(),
        ..Problem::default()
    }
}

/// Small enough for brute force.
pub(crate) fn tiny(seed: u64) -> Problem {
    let unit = [1, 1, 1, 60_001, 100_000_000_003][seed as usize % 5];
    let (jobs, steps) = [(3, 3), (4, 2), (2, 4)][seed as usize % 3];
    awkward(seed, jobs, steps, unit)
}

/// Jobs of `machines` steps and no deadlines, which need a real search. The seed picks the kind of
/// shop: plain, no-wait, blocking, short waits, or a mixture with revisits and lengths of 0.
pub(crate) fn crowded(seed: u64, jobs: usize, machines: usize) -> Problem {
    use rand::seq::SliceRandom;
    let random = &mut Random::seed_from_u64(seed);
    let job = |number| {
        let mut route: Vec<usize> = (0..machines).collect();
        route.shuffle(random);
        let operation = |(step, machine)| {
            let mut operation = Operation::fixed(machine, random.random_range(1..30));
            let mut kind = seed % 5;
            if kind == 4 {
                kind = random.random_range(0..4);
                operation = Operation::fixed(
                    random.random_range(0..machines),
                    7 * random.random_range(0..4),
                );
            }
            if kind == 2 {
                operation.max_duration = MaxDuration::Unlimited;
            }
            if step > 0 && kind > 0 {
                operation.min_wait = if kind == 3 { random.random_range(0..4) } else { 0 };
                operation.max_wait = Some(if kind == 3 { 12 } else { 0 });
            }
            operation
        };
        let operations = route.into_iter().enumerate().map(operation).collect();
        Job {
            name: format!("J{number}"),
            release: random.random_range(0..9),
            operations,
            ..Job::default()
        }
    };
    Problem {
        jobs: (0..jobs).map(job).collect(),
        machines: (0..machines).map(|machine| format!("M{machine}").into()).collect(),
        ..Problem::default()
    }
}
