//! The timing routine. It defines a sequence's schedule, and every faster loop is tested against it.

use shopfarm_common::time::Time;

use super::sequence::Sequence;
use crate::model::{Model, Operation, UNLIMITED};
use crate::runtime::{Meter, Stopped};

/// Sweeps are given up after this many visits to operations, unless that is fewer than
/// `LEAST_SWEEPS`.
const MOST_VISITS: usize = 1_000_000;
const LEAST_SWEEPS: usize = 20;

/// The earliest schedule, by sweeping forwards in time and back along the jobs until nothing moves.
/// Without maximum waits one sweep does it. With them the sequence may have no schedule, or need too
/// many sweeps.
pub(crate) fn earliest_starts(
    model: &Model,
    sequence: &Sequence,
    meter: &mut Meter,
) -> Result<Option<Vec<Time>>, Stopped> {
    let (operations, count) = (&model.operations[..], model.operations.len());
    let mut starts = vec![0; count];
    for job in &model.jobs {
        starts[job.operations.start] = job.release;
    }
    for _ in 0..LEAST_SWEEPS.max(MOST_VISITS / count).min(count + 1) {
        let mut free_from = vec![0; model.machine_count];
        let mut has_moved = false;
        for index in sequence.0.iter().map(|&index| index as usize) {
            let Operation { machine, job, min_wait, .. } = operations[index];
            let mut start = starts[index].max(free_from[machine as usize]);
            if index > 0 && operations[index - 1].job == job {
                start = start.max(starts[index - 1] + operations[index - 1].duration + min_wait);
            }
            if start >= UNLIMITED {
                return Ok(None);
            }
            has_moved |= start > starts[index];
            starts[index] = start;
            free_from[machine as usize] = model.end(&starts, index);
            meter.spend(12)?;
        }
        if !has_moved || !model.has_max_waits() {
            return Ok(Some(starts));
        }
        model.keep_max_waits(&mut starts, 0..count);
    }
    Ok(None)
}
