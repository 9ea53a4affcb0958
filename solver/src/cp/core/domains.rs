//! All that a propagator may read and change: bounds and precedences, each change with its reason.

use super::encoding::Encoding;
use super::literal::{Literal, SignedVar};
use super::matrix::PrecedenceMatrix;
use super::queue::PropagationQueue;
use super::trail::{EventIndex, Reason, Trail};
use crate::runtime::Meter;

/// The reason implies a literal that is false.
#[derive(Clone, Copy, Debug)]
pub struct Conflict {
    pub literal: Literal,
    pub reason: Reason,
}

pub struct Domains<'a> {
    pub encoding: &'a Encoding,
    pub trail: Trail,
    pub matrix: PrecedenceMatrix,
    pub queue: PropagationQueue,
    /// The first event since the edges were last all satisfied.
    pub unsettled_from: EventIndex,
    /// By pair: the precedence that it last had, or 0.
    pub saved: Vec<SignedVar>,
    pub decisions: u64,
    pub conflicts: u64,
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
            decisions: 0,
            conflicts: 0,
            set_ever: 0,
            set_now: 0,
        }
    }

    /// Makes a literal of either kind true.
    #[inline]
    pub fn assert(&mut self, literal: Literal, reason: Reason) -> Result<(), Conflict> {
        if self.trail.holds(literal) {
            Ok(())
        } else if literal.var >= self.encoding.first_precedence {
            self.set_precedence(literal.var, reason)
        } else {
            self.raise(literal, reason)
        }
    }

    /// It must not hold yet.
    #[inline]
    pub fn set_precedence(
        &mut self,
        precedence: SignedVar,
        reason: Reason,
    ) -> Result<(), Conflict> {
        let (literal, encoding) = (Literal::precedence(precedence), self.encoding);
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
        self.queue.precedences.push_back((precedence, has_edge));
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
        self.decisions += 1;
        self.trail.levels.push((self.trail.events.len(), self.trail.store.len()));
        let outcome = self.set_precedence(precedence, Reason::Given);
        debug_assert!(outcome.is_ok());
    }

    /// Undoes every level above `level`.
    pub fn backtrack(&mut self, level: u32, meter: &mut Meter) {
        let Some(&(events, stored)) = self.trail.levels.get(level as usize) else { return };
        meter.count(8 * (self.trail.events.len() - events));
        for event in self.trail.events.drain(events..).rev() {
            self.trail.lower[event.var as usize] = event.old_value;
            self.trail.latest[event.var as usize] = event.previous;
            if event.var >= self.encoding.first_precedence {
                self.set_now -= 1;
                self.matrix.toggle(self.encoding, self.encoding.ordered(event.var), false);
                self.saved[self.encoding.pair_index(event.var)] = event.var;
            }
        }
        self.trail.store.truncate(stored);
        self.trail.levels.truncate(level as usize);
        self.queue.clear();
        self.unsettled_from = events as EventIndex;
    }
}
