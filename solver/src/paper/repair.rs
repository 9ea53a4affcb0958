//! Posting an order, and repairing the distances after it.
//!
//! "`a` before `b`" is an edge of length 0 from the start of `b` to the end of `a`, so
//! `d(e_i, s_j)` becomes the lesser of itself and `d(e_i, s_b) + d(e_a, s_j)`.
//!
//! A path leaves the end of `a` only for the start of `a` or of the job's next task. A row therefore
//! changes exactly if one of those two columns does, and the other side has those columns as rows.
//! By symmetry the same test finds the columns that change. Only their crossings are touched.

use super::layout::{Layout, Pair};
use super::meter::Meter;
use super::network::{Network, Side, at};
use super::scan::rescan;
use super::simd::{Distances, LANES, Lane, Mask, VectorPath, dispatch, lanes_of, lesser};
use crate::control::Stopped;

/// Masks over all places, which each post overwrites.
#[derive(Default)]
pub(super) struct Changes {
    ends: Vec<Mask>,
    starts: Vec<Mask>,
    /// The places to scan again.
    stale: Vec<Mask>,
    rows: Vec<usize>,
}

impl Changes {
    pub(super) fn fit(&mut self, layout: &Layout) {
        for masks in [&mut self.ends, &mut self.starts, &mut self.stale] {
            masks.resize(layout.width, 0);
        }
        self.rows.resize(layout.width * LANES + LANES, 0);
    }
}

impl<L: Lane> Network<L> {
    /// Closes an open pair in an order whose slack is not negative. Returns whether that tightened
    /// any distance; if not, the order was implied already.
    pub(super) fn post(
        &mut self,
        order: Pair,
        layout: &Layout,
        changes: &mut Changes,
        path: VectorPath,
        meter: &mut Meter,
    ) -> Result<bool, Stopped> {
        debug_assert!(self.slack(order) >= 0);
        for Pair { first, second } in [order, order.reversed()] {
            let place = &layout.places[first];
            self.open[place.masks + second / LANES - place.blocks.start] ^= 1 << (second % LANES);
        }
        self.open_pairs -= 1;
        dispatch!(path, L, repair(self, order, layout, changes, meter))
    }
}

#[inline(always)]
fn repair<B: Distances>(
    cpu: B::Cpu,
    network: &mut Network<B::Lane>,
    order: Pair,
    layout: &Layout,
    changes: &mut Changes,
    meter: &mut Meter,
) -> Result<bool, Stopped> {
    let Network { ends, starts, .. } = network;
    let Changes { ends: changed_ends, starts: changed_starts, stale, rows } = changes;
    let (next, previous) = (layout.places[order.first].next, layout.places[order.second].previous);
    stale.fill(0);
    let end_count = find_changes::<B>(cpu, ends, starts, order, next, changed_ends, stale);
    let start_count =
        find_changes::<B>(cpu, starts, ends, order.reversed(), previous, changed_starts, stale);
    let tightened = end_count > 0 || stale.iter().any(|&mask| mask != 0);
    meter.charge(16 * layout.width)?;

    if end_count > 0 {
        shorten::<B>(cpu, ends, starts, order, list(changed_ends, rows), changed_starts, meter)?;
        shorten::<B>(
            cpu,
            starts,
            ends,
            order.reversed(),
            list(changed_starts, rows),
            changed_ends,
            meter,
        )?;
        // A changed cell has a changed row and a changed column, so either set covers them all.
        let fewer = if end_count < start_count { changed_ends } else { changed_starts };
        for (stale, changed) in stale.iter_mut().zip(fewer) {
            *stale |= *changed;
        }
    }
    for place in [order.first, order.second] {
        stale[place / LANES] |= 1 << (place % LANES);
    }
    rescan::<B>(cpu, network, layout, list(stale, rows).iter().copied(), meter)?;
    Ok(tightened)
}

/// Repairs the side's distances to the origin, and marks in `moved` those that changed. Marks and
/// counts the rows that have a cell to change. The new edge leads to the side's row `order.first`.
#[inline(always)]
fn find_changes<B: Distances>(
    cpu: B::Cpu,
    side: &mut Side<B::Lane>,
    other: &Side<B::Lane>,
    order: Pair,
    neighbour: usize,
    changed: &mut [Mask],
    moved: &mut [Mask],
) -> u32 {
    let width = side.origin.len();
    let (changed, moved) = (&mut changed[..width], &mut moved[..width]);
    let to_edge = &other.row(order.second)[..width];
    let edge_to_origin = B::splat(cpu, at(&side.origin, order.first));
    let exits = [order.first, neighbour].map(
        #[inline(always)]
        |exit| {
            let from_edge = at(side.row(order.first), exit);
            let through_edge = at(&other.origin, order.second) + from_edge;
            (from_edge, lesser(at(&other.origin, exit), through_edge), &other.row(exit)[..width])
        },
    );
    let mut count = 0;
    for block in 0..width {
        let to_edge = B::load(cpu, &to_edge[block]);
        let before = B::load(cpu, &side.origin[block]);
        let to_origin = before.min(to_edge.plus(edge_to_origin));
        to_origin.store(&mut side.origin[block]);
        moved[block] |= to_origin.below(before);
        let mut mask = 0;
        for (from_edge, from_origin, column) in exits {
            let through_origin = to_origin.plus(B::splat(cpu, from_origin));
            let known = B::load(cpu, &column[block]).min(through_origin);
            mask |= to_edge.plus(B::splat(cpu, from_edge)).below(known);
        }
        changed[block] = mask;
        count += mask.count_ones();
    }
    count
}

/// Lets `rows` take the new edge, in the blocks that hold one of `columns`.
#[inline(always)]
fn shorten<B: Distances>(
    cpu: B::Cpu,
    side: &mut Side<B::Lane>,
    other: &Side<B::Lane>,
    order: Pair,
    rows: &[usize],
    columns: &[Mask],
    meter: &mut Meter,
) -> Result<(), Stopped> {
    let (width, to_edge) = (side.origin.len(), other.row(order.second));
    for (block, _) in columns.iter().enumerate().filter(|&(_, &mask)| mask != 0) {
        let from_edge = B::load(cpu, &side.row(order.first)[block]);
        for &row in rows {
            let cells = &mut side.cells[row * width + block];
            B::load(cpu, cells).min(from_edge.plus(B::splat(cpu, at(to_edge, row)))).store(cells);
        }
        meter.charge(rows.len())?;
    }
    Ok(())
}

/// The places that `masks` name.
#[inline(always)]
fn list<'a>(masks: &[Mask], places: &'a mut [usize]) -> &'a [usize] {
    let mut count = 0;
    for (block, &mask) in masks.iter().enumerate() {
        for lane in lanes_of(mask) {
            places[count] = block * LANES + lane;
            count += 1;
        }
    }
    &places[..count]
}
