//! The general local searches, on shops that are too large for the search over ticks.

use shopfarm_common::attempt::Given;
use shopfarm_common::check::{Violation, violations};
use shopfarm_common::features::Features;
use shopfarm_common::problem::{Alternative, MaxDuration, Need, Weight};

use super::audit::for_seeds;
use super::mixed::{goal_of, mixed};
use super::trials::square_problem;
use super::*;

#[test]
fn they_break_nothing_but_deadlines_and_never_lose_a_given_schedule() {
    let mut scheduled = 0;
    let count = for_seeds(200, |seed| {
        let (problem, goal) = (mixed(seed, 4 + seed as usize % 9, 4), goal_of(seed));
        let (mut start, mut known) = (None, None);
        let features = Features::of(&problem).for_goal(goal);
        let strategies = [Strategy::Insertion, Strategy::Tabu, Strategy::Insertion];
        for strategy in strategies.into_iter().filter(|&it| features.objection_to(it).is_none()) {
            let given = Given { start: start.take(), ..Given::default() };
            let attempt = Attempt { goal, given, ..attempt_of(strategy, seed, 1000) };
            let Some(schedule) = run(&problem, &attempt).schedule else {
                assert_eq!(known, None, "seed {seed}");
                continue;
            };
            let broken = violations(&problem, &schedule);
            assert!(broken.iter().all(Violation::is_lateness), "seed {seed}: {broken:?}");
            let score = (schedule.max_lateness(&problem), goal.value(&schedule, &problem));
            assert!(known.replace(score).is_none_or(|known| score <= known), "seed {seed}");
            start = Some(Arc::new(schedule));
        }
        scheduled += u64::from(known.is_some());
    });
    assert!(scheduled > count / 4, "{scheduled} of {count}");
}

/// Six jobs that are due soon, with an alternative for every third step, and perhaps a crew.
fn due_shop(has_crew: bool) -> Problem {
    let mut problem = square_problem(6, 4, None);
    let crew = problem.machines.len();
    problem.machines.push("crew".into());
    problem.machines[crew].capacity = 3;
    for (number, job) in (0..).zip(&mut problem.jobs) {
        job.due = Some(job.least_length() * 5 / 4);
        job.weight = Weight { millionths: (1 + number % 3) * Weight::ONE.millionths };
        for operation in job.operations.iter_mut().step_by(3) {
            let (machine, duration) = ((operation.machine + 1) % crew, operation.duration + 9);
            let other = Alternative { machine, duration, max_duration: MaxDuration::Unstated };
            operation.rules.other_alternatives.push(other);
        }
        for operation in job.operations.iter_mut().filter(|_| has_crew) {
            operation.rules.needs.push(Need { machine: crew, units: 1 });
        }
    }
    problem
}

#[test]
fn the_search_on_the_graph_reaches_the_optimum_of_each_objective() {
    for problem in [false, true].map(due_shop) {
        for (name, goal) in Goal::OBJECTIVES {
            let optimum = run(&problem, &learning(0, goal)).lower_bound;
            let given = Given { target: optimum, ..Given::default() };
            let attempts = (0..5).map(|seed| Attempt {
                goal,
                given: given.clone(),
                ..attempt_of(Strategy::Tabu, seed, 100_000)
            });
            let mut found =
                attempts.map(|it| goal.value(&run(&problem, &it).schedule.unwrap(), &problem));
            assert!(found.any(|value| Some(value) == optimum), "{name}");
        }
    }
}
