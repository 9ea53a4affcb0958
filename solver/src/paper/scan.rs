//! Scoring the open pairs.
//!
//! The paper's `VarEval` is `min / sqrt(min / max)`, or `sqrt(min * max)`, of a pair's two slacks. A
//! score is its square, as an `f32` whatever the lanes. The greater slack counts as at least 1,
//! which changes no such score, and makes a score negative exactly when an order is impossible.
//! Until then a score only falls; after that only its sign means anything.

use std::ops::ControlFlow;

use super::layout::{Layout, Pair};
use super::meter::Meter;
use super::network::{Network, at, set};
use super::simd::{Block, Distances, LANES, Lane, Scores, VectorPath, dispatch, lanes_of};
use crate::control::Stopped;

/// Scoring a block reads four, and multiplies.
const COST_PER_BLOCK: usize = 8;

impl<L: Lane> Network<L> {
    pub(super) fn scan_all(
        &mut self,
        layout: &Layout,
        path: VectorPath,
        meter: &mut Meter,
    ) -> Result<(), Stopped> {
        dispatch!(path, L, rescan(self, layout, 0..layout.places.len(), meter))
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

/// The scores of `place` with each place of `block`, open or not.
#[inline(always)]
fn score_block<B: Distances>(
    cpu: B::Cpu,
    Network { ends, starts, .. }: &Network<B::Lane>,
    place: usize,
    block: usize,
) -> B::Scores {
    let cell = place * ends.origin.len() + block;
    let to_origin = B::splat(cpu, at(&ends.origin, place));
    let from_origin = B::splat(cpu, at(&starts.origin, place));
    let first =
        B::load(cpu, &ends.cells[cell]).min(to_origin.plus(B::load(cpu, &starts.origin[block])));
    let second =
        B::load(cpu, &starts.cells[cell]).min(from_origin.plus(B::load(cpu, &ends.origin[block])));
    first.min(second).times(first.max(second).max(B::splat(cpu, B::Lane::from_time(1))))
}

#[inline(always)]
pub(super) fn rescan<B: Distances>(
    cpu: B::Cpu,
    network: &mut Network<B::Lane>,
    layout: &Layout,
    places: impl Iterator<Item = usize>,
    meter: &mut Meter,
) -> Result<(), Stopped> {
    let infinite = B::Scores::splat(cpu, f32::INFINITY);
    for index in places {
        let place = &layout.places[index];
        let mut least = infinite;
        for (block, &open) in place.blocks.clone().zip(&network.open[place.masks..]) {
            least = least.min(score_block::<B>(cpu, network, index, block).only(open));
        }
        set(&mut network.scores, index, least.least());
        meter.charge(COST_PER_BLOCK * place.blocks.len())?;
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
            let index = own_block * LANES + lane;
            let place = &layout.places[index];
            for (block, &open) in place.blocks.clone().zip(&network.open[place.masks..]) {
                let within = open & !limit.below(score_block::<B>(cpu, network, index, block));
                for rival in lanes_of(within).map(|lane| block * LANES + lane) {
                    if visit(Pair { first: index.min(rival), second: index.max(rival) }).is_break()
                    {
                        return Ok(());
                    }
                }
                meter.charge(COST_PER_BLOCK + within.count_ones() as usize)?;
            }
        }
    }
    Ok(())
}
