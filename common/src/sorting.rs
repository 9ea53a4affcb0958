//! A sort that can be stopped on the way.

/// A sort of this many items takes well under a millisecond.
const PIECE: usize = 8192;

/// Sorts in pieces, and tells `spend` the work units of each. An error from it ends the sort.
pub fn sort_in_pieces<T: Ord, Stop>(
    items: &mut [T],
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<(), Stop> {
    let count = items.len();
    if count <= PIECE {
        items.sort_unstable();
        return spend(40 * count);
    }
    let (lower, _, upper) = items.select_nth_unstable(count / 2);
    spend(8 * count)?;
    sort_in_pieces(lower, spend)?;
    sort_in_pieces(upper, spend)
}
