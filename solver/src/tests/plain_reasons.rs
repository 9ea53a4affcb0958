//! Conflicts that need no search, and their words.

use shopfarm_common::problem::{
    Alternative, Calendar, Job, Link, Machine, MaxDuration, Need, Operation, Setup, Shift, Stretch,
};

use super::*;

const OVEN: usize = 0;
const SAW: usize = 1;
const FITTERS: usize = 2;

/// Jobs A, B and so on, in hours from a Monday midnight. The oven is open from 6 to 14 each day.
fn shop(jobs: &[&[(usize, Time)]]) -> Problem {
    let job = |(steps, name): (&&[(usize, Time)], char)| Job {
        name: name.into(),
        operations: steps.iter().map(|&(machine, time)| Operation::fixed(machine, time)).collect(),
        ..Job::default()
    };
    let shift = Shift { days: [true; 7], from_second: 6 * 3600, to_second: 14 * 3600 };
    let mut problem = Problem {
        jobs: jobs.iter().zip('A'..).map(job).collect(),
        machines: vec![
            Machine { calendar: Some(0), .."oven".into() },
            "saw".into(),
            Machine { capacity: 2, .."fitters".into() },
        ],
        calendars: vec![Calendar { shifts: Some(vec![shift]), ..Calendar::default() }],
        ..Problem::default()
    };
    (problem.time.unit, problem.time.origin) =
        (Some("hour".into()), Some("2027-01-18T00:00".into()));
    problem
}

fn step(problem: &mut Problem, job: usize, place: usize) -> &mut Operation {
    &mut problem.jobs[job].operations[place]
}

/// Among many other jobs, by the first attempt of `bounds`.
#[track_caller]
fn assert_reason(problem: &Problem, jobs: &[usize], message: &str) {
    let mut problem = problem.clone();
    let operations = vec![Operation::fixed(problem.machines.len(), 1)];
    problem.machines.push("bench".into());
    problem.jobs.extend(vec![Job { operations, ..Job::default() }; 3000]);
    let conflict = run(&problem, &attempt_of(Strategy::Bounds, 0, 0)).conflict.unwrap();
    let first_sentence = conflict.message.split_inclusive(". ").next().unwrap().trim_end();
    assert_eq!((first_sentence, &conflict.jobs[..]), (message, jobs));
}

#[test]
fn a_step_that_no_shift_is_long_enough_for() {
    let mut problem = shop(&[&[(SAW, 1), (OVEN, 10)]]);
    step(&mut problem, 0, 1).rules.continuous = true;
    let start = "Job A cannot be done even with the shop to itself: step 2 needs 10 h";
    let shift = "machine oven is open for at most 8 h at a time.";
    assert_reason(
        &problem,
        &[0],
        &format!("{start} without a pause, and from 2027-01-18 00:00 on {shift}"),
    );
    step(&mut problem, 0, 1).rules.continuous = false;
    step(&mut problem, 0, 1).max_duration = MaxDuration::AtMost(25);
    assert_reason(
        &problem,
        &[0],
        &format!("{start} of work within 25 h, and from 2027-01-18 00:00 on {shift}"),
    );
}

#[test]
fn maximum_waits_that_no_week_has_room_for() {
    let mut problem = shop(&[&[(OVEN, 1), (SAW, 9), (OVEN, 1)]]);
    (1..3).for_each(|place| step(&mut problem, 0, place).max_wait = Some(2));
    assert_reason(
        &problem,
        &[0],
        "Job A cannot be done even with the shop to itself: no time that is open to step 1 keeps \
         the job's maximum waits.",
    );
}

#[test]
fn a_calendar_that_ends_too_soon() {
    let mut problem = shop(&[&[(OVEN, 5)], &[(OVEN, 4)]]);
    let open = vec![Stretch { from: 2, to: 5 }, Stretch { from: 7, to: 11 }];
    problem.calendars[0] = Calendar { shifts: Some(Vec::new()), open, ..Calendar::default() };
    assert_reason(
        &problem,
        &[0, 1],
        "Machine oven is overloaded: jobs A and B need it for 9 h between 2027-01-18 02:00 and \
         2027-01-18 11:00, which is 2 h more than fits.",
    );
    problem.jobs[1].release = 8;
    assert_reason(
        &problem,
        &[1],
        "Job B cannot be done even with the shop to itself: step 1 needs 4 h, and from 2027-01-18 \
         08:00 on machine oven is open for only 3 h.",
    );
}

#[test]
fn fixed_starts_that_cannot_be_kept() {
    let mut problem = shop(&[&[(OVEN, 3)], &[(SAW, 4), (OVEN, 2)]]);
    step(&mut problem, 0, 0).rules.start = Some(15);
    assert_reason(
        &problem,
        &[0],
        "Job A cannot be done even with the shop to itself: step 1 must start at 2027-01-18 15:00, \
         when machine oven is closed.",
    );
    step(&mut problem, 0, 0).rules.start = Some(12);
    step(&mut problem, 1, 1).rules.start = Some(30);
    assert_reason(
        &problem,
        &[0, 1],
        "Fixed starts collide: jobs A and B need machine oven at 2027-01-19 06:00.",
    );
    step(&mut problem, 1, 0).rules.after.push(Link { job: 0, operation: 0, min_wait: 0 });
    assert_reason(
        &problem,
        &[0, 1],
        "Job B misses a fixed start as it waits for job A: step 2 must start at 2027-01-19 06:00, \
         and is not ready before 2027-01-19 11:00.",
    );
}

#[test]
fn a_crew_that_is_overloaded() {
    let mut problem = shop(&[&[(SAW, 6)], &[(FITTERS, 5)], &[(FITTERS, 4)]]);
    step(&mut problem, 0, 0).rules.needs.push(Need { machine: FITTERS, units: 2 });
    assert_reason(
        &due_by(&problem, 10),
        &[0, 1, 2],
        "Machine fitters is overloaded: jobs A, B and C need it for 21 h, summed over 2 units, \
         between 2027-01-18 00:00 and 2027-01-18 10:00, which is 1 h more than fits.",
    );
    (step(&mut problem, 0, 0).rules.start, step(&mut problem, 2, 0).rules.start) =
        (Some(0), Some(5));
    assert_reason(
        &problem,
        &[0, 2],
        "Fixed starts collide: jobs A and C need 3 units of machine fitters at 2027-01-18 05:00, \
         and it has 2.",
    );
}

#[test]
fn alternatives_and_setups_that_are_too_much() {
    let mut problem = shop(&[&[(SAW, 6)], &[(SAW, 6)], &[(SAW, 6)]]);
    let mut flexible = due_by(&problem, 11);
    for job in 0..3 {
        let other = Alternative { machine: OVEN, duration: 6, max_duration: MaxDuration::Unstated };
        step(&mut flexible, job, 0).rules.other_alternatives.push(other);
        step(&mut problem, job, 0).rules.family = Some(job % 2);
    }
    assert_reason(
        &flexible,
        &[0, 1, 2],
        "Together, machines oven and saw are overloaded: jobs A, B and C need them for 18 h between \
         2027-01-18 00:00 and 2027-01-18 11:00, which is 2 h more than fits.",
    );
    problem.families = vec!["oak".into(), "pine".into()];
    problem.setups.push(Setup { machine: Some(SAW), from: None, to: None, time: 3 });
    assert_reason(
        &due_by(&problem, 20),
        &[0, 1, 2],
        "Machine saw is overloaded: jobs A, B and C need it for 18 h and for setups of 3 h between \
         2027-01-18 00:00 and 2027-01-18 20:00, which is 1 h more than fits.",
    );
}

#[test]
fn a_job_without_a_deadline_that_another_waits_for() {
    let mut problem = shop(&[&[(OVEN, 9)], &[(SAW, 1)]]);
    step(&mut problem, 1, 0).rules.after.push(Link { job: 0, operation: 0, min_wait: 2 });
    problem.jobs[1].deadline = Some(33);
    assert_reason(
        &problem,
        &[0, 1],
        "Job B is late as it waits for job A: step 1 cannot end before 2027-01-19 10:00, and its \
         deadline is 2027-01-19 09:00.",
    );
}
