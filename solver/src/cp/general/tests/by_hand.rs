//! Shops whose answers are worked out by hand, and that one propagator must settle without search.

use shopfarm_common::problem::{Calendar, Job, Machine, Need, Operation, Setup, Shift, Stretch};

use super::*;

/// Machines are numbered as far as the operations name them.
fn shop(jobs: &[&[(usize, Time)]]) -> Problem {
    let job = |(number, steps): (usize, &&[(usize, Time)])| Job {
        name: number.to_string(),
        operations: steps.iter().map(|&(on, length)| Operation::fixed(on, length)).collect(),
        ..Job::default()
    };
    let count = jobs.iter().flat_map(|steps| steps.iter().map(|step| step.0 + 1)).max().unwrap();
    let machines = (0..count).map(|number| number.to_string().into()).collect();
    Problem { jobs: jobs.iter().enumerate().map(job).collect(), machines, ..Problem::default() }
}

/// Every machine works from 06:00 to 14:00 on weekdays. Time 0 is a Monday at 06:00, in hours.
fn on_day_shifts(mut problem: Problem) -> Problem {
    problem.time.unit = Some("hour".into());
    problem.time.origin = Some("2027-01-18T06:00".into());
    let days = [true, true, true, true, true, false, false];
    let shifts = Some(vec![Shift { days, from_second: 6 * 3600, to_second: 14 * 3600 }]);
    problem.calendars.push(Calendar { name: "days".into(), shifts, ..Calendar::default() });
    problem.machines.iter_mut().for_each(|machine| machine.calendar = Some(0));
    problem
}

/// The least value, with the value below it refuted before any decision.
fn assert_plainly_least(problem: &Problem, goal: Goal, least: Value) {
    assert_eq!(problem.validate(), Ok(()));
    assert_eq!(least_value(problem, goal), Some(least));
    with_engine(problem, goal, 0, |engine| {
        engine.limit_value(least - 1, &mut unmetered());
        assert_eq!(engine.search(u64::MAX, &mut unmetered()), Ok(Verdict::Refuted));
        assert_eq!(engine.decisions(), 0);
    });
}

/// 15 hours are a shift and 7 more, which end on Tuesday at 13:00.
#[test]
fn a_machine_is_overloaded_in_its_open_time() {
    let problem = on_day_shifts(shop(&[&[(0, 4)], &[(0, 5)], &[(0, 3)], &[(0, 3)]]));
    assert_plainly_least(&problem, Goal::LeastMakespan, 24 + 7);
}

/// Six operations of 5 each need one of two fitters.
#[test]
fn a_crew_is_overloaded_by_energy() {
    let mut problem = shop(&[&[(0, 5)], &[(1, 5)], &[(2, 5)], &[(3, 5)], &[(4, 5)], &[(5, 5)]]);
    problem.machines.push(Machine { capacity: 2, .."fitters".into() });
    for job in &mut problem.jobs {
        job.operations[0].rules.needs.push(Need { machine: 6, units: 1 });
    }
    assert_plainly_least(&problem, Goal::LeastMakespan, 15);
}

/// Four families take three setups of 10, in any order.
#[test]
fn a_unit_is_overloaded_by_its_setups() {
    let mut problem = shop(&[&[(0, 2)][..]; 8]);
    problem.families = ["a", "b", "c", "d"].map(Into::into).into();
    problem.setups.push(Setup { machine: None, from: None, to: None, time: 10 });
    for (number, job) in problem.jobs.iter_mut().enumerate() {
        job.operations[0].rules.family = Some(number % 4);
    }
    assert_plainly_least(&problem, Goal::LeastMakespan, 8 * 2 + 3 * 10);
}

/// Each is alone on its machine, and late by 2 and 3.
#[test]
fn a_sum_counts_what_each_job_must_add() {
    let mut problem = shop(&[&[(0, 5)], &[(1, 6)]]);
    problem.jobs.iter_mut().for_each(|job| job.due = Some(3));
    assert_plainly_least(&problem, Goal::LeastTardiness, 5_000_000);
    assert_plainly_least(&problem, Goal::LeastLateJobs, 2_000_000);
}

/// Two steps that may neither pause nor wait, with a day of downtime a century away.
fn unbroken(first: Time, second: Time) -> Problem {
    let mut problem = on_day_shifts(shop(&[&[(0, first), (1, second)]]));
    problem.jobs[0].operations.iter_mut().for_each(|it| it.rules.continuous = true);
    problem.jobs[0].operations[1].max_wait = Some(0);
    problem.machines[0].closed.push(Stretch { from: 876_000, to: 876_024 });
    problem
}

/// Released on Friday at 08:00, the 7 hours do not fit until Monday.
#[test]
fn a_cycle_may_fail_on_friday_and_hold_on_monday() {
    let mut problem = unbroken(4, 3);
    problem.jobs[0].release = 4 * 24 + 2;
    assert_plainly_least(&problem, Goal::LeastMakespan, 7 * 24 + 7);
}

#[test]
fn a_job_that_fits_in_no_shift_is_refuted_without_climbing() {
    with_engine(&unbroken(5, 4), Goal::AnySchedule, 0, |engine| {
        assert_eq!(engine.search(u64::MAX, &mut unmetered()), Ok(Verdict::Refuted));
        assert!(engine.domains.trail.events.len() < 500, "{}", engine.domains.trail.events.len());
    });
}
