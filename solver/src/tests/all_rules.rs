//! Every strategy on problems that mix all rules and objectives, against the search over ticks.

use shopfarm_common::attempt::{Finding, Given};
use shopfarm_common::bounds::least_value;
use shopfarm_common::features::Features;
use shopfarm_common::problem::Link;

use super::audit::{Audit, for_seeds};
use super::brute_force::brute_force;
use super::by_ticks::{fewest_late_jobs, least_lateness, optimum};
use super::mixed::{goal_of, mixed, tiny_mixed};
use super::problems::{awkward, crowded};
use super::trials::{assert_only_late, square_problem};
use super::*;
use crate::Control;

#[test]
fn the_two_brute_forces_agree_on_plain_shops() {
    for_seeds(150, |seed| {
        let problem = awkward(seed, 3, 3, 1);
        assert_eq!(optimum(&problem, Goal::LeastMakespan), brute_force(&problem).map(Into::into));
    });
}

#[test]
fn the_horizon_cuts_off_no_best_schedule() {
    let mut feasible = 0;
    let count = for_seeds(100, |seed| {
        let (problem, goal) = (tiny_mixed(seed), goal_of(seed));
        let least = optimum(&problem, goal);
        assert_eq!(optimum(&due_by(&problem, problem.horizon()), goal), least, "{problem:?}");
        let lateness = least_lateness(&problem);
        assert_eq!(lateness == Some(0), least.is_some());
        assert!(lateness.is_none_or(|lateness| fewest_late_jobs(&problem, lateness).is_some()));
        feasible += u64::from(least.is_some());
    });
    assert!((count / 2..=count * 4 / 5).contains(&feasible), "{feasible} of {count}");
}

#[test]
fn auto_settles_every_mix_of_rules() {
    for_seeds(300, |seed| {
        let (problem, goal) = (tiny_mixed(seed), goal_of(seed));
        let mut audit = Audit::new(&problem, goal);
        if goal.minimizes() {
            audit.offer(Finding::LowerBound(least_value(&problem, goal)));
        }
        assert!(audit.follow_plan(Strategy::Auto, seed, 60, 2000));
        assert!(audit.is_settled(), "{goal:?} in {problem:?}");
    });
}

#[test]
fn no_strategy_claims_what_is_not_so() {
    let names = [
        "bounds",
        "insertion",
        "tabu",
        "neighbourhood",
        "learning",
        "one-pass",
        "backtrack",
        "dynamic",
        "hbss",
    ];
    for_seeds(150, |seed| {
        let (problem, goal) = (tiny_mixed(seed), goal_of(seed));
        let truth = Audit::new(&problem, goal);
        for strategy in names.map(|name| name.parse().unwrap()) {
            let (mut audit, is_complete) = (truth.afresh(), strategy == Strategy::Learning);
            let budget = if is_complete { 1_000_000 } else { 200 };
            if audit.follow_plan(strategy, seed, 3, budget) && is_complete {
                assert!(audit.is_settled(), "{goal:?} in {problem:?}");
            }
        }
    });
}

#[test]
fn a_bisection_reaches_the_optimum_of_each_objective() {
    for_seeds(100, |seed| {
        let (problem, goal) = (tiny_mixed(seed), Goal::OBJECTIVES[seed as usize % 5].1);
        let mut audit = Audit::new(&problem, goal);
        let Some(least) = audit.optimum else { return };
        let given = Given { limit: Some(least + (1 << (seed % 30))), ..Given::default() };
        let ending =
            audit.attempt(&Attempt { goal, given, ..attempt_of(Strategy::Bounds, 1, u64::MAX) });
        assert_eq!(ending.lower_bound, Some(least), "{goal:?} in {problem:?}");
    });
}

/// These are past brute force, but a schedule that the checker passes refutes any claim against it.
#[test]
fn no_schedule_of_a_larger_shop_contradicts_a_proof_or_a_bound() {
    for_seeds(60, |seed| {
        let (problem, goal) = (mixed(seed, 6, 3), Goal::OBJECTIVES[seed as usize % 5].1);
        let local = Features::of(&problem).local_search();
        let searches = [(Strategy::Bounds, 0), (local, 3000), (Strategy::Learning, 30_000)];
        let endings = searches
            .map(|(it, budget)| run(&problem, &Attempt { goal, ..attempt_of(it, 0, budget) }));
        for schedule in endings.iter().filter_map(|ending| ending.schedule.as_ref()) {
            assert_only_late(&problem, schedule);
            let value = goal.value(schedule, &problem);
            let agrees = |it: &Ending| it.conflict.is_none() && it.lower_bound <= Some(value);
            assert!(
                schedule.max_lateness(&problem) > 0 || endings.iter().all(agrees),
                "{problem:?}"
            );
        }
    });
}

#[test]
fn a_few_linked_jobs_that_cannot_fit_are_found_in_a_shop_too_large_to_learn() {
    let mut problem = crowded(5, 5, 4);
    problem.jobs[0].operations[1].rules.after.push(Link { job: 4, operation: 0, min_wait: 1 });
    problem.impose_deadline(least_makespan(&problem).unwrap() - 1);
    problem.jobs.extend(due_by(&square_problem(1500, 4, None), 1_000_000).jobs);
    assert_eq!(run(&problem, &attempt_of(Strategy::Bounds, 0, 0)).conflict, None);

    let mut probing = attempt_of(Strategy::Bounds, 1, 100_000);
    probing.given.start =
        run(&problem, &attempt_of(Strategy::Insertion, 0, 0)).schedule.map(Arc::new);
    let jobs = run(&problem, &probing).conflict.unwrap().jobs;
    assert!(jobs.len() <= 8 && least_makespan(&problem.with_only(&jobs)).is_none(), "{jobs:?}");
}
