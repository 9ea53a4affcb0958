//! A rule that cannot bind changes no answer.

use shopfarm_common::attempt::Outcome;
use shopfarm_common::problem::MaxDuration;

use super::trials::{Witness, assert_only_late, square_problem};
use super::*;

const STRATEGIES: [&str; 6] =
    ["insertion", "tabu", "learning", "neighbourhood", "dynamic", "bounds"];

fn assert_same_answers(plain: &Problem, change: impl Fn(&mut Problem)) {
    let mut changed = plain.clone();
    change(&mut changed);
    for strategy in STRATEGIES {
        let mut attempt = attempt_of(strategy.parse().unwrap(), 1, 3000);
        attempt.goal = Goal::LeastMakespan;
        assert_eq!(run(&changed, &attempt), run(plain, &attempt), "{strategy}");
    }
}

#[test]
fn maxima_and_deadlines_out_of_reach_give_the_very_same_answers() {
    let plain = square_problem(10, 8, None);
    assert_same_answers(&plain, |it| it.jobs[3].operations[4].max_wait = Some(999_999));
    assert_same_answers(&plain, |it| {
        it.jobs[3].operations[4].max_duration = MaxDuration::Unlimited
    });
    assert_same_answers(&plain, |it| {
        it.jobs[3].operations[4].max_duration = MaxDuration::AtMost(120)
    });
    assert_same_answers(&plain, |it| it.jobs[3].deadline = Some(999_999));
    assert_same_answers(&due_by(&plain, 900), |it| it.jobs[3].operations[4].max_wait = Some(900));
}

/// Each job fits its window, which is as long as its wait. But the second machine is slow, and its
/// queue grows far longer than that.
#[test]
fn a_very_late_schedule_still_keeps_the_waits_that_its_deadlines_imply() {
    let mut problem = due_by(&square_problem(30, 2, Some(11)), 11);
    for job in &mut problem.jobs {
        for (operation, (machine, duration)) in job.operations.iter_mut().zip([(0, 1), (1, 10)]) {
            (operation.machine, operation.duration) = (machine, duration);
            operation.max_duration = MaxDuration::from_longest(Some(duration), operation.duration);
        }
    }
    assert!(Maxima::on_time(&problem).omits_waits);
    for strategy in [Strategy::Insertion, Strategy::Tabu, Strategy::Neighbourhood] {
        let mut witness = Witness::default();
        let ending = trials::run(&problem, &attempt_of(strategy, 0, 3000), &mut witness).unwrap();
        assert_eq!(ending.outcome, Outcome::DeadEnd);
        let closest = ending.schedule.unwrap();
        assert_eq!(closest.max_lateness(&problem), 301 - 11);
        witness.offers.iter().chain([&closest]).for_each(|it| assert_only_late(&problem, it));
    }
}

#[test]
fn a_search_declines_a_rule_that_it_does_not_keep() {
    let ending = run(&square_problem(5, 5, Some(3)), &attempt_of(Strategy::Tabu, 0, 1000));
    assert_eq!((ending.outcome, ending.schedule), (Outcome::DeadEnd, None));
}
