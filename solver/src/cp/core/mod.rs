//! Bounds and their history, and learning from conflicts. No rule of a shop is here.

mod activity;
mod analysis;
mod clauses;
mod explain;
mod learner;
mod literal;
mod queue;
mod state;
mod trail;

pub(super) use self::activity::Activity;
pub(super) use self::clauses::Clauses;
pub(super) use self::explain::ease;
#[cfg(test)]
pub(super) use self::explain::{explain, explain_conflict};
pub(crate) use self::learner::Verdict;
pub(super) use self::learner::{Interrupt, Learner, Rules};
pub(super) use self::literal::{ALWAYS, AffineView, Direction, Literal, SignedVar};
pub(super) use self::queue::PropagationQueue;
pub(super) use self::state::{Conflict, State};
pub(super) use self::trail::{Cause, Event, EventIndex, Reason, Trail};
