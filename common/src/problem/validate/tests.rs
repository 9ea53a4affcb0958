//! What only the wire can carry. The readers' tests have the faults that a file can have.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::generate::tiny_problem;
use crate::problem::{
    Alternative, Calendar, Job, Limit, Link, Machine, MaxDuration, Need, Operation, Problem, Setup,
    Shift, Stretch,
};
use crate::time::{MOST_TICKS, Time};

fn spoil(problem: &mut Problem, rng: &mut Xoshiro256PlusPlus) {
    let times = [Time::MIN, -MOST_TICKS, -1, 0, 1 << 40, MOST_TICKS / 2, MOST_TICKS, Time::MAX];
    let [time, other] = [(); 2].map(|()| *times.choose(rng).unwrap());
    let index = *[0, 1, 2, 3, 9, usize::MAX].choose(rng).unwrap();
    let count = *[0, 1, 3600, 86_400, 100_000, u32::MAX].choose(rng).unwrap();
    let stretch = Stretch { from: time, to: other };
    let (job, machine) = (rng.random_range(0..problem.jobs.len()), &mut problem.machines[0]);
    let Job { release, due, weight, operations, .. } = &mut problem.jobs[job];
    let step = rng.random_range(0..operations.len());
    let operation = &mut operations[step];
    match rng.random_range(0..24) {
        0 => *release = time,
        1 => *due = Some(time),
        2 => weight.millionths = time,
        3 => operation.machine = index,
        4 => operation.duration = time,
        5 => operation.max_duration = MaxDuration::AtMost(time),
        6 => operation.rules.family = Some(index),
        7 => operation.rules.start = Some(time),
        8 => operation.rules.release = Some(time),
        9 => operation.rules.needs.push(Need { machine: index, units: count }),
        10 => operation.rules.after.push(Link { job: index, operation: 0, min_wait: time }),
        11 => operation.rules.after.push(Link { job: 0, operation: index, min_wait: 0 }),
        12 => operation.rules.other_alternatives.push(Alternative {
            machine: index,
            duration: time,
            max_duration: MaxDuration::Unstated,
        }),
        13 => machine.capacity = count,
        14 => machine.calendar = Some(index),
        15 => machine.family = Some(index),
        16 => machine.closed.push(stretch),
        17 => problem.setups.push(Setup { machine: Some(index), from: None, to: None, time }),
        18 => problem.setups.push(Setup { machine: None, from: Some(index), to: Some(0), time }),
        19 => problem.calendars.iter_mut().for_each(|it| it.open.push(stretch)),
        20 => problem.calendars.iter_mut().for_each(|it| it.closed.push(stretch)),
        21 => (problem.calendars.iter_mut().filter_map(|it| it.shifts.as_mut())).for_each(|it| {
            it.push(Shift { days: [true; 7], from_second: count, to_second: count })
        }),
        22 => problem.time.decimals = count.min(255) as u8 ^ 7,
        _ => problem.time.unit = ["ms", "week", "shift"].choose(rng).map(|&unit| unit.into()),
    }
}

#[test]
fn a_spoilt_problem_is_refused_or_is_safe_to_use() {
    let mut refused = 0;
    for seed in 0..10_000 {
        let (mut problem, mut rng) = (tiny_problem(seed), Xoshiro256PlusPlus::seed_from_u64(seed));
        (0..=seed % 3).for_each(|_| spoil(&mut problem, &mut rng));
        if problem.validate().is_err() {
            refused += 1;
            continue;
        }
        assert!(problem.horizon() <= MOST_TICKS, "seed {seed}");
        problem.normalise();
        let hash = problem.hash();
        problem.normalise();
        assert_eq!((problem.validate(), problem.hash()), (Ok(()), hash), "seed {seed}");
    }
    assert!((5000..9000).contains(&refused), "{refused}");
}

fn with_jobs(count: usize, operation: impl Fn(usize) -> Operation) -> Problem {
    let job = |n| Job { name: format!("J{n}"), operations: vec![operation(n)], ..Job::default() };
    Problem {
        machines: vec!["m".into()],
        jobs: (0..count).map(job).collect(),
        ..Problem::default()
    }
}

fn refusal(problem: &Problem) -> String {
    problem.validate().unwrap_err()[0].to_string()
}

#[test]
fn a_long_chain_of_links_is_fine_until_it_closes() {
    const JOBS: usize = 100_000;
    let mut problem = with_jobs(JOBS, |job| {
        let mut operation = Operation::fixed(0, 1);
        operation.rules.after.push(Link { job: (job + 1) % JOBS, operation: 0, min_wait: 0 });
        operation
    });
    let message = refusal(&problem);
    assert!(
        message.ends_with("\"J9\" step 1 is after 99990 more is after \"J0\" step 1"),
        "{message}"
    );
    problem.jobs[JOBS - 1].operations[0].rules.after.clear();
    assert_eq!(problem.validate(), Ok(()));
}

#[test]
fn a_long_calendar_under_many_machines_is_refused_before_it_is_worked_out() {
    let closed = |count| (0..count).map(|n| Stretch { from: 2 * n, to: 2 * n + 1 }).collect();
    let machine = |n| Machine { calendar: Some(0), closed: closed(1), ..format!("M{n}").into() };
    let problem = Problem {
        calendars: vec![Calendar { closed: closed(100_000), ..Calendar::default() }],
        machines: (0..100_000).map(machine).collect(),
        ..with_jobs(1, |_| Operation::fixed(0, 1))
    };
    assert_eq!(refusal(&problem), Limit::COMBINED_STRETCHES.refusal());
}

#[test]
fn an_operation_under_many_calendars_with_overtime_is_refused() {
    let shifts = Some(vec![Shift { days: [true; 7], from_second: 0, to_second: 3600 }]);
    let open = vec![Stretch { from: 2, to: 3 }];
    let calendar = |n| Calendar {
        name: format!("C{n}"),
        shifts: shifts.clone(),
        open: open.clone(),
        closed: Vec::new(),
    };
    let under = |count| {
        let mut operation = Operation::fixed(0, 1);
        operation.rules.needs = (1..count).map(|machine| Need { machine, units: 1 }).collect();
        let machine = |n| Machine { calendar: Some(n), ..format!("M{n}").into() };
        Problem {
            time: tiny_problem(0).time,
            calendars: (0..count).map(calendar).collect(),
            machines: (0..count).map(machine).collect(),
            ..with_jobs(1, |_| operation.clone())
        }
    };
    assert_eq!(under(10).validate(), Ok(()));
    assert_eq!(refusal(&under(11)), Limit::WITH_OVERTIME.refusal());
}

#[test]
fn counts_are_held_to_their_limits() {
    let small = || with_jobs(1, |_| Operation::fixed(0, 1));
    let row = Setup { machine: None, from: None, to: None, time: 1 };
    let machine = |n| Machine { capacity: Limit::CAPACITY.most as u32, ..format!("M{n}").into() };
    let past = |limit: Limit| limit.most + 1;
    for (problem, limit) in [
        (Problem { setups: vec![row; past(Limit::SETUPS)], ..small() }, Limit::SETUPS),
        (
            Problem { families: vec![String::new(); past(Limit::FAMILIES)], ..small() },
            Limit::FAMILIES,
        ),
        (Problem { machines: (0..101).map(machine).collect(), ..small() }, Limit::UNITS),
    ] {
        assert!(refusal(&problem).ends_with(&format!("{}; the limit is {}", limit.of, limit.most)));
    }
}
