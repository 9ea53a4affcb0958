use shopfarm_common::attempt::{Given, Outcome};
use shopfarm_common::check::violations;
use shopfarm_common::problem::MaxDuration;
use shopfarm_common::problem::Operation;

use super::brute_force::brute_force;
use super::problems::{crowded, tiny};
use super::*;
use crate::tests::trials::{checked, square_problem, tiny_problem};

#[test]
fn learning_and_bounds_agree_with_brute_force() {
    let (mut feasible, mut proved_at_once) = (0, 0);
    for seed in 0..4000 {
        let problem = tiny(seed);
        let truth = brute_force(&problem);
        let ending = run(&problem, &learning(seed, Goal::LeastMakespan));
        assert_eq!(ending.schedule.as_ref().map(|it| it.makespan()), truth, "seed {seed}");
        assert_eq!(ending.lower_bound, truth.map(Into::into), "seed {seed}");
        assert_eq!(ending.outcome == Outcome::Infeasible, truth.is_none(), "seed {seed}");

        let quick = Attempt { goal: Goal::LeastMakespan, ..attempt_of(Strategy::Bounds, 0, 0) };
        let bounds = run(&problem, &quick);
        if let Some(conflict) = &bounds.conflict {
            assert_eq!(brute_force(&problem.with_only(&conflict.jobs)), None, "seed {seed}");
            proved_at_once += 1;
        }
        let Some(least) = truth else { continue };
        feasible += 1;
        assert_eq!(violations(&problem, &ending.schedule.unwrap()), [], "seed {seed}");
        assert!(bounds.lower_bound.unwrap() <= least.into(), "seed {seed}");
        let below = run(&due_by(&problem, least - 1), &learning(seed, Goal::AnySchedule));
        assert_eq!(below.outcome, Outcome::Infeasible, "seed {seed}");

        let given = Given { limit: Some((least - 1).into()), ..Given::default() };
        let limited = Attempt { given, ..learning(seed, Goal::LeastMakespan) };
        let bisecting = Attempt { strategy: Strategy::Bounds, turn: 1, ..limited.clone() };
        for ending in [limited, bisecting].map(|attempt| run(&problem, &attempt)) {
            assert_eq!(
                (ending.outcome, ending.lower_bound),
                (Outcome::DeadEnd, Some(least.into()))
            );
        }
    }
    assert!(feasible > 2000 && proved_at_once > 200, "{feasible}, {proved_at_once}");
}

/// These are past brute force, but exhaustive SP-PCP shares no code with clause learning.
#[test]
fn learning_agrees_with_backtracking_on_shops_that_need_search() {
    let exhaustive = attempt_of(Strategy::Backtrack { nodes: u64::MAX }, 0, u64::MAX);
    for seed in 0..300 {
        let problem = crowded(seed, 6, 4);
        let least = least_makespan(&problem).unwrap();
        let schedule = run(&due_by(&problem, least), &learning(seed, Goal::AnySchedule)).schedule;
        assert_eq!(violations(&due_by(&problem, least), &schedule.unwrap()), [], "seed {seed}");
        let below = run(&due_by(&problem, least - 1), &exhaustive);
        assert_eq!(below.outcome, Outcome::Infeasible, "seed {seed}");
    }
}

#[test]
fn a_finer_unit_of_time_takes_about_as_many_decisions() {
    let (mut coarse_decisions, mut fine_decisions) = (0, 0);
    for seed in 0..20 {
        let coarse = crowded(seed, 7, 5);
        let mut fine = coarse.clone();
        for (job, noise) in fine.jobs.iter_mut().zip(1..) {
            job.release = 1_790_000_000_000 + 60_000 * job.release;
            for (operation, noise) in job.operations.iter_mut().zip(7 * noise..) {
                let scale = |time| 60_000 * time + noise;
                *operation = Operation {
                    duration: scale(operation.duration),
                    max_duration: match operation.max_duration {
                        MaxDuration::AtMost(most) => MaxDuration::AtMost(scale(most)),
                        other => other,
                    },
                    min_wait: scale(operation.min_wait) * operation.min_wait.signum(),
                    max_wait: operation.max_wait.map(|wait| scale(wait) * wait.signum()),
                    ..operation.clone()
                };
            }
        }
        let decisions =
            |problem| run(problem, &learning(seed, Goal::LeastMakespan)).effort.decisions;
        coarse_decisions += decisions(&coarse);
        fine_decisions += decisions(&fine);
    }
    assert!(fine_decisions < 2 * coarse_decisions, "{fine_decisions}, {coarse_decisions}");
}

#[test]
fn a_few_jobs_that_cannot_fit_are_found_in_a_shop_too_large_to_learn() {
    let mut core = crowded(1, 4, 4);
    core.impose_deadline(least_makespan(&core).unwrap() - 1);
    let mut problem = square_problem(1500, 4, None);
    problem.impose_deadline(1_000_000);
    problem.jobs.extend(core.jobs);
    assert_eq!(run(&problem, &attempt_of(Strategy::Bounds, 0, 0)).outcome, Outcome::DeadEnd);

    let mut probing = attempt_of(Strategy::Bounds, 1, 100_000);
    probing.given.start =
        run(&problem, &attempt_of(Strategy::Insertion, 0, 0)).schedule.map(Arc::new);
    assert_eq!(run(&problem, &probing).conflict.unwrap().jobs, [1500, 1501, 1502, 1503]);
}

#[test]
fn neighbourhood_search_breaks_nothing_but_deadlines() {
    for seed in 0..1500 {
        let goal = [Goal::AnySchedule, Goal::LeastMakespan][seed as usize / 8 % 2];
        let attempt = Attempt { goal, ..attempt_of(Strategy::Neighbourhood, seed, 300) };
        checked(&tiny_problem(seed, seed % 8 < 6), &attempt);
    }
}

#[test]
fn neighbourhood_search_improves_a_shop_larger_than_a_slice() {
    for seed in 0..5 {
        let problem = crowded(seed, 70, 4);
        let mut in_file_order = problem.clone();
        in_file_order
            .jobs
            .iter_mut()
            .zip(0..)
            .for_each(|(job, place)| job.release = 60 * place + 9);
        let start = checked(&in_file_order, &attempt_of(Strategy::Insertion, 0, 0));
        let mut attempt = attempt_of(Strategy::Neighbourhood, seed, 1);
        (attempt.goal, attempt.given.start) = (Goal::LeastMakespan, Some(Arc::new(start)));
        let before = checked(&problem, &attempt).makespan();
        attempt.budget = 30_000;
        assert!(checked(&problem, &attempt).makespan() < before, "seed {seed}");
    }
}

#[test]
fn a_bisection_goes_on_from_the_bound_that_it_is_given_and_claims_only_its_own() {
    let problem = crowded(2, 8, 6);
    let least = least_makespan(&problem).unwrap();
    let bisect = |lower_bound: Option<Time>| {
        let lower_bound = lower_bound.map(Into::into);
        let given = Given { limit: Some((least - 1).into()), lower_bound, ..Given::default() };
        let attempt = attempt_of(Strategy::Bounds, 1, u64::MAX);
        run(&problem, &Attempt { given, goal: Goal::LeastMakespan, ..attempt })
    };
    let [afresh, told, misled] = [None, Some(least - 1), Some(least + 50)].map(bisect);
    assert_eq!([afresh.lower_bound, told.lower_bound], [Some(least.into()); 2]);
    assert!(told.effort.decisions < afresh.effort.decisions);
    assert!(misled.lower_bound.unwrap() < least.into());
}
