//! Every strategy on problems that mix all rules and objectives, against the search over ticks.

use shopfarm_common::attempt::Finding;
use shopfarm_common::bounds::least_value;

use super::audit::{Audit, for_seeds};
use super::brute_force::brute_force;
use super::by_ticks::{fewest_late_jobs, least_lateness, optimum};
use super::mixed::{goal_of, tiny_mixed};
use super::problems::awkward;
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
        if audit.follow_plan(Strategy::Auto, seed, 30, 2000) {
            assert!(audit.is_settled(), "{goal:?} in {problem:?}");
        }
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
