//! Merged ranges. The first cell of each holds for all that it covers.

use std::ops::RangeInclusive;

use crate::table::grid::{Excess, Grid, MOST_CELLS, Placed, TOP_ROWS};

/// Rows count from 1, and columns from 0.
pub struct MergedRange {
    pub rows: RangeInclusive<u32>,
    pub columns: RangeInclusive<u32>,
}

impl MergedRange {
    fn first(&self) -> (u32, u32) {
        (*self.rows.start(), *self.columns.start())
    }
}

/// How many more cells may be visited. Only ranges that overlap come near it, and real ones don't.
struct Budget(usize);

impl Budget {
    fn spend(&mut self, cells: usize) -> Result<(), Excess> {
        self.0 = self.0.checked_sub(cells).ok_or(Excess::Merged)?;
        Ok(())
    }
}

/// Fills the ranges. Also puts cells in order, keeping the first of any two in one place.
///
/// Only rows that hold something get copies, and only columns that could have a heading.
pub fn settle(grid: &mut Grid, merged: &[MergedRange]) -> Result<(), Excess> {
    if merged.is_empty() && grid.placed().is_sorted_by(|a, b| place(a) < place(b)) {
        return Ok(());
    }
    let mut cells = in_order(grid.placed().collect());
    let mut budget = Budget((32 * cells.len()).clamp(1 << 20, MOST_CELLS));
    drop_covered(&mut cells, merged, &mut budget)?;
    let rows = row_numbers(&cells);
    let is_near_top = |cell: &&Placed| rows.get(TOP_ROWS).is_none_or(|&row| cell.row < row);
    let mut columns: Vec<_> = cells.iter().take_while(is_near_top).map(|it| it.column).collect();
    columns.sort_unstable();
    columns.dedup();

    let (mut below, mut across) = (Vec::new(), Vec::new());
    for range in merged {
        let Ok(first) = cells.binary_search_by_key(&range.first(), place) else { continue };
        let (first, rows) = (cells[first], within(&rows, &range.rows));
        for &column in within(&columns, &range.columns) {
            budget.spend(rows.len())?;
            let Some(slot) = grid.copy(first, column, rows.len())? else { continue };
            let copies = if column == first.column { &mut below } else { &mut across };
            copies.extend(rows.iter().map(|&row| Placed { row, column, slot }));
        }
    }
    cells.extend(below);
    grid.replace(in_order(cells), in_order(across))
}

/// Some programs keep the values that cells had before they were merged. No sheet shows those.
fn drop_covered(
    cells: &mut Vec<Placed>,
    merged: &[MergedRange],
    budget: &mut Budget,
) -> Result<(), Excess> {
    let (rows, mut is_covered) = (row_numbers(cells), vec![false; cells.len()]);
    for range in merged {
        for &row in within(&rows, &range.rows) {
            let from = cells.partition_point(|cell| place(cell) < (row, *range.columns.start()));
            let to = cells.partition_point(|cell| place(cell) <= (row, *range.columns.end()));
            budget.spend((to - from).max(1))?;
            (from..to).for_each(|index| is_covered[index] |= place(&cells[index]) != range.first());
        }
    }
    let mut is_covered = is_covered.into_iter();
    cells.retain(|_| is_covered.next() == Some(false));
    Ok(())
}

fn place(cell: &Placed) -> (u32, u32) {
    (cell.row, cell.column)
}

fn in_order(mut cells: Vec<Placed>) -> Vec<Placed> {
    cells.sort_by_key(place);
    cells.dedup_by_key(|cell| place(cell));
    cells
}

fn row_numbers(cells: &[Placed]) -> Vec<u32> {
    cells.chunk_by(|a, b| a.row == b.row).map(|row| row[0].row).collect()
}

fn within<'a>(sorted: &'a [u32], range: &RangeInclusive<u32>) -> &'a [u32] {
    let from = &sorted[sorted.partition_point(|it| it < range.start())..];
    &from[..from.partition_point(|it| it <= range.end())]
}
