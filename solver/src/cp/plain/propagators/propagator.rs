//! The boundary between the engine and a rule.

use crate::cp::core::{Conflict, SignedVar};
use crate::cp::plain::{Domains, Encoding};
use crate::runtime::Meter;

/// No kind of change is shown while one of an earlier kind waits, so costly rules listen for later
/// ones.
#[derive(Clone, Copy)]
pub enum Change {
    /// A pair has been ordered, and nothing else implies its edge.
    Precedence(SignedVar),
    Bound(SignedVar),
    /// The bound again, once every edge is satisfied.
    SettledBound(SignedVar),
    /// A bound or a precedence has changed on this machine.
    Machine(u32),
}

pub trait Propagator {
    fn new(encoding: &Encoding) -> Self;

    /// Inlined, it costs nothing for the kinds of change that it ignores.
    fn propagate(
        &mut self,
        change: Change,
        domains: &mut Domains,
        meter: &mut Meter,
    ) -> Result<(), Conflict>;
}

impl<A: Propagator, B: Propagator> Propagator for (A, B) {
    fn new(encoding: &Encoding) -> Self {
        (A::new(encoding), B::new(encoding))
    }

    #[inline(always)]
    fn propagate(
        &mut self,
        change: Change,
        domains: &mut Domains,
        meter: &mut Meter,
    ) -> Result<(), Conflict> {
        self.0.propagate(change, domains, meter)?;
        self.1.propagate(change, domains, meter)
    }
}
