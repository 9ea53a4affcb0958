use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::plain::loads_by_machine;
use super::preemptive::Load;
use super::*;
use crate::problem::{Alternative, Machine, Need, Setup, Stretch, Weight};

/// The greatest sum of a head, a tail, and all of a machine's work that has at least those.
fn by_definition(problem: &Problem) -> Time {
    let machines = loads_by_machine(problem, &mut |_| Ok::<(), ()>(())).unwrap();
    let of_machine = |loads: &Vec<Load>| {
        let pairs = loads.iter().flat_map(|a| loads.iter().map(|b| (a.earliest_start, b.tail)));
        let bound = |(head, tail)| {
            let inside = loads.iter().filter(|it| it.earliest_start >= head && it.tail >= tail);
            Some(head + inside.map(|it| it.duration).reduce(|a, b| a + b)? + tail)
        };
        pairs.filter_map(bound).max()
    };
    machines.iter().filter_map(of_machine).max().unwrap()
}

#[test]
fn both_bounds_are_the_worst_window_of_any_machine() {
    for seed in 0..2000 {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let job = |_| Job {
            release: random.random_range(-5..20),
            operations: (0..random.random_range(1..5))
                .map(|_| Operation::fixed(random.random_range(0..3), random.random_range(1..9)))
                .collect(),
            ..Job::default()
        };
        let (jobs, machines) = ((0..1 + seed % 7).map(job).collect(), vec!["".into(); 3]);
        let mut problem = Problem { jobs, machines, ..Problem::default() };
        let least = by_definition(&problem);
        assert_eq!(least_value(&problem, Goal::LeastMakespan), least.into(), "seed {seed}");

        let lateness = seed as Time % 4;
        problem.impose_deadline(least - lateness);
        // Closed time long before any release takes the same problem the general way.
        for closed in [vec![], vec![Stretch { from: -99, to: -98 }]] {
            problem.machines.iter_mut().for_each(|machine| machine.closed = closed.clone());
            let bound =
                lateness_bound(&problem, &Features::of(&problem), &mut |_| Ok::<(), ()>(()));
            let LatenessBound { least, shortfall } = bound.unwrap();
            assert_eq!((least, shortfall.is_some()), (lateness, lateness > 0), "seed {seed}");
        }
    }
}

/// Jobs of one step on the first of three machines, each due at 4.
fn one_step_jobs(durations: &[Time]) -> Problem {
    let job = |&duration: &Time| Job {
        due: Some(4),
        operations: vec![Operation::fixed(0, duration)],
        ..Job::default()
    };
    let machines = ["a", "b", "c"].map(Machine::from).into();
    Problem { jobs: durations.iter().map(job).collect(), machines, ..Problem::default() }
}

fn steps(problem: &mut Problem) -> impl Iterator<Item = &mut Operation> {
    problem.jobs.iter_mut().flat_map(|job| &mut job.operations)
}

#[test]
fn one_machine_gives_each_objective() {
    // Shortest first, they end at 2, 5 and 9.
    let mut problem = one_step_jobs(&[4, 2, 3]);
    let values = |problem: &Problem| {
        Goal::OBJECTIVES.map(|(_, goal)| goal.number(least_value(problem, goal), &problem.time))
    };
    assert_eq!(values(&problem), ["9", "6", "2", "5", "16"]);
    // With a pause from 3 to 13, at 2, 15 and 19.
    problem.machines[0].closed.push(Stretch { from: 3, to: 13 });
    assert_eq!(values(&problem), ["19", "26", "2", "15", "36"]);
    problem.jobs.iter_mut().for_each(|job| job.weight = Weight { millionths: 500_000 });
    assert_eq!(values(&problem), ["19", "13", "1", "15", "18"]);
}

#[test]
fn work_is_shared_among_alternatives_and_units_and_crews() {
    let makespan = |problem: &Problem| least_value(problem, Goal::LeastMakespan);
    let mut problem = one_step_jobs(&[3; 7]);
    for step in steps(&mut problem) {
        let slower = Alternative { machine: 1, duration: 5, ..step.first_alternative() };
        step.rules.other_alternatives.push(slower);
    }
    assert_eq!(makespan(&problem), 11);
    problem.machines[1].capacity = 2;
    assert_eq!(makespan(&problem), 7);
    // Only one of the three units has work before 2.
    problem.jobs[1..].iter_mut().for_each(|job| job.release = 2);
    assert_eq!(makespan(&problem), 9);
    problem.machines[2].capacity = 3;
    steps(&mut problem).for_each(|step| step.rules.needs.push(Need { machine: 2, units: 2 }));
    assert_eq!(makespan(&problem), 14);
}

#[test]
fn each_family_but_the_first_takes_a_setup() {
    let mut problem = one_step_jobs(&[1; 6]);
    problem.families = vec![String::new(); 3];
    problem.setups.push(Setup { machine: None, from: None, to: None, time: 10 });
    steps(&mut problem).zip(0..).for_each(|(step, count)| step.rules.family = Some(count % 3));
    assert_eq!(least_value(&problem, Goal::LeastMakespan), 26);
}

#[test]
fn machines_that_share_jobs_each_add_their_part() {
    // The first machine delays two of its jobs, by 1 and 4. The second has one of them, and two more.
    let mut problem = one_step_jobs(&[3, 2, 3, 3, 3]);
    problem.jobs[3..].iter_mut().for_each(|job| job.operations[0].machine = 1);
    problem.jobs[1].operations.insert(0, Operation::fixed(1, 1));
    assert_eq!(least_value(&problem, Goal::LeastTardiness), (1 + 4 + 2) * 1_000_000);
}
