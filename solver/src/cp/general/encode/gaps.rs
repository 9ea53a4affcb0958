//! What the setups of a unit come to at least, whatever comes between two of its operations.

use shopfarm_common::time::Time;

use crate::general::setups::{Family, Setups};
use crate::runtime::{Meter, Stopped};

/// Shortest paths take cubic time, so more families get a plainer bound.
const MOST_FAMILIES_FOR_PATHS: usize = 200;
/// Only so many families count for a tour, as each set of them is worked out.
pub const MOST_TOURED_FAMILIES: usize = 10;

/// The least open time between two families, row by row. `durations` has each family's shortest
/// operation, if it has one.
pub fn least_gaps(
    setups: &Setups,
    families: &[Family],
    durations: &[Option<Time>],
    meter: &mut Meter,
) -> Result<Vec<Time>, Stopped> {
    let count = families.len();
    let mut gaps = Vec::with_capacity(count * count);
    for &from in families {
        gaps.extend(families.iter().map(|&to| setups.between(from, to)));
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

/// For each set of the first families, as bits, the least setups of a tour through all of them (Held
/// and Karp, 1962).
pub fn least_tours(
    setups: &Setups,
    families: &[Family],
    meter: &mut Meter,
) -> Result<Vec<Time>, Stopped> {
    let gaps = least_gaps(setups, families, &vec![Some(0); families.len()], meter)?;
    let count = families.len().min(MOST_TOURED_FAMILIES);
    let members = |set: usize| (0..count).filter(move |family| set >> family & 1 == 1);
    let (mut by_last, mut tours) = (vec![0; count << count], vec![0; 1 << count]);
    for set in 1..1 << count {
        for last in members(set) {
            let rest = set ^ 1 << last;
            let ways = members(rest)
                .map(|it| by_last[rest * count + it] + gaps[it * families.len() + last]);
            by_last[set * count + last] = ways.min().unwrap_or(0);
        }
        tours[set] = members(set).map(|last| by_last[set * count + last]).min().unwrap_or(0);
    }
    meter.spend((count * count) << count)?;
    Ok(tours)
}
