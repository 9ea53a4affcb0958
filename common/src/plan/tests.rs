use super::*;
use crate::generate::Recipe;
use crate::problem::{Job, Operation};

fn plain(jobs: usize, machines: usize) -> Problem {
    let job = |number: usize| Job {
        name: number.to_string(),
        operations: (0..machines).map(|machine| Operation::fixed(machine, 3)).collect(),
        ..Job::default()
    };
    let names = (0..machines).map(|machine| machine.to_string().into()).collect();
    Problem { jobs: (0..jobs).map(job).collect(), machines: names, ..Problem::default() }
}

fn with_waits() -> Problem {
    Recipe { jobs: 16, machines: 5, slack: 0.1, seed: 0 }.problem().unwrap()
}

fn plan(problem: &Problem, names: &[&str]) -> Result<Plan, PlanError> {
    let strategies = names.iter().map(|name| name.parse().unwrap()).collect();
    Plan::new(problem, &RunOptions { strategies, ..RunOptions::default() }, false)
}

fn names(plan: &Plan, count: u64) -> Vec<&'static str> {
    (0..count).map(|number| plan.slot(number).strategy.name()).collect()
}

#[test]
fn strategies_take_turns_and_a_single_pass_gets_one_attempt() {
    let raced = plan(&with_waits(), &["dynamic", "one-pass", "hbss"]).unwrap();
    assert_eq!(names(&raced, 6), ["dynamic", "one-pass", "hbss", "dynamic", "hbss", "dynamic"]);
    assert_eq!(
        (0..6).map(|number| raced.slot(number).turn).collect::<Vec<_>>(),
        [0, 0, 0, 1, 1, 2]
    );
    assert_eq!(raced.attempt_count(), None);
    assert_eq!(plan(&with_waits(), &["one-pass", "backtrack"]).unwrap().attempt_count(), Some(2));
}

#[test]
fn a_strategy_that_cannot_handle_the_problem_says_why() {
    for (problem, name, cause) in [
        (with_waits(), "tabu", "maximum waits"),
        (plain(401, 10), "dynamic", "limit of 4000 operations"),
        (plain(1500, 1), "learning", "limit of 1000000 pairs"),
    ] {
        assert!(plan(&problem, &[name]).unwrap_err().to_string().contains(cause));
        assert!(!names(&plan(&problem, &["auto"]).unwrap(), 100).contains(&name));
    }
}

#[test]
fn auto_counts_turns_and_lets_proofs_grow_while_most_attempts_stay_short() {
    let auto = plan(&plain(10, 10), &["auto"]).unwrap();
    let slots: Vec<Slot> = (0..2000).map(|number| auto.slot(number)).collect();
    assert_eq!(names(&auto, 4), ["insertion", "bounds", "tabu", "learning"]);
    let proofs: Vec<&Slot> = slots.iter().filter(|it| it.strategy == Strategy::Learning).collect();
    assert!(proofs.iter().map(|slot| slot.turn).eq(0..proofs.len() as u64));
    assert!(proofs.iter().any(|slot| slot.budget >= 100 * proofs[0].budget));
    // Sampling has no budget, as it ends by itself.
    let budgeted: Vec<&Slot> = slots.iter().filter(|slot| slot.budget < u64::MAX).collect();
    let short = budgeted.iter().filter(|slot| slot.budget <= proofs[0].budget);
    assert!(2 * short.count() > budgeted.len());
    assert!(auto.slot(u64::MAX).budget > 0);
}

/// By its budgets, what one thread gets done in ten minutes.
#[test]
fn a_long_run_makes_one_long_proof_and_leaves_most_of_its_time_to_search() {
    const RUN: u64 = 600_000_000;
    for (jobs, machines, goal) in
        [(20, 15, Goal::AnySchedule), (20, 20, Goal::AnySchedule), (20, 15, Goal::LeastMakespan)]
    {
        let options = RunOptions { goal, ..RunOptions::default() };
        let plan = Plan::new(&plain(jobs, machines), &options, false).unwrap();
        let (mut spent, mut proving, mut longest) = (0, 0, 0);
        for slot in (0..).map(|number| plan.slot(number)).filter(|slot| slot.budget < u64::MAX) {
            let budget = slot.budget.min(RUN - spent);
            spent += budget;
            if slot.strategy == Strategy::Learning {
                (proving, longest) = (proving + budget, longest.max(budget));
            }
            if spent == RUN {
                break;
            }
        }
        assert!(longest > RUN / 8 && proving < RUN / 2, "{longest}, {proving} on {jobs} jobs");
    }
}

#[test]
fn only_an_attempt_that_bisects_is_told_the_lower_bound() {
    let options = RunOptions { goal: Goal::LeastMakespan, ..RunOptions::default() };
    let plan = Plan::new(&plain(10, 10), &options, false).unwrap();
    let given = Given { limit: Some(60), start: None, lower_bound: Some(40), target: None };
    for attempt in (0..20).map(|number| plan.attempt(number, &given)) {
        assert_eq!(attempt.given.lower_bound.is_some(), attempt.strategy == Strategy::Bounds);
    }
}
