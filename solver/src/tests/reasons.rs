//! Bounds, conflicts and closest schedules under all rules, against the search over ticks.

use shopfarm_common::attempt::Finding;
use shopfarm_common::bounds::{late_alone, lateness_bound, least_value};
use shopfarm_common::features::Features;
use shopfarm_common::infeasible_subset::{contested_machines, described, whole_problem};
use shopfarm_common::problem::{Job, Operation};
use shopfarm_common::schedule::{Schedule, Span};

use super::audit::{Audit, for_seeds, late_alone_by_ticks};
use super::by_ticks::{fewest_late_jobs, is_feasible, least_lateness, optimum};
use super::mixed::{goal_of, mixed, tiny_mixed};
use super::*;
use crate::explain::{explain, unshared};
use crate::{Control, Stopped};

/// One that has no schedule, most often by a tick.
fn infeasible(seed: u64) -> Problem {
    let problem = tiny_mixed(seed);
    let least = optimum(&problem, Goal::LeastMakespan);
    least.map_or(problem.clone(), |least| due_by(&problem, least as Time - 1))
}

#[test]
fn no_schedule_beats_a_bound_and_most_meet_one() {
    let mut met = 0;
    let count = for_seeds(200, |seed| {
        let (problem, goal) = (tiny_mixed(seed), goal_of(seed));
        let (bound, least) = (least_value(&problem, goal), optimum(&problem, goal));
        assert!(least.is_none_or(|least| bound <= least), "{goal:?}: {bound} in {problem:?}");
        met += u64::from(least.is_none_or(|least| bound == least));
    });
    assert!(met > count / 2, "{met} of {count}");
}

#[test]
fn a_plain_reason_is_true_of_its_jobs_alone() {
    let mut found = 0;
    let count = for_seeds(200, |seed| {
        let problem = if seed % 2 == 0 { infeasible(seed) } else { tiny_mixed(seed) };
        let bound =
            lateness_bound(&problem, &Features::of(&problem), &mut |_| Ok::<(), ()>(())).unwrap();
        assert_eq!(bound.least > 0, bound.shortfall.is_some());
        let Some(shortfall) = bound.shortfall else { return };
        assert!(least_lateness(&problem).is_none_or(|least| bound.least <= least), "{problem:?}");
        let conflict = described(&problem, shortfall, false);
        assert!(!is_feasible(&problem.with_only(&conflict.jobs)), "{conflict:?} in {problem:?}");
        found += 1;
    });
    assert!(found > count / 4, "{found} of {count}");
}

#[test]
fn lateness_alone_is_exact() {
    let mut late = 0;
    let count = for_seeds(1000, |seed| {
        let problem = mixed(seed, 2, 6);
        let problem = due_by(&problem, problem.first_release() + seed as Time % 30);
        let found = late_alone(&problem, &mut |_| Ok::<(), ()>(())).unwrap();
        assert_eq!(found, late_alone_by_ticks(&problem), "{problem:?}");
        late += found.len() as u64;
    });
    assert!(late > count / 2, "{late} in {count}");
}

#[test]
fn conflicts_are_minimal_and_the_closest_schedule_is_the_best() {
    let mut of_several_jobs = 0;
    let count = for_seeds(80, |seed| {
        let problem = infeasible(seed);
        let mut audit = Audit::new(&problem, Goal::AnySchedule);
        let (prepared, proved) = (audit.prepared.clone(), whole_problem(&problem));
        let conflict = explain(&prepared, Some(&proved), None, &mut audit).unwrap().unwrap();
        assert!(conflict.minimal && !conflict.machines.is_empty(), "{conflict:?}");
        assert_eq!(audit.conflict.as_ref(), Some(&conflict));
        of_several_jobs += u64::from(conflict.jobs.len() > 1);

        let mut others = contested_machines(&problem, &conflict.jobs);
        others.retain(|machine| !conflict.machines.contains(machine));
        let part = problem.with_only(&conflict.jobs);
        let eased = others.into_iter().fold(part, |part, machine| unshared(&part, machine));
        let is_refuted = run(&eased, &learning(0, Goal::AnySchedule)).conflict.is_some();
        // A plain reason names only the machines that it speaks of.
        let is_of_orders = conflict.message.contains(" order ");
        assert!(is_refuted || !is_of_orders, "{conflict:?} in {problem:?}");

        let closest = audit.best.map(|(it, _)| (it.max_lateness, Some(it.late_jobs)));
        let best = least_lateness(&problem).map(|it| (it, fewest_late_jobs(&problem, it)));
        assert_eq!(closest, best, "{problem:?}");
    });
    assert!(of_several_jobs > count / 4, "{of_several_jobs} of {count}");
}

/// Each job is a machine, a duration and a deadline.
fn one_step_jobs(jobs: impl IntoIterator<Item = (usize, Time, Time)>) -> Problem {
    let job = |(machine, duration, deadline)| Job {
        deadline: Some(deadline),
        operations: vec![Operation::fixed(machine, duration)],
        ..Job::default()
    };
    let machines = ["kiln", "press", "saw", "mill"].map(Into::into).into();
    Problem { jobs: jobs.into_iter().map(job).collect(), machines, ..Problem::default() }
}

#[test]
fn every_proof_lists_the_jobs_that_are_late_alone() {
    let problem = one_step_jobs([(0, 9, 5), (1, 8, 6), (2, 7, 4), (3, 2, 10)]);
    for strategy in [Strategy::Bounds, Strategy::Learning, Strategy::OnePass] {
        let conflict = run(&problem, &attempt_of(strategy, 0, 1000)).conflict.unwrap();
        assert_eq!(conflict.late_alone, Some(vec![(0, 4), (1, 2), (2, 3)]), "{strategy}");
    }
}

#[derive(Default)]
struct LastSchedule(Option<Schedule>);

impl Control for LastSchedule {
    fn checkpoint(&mut self) -> Result<(), Stopped> {
        Ok(())
    }

    fn offer(&mut self, finding: Finding) {
        if let Finding::Schedule(schedule) = finding {
            self.0 = Some(schedule);
        }
    }
}

#[test]
fn one_job_that_is_very_late_makes_no_other_late() {
    // In the order of their deadlines the press's jobs are all on time, with nothing to spare.
    for count in [3, 3000] {
        let durations = (0..count).map(|job| 1 + job * 7 % 10);
        let press = durations.scan(0, |end, duration| {
            *end += duration;
            Some((1, duration, *end))
        });
        let mut problem = one_step_jobs(press.chain([(0, 40_000, 5)]));
        problem.jobs.reverse();
        let (mut spans, mut end) = (vec![Span { start: 0, end: 40_000 }], 0);
        for job in &problem.jobs[1..] {
            spans.push(Span { start: end, end: end + job.least_length() });
            end += job.least_length();
        }
        let (given, mut found) = (Schedule::from(spans), LastSchedule::default());
        assert!(given.late_jobs(&problem).count() > 1);
        let prepared = Prepared::new(Arc::new(problem.clone()));
        assert_eq!(explain(&prepared, None, Some(&given), &mut found), Ok(None));
        assert_eq!(Vec::from_iter(found.0.unwrap().late_jobs(&problem)), [(0, 39_995)]);
    }
}
