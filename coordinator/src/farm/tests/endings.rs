//! Targets, patience, and what is done for the closest schedule and the conflict.

use shopfarm_common::infeasible_subset::InfeasibleSubset;
use shopfarm_common::problem::Weight;

use super::*;

fn minimising(goal: Goal) -> RunOptions {
    RunOptions { goal, ..named("auto") }
}

fn late(makespan: Time) -> Vec<Finding> {
    vec![Finding::Schedule(search::schedule(makespan))]
}

fn explaining(makespan: Time) -> Work {
    Work::Explain { conflict: None, closest: Some(Arc::new(search::schedule(makespan))) }
}

#[test]
fn a_sum_is_tightened_and_its_improvements_are_kept() {
    let weight = i128::from(Weight::MOST.millionths);
    let mut bench = Bench::with_workers(1);
    bench.open(1, LOOSE_DEADLINE, minimising(Goal::LeastTardiness), Some(search::schedule(60)));
    bench.wait(SECOND, &[0]);
    // Jobs are due at 40, so they are late by 5 and 15, in place of 10 and 20.
    bench.win(0, 55);
    let Work::Attempts { given, .. } = &bench.lent[1].1.work else { panic!("no attempts") };
    assert_eq!(given.limit, Some(20 * weight - 1));
    bench.finish(1, Outcome::DeadEnd, vec![Finding::LowerBound(20 * weight)]);

    let improvements = bench.results[&1].statistics.improvements.0.iter();
    let told: Vec<_> = improvements
        .map(|it| {
            (it.elapsed.as_secs(), it.value / weight, it.lower_bound.unwrap() / weight, it.attempt)
        })
        .collect();
    assert_eq!(told, [(0, 30, 0, None), (1, 20, 0, Some(0)), (1, 20, 20, Some(1))]);
}

#[test]
fn the_lowest_attempt_that_meets_the_target_wins_a_reproducible_run() {
    let mut bench = Bench::with_workers(3);
    let options = RunOptions { target: Some(50), ..reproducibly_minimising("tabu") };
    bench.open(1, LOOSE_DEADLINE, options, None);
    bench.win(2, 40);
    bench.win(0, 51);
    assert!(bench.results.is_empty());
    bench.win(1, 50);
    let result = &bench.results[&1];
    assert_eq!((&result.schedule, result.reproducible), (&Some(search::schedule(50)), Some(true)));
}

#[test]
fn patience_counts_from_the_last_better_schedule_and_not_before_the_first() {
    let mut bench = Bench::with_workers(1);
    let options = RunOptions { patience: Some(2 * SECOND), ..minimising(Goal::LeastMakespan) };
    bench.open(1, LOOSE_DEADLINE, options, None);
    bench.wait(5 * SECOND, &[0]);
    bench.win(0, 50);
    bench.wait(SECOND, &[0]);
    bench.win(1, 45);
    bench.wait(SECOND, &[0]);
    bench.finish(2, Outcome::DeadEnd, vec![Finding::LowerBound(35)]);
    bench.wait(5 * SECOND, &[0]);
    let result = &bench.results[&1];
    assert_eq!((result.status, result.statistics.elapsed), (Status::Feasible, 8 * SECOND));
}

#[test]
fn out_of_attempts_the_closest_schedule_loses_late_jobs_but_wins_nothing() {
    for (offer, closest) in [
        (search::closer(80), search::closer(80)),
        (search::closer(81), search::schedule(80)),
        (search::schedule(50), search::schedule(80)),
    ] {
        let mut bench = Bench::with_workers(1);
        bench.open(1, LOOSE_DEADLINE, RunOptions { max_attempts: Some(1), ..named("auto") }, None);
        bench.finish(0, Outcome::OutOfBudget, late(80));
        assert_eq!(bench.lent[1].1.work, explaining(80));
        bench.finish(1, Outcome::DeadEnd, vec![Finding::Schedule(offer)]);
        let result = &bench.results[&1];
        assert_eq!((result.status, &result.closest), (Status::Unknown, &Some(closest)));
    }
}

#[test]
fn near_its_time_limit_a_run_spares_a_thread_for_the_closest_schedule_and_then_searches_on() {
    let mut bench = Bench::with_workers(1);
    bench.open(
        1,
        LOOSE_DEADLINE,
        RunOptions { time_limit: Some(10 * SECOND), ..named("auto") },
        None,
    );
    bench.finish(0, Outcome::OutOfBudget, late(80));
    bench.wait(9 * SECOND + SECOND / 4, &[0]);
    assert_eq!(bench.lent.len(), 2);
    bench.wait(SECOND / 4, &[0]);
    assert_eq!(
        (&bench.lent[2].1.work, &bench.recalled),
        (&explaining(80), &vec![bench.lent[1].1.id])
    );
    bench.finish(2, Outcome::DeadEnd, vec![Finding::Schedule(search::closer(80))]);
    assert_eq!(bench.numbers(3), 1..2);
    bench.finish(3, Outcome::OutOfBudget, late(79));
    bench.wait(SECOND, &[0]);
    let result = &bench.results[&1];
    assert_eq!(
        (&result.closest, result.statistics.elapsed),
        (&Some(search::closer(80)), 10 * SECOND)
    );
}

#[test]
fn a_proof_without_any_schedule_is_explained_and_keeps_the_jobs_that_are_late_alone() {
    let with = |minimal, late_alone| InfeasibleSubset { late_alone, ..search::conflict(minimal) };
    let mut bench = Bench::with_workers(1);
    bench.open(1, IMPOSSIBLE_DEADLINE, named("auto"), None);
    bench.finish(0, Outcome::DeadEnd, vec![]);
    bench.finish(1, Outcome::Infeasible, vec![Finding::InfeasibleSubset(with(false, None))]);
    assert_eq!(
        bench.lent[2].1.work,
        Work::Explain { conflict: Some(with(false, None)), closest: None }
    );
    let offers =
        [with(false, Some(vec![(2, 1)])), with(true, None), with(true, Some(vec![(3, 1)]))];
    bench.finish(2, Outcome::DeadEnd, offers.map(Finding::InfeasibleSubset).into());
    let result = &bench.results[&1];
    assert_eq!((&result.conflict, &result.closest), (&Some(with(true, Some(vec![(2, 1)]))), &None));
}
