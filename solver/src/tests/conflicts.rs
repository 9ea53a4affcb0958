use shopfarm_common::infeasible_subset::InfeasibleSubset;
use shopfarm_common::problem::{Job, Operation};

use super::brute_force::brute_force;
use super::problems::{crowded, tiny};
use super::*;
use crate::explain::Shrinker;

fn explained(problem: &Problem) -> InfeasibleSubset {
    let proved = run(problem, &learning(0, Goal::AnySchedule)).conflict.unwrap();
    let prepared = Prepared::new(Arc::new(problem.clone()));
    Shrinker::new(&prepared, &mut Unattended).unwrap().shrink(&proved).unwrap()
}

fn assert_minimal(problem: &Problem, least: fn(&Problem) -> Option<Time>) -> usize {
    let conflict = explained(problem);
    assert!(conflict.minimal && !conflict.machines.is_empty(), "{conflict:?}");
    let mut part = problem.with_only(&conflict.jobs);
    for left_out in 0..conflict.jobs.len() {
        let mut rest = part.clone();
        rest.jobs.remove(left_out);
        assert!(rest.jobs.is_empty() || least(&rest).is_some(), "{conflict:?} in {problem:?}");
    }
    for operation in part.jobs.iter_mut().flat_map(|job| &mut job.operations) {
        if !conflict.machines.contains(&operation.machine) {
            operation.machine = part.machines.len();
            part.machines.push("".into());
        }
    }
    assert_eq!(least(&part), None, "{conflict:?} in {problem:?}");
    conflict.jobs.len()
}

#[test]
fn conflicts_are_minimal_by_brute_force() {
    let mut of_several_jobs = 0;
    for seed in 0..2500 {
        let problem = tiny(seed);
        let problem = brute_force(&problem).map_or(problem.clone(), |it| due_by(&problem, it - 1));
        of_several_jobs += usize::from(assert_minimal(&problem, brute_force) > 1);
    }
    assert!(of_several_jobs > 500, "{of_several_jobs}");
}

#[test]
fn conflicts_that_need_search_are_minimal() {
    for seed in 0..25 {
        let problem = crowded(seed, 7, 4);
        assert_minimal(&due_by(&problem, least_makespan(&problem).unwrap() - 1), least_makespan);
    }
}

fn on_one_saw(jobs: &[(&str, Time, Time, Time)]) -> Problem {
    let job = |&(name, release, duration, deadline): &(&str, Time, Time, Time)| Job {
        name: name.into(),
        release,
        deadline: Some(deadline),
        operations: vec![Operation::fixed(0, duration)],
        ..Job::default()
    };
    Problem {
        jobs: jobs.iter().map(job).collect(),
        machines: vec!["saw".into()],
        ..Problem::default()
    }
}

#[test]
fn the_message_says_what_is_short_and_by_how_much() {
    let overloaded = on_one_saw(&[("idle", 0, 2, 60), ("A", 1, 7, 13), ("B", 1, 7, 13)]);
    assert_eq!(
        explained(&overloaded).message,
        "Machine saw is overloaded: jobs A and B need it for 14 between 1 and 13, which is 2 more \
         than fits. Drop or postpone any one of these jobs, and the rest of them fit."
    );
    let too_long = explained(&on_one_saw(&[("A", 4, 9, 12)])).message;
    assert!(too_long.ends_with("Move its release or its deadline by 1."), "{too_long}");
    let instant = explained(&on_one_saw(&[("A", 0, 8, 8), ("B", 3, 0, 5)])).message;
    assert!(instant.contains("A step of length 0 still needs its machine"), "{instant}");
}
