//! The timing routine's answer for a schedule that is known to be valid, in near-linear time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use shopfarm_common::time::Time;

use super::sequence::Sequence;
use super::timing::earliest_starts;
use crate::model::{Model, Operation, UNLIMITED};
use crate::runtime::{Meter, Stopped};

/// The earliest schedule with the sequence of a valid one.
pub(crate) fn left_shift(
    model: &Model,
    starts: &[Time],
    meter: &mut Meter,
) -> Result<Vec<Time>, Stopped> {
    let sequence = Sequence::of(model, starts, meter)?;
    let shifted = if model.has_max_waits() {
        try_left_shift(model, &sequence, starts, meter)?
    } else {
        earliest_starts(model, &sequence, meter)?
    };
    Ok(shifted.expect("a valid schedule has an earliest one"))
}

/// The earliest schedule, if `starts` is a valid one with this sequence.
///
/// An operation can move left by the least total slack on any path to it from a release. Slacks are
/// never negative, so Dijkstra's algorithm finds that, maximum waits or not.
pub(crate) fn try_left_shift(
    model: &Model,
    sequence: &Sequence,
    starts: &[Time],
    meter: &mut Meter,
) -> Result<Option<Vec<Time>>, Stopped> {
    let operations = &model.operations[..];
    let mut follower = vec![None; operations.len()];
    let mut first_on = vec![None; model.machine_count];
    for &index in sequence.0.iter().rev() {
        let machine = operations[index as usize].machine as usize;
        follower[index as usize] = first_on[machine].replace(index);
        meter.spend(8)?;
    }
    let mut shifts = vec![Time::MAX; operations.len()];
    let mut queue = BinaryHeap::new();
    for job in &model.jobs {
        let first = job.operations.start;
        shifts[first] = starts[first] - job.release;
        queue.push(Reverse((shifts[first], first as u32)));
    }
    while let Some(Reverse((shift, index))) = queue.pop() {
        let index = index as usize;
        if shift < 0 {
            return Ok(None);
        }
        if shift > shifts[index] {
            continue;
        }
        let Operation { job, duration, max_wait, .. } = operations[index];
        let before = index.wrapping_sub(1);
        let next = operations.get(index + 1).filter(|next| next.job == job);
        let held = operations.get(before).filter(|_| max_wait < UNLIMITED);
        let lags = [
            next.map(|next| (index + 1, duration + next.min_wait)),
            follower[index].map(|other| (other as usize, duration)),
            held.map(|held| (before, -max_wait - held.max_duration)),
            held.and_then(|_| follower[before]).map(|other| (other as usize, -max_wait)),
        ];
        for (other, lag) in lags.into_iter().flatten() {
            let slack = starts[other] - starts[index] - lag;
            if slack < 0 {
                return Ok(None);
            }
            if shift + slack < shifts[other] {
                shifts[other] = shift + slack;
                queue.push(Reverse((shift + slack, other as u32)));
            }
        }
        meter.spend(90)?;
    }
    Ok(Some(starts.iter().zip(shifts).map(|(start, shift)| start - shift).collect()))
}
