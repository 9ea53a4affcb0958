//! A solution is a sequence of the operations. Its times follow from it.

mod left_shift;
mod sequence;
#[cfg(test)]
mod tests;
mod timing;

pub(crate) use self::left_shift::{left_shift, try_left_shift};
pub(crate) use self::sequence::Sequence;
pub(crate) use self::timing::earliest_starts;
