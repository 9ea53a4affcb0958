use super::*;
use crate::check::violations;
use crate::planted::{Dice, planted};
use crate::problem::{Machine, Setup};

#[test]
fn units_that_were_taken_away_are_found_again() {
    for seed in 0..1500 {
        let (problem, mut schedule) = planted(seed, if seed % 10 < 2 { 60 } else { 8 });
        let (mut dice, given) = (Dice::new(seed), schedule.clone());
        for assignment in &mut schedule.assignments {
            assignment.unit = assignment.unit.filter(|_| seed % 2 == 1 && dice.one_in(2));
        }
        let stated = schedule.clone();
        assert_eq!(schedule.assign_units(&problem), Ok(()), "{seed}");
        assert_eq!((violations(&problem, &schedule), &schedule.spans), (vec![], &given.spans));
        let mut pairs = stated.assignments.iter().zip(&schedule.assignments);
        assert!(pairs.all(|(stated, found)| stated.unit.is_none() || stated == found), "{seed}");
    }
}

/// Single steps at any times on one machine, with setups that follow no triangle inequality.
fn crowded(dice: &mut Dice, capacity: u32) -> (Problem, Schedule) {
    let family = dice.one_in(2).then_some(0);
    let machines = vec![Machine { capacity, family, .."press".into() }];
    let families = ["a", "b", "c"].map(String::from).into();
    let mut problem = Problem { machines, families, ..Problem::default() };
    for (from, to) in (0..9).map(|case| (Some(case / 3), Some(case % 3))) {
        problem.setups.push(Setup { machine: None, from, to, time: dice.below(3) * 4 });
    }
    let mut schedule = Schedule::default();
    for _ in 0..6 {
        let (start, duration) = (dice.below(30), 1 + dice.below(4));
        let mut operation = Operation::fixed(0, duration);
        operation.rules.family = Some(dice.below(3) as usize);
        problem.jobs.push(Job { operations: vec![operation], ..Job::default() });
        schedule.spans.push(Span { start, end: start + duration });
        schedule.assignments.push(Assignment::default());
    }
    (problem, schedule)
}

#[test]
fn units_are_found_exactly_where_trying_all_finds_some() {
    let mut verdicts = [0; 2];
    for seed in 0..600 {
        let (mut dice, capacity) = (Dice::new(seed), if seed % 5 == 0 { 3_u32 } else { 2 });
        let (problem, mut schedule) = crowded(&mut dice, capacity);
        for it in schedule.assignments.iter_mut().filter(|_| seed % 2 == 1) {
            it.unit = dice.one_in(3).then(|| 1 + dice.below(capacity.into()) as u32);
        }
        let exists = (0..capacity.pow(6)).any(|digits| {
            let mut tried = schedule.clone();
            for (place, it) in (0..).zip(&mut tried.assignments) {
                it.unit.get_or_insert(1 + digits / capacity.pow(place) % capacity);
            }
            violations(&problem, &tried).is_empty()
        });
        assert_eq!(schedule.assign_units(&problem), Ok(()));
        assert_eq!(violations(&problem, &schedule).is_empty(), exists, "{seed}");
        verdicts[usize::from(exists)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
}

#[test]
fn a_setup_follows_from_what_ran_last_on_the_same_unit() {
    let machines = vec![Machine { capacity: 2, family: Some(0), .."press".into() }];
    let job = |family| {
        let mut operation = Operation::fixed(0, 1);
        operation.rules.family = Some(family);
        Job { operations: vec![operation], ..Job::default() }
    };
    let row = |to, time| Setup { machine: None, from: None, to: Some(to), time };
    let problem = Problem {
        machines,
        families: vec!["a".into(), "b".into()],
        setups: vec![row(0, 2), row(1, 3)],
        jobs: [1, 0, 1, 0].map(job).into(),
        ..Problem::default()
    };
    let schedule = Schedule {
        spans: [10, 20, 30, 40].map(|start| Span { start, end: start + 1 }).into(),
        assignments: [1, 2, 1, 1].map(|unit| Assignment { machine: 0, unit: Some(unit) }).into(),
    };
    assert_eq!(schedule.setups(&problem), [3, 0, 0, 2]);
}
