//! A number for each job, side by side, so that a few vector instructions serve all jobs.

pub(super) const LANES: usize = 8;
pub(super) const MOST_CHUNKS: usize = 8;
/// The tail to a job that no path leads to.
pub(super) const NO_PATH: f32 = -1e30;

pub(super) type Chunk = [f32; LANES];
/// A number for each job.
pub(super) type Row = [Chunk; MOST_CHUNKS];

#[inline(always)]
pub(super) fn max(one: f32, other: f32) -> f32 {
    if one > other { one } else { other }
}

/// Raises each number to that of `other` plus `offset`.
#[inline(always)]
pub(super) fn raise(own: &mut [Chunk], other: &[Chunk], offset: f32) {
    for (own, other) in own.iter_mut().zip(other) {
        *own = std::array::from_fn(|lane| max(own[lane], other[lane] + offset));
    }
}

/// Writes the greater of two rows, each with its offset.
#[inline(always)]
pub(super) fn greater(
    own: &mut [Chunk],
    (one, first): (&[Chunk], f32),
    (other, second): (&[Chunk], f32),
) {
    for ((own, one), other) in own.iter_mut().zip(one).zip(other) {
        *own = std::array::from_fn(|lane| max(one[lane] + first, other[lane] + second));
    }
}
