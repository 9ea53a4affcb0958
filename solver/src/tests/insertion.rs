use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use shopfarm_common::attempt::Outcome;
use shopfarm_common::objective::Goal;
use shopfarm_common::problem::MaxDuration;
use shopfarm_common::problem::Problem;
use shopfarm_common::schedule::{Schedule, Span};
use shopfarm_common::strategy::Strategy::Insertion;
use shopfarm_common::time::Time;

use super::trials::*;
use super::{model_of, unmetered};
use crate::construct;
use crate::runtime::Stopped;

fn start_from(problem: &Problem, guide: Option<Schedule>, turn: u64) -> Schedule {
    let (model, meter) = (model_of(problem), &mut unmetered());
    let mut random = (turn > 0).then(|| Xoshiro256PlusPlus::seed_from_u64(turn));
    let starts = match guide {
        Some(guide) => construct::like(&model, &guide, meter),
        None => construct::by_remaining_work(&model, random.as_mut(), meter),
    };
    let schedule = model.schedule(model.spans(&starts.unwrap()));
    assert_only_late(problem, &schedule);
    schedule
}

#[test]
fn dispatch_breaks_only_deadlines() {
    keeps_its_promises(Insertion, false);
}

#[test]
fn job_insertion_breaks_only_deadlines() {
    keeps_its_promises(Insertion, true);
}

#[test]
fn a_valid_start_off_the_unit_is_shifted_back() {
    for seed in 0..3000 {
        let problem = tiny_problem(seed, seed % 5 > 0);
        let built = start_from(&problem, None, seed);
        let delay = |span: &Span| Span { start: span.start + 77, end: span.end + 77 };
        let delayed = Schedule::from(Vec::from_iter(built.spans.iter().map(delay)));
        let shifted = start_from(&problem, Some(delayed), 0);
        let is_no_later = |(new, old): (&Span, &Span)| new.start <= old.start && new.end <= old.end;
        assert!(shifted.spans.iter().zip(&built.spans).all(is_no_later), "{problem:?}");
    }
}

#[test]
fn any_times_at_all_are_repaired() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    for seed in 0..4000 {
        let problem = tiny_problem(seed, seed % 5 > 0);
        let mut guide = start_from(&problem, None, seed);
        for span in &mut guide.spans {
            let choices = [Time::MIN, Time::MAX, 0, span.start - 1, span.end + 1, random.random()];
            if random.random_ratio(1, 1 + seed as u32 % 7) {
                let [start, end] = [(); 2].map(|()| choices[random.random_range(0..choices.len())]);
                *span = Span { start, end };
            }
        }
        assert!(start_from(&problem, Some(guide), 0).makespan() <= problem.horizon());
    }
}

#[test]
fn a_longer_operation_delays_the_old_schedule_by_no_more() {
    let mut problem = square_problem(20, 10, None);
    let old = start_from(&problem, None, 5);
    let operation = &mut problem.jobs[3].operations[4];
    operation.duration += 30;
    operation.max_duration = MaxDuration::Unstated;
    let new = start_from(&problem, Some(old.clone()), 0);
    let delays = new.spans.iter().zip(&old.spans).map(|(new, old)| new.end - old.end);
    assert!(delays.into_iter().all(|delay| (0..=30).contains(&delay)));
}

#[test]
fn work_is_near_linear_and_can_be_stopped() {
    for max_wait in [None, Some(0), Some(40)] {
        let checkpoints = |jobs, machines| {
            let problem = square_problem(jobs, machines, max_wait);
            let (attempt, mut witness) = (attempt_of(Insertion, 0, 0), Witness::default());
            let ending = run(&problem, &attempt, &mut witness).unwrap();
            assert_only_late(&problem, &ending.schedule.unwrap());
            let mut stopper = Witness { stop_at: Some(witness.checkpoints), ..Witness::default() };
            assert_eq!(run(&problem, &attempt, &mut stopper), Err(Stopped));
            witness.checkpoints
        };
        let small = checkpoints(500, 10);
        assert!(checkpoints(5000, 10) < 20 * small, "many jobs, {max_wait:?}");
        assert!(checkpoints(10, 5000) < 200 * small, "long jobs, {max_wait:?}");
    }
}

#[test]
fn a_hopeless_search_keeps_near_its_budget() {
    for (jobs, machines, max_wait) in [(3000, 5, 0), (3000, 5, 40), (60, 200, 40), (90, 20, 0)] {
        let mut problem = square_problem(jobs, machines, Some(max_wait));
        problem.impose_deadline(0);
        let (attempt, mut witness) = (attempt_of(Insertion, 0, 300_000), Witness::default());
        let ending = run(&problem, &attempt, &mut witness).unwrap();
        assert_eq!(ending.outcome, Outcome::OutOfBudget);
        assert_only_late(&problem, &ending.schedule.unwrap());
        // Checkpoints are some 200 units apart.
        assert!(witness.checkpoints < 3000, "{} for {jobs} jobs", witness.checkpoints);
    }
}

#[test]
fn the_first_schedule_is_offered_before_any_search() {
    let mut problem = square_problem(10, 10, Some(20));
    problem.impose_deadline(0);
    let mut witness = Witness { stop_at: Some(2), ..Witness::default() };
    assert_eq!(run(&problem, &attempt_of(Insertion, 0, u64::MAX), &mut witness), Err(Stopped));
    assert_eq!(witness.offers, [start_from(&problem, None, 0)]);
}

#[test]
fn search_shortens_the_first_schedule_by_a_tenth_in_any_unit() {
    for (max_wait, unit) in [(0, 1), (25, 1), (0, 1 << 38), (25, 1 << 38)] {
        let problem = in_finer_unit(square_problem(15, 10, Some(max_wait)), unit);
        let mut attempt = attempt_of(Insertion, 0, 30_000);
        attempt.goal = Goal::LeastMakespan;
        let first = start_from(&problem, None, 0).makespan();
        let best = checked(&problem, &attempt).makespan();
        assert!(best < first - first / 10, "{best} from {first}, with waits of {max_wait}");
    }
}
