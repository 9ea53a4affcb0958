//! Variables, their domains and history, and learning from conflicts. No rule of a shop is here.

mod analysis;
mod check;
mod clauses;
mod domains;
mod encoding;
mod explain;
mod literal;
mod matrix;
mod queue;
mod trail;

pub(super) use self::analysis::Analysis;
pub(super) use self::clauses::Clauses;
pub(super) use self::domains::{Conflict, Domains};
pub(super) use self::encoding::{ByVar, Encoding, Interval, JobOffset, Pair};
pub(super) use self::literal::{ALWAYS, AffineView, Direction, Literal, SignedVar};
pub(super) use self::matrix::intervals_in;
pub(super) use self::trail::{EventIndex, Reason};
#[cfg(test)]
pub(super) use self::{
    check::implies,
    explain::{explain, explain_conflict},
};
