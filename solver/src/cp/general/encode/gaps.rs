//! The least open time between two operations of a unit, whether or not others come between them.

use shopfarm_common::time::Time;

use crate::general::setups::Setups;
use crate::runtime::{Meter, Stopped};

/// Shortest paths take cubic time, so more families get a plainer bound.
const MOST_FAMILIES_FOR_PATHS: usize = 200;

/// Row by row. `durations` has each family's shortest operation, if it has one.
pub fn least_gaps(
    setups: &Setups,
    durations: &[Option<Time>],
    meter: &mut Meter,
) -> Result<Vec<Time>, Stopped> {
    let count = durations.len();
    let mut gaps = Vec::with_capacity(count * count);
    for from in 0..count as u32 {
        gaps.extend((0..count as u32).map(|to| setups.between(from, to)));
        meter.spend(10 * count)?;
    }
    if count > MOST_FAMILIES_FOR_PATHS {
        let shortest = durations.iter().flatten().min().copied().unwrap_or(0);
        let mut into = vec![Time::MAX; count];
        for row in gaps.chunks(count) {
            into.iter_mut().zip(row).for_each(|(least, &gap)| *least = gap.min(*least));
        }
        for row in gaps.chunks_mut(count) {
            let out = row.iter().min().copied().unwrap_or(0) + shortest;
            row.iter_mut().zip(&into).for_each(|(gap, into)| *gap = (out + into).min(*gap));
            meter.spend(3 * count)?;
        }
        return Ok(gaps);
    }
    for (middle, duration) in durations.iter().enumerate() {
        let Some(duration) = duration else { continue };
        let onwards = gaps[middle * count..][..count].to_vec();
        for row in gaps.chunks_mut(count) {
            let through = row[middle] + duration;
            row.iter_mut().zip(&onwards).for_each(|(gap, rest)| *gap = (through + rest).min(*gap));
        }
        meter.spend(count * count)?;
    }
    Ok(gaps)
}
