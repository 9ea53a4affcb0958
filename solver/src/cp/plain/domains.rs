//! All that a propagator may read and change: bounds and precedences, each change with its reason.

use shopfarm_common::time::Time;

use super::encoding::Encoding;
use super::explain::explain;
use super::matrix::PrecedenceMatrix;
use crate::cp::core::{
    Cause, Conflict, Event, EventIndex, Literal, PropagationQueue, Reason, SignedVar, State, Trail,
};
use crate::runtime::Meter;

pub struct Domains<'a> {
    pub encoding: &'a Encoding,
    pub trail: Trail,
    pub matrix: PrecedenceMatrix,
    pub queue: PropagationQueue,
    /// The first event since the edges were last all satisfied.
    pub unsettled_from: EventIndex,
    /// By pair: the precedence that it last had, or 0.
    pub saved: Vec<SignedVar>,
    /// Precedences set in all, and those that stand now.
    pub set_ever: u64,
    pub set_now: usize,
}

impl<'a> Domains<'a> {
    pub fn new(encoding: &'a Encoding) -> Self {
        Self {
            encoding,
            trail: Trail::new(&encoding.bounds, encoding.var_count()),
            matrix: PrecedenceMatrix::new(encoding),
            queue: PropagationQueue::new(encoding.first_precedence, encoding.machines.len()),
            unsettled_from: 0,
            saved: vec![0; encoding.pairs.len()],
            set_ever: 0,
            set_now: 0,
        }
    }

    /// It must not hold yet.
    #[inline]
    pub fn set_precedence(
        &mut self,
        precedence: SignedVar,
        reason: Reason,
    ) -> Result<(), Conflict> {
        let (literal, encoding) = (Literal::boolean(precedence), self.encoding);
        if self.trail.fails(literal) {
            return Err(Conflict { literal, reason });
        }
        self.trail.push(literal, reason);
        let [first, second] = encoding.ordered(precedence);
        // Two other edges may imply its own, or the windows may lie apart.
        let has_edge = !matches!(reason, Reason::Transitive { .. }) && {
            let latest_end = -self.trail.time(encoding.interval(first).finish[0].negated());
            latest_end > self.trail.time(encoding.interval(second).begin(0))
        };
        self.matrix.toggle(encoding, [first, second], has_edge);
        self.queue.booleans.push_back((precedence, has_edge));
        self.set_ever += 1;
        self.set_now += 1;
        Ok(())
    }

    /// The bound must not hold yet.
    #[inline]
    pub fn raise(&mut self, literal: Literal, reason: Reason) -> Result<(), Conflict> {
        if self.trail.fails(literal) {
            return Err(Conflict { literal, reason });
        }
        self.queue.push_bound(literal.var, self.trail.bound(literal.var));
        self.trail.push(literal, reason);
        Ok(())
    }

    /// Opens a level with a precedence of an open pair.
    pub fn decide(&mut self, precedence: SignedVar) {
        self.trail.open_level();
        let outcome = self.set_precedence(precedence, Reason::Given);
        debug_assert!(outcome.is_ok());
    }
}

impl State for Domains<'_> {
    #[inline]
    fn trail(&self) -> &Trail {
        &self.trail
    }

    fn trail_mut(&mut self) -> &mut Trail {
        &mut self.trail
    }

    #[inline]
    fn assert(&mut self, literal: Literal, reason: Reason) -> Result<(), Conflict> {
        if self.trail.holds(literal) {
            Ok(())
        } else if literal.var >= self.encoding.first_precedence {
            self.set_precedence(literal.var, reason)
        } else {
            self.raise(literal, reason)
        }
    }

    fn backtrack(&mut self, level: u32, meter: &mut Meter) {
        let undone = self.trail.backtrack(level, |event| {
            if event.var >= self.encoding.first_precedence {
                self.set_now -= 1;
                self.matrix.toggle(self.encoding, self.encoding.ordered(event.var), false);
                self.saved[self.encoding.pair_index(event.var)] = event.var;
            }
        });
        if undone > 0 {
            meter.count(8 * undone);
            self.queue.clear();
            self.unsettled_from = self.trail.events.len() as EventIndex;
        }
    }

    #[inline]
    fn explain(&self, event: &Event, needed: Time, causes: &mut Vec<Cause>) {
        explain(self, event, needed, causes);
    }
}
