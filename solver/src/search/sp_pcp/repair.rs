//! Posting an order, and repairing the distances after it.
//!
//! "`a` before `b`" is an edge of length 0 from the start of `b` to the end of `a`, so
//! `d(e_i, s_j)` becomes the lesser of itself and `d(e_i, s_b) + d(e_a, s_j)`.
//!
//! A path leaves the end of `a` only for the start of `a` or of the job's next operation. A row
//! therefore changes exactly if one of those two columns does, and the other matrix has those
//! columns as rows. By symmetry the same test finds the other matrix's rows that change. The rest
//! are not touched.

use super::layout::{Layout, Pair};
use super::network::{Matrix, Network, at};
use super::scan::rescan;
use super::simd::{Distances, LANES, Lane, Lanes, Mask, VectorPath, dispatch, lanes_of, lesser};
use crate::runtime::{Meter, Stopped};

const FINDING_COST_PER_BLOCK: usize = 16;

/// What one post changes. Each post overwrites all of it.
pub(super) struct Changes<L> {
    ends: MatrixChanges<L>,
    starts: MatrixChanges<L>,
}

struct MatrixChanges<L> {
    /// The rows with a cell to change.
    rows: Vec<Mask>,
    /// The rows whose distance to the origin has changed.
    moved: Vec<Mask>,
    /// A copy of the row that the new edge leads to.
    from_edge: Vec<Lanes<L>>,
}

impl<L: Lane> Changes<L> {
    pub(super) fn new(width: usize) -> Self {
        let matrix = || MatrixChanges {
            rows: vec![0; width],
            moved: vec![0; width],
            from_edge: vec![Lanes([L::from_time(0); LANES]); width],
        };
        Self { ends: matrix(), starts: matrix() }
    }
}

impl<L: Lane> Network<L> {
    /// Closes an open pair in an order whose slack is not negative. Returns whether that tightened
    /// any distance; if not, the order was implied already.
    pub(super) fn post(
        &mut self,
        order: Pair,
        layout: &Layout,
        changes: &mut Changes<L>,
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
    changes: &mut Changes<B::Lane>,
    meter: &mut Meter,
) -> Result<bool, Stopped> {
    let Network { ends, starts, .. } = network;
    let Changes { ends: of_ends, starts: of_starts } = changes;
    let (next, previous) = (layout.places[order.first].next, layout.places[order.second].previous);
    let tightened = find_changes::<B>(cpu, ends, starts, order, next, of_ends)
        | find_changes::<B>(cpu, starts, ends, order.reversed(), previous, of_starts);
    meter.spend(FINDING_COST_PER_BLOCK * layout.width)?;
    let end_count = shorten::<B>(cpu, ends, starts.row(order.second), of_ends, meter)?;
    let start_count = shorten::<B>(cpu, starts, ends.row(order.first), of_starts, meter)?;

    // A changed cell has a changed row in each matrix, so either matrix's rows cover them all.
    let fewer = if end_count < start_count { &of_ends.rows } else { &of_starts.rows };
    let bit = |place: usize, block| Mask::from(place / LANES == block) << (place % LANES);
    let stale = |block: usize| {
        let closed = bit(order.first, block) | bit(order.second, block);
        closed | fewer[block] | of_ends.moved[block] | of_starts.moved[block]
    };
    rescan::<B>(cpu, network, layout, stale, meter)?;
    Ok(tightened)
}

/// Repairs the matrix's distances to the origin, and fills in `changes`. Returns whether there are
/// any.
///
/// The new edge leads to the matrix's row `order.first`, whose job goes on to `neighbour`.
#[inline(always)]
fn find_changes<B: Distances>(
    cpu: B::Cpu,
    matrix: &mut Matrix<B::Lane>,
    other: &Matrix<B::Lane>,
    order: Pair,
    neighbour: usize,
    changes: &mut MatrixChanges<B::Lane>,
) -> bool {
    let width = matrix.origin.len();
    let row = |place: usize| place * width..(place + 1) * width;
    let (origin, other_origin) = (&mut matrix.origin[..width], &other.origin[..width]);
    let (rows, moved) = (&mut changes.rows[..width], &mut changes.moved[..width]);
    let copy = &mut changes.from_edge[..width];
    let from_edge = &matrix.cells[row(order.first)][..width];
    let to_edge = &other.cells[row(order.second)][..width];
    let (edge_to_origin, origin_to_edge) =
        (at(origin, order.first), at(other_origin, order.second));
    let exit = |place: usize| {
        let from_origin = lesser(at(other_origin, place), origin_to_edge + at(from_edge, place));
        (at(from_edge, place), from_origin, &other.cells[row(place)][..width])
    };
    let exits = [exit(order.first), exit(neighbour)];

    let mut any = 0;
    for block in 0..width {
        copy[block] = from_edge[block];
        let (to_edge, before) = (B::load(cpu, &to_edge[block]), B::load(cpu, &origin[block]));
        let to_origin = before.min(to_edge.plus(B::splat(cpu, edge_to_origin)));
        to_origin.store(&mut origin[block]);
        let mut shorter = 0;
        for &(from_edge, from_origin, column) in &exits {
            let through_origin = to_origin.plus(B::splat(cpu, from_origin));
            let known = B::load(cpu, &column[block]).min(through_origin);
            shorter |= to_edge.plus(B::splat(cpu, from_edge)).below(known);
        }
        rows[block] = shorter;
        moved[block] = to_origin.below(before);
        any |= shorter | moved[block];
    }
    any != 0
}

/// Lets the changed rows take the new edge, and counts them.
#[inline(always)]
fn shorten<B: Distances>(
    cpu: B::Cpu,
    matrix: &mut Matrix<B::Lane>,
    to_edge: &[Lanes<B::Lane>],
    changes: &MatrixChanges<B::Lane>,
    meter: &mut Meter,
) -> Result<usize, Stopped> {
    let (cells, width, mut count) = (&mut matrix.cells[..], to_edge.len(), 0);
    let from_edge = &changes.from_edge[..width];
    for (block, (&rows, to_edge)) in changes.rows.iter().zip(to_edge).enumerate() {
        for lane in lanes_of(rows) {
            let to_edge = B::splat(cpu, to_edge.0[lane]);
            let row = &mut cells[(block * LANES + lane) * width..][..width];
            for (cells, from_edge) in row.iter_mut().zip(from_edge) {
                B::load(cpu, cells).min(to_edge.plus(B::load(cpu, from_edge))).store(cells);
            }
        }
        count += rows.count_ones() as usize;
        meter.spend(rows.count_ones() as usize * width)?;
    }
    Ok(count)
}
