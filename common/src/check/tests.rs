use super::*;
use crate::problem::{MaxDuration, Operation};

/// A saws for 3 to 5, waits 1 to 2 and drills for 4, between 2 and 20. B saws for `length`.
fn shop(length: Time) -> Problem {
    let saw = Operation { max_duration: MaxDuration::AtMost(5), ..Operation::fixed(0, 3) };
    let drill = Operation { min_wait: 1, max_wait: Some(2), ..Operation::fixed(1, 4) };
    let a = Job {
        name: "A".into(),
        release: 2,
        deadline: Some(20),
        operations: vec![saw, drill],
        ..Job::default()
    };
    let operations = vec![Operation::fixed(0, length)];
    let b = Job { name: "B".into(), operations, ..Job::default() };
    let machines = vec!["saw".into(), "drill".into()];
    Problem { machines, jobs: vec![a, b], ..Problem::default() }
}

fn broken(problem: &Problem, spans: &[(Time, Time)]) -> Vec<String> {
    let spans: Vec<_> = spans.iter().map(|&(start, end)| Span { start, end }).collect();
    let found = violations(problem, &Schedule::from(spans));
    found.iter().map(|violation| violation.describe(problem)).collect()
}

#[test]
fn every_bound_may_be_met_exactly() {
    assert!(broken(&shop(2), &[(2, 5), (6, 10), (0, 2)]).is_empty());
    assert!(broken(&shop(2), &[(9, 14), (16, 20), (14, 16)]).is_empty());
}

#[test]
fn one_tick_past_any_bound_is_named() {
    for (saw, drill, sentence) in [
        ((1, 4), (5, 9), "job A step 1 starts at 1, before its release of 2"),
        ((13, 16), (17, 21), "job A step 2 ends at 21, after its deadline of 20"),
        ((2, 4), (5, 9), "job A step 1 lasts 2, less than its duration of 3"),
        ((2, 8), (9, 13), "job A step 1 lasts 6, more than its max_duration of 5"),
        ((2, 5), (5, 9), "job A step 2 waits 0, less than its min_wait of 1"),
        ((2, 5), (8, 12), "job A step 2 waits 3, more than its max_wait of 2"),
    ] {
        assert_eq!(broken(&shop(2), &[saw, drill, (30, 32)]), [sentence]);
    }
}

#[test]
fn a_stretched_operation_holds_its_machine() {
    assert_eq!(
        broken(&shop(2), &[(2, 7), (8, 12), (6, 8)]),
        ["job A step 1 (2 to 7) and job B step 1 (6 to 8) overlap on machine saw"]
    );
}

#[test]
fn length_zero_may_touch_but_not_lie_inside() {
    for (at, faults) in [(2, 0), (3, 1), (5, 0)] {
        assert_eq!(broken(&shop(0), &[(2, 5), (6, 10), (at, at)]).len(), faults, "at {at}");
    }
}

#[test]
fn a_long_operation_is_named_with_each_one_inside_it() {
    let mut problem = shop(30);
    problem.jobs[0].operations[1].machine = 0;
    assert_eq!(broken(&problem, &[(2, 5), (6, 10), (0, 30)]).len(), 2);
}

#[test]
fn nonsense_is_refused_without_overflow() {
    assert_eq!(broken(&shop(2), &[(2, 5)]), ["the schedule has 1 entries for 3 operations"]);
    let wild = [(Time::MAX, Time::MIN), (Time::MAX, Time::MAX), (Time::MIN, Time::MAX)];
    assert!(!broken(&shop(2), &wild).is_empty());
}
