mod by_hand;

use rand::{RngExt, SeedableRng};
use shopfarm_common::check::{Violation, violations};
use shopfarm_common::objective::{Goal, Value};
use shopfarm_common::problem::{Job, MaxDuration, Problem, StepRules};
use shopfarm_common::time::Time;

use super::check::holds;
use super::*;
use crate::cp::Verdict;
use crate::cp::core::Literal;
use crate::general::model::Model;
use crate::general::score::Score;
use crate::general::solution::{Solution, in_order, schedule_of};
use crate::general::timing::earliest;
use crate::runtime::Random;
use crate::tests::audit::for_seeds;
use crate::tests::by_ticks::{least_lateness, optimum};
use crate::tests::mixed::{goal_of, mixed, tiny_mixed};
use crate::tests::unmetered;

/// Ever better solutions, each of them checked, and the last with its value. `None` if that takes more
/// conflicts.
fn descend(
    engine: &mut Engine,
    problem: &Problem,
    most_conflicts: u64,
) -> Option<Option<(Solution, Value)>> {
    let (meter, encoding, mut best) = (&mut unmetered(), engine.domains.encoding, None);
    engine.keep_deadlines(0, meter);
    loop {
        let verdict = engine.search(most_conflicts, meter).unwrap();
        if verdict != Verdict::Solved {
            return (verdict == Verdict::Refuted).then_some(best);
        }
        let solution = engine.solution();
        let schedule = schedule_of(encoding.model, problem, &solution);
        assert_eq!(violations(problem, &schedule), [], "{schedule:?} in {problem:?}");
        let value = encoding.goal.value(&schedule, problem);
        assert!(best.as_ref().is_none_or(|&(_, last)| value < last));
        engine.guide(&solution);
        engine.limit_value(value - 1, meter);
        best = Some((solution, value));
    }
}

fn with_engine<T>(
    problem: &Problem,
    goal: Goal,
    seed: u64,
    test: impl FnOnce(&mut Engine) -> T,
) -> T {
    let meter = &mut unmetered();
    let model = Model::new(problem, meter).unwrap();
    let encoding = encode(&model, goal, meter).unwrap();
    test(&mut Engine::new(&encoding, &mut Random::seed_from_u64(seed), meter))
}

fn least_value(problem: &Problem, goal: Goal) -> Option<Value> {
    let best = with_engine(problem, goal, 0, |engine| descend(engine, problem, u64::MAX));
    best.unwrap().map(|(_, value)| value)
}

#[test]
fn optima_agree_with_brute_force() {
    for_seeds(300, |seed| {
        let (problem, goal) = (tiny_mixed(seed), goal_of(seed));
        assert_eq!(least_value(&problem, goal), optimum(&problem, goal), "{goal:?} in {problem:?}");
    });
}

#[test]
fn ordering_like_jobs_loses_no_optimum() {
    for_seeds(100, |seed| {
        let (mut problem, goal) = (mixed(seed, 2, 2 + seed as usize / 6 % 2), goal_of(seed));
        problem.jobs.push(Job { name: "twin".into(), ..problem.jobs[0].clone() });
        assert_eq!(least_value(&problem, goal), optimum(&problem, goal), "{goal:?} in {problem:?}");
    });
}

/// Branching on times would take a step for each tick.
#[test]
fn the_work_does_not_grow_with_the_unit_of_time() {
    for_seeds(200, |seed| {
        let (problem, goal) = (tiny_mixed(seed), Goal::AnySchedule);
        let mut scaled = problem.clone();
        if !problem.calendars.is_empty() {
            return;
        }
        scale(&mut scaled, 1_000_000_007);
        let verdicts = [problem, scaled].map(|problem| {
            with_engine(&problem, goal, seed, |engine| {
                let meter = &mut unmetered();
                meter.limit = 20_000_000;
                engine.keep_deadlines(0, meter);
                engine.search(u64::MAX, meter).unwrap()
            })
        });
        assert!(
            verdicts == [Verdict::Solved; 2] || verdicts == [Verdict::Refuted; 2],
            "{verdicts:?}"
        );
    });
}

fn scale(problem: &mut Problem, factor: Time) {
    let mut times: Vec<&mut Time> = problem.setups.iter_mut().map(|row| &mut row.time).collect();
    let closed = problem.machines.iter_mut().flat_map(|machine| &mut machine.closed);
    times.extend(closed.flat_map(|it| [&mut it.from, &mut it.to]));
    for job in &mut problem.jobs {
        times.extend([&mut job.release].into_iter().chain(&mut job.deadline).chain(&mut job.due));
        for operation in &mut job.operations {
            operation.change_alternatives(|it| {
                it.duration *= factor;
                if let MaxDuration::AtMost(most) = &mut it.max_duration {
                    *most *= factor;
                }
            });
            let StepRules { after, release, deadline, start, .. } = &mut *operation.rules;
            times.extend([&mut operation.max_wait, release, deadline, start].into_iter().flatten());
            times.extend(
                after.iter_mut().map(|link| &mut link.min_wait).chain([&mut operation.min_wait]),
            );
        }
    }
    times.into_iter().for_each(|time| *time *= factor);
}

/// The schedule that a part was cut from is among its own, and all of those are valid.
#[test]
fn a_part_holds_its_schedule_and_only_valid_ones() {
    let mut bettered = 0;
    let count = for_seeds(300, |seed| {
        let (problem, goal, meter) = (mixed(seed, 7, 3), goal_of(seed), &mut unmetered());
        let (model, random) =
            (Model::new(&problem, meter).unwrap(), &mut Random::seed_from_u64(seed));
        let found = with_engine(&problem, goal, seed, |engine| {
            engine.keep_deadlines(0, meter);
            (engine.search(200, meter) == Ok(Verdict::Solved)).then(|| engine.solution())
        });
        let Some(found) = found else { return };
        let solution = &earliest(&model, &found, meter).unwrap().unwrap();
        let (order, before) =
            (in_order(&model, solution, meter).unwrap(), Score::of(&model, goal, solution));
        let first = random.random_range(0..order.len() as u32);
        let end = random.random_range(first..order.len() as u32) + 1;
        let (mut ranks, mut roles) = (vec![0; order.len()], vec![Role::Later; order.len()]);
        for (rank, &index) in (0..).zip(&order) {
            ranks[index as usize] = rank;
            roles[index as usize] = match rank {
                _ if rank < first => Role::Earlier,
                _ if rank >= end => Role::Later,
                _ if random.random() => Role::Free,
                _ => Role::Kept,
            };
        }
        let start = solution[order[first as usize] as usize].start;
        let part = Part { solution, ranks: &ranks, roles: &roles, start };
        let encoding = encode_part(&model, goal, part, meter).unwrap();
        if let Some(best) = descend(&mut Engine::new(&encoding, random, meter), &problem, 2000) {
            assert!(best.as_ref().is_some_and(|&(_, value)| value <= before.value), "{problem:?}");
            bettered += u64::from(best.is_some_and(|(_, value)| value < before.value));
        }
    });
    assert!(bettered > count / 20, "{bettered}");
}

#[test]
fn deadlines_can_be_ignored_or_eased() {
    for_seeds(100, |seed| {
        let (problem, meter) = (tiny_mixed(seed), &mut unmetered());
        let least = least_lateness(&problem);
        with_engine(&problem, Goal::AnySchedule, seed, |engine| {
            let mut lateness = None;
            while lateness != Some(0) && engine.search(u64::MAX, meter) == Ok(Verdict::Solved) {
                let schedule =
                    schedule_of(engine.domains.encoding.model, &problem, &engine.solution());
                assert!(violations(&problem, &schedule).iter().all(Violation::is_lateness));
                engine.keep_deadlines(*lateness.insert(schedule.max_lateness(&problem)) - 1, meter);
            }
            assert_eq!(lateness, least, "{problem:?}");
        });
    });
}

/// One search plants a best schedule in a shop that is too large for brute force. Whatever others
/// explain or learn on the way to one as good must hold in it.
#[test]
fn nothing_learnt_excludes_a_planted_schedule() {
    let mut clauses_checked = 0;
    let count = for_seeds(200, |seed| {
        let (problem, goal, meter) =
            (mixed(seed, 5 + seed as usize % 2, 3), goal_of(seed / 2), &mut unmetered());
        let best = with_engine(&problem, goal, 0, |engine| descend(engine, &problem, 2000));
        let Some(Some((planted, value))) = best else { return };
        for other_seed in 1..4 {
            with_engine(&problem, goal, other_seed, |engine| {
                engine.domains.witnesses.push(planted.clone());
                engine.learner.clauses.most_clauses = [4, 1000][other_seed as usize % 2];
                engine.keep_deadlines(0, meter);
                engine.limit_value(value, meter);
                assert_eq!(engine.search(u64::MAX, meter), Ok(Verdict::Solved));
                let holds = |&literal: &Literal| holds(&engine.domains, &planted, literal);
                assert!(!engine.learner.clauses.all().any(|clause| clause.iter().all(holds)));
                let facts = engine.domains.trail.events.iter().filter(|event| event.level == 0);
                assert!(
                    facts.map(|it| Literal { var: it.var, value: it.value }).all(|it| holds(&it))
                );
                clauses_checked += engine.learner.clauses.all().count() as u64;
                engine.limit_value(value - 1, meter);
                engine.domains.witnesses.truncate(1);
                assert_eq!(engine.search(u64::MAX, meter), Ok(Verdict::Refuted));
            });
        }
    });
    assert!(clauses_checked > 2 * count, "{clauses_checked}");
}
