//! Scoring the open pairs.
//!
//! The paper's `VarEval` is `min / sqrt(min / max)`, or `sqrt(min * max)`, of a pair's two slacks. A
//! score is its square, as an `f32` whatever the lanes. The greater slack counts as at least 1,
//! which changes no such score, and makes a score negative exactly when an order is impossible.
//! Until then a score only falls; after that only its sign means anything.

use std::ops::ControlFlow;

use super::layout::{Layout, Pair};
use super::network::{Network, at, set};
use super::simd::{
    Block, Distances, LANES, Lane, Lanes, Mask, Scores, VectorPath, dispatch, lanes_of,
};
use crate::runtime::{Meter, Stopped};

/// Scoring a block reads four, and multiplies.
const COST_PER_BLOCK: usize = 8;

impl<L: Lane> Network<L> {
    pub(super) fn scan_all(
        &mut self,
        layout: &Layout,
        path: VectorPath,
        meter: &mut Meter,
    ) -> Result<(), Stopped> {
        let places_in = |block: usize| (layout.places.len() - block * LANES).min(LANES);
        dispatch!(
            path,
            L,
            rescan(self, layout, |block| Mask::MAX >> (LANES - places_in(block)), meter)
        )
    }

    /// Shows `visit` each open pair that scores at most `limit`, once or twice, lower place first.
    pub(super) fn visit_within(
        &self,
        limit: f32,
        layout: &Layout,
        path: VectorPath,
        meter: &mut Meter,
        visit: &mut dyn FnMut(Pair) -> ControlFlow<()>,
    ) -> Result<(), Stopped> {
        dispatch!(path, L, visit_within(self, limit.min(f32::MAX), layout, meter, visit))
    }

    pub(super) fn score(&self, pair: Pair) -> f32 {
        let (one, other) = (self.slack(pair), self.slack(pair.reversed()));
        one.min(other) as f32 * one.max(other).max(1) as f32
    }
}

/// One place's distances to and from the places of its machine.
struct Rivals<'a, B: Distances> {
    open: &'a [Mask],
    to_starts: &'a [Lanes<B::Lane>],
    from_ends: &'a [Lanes<B::Lane>],
    to_origin: B,
    from_origin: B,
    their_ends: &'a [Lanes<B::Lane>],
    their_starts: &'a [Lanes<B::Lane>],
}

impl<'a, B: Distances> Rivals<'a, B> {
    #[inline(always)]
    fn of(cpu: B::Cpu, network: &'a Network<B::Lane>, layout: &Layout, index: usize) -> Self {
        let Network { ends, starts, open, .. } = network;
        let (place, width) = (&layout.places[index], layout.width);
        let (first, count) = (place.blocks.start, place.blocks.end - place.blocks.start);
        let (ends_origin, starts_origin) = (&ends.origin[..width], &starts.origin[..width]);
        Self {
            open: &open[place.masks..][..count],
            to_starts: &ends.cells[index * width + first..][..count],
            from_ends: &starts.cells[index * width + first..][..count],
            to_origin: B::splat(cpu, at(ends_origin, index)),
            from_origin: B::splat(cpu, at(starts_origin, index)),
            their_ends: &ends_origin[first..][..count],
            their_starts: &starts_origin[first..][..count],
        }
    }

    /// The scores with each place of the machine's `block`, open or not.
    #[inline(always)]
    fn scores(&self, cpu: B::Cpu, block: usize) -> B::Scores {
        let as_first = B::load(cpu, &self.to_starts[block])
            .min(self.to_origin.plus(B::load(cpu, &self.their_starts[block])));
        let as_second = B::load(cpu, &self.from_ends[block])
            .min(self.from_origin.plus(B::load(cpu, &self.their_ends[block])));
        let one = B::splat(cpu, B::Lane::from_time(1));
        as_first.min(as_second).times(as_first.max(as_second).max(one))
    }
}

/// Scans again the places that `stale` names in each block, and finds the least score of all.
#[inline(always)]
pub(super) fn rescan<B: Distances>(
    cpu: B::Cpu,
    network: &mut Network<B::Lane>,
    layout: &Layout,
    stale: impl Fn(usize) -> Mask,
    meter: &mut Meter,
) -> Result<(), Stopped> {
    let infinite = B::Scores::splat(cpu, f32::INFINITY);
    for own_block in 0..layout.width {
        for place in lanes_of(stale(own_block)).map(|lane| own_block * LANES + lane) {
            let (rivals, mut least) = (Rivals::<B>::of(cpu, network, layout, place), infinite);
            for block in 0..rivals.open.len() {
                least = least.min(rivals.scores(cpu, block).only(rivals.open[block]));
            }
            meter.spend(COST_PER_BLOCK * rivals.open.len())?;
            set(&mut network.scores, place, least.least());
        }
    }
    let mut least = infinite;
    for scores in &network.scores {
        least = least.min(B::Scores::load(cpu, scores));
    }
    network.least_score = least.least();
    Ok(())
}

#[inline(always)]
fn visit_within<B: Distances>(
    cpu: B::Cpu,
    network: &Network<B::Lane>,
    limit: f32,
    layout: &Layout,
    meter: &mut Meter,
    visit: &mut dyn FnMut(Pair) -> ControlFlow<()>,
) -> Result<(), Stopped> {
    let limit = B::Scores::splat(cpu, limit);
    for (own_block, scores) in network.scores.iter().enumerate() {
        for lane in lanes_of(!limit.below(B::Scores::load(cpu, scores))) {
            let place = own_block * LANES + lane;
            let rivals = Rivals::<B>::of(cpu, network, layout, place);
            for (block, in_row) in layout.places[place].blocks.clone().enumerate() {
                let within = rivals.open[block] & !limit.below(rivals.scores(cpu, block));
                for rival in lanes_of(within).map(|lane| in_row * LANES + lane) {
                    if visit(Pair { first: place.min(rival), second: place.max(rival) }).is_break()
                    {
                        return Ok(());
                    }
                }
                meter.spend(COST_PER_BLOCK + within.count_ones() as usize)?;
            }
        }
    }
    Ok(())
}
