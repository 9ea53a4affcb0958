//! Recorded answers. Whoever changes them changes what attempts answer, and raises `SEARCH_VERSION`.

use shopfarm_common::generate::Recipe;
use shopfarm_common::objective::as_time;

use super::problems::crowded;
use super::trials::square_problem;
use super::*;

/// Plain, no-wait, blocking, short waits, a mixture, and time windows.
fn problems() -> Vec<Problem> {
    let mut problems: Vec<Problem> = (0..5).map(|kind| crowded(kind, 8, 6)).collect();
    problems.push(Recipe { jobs: 12, machines: 4, slack: 0.05, seed: 3 }.problem().unwrap());
    problems
}

/// Schedules found, decisions, forced posts, and the sum of all starts and bounds.
fn summary(strategy: &str, problems: &[Problem], budget: u64) -> [u64; 4] {
    let mut sums = [0; 4];
    for (seed, problem) in (0..).zip(problems) {
        let mut attempt = attempt_of(strategy.parse().unwrap(), seed, budget);
        attempt.goal = Goal::LeastMakespan;
        if strategy == "bounds" {
            attempt.given.limit = least_makespan(problem).map(Into::into);
        }
        let ending = run(problem, &attempt);
        let spans = ending.schedule.iter().flat_map(|schedule| &schedule.spans);
        sums[0] += u64::from(ending.schedule.is_some());
        sums[1] += ending.effort.decisions;
        sums[2] += ending.effort.forced_posts;
        sums[3] += spans.map(|span| span.start).chain(ending.lower_bound.map(as_time)).sum::<Time>()
            as u64;
    }
    sums
}

#[test]
fn every_strategy_beyond_the_paper_gives_its_recorded_answers() {
    let plain = [square_problem(15, 15, None), square_problem(20, 20, None)];
    let sliced = [square_problem(60, 60, None), square_problem(60, 5, Some(30))];
    let actual = [
        ("bounds", summary("bounds", &problems(), u64::MAX)),
        ("learning", summary("learning", &problems(), u64::MAX)),
        ("insertion", summary("insertion", &problems(), 20_000)),
        ("insertion, plain", summary("insertion", &plain, 20_000)),
        ("tabu", summary("tabu", &plain, 100_000)),
        ("neighbourhood", summary("neighbourhood", &problems(), 20_000)),
        ("neighbourhood, in slices", summary("neighbourhood", &sliced, 100_000)),
    ];
    let recorded: [(&str, [u64; 4]); 7] = [
        ("bounds", [0, 3213, 0, 1307]),
        ("learning", [6, 4666, 141442, 31261]),
        ("insertion", [6, 61072, 0, 29705]),
        ("insertion, plain", [2, 22580, 0, 456113]),
        ("tabu", [2, 120383, 0, 438829]),
        ("neighbourhood", [6, 763, 0, 30198]),
        ("neighbourhood, in slices", [2, 865, 0, 10176568]),
    ];
    assert_eq!(actual, recorded);
}
