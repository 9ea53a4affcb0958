//! The timing routine against the checker, and the faster loops against the timing routine.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use shopfarm_common::check::violations;
use shopfarm_common::latest_start::latest_starts;
use shopfarm_common::problem::MaxDuration;

use super::*;
use crate::runtime::Random;
use crate::tests::trials::{assert_only_late, tiny_problem};
use crate::tests::{assert_earliest, built, model_of, unmetered};

#[test]
fn a_sequence_gets_a_valid_schedule_in_which_nothing_can_start_sooner() {
    let (mut timed, mut refused) = (0, 0);
    for seed in 0..3000 {
        let problem = tiny_problem(seed, seed % 5 > 0);
        let model = model_of(&problem);
        let mut jobs: Vec<u32> = model.operations.iter().map(|operation| operation.job).collect();
        jobs.shuffle(&mut Random::seed_from_u64(seed));
        let mut left: Vec<_> = model.jobs.iter().map(|job| job.operations.clone()).collect();
        let sequence = jobs.iter().map(|&job| left[job as usize].next().unwrap() as u32).collect();
        let sequence = Sequence(sequence);
        let Some(starts) = earliest_starts(&model, &sequence, &mut unmetered()).unwrap() else {
            assert!(model.has_max_waits());
            refused += 1;
            continue;
        };
        timed += 1;
        assert_only_late(&problem, &model.schedule(model.spans(&starts)));
        for (place, &index) in sequence.0.iter().enumerate() {
            let (index, mut spans) = (index as usize, model.spans(&starts));
            let machine = model.operations[index].machine;
            let mut earlier = sequence.0[..place].iter().map(|&other| other as usize);
            let is_queued = earlier.any(|other| {
                model.operations[other].machine == machine && spans[other].end == starts[index]
            });
            let mut sooner = starts.clone();
            sooner[index] -= 1;
            spans = model.spans(&sooner);
            let broken = violations(&problem, &model.schedule(spans));
            assert!(is_queued || broken.iter().any(|it| !it.is_lateness()), "seed {seed}");
        }
    }
    assert!(timed > 1000 && refused > 500, "{timed}, {refused}");
}

#[test]
fn a_left_shift_is_the_timing_routine() {
    for seed in 0..3000 {
        let model = model_of(&tiny_problem(seed, seed % 5 > 0));
        let spread: Vec<_> = model.mirrored().mirror(&built(&model.mirrored(), seed));
        let delayed: Vec<_> = spread.iter().map(|start| start + 3).collect();
        let sequence = Sequence::of(&model, &delayed, &mut unmetered()).unwrap();
        let shifted = try_left_shift(&model, &sequence, &delayed, &mut unmetered()).unwrap();
        assert!(shifted.is_some(), "seed {seed}");
        assert_eq!(shifted, earliest_starts(&model, &sequence, &mut unmetered()).unwrap());
    }
}

#[test]
fn dispatch_leaves_nothing_to_shift() {
    for seed in 0..2000 {
        let model = model_of(&tiny_problem(seed, false));
        assert_earliest(&model, &built(&model, seed));
    }
}

/// Backwards, the latest times are the earliest.
#[test]
fn the_latest_starts_of_a_result_are_the_timing_routine_in_a_mirror() {
    for seed in (0..6000).filter(|seed| seed % 4 < 2) {
        let mut problem = tiny_problem(seed, seed % 5 > 0);
        problem.jobs.iter_mut().for_each(|job| job.deadline = None);
        // Without lengths of 0 the order on a machine is the same both ways.
        for operation in problem.jobs.iter_mut().flat_map(|job| &mut job.operations) {
            operation.duration += 1;
            let longest = operation.max_duration.without_pauses(operation.duration);
            operation.max_duration =
                longest.map_or(MaxDuration::Unlimited, |most| MaxDuration::AtMost(most + 1));
        }
        let loose = model_of(&problem);
        let starts = left_shift(&loose, &built(&loose, seed), &mut unmetered()).unwrap();
        let schedule = loose.schedule(loose.spans(&starts));
        problem.impose_deadline(schedule.makespan());

        let model = model_of(&problem);
        let (mirrored, meter) = (model.mirrored(), &mut unmetered());
        let sequence = Sequence::of(&mirrored, &model.mirror(&starts), meter).unwrap();
        let tails = earliest_starts(&mirrored, &sequence, meter).unwrap().unwrap();
        let latest = |index| Some(model.problem_time(model.target - mirrored.end(&tails, index)));
        let expected: Vec<_> = (0..tails.len()).rev().map(latest).collect();
        assert_eq!(latest_starts(&problem, &schedule), expected, "seed {seed}");
    }
}
