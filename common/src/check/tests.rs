use super::*;
use crate::planted::planted;
use crate::problem::{Link, Machine, Need, Setup, Stretch};
use crate::schedule::Assignment;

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

/// A machine, a unit or 0, a start and an end.
type Placed = (usize, u32, Time, Time);

fn broken_on(problem: &Problem, placed: &[Placed]) -> Vec<String> {
    let on =
        |&(machine, unit, ..): &Placed| Assignment { machine, unit: (unit > 0).then_some(unit) };
    let schedule = Schedule {
        spans: placed.iter().map(|&(.., start, end)| Span { start, end }).collect(),
        assignments: placed.iter().map(on).collect(),
    };
    violations(problem, &schedule).iter().map(|found| found.describe(problem)).collect()
}

/// Jobs A, B and so on, of one step each. The saw is closed from 10 to 20, and the crew from 30 to 35.
fn real_shop(steps: Vec<Operation>) -> Problem {
    let machine = |name: &str, capacity, closed: &[(Time, Time)]| Machine {
        capacity,
        closed: closed.iter().map(|&(from, to)| Stretch { from, to }).collect(),
        ..name.into()
    };
    let job = |(name, step): (char, _)| Job {
        name: name.into(),
        operations: vec![step],
        ..Job::default()
    };
    Problem {
        machines: vec![
            machine("saw", 1, &[(10, 20)]),
            machine("bench", 2, &[]),
            machine("crew", 2, &[(30, 35)]),
        ],
        families: vec!["oak".into(), "ash".into()],
        jobs: ('A'..).zip(steps).map(job).collect(),
        ..Problem::default()
    }
}

fn step(machine: usize, duration: Time, change: impl FnOnce(&mut StepRules)) -> Operation {
    let mut operation = Operation::fixed(machine, duration);
    change(&mut operation.rules);
    operation
}

#[test]
fn planted_schedules_break_nothing() {
    for seed in 0..1000 {
        let (problem, schedule) = planted(seed, 8);
        assert_eq!(violations(&problem, &schedule), [], "{seed}");
    }
}

#[test]
fn work_pauses_while_a_machine_is_closed() {
    let mut problem = real_shop(vec![Operation::fixed(0, 4)]);
    let at = |problem: &Problem, start, end| broken_on(problem, &[(0, 0, start, end)]).join("; ");
    assert_eq!([at(&problem, 6, 10), at(&problem, 7, 21), at(&problem, 20, 24)], [""; 3]);
    assert_eq!(at(&problem, 7, 20), "job A step 1 works for 3, less than its duration of 4");
    assert_eq!(
        at(&problem, 6, 11),
        "job A step 1 ends at 11, but has no max_duration and finishes at 10"
    );
    assert_eq!(at(&problem, 19, 24), "job A step 1 starts at 19, when machine saw is closed");
    problem.jobs[0].operations[0].max_duration = MaxDuration::AtMost(13);
    assert_eq!(at(&problem, 6, 19), "");
    assert_eq!(at(&problem, 7, 21), "job A step 1 lasts 14, more than its max_duration of 13");
}

#[test]
fn a_crew_that_closes_stops_the_work_too() {
    let needs = vec![Need { machine: 2, units: 1 }];
    let problem = real_shop(vec![step(0, 4, |it| (it.needs, it.continuous) = (needs, true))]);
    assert!(broken_on(&problem, &[(0, 0, 26, 30)]).is_empty());
    assert_eq!(
        broken_on(&problem, &[(0, 0, 27, 36)]),
        ["job A step 1 may not pause, but machine crew closes at 30"]
    );
}

#[test]
fn each_alternative_has_its_own_duration() {
    let other = Alternative { machine: 1, duration: 6, max_duration: MaxDuration::Unstated };
    let problem = real_shop(vec![step(0, 4, |it| it.other_alternatives.push(other))]);
    let no_unit = "has no unit of machine bench that is free and ready for it; the capacity is 2";
    for (placed, sentence) in [
        ((0, 0, 0, 4), ""),
        ((1, 2, 0, 6), ""),
        ((1, 2, 0, 4), "job A step 1 lasts 4, less than its duration of 6"),
        ((2, 1, 0, 4), "job A step 1 is on machine crew, where it cannot run"),
        ((9, 1, 0, 4), "job A step 1 is on an unknown machine, where it cannot run"),
        ((1, 3, 0, 6), "job A step 1 is on unit 3 of machine bench, whose capacity is 2"),
        ((1, 0, 0, 6), &format!("job A step 1 {no_unit}")),
    ] {
        assert_eq!(broken_on(&problem, &[placed]).join("; "), sentence);
    }
}

#[test]
fn a_unit_takes_one_operation_and_an_empty_one_takes_none() {
    let problem = real_shop([4, 4, 0].map(|duration| Operation::fixed(1, duration)).into());
    assert!(broken_on(&problem, &[(1, 1, 0, 4), (1, 2, 1, 5), (1, 0, 2, 2)]).is_empty());
    assert_eq!(
        broken_on(&problem, &[(1, 2, 0, 4), (1, 2, 3, 7), (1, 0, 2, 2)]),
        ["job A step 1 (0 to 4) and job B step 1 (3 to 7) overlap on unit 2 of machine bench"]
    );
}

#[test]
fn needs_and_a_crews_own_work_share_its_capacity() {
    let needing = step(0, 4, |it| it.needs.push(Need { machine: 2, units: 2 }));
    let problem = real_shop(vec![needing, Operation::fixed(2, 4)]);
    assert!(broken_on(&problem, &[(0, 0, 0, 4), (2, 1, 4, 8)]).is_empty());
    assert_eq!(
        broken_on(&problem, &[(0, 0, 0, 4), (2, 1, 3, 7)]),
        ["with job B step 1, 3 units of machine crew are in use at 3, more than its capacity of 2"]
    );
}

#[test]
fn a_setup_takes_open_time_and_the_first_counts_from_the_first_release() {
    let mut problem = real_shop([1, 0].map(|kind| step(0, 4, |it| it.family = Some(kind))).into());
    problem.setups.push(Setup { machine: None, from: None, to: None, time: 3 });
    problem.machines[0].family = Some(0);
    assert!(broken_on(&problem, &[(0, 0, 4, 8), (0, 0, 21, 25)]).is_empty());
    assert!(broken_on(&problem, &[(0, 0, 7, 21), (0, 0, 0, 4)]).is_empty());
    let lacks = |job, after| {
        format!(
            "job {job} step 1 needs a setup of 3 on machine saw after {after}, but has only 2 for it"
        )
    };
    assert_eq!(broken_on(&problem, &[(0, 0, 4, 8), (0, 0, 20, 24)]), [lacks("B", "job A step 1")]);
    assert_eq!(
        broken_on(&problem, &[(0, 0, 2, 6), (0, 0, 9, 23)]),
        [lacks("A", "the first release")]
    );
}

#[test]
fn links_and_a_steps_own_times_hold() {
    let link = Link { job: 0, operation: 0, min_wait: 2 };
    let problem = real_shop(vec![
        step(0, 4, |it| it.start = Some(1)),
        step(1, 4, |it| (it.after, it.release, it.deadline) = (vec![link], Some(6), Some(12))),
    ]);
    let too_soon = "but must come at least 2 after job A step 1, which ends at 5";
    for (first, second, sentence) in [
        (1, 7, ""),
        (1, 8, ""),
        (0, 7, "job A step 1 starts at 0, not at its fixed start of 1"),
        (1, 9, "job B step 1 ends at 13, after its deadline of 12"),
        (1, 6, &format!("job B step 1 starts at 6, {too_soon}")),
    ] {
        let placed = [(0, 0, first, first + 4), (1, 1, second, second + 4)];
        assert_eq!(broken_on(&problem, &placed).join("; "), sentence);
    }
    let early = broken_on(&problem, &[(0, 0, 1, 5), (1, 1, 5, 9)]);
    assert_eq!(early[0], "job B step 1 starts at 5, before its release of 6");
}

#[test]
fn wild_times_under_every_rule_are_refused_without_overflow() {
    for seed in 0..100 {
        let (problem, mut schedule) = planted(seed, 6);
        let wild =
            [Time::MIN, Time::MAX, -1, Time::MAX - 1].into_iter().cycle().skip(seed as usize);
        let times = schedule.spans.iter_mut().flat_map(|it| [&mut it.start, &mut it.end]);
        times.step_by(1 + seed as usize % 3).zip(wild).for_each(|(time, wild)| *time = wild);
        schedule.spans[0].start = Time::MIN;
        assert!(!violations(&problem, &schedule).is_empty());
    }
}
