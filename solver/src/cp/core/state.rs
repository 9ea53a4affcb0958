//! What learning needs of the domains that it works on.

use shopfarm_common::time::Time;

use super::literal::Literal;
use super::trail::{Cause, Event, Reason, Trail};
use crate::runtime::Meter;

/// The reason implies a literal that is false.
#[derive(Clone, Copy, Debug)]
pub struct Conflict {
    pub literal: Literal,
    pub reason: Reason,
}

/// A trail, and whatever is kept in step with it.
pub trait State {
    fn trail(&self) -> &Trail;

    fn trail_mut(&mut self) -> &mut Trail;

    /// Makes a literal of any kind true.
    fn assert(&mut self, literal: Literal, reason: Reason) -> Result<(), Conflict>;

    /// Undoes every level above `level`.
    fn backtrack(&mut self, level: u32, meter: &mut Meter);

    /// Adds causes for the variable of an event that a propagator made being at least `needed`.
    fn explain(&self, event: &Event, needed: Time, causes: &mut Vec<Cause>);
}
