//! All that a propagator may read and change: bounds and Booleans, each change with its reason.

use shopfarm_common::objective::Value;
use shopfarm_common::time::Time;

use super::encoding::{BEGIN, Encoding, FINISH};
use super::explain::explain;
use super::matrix::Matrix;
use super::switches::{Switch, Switches};
use crate::cp::core::{
    Cause, Conflict, Event, EventIndex, Literal, PropagationQueue, Reason, SignedVar, State, Trail,
};
use crate::general::model::ALWAYS_OPEN;
use crate::general::solution::Solution;
use crate::runtime::Meter;

/// A search gives up when its trail has this many events or stored literals, to bound the memory.
pub const MOST_TRAIL: usize = 6_000_000;
/// How often a bound may be raised at one node by rules that are not needed for a valid schedule.
/// A push can come round to push again, a little at a time, and only edges notice that.
const MOST_PUSHES: u8 = 6;

pub struct Domains<'a> {
    pub encoding: &'a Encoding<'a>,
    pub trail: Trail,
    pub matrix: Matrix,
    pub switches: Switches,
    pub queue: PropagationQueue,
    /// The first event since the edges were last all satisfied.
    pub unsettled_from: EventIndex,
    /// The most that the terms may add up to.
    pub sum_limit: Option<Value>,
    /// By variable of a Boolean: the sign that it last had, or 0.
    pub saved: Vec<SignedVar>,
    /// By signed variable of a point: a node, and its pushes there.
    pushes: Vec<(u64, u8)>,
    /// Schedules in which debug builds check each explanation.
    pub witnesses: Vec<Solution>,
}

impl<'a> Domains<'a> {
    pub fn new(encoding: &'a Encoding<'a>) -> Self {
        let (first_switch, points) = (encoding.first_switch(), encoding.first_presence);
        let mut domains = Self {
            encoding,
            trail: Trail::new(&encoding.bounds, first_switch as usize),
            matrix: Matrix::new(encoding),
            switches: Switches::new(first_switch, points),
            queue: PropagationQueue::new(points, encoding.sum_constraint() as usize + 1),
            unsettled_from: 0,
            sum_limit: None,
            saved: vec![0; first_switch as usize / 2],
            pushes: vec![(0, 0); points as usize],
            witnesses: Vec::new(),
        };
        for &switch in &encoding.switches {
            domains.switch(switch);
        }
        domains
    }

    /// The switch with this meaning, which is added if it is new.
    pub fn switch(&mut self, switch: Switch) -> SignedVar {
        self.switches.find(switch.meaning).unwrap_or_else(|| {
            self.trail.add_boolean();
            self.saved.push(0);
            self.switches.add(switch)
        })
    }

    #[inline]
    pub fn is_true(&self, boolean: SignedVar) -> bool {
        self.trail.holds(Literal::boolean(boolean))
    }

    #[inline]
    pub fn is_open(&self, boolean: SignedVar) -> bool {
        !self.is_true(boolean) && !self.is_true(boolean ^ 1)
    }

    /// Makes a Boolean true, unless it is.
    #[inline]
    pub fn set(&mut self, boolean: SignedVar, reason: Reason) -> Result<(), Conflict> {
        let (literal, encoding) = (Literal::boolean(boolean), self.encoding);
        if self.trail.holds(literal) {
            return Ok(());
        } else if self.trail.fails(literal) {
            return Err(Conflict { literal, reason });
        }
        self.trail.push(literal, reason);
        let has_edge = is_order(encoding, boolean) && self.needs_edge(boolean, reason);
        toggle(&mut self.matrix, encoding, boolean, has_edge);
        self.queue.booleans.push_back((boolean, has_edge));
        Ok(())
    }

    /// Two other edges may imply that of a precedence, or the windows may lie apart.
    #[inline]
    fn needs_edge(&self, precedence: SignedVar, reason: Reason) -> bool {
        !matches!(reason, Reason::Transitive { .. }) && {
            let [first, second] =
                self.encoding.ordered(precedence).map(|it| self.encoding.interval(it));
            let gap = self.encoding.gap(first, second, 0);
            let room =
                self.trail.time(first.times[1][BEGIN]) + self.trail.time(second.times[0][BEGIN]);
            room < gap || (gap > 0 && first.calendar != ALWAYS_OPEN)
        }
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

    /// Whether a bound is news, and may still be pushed at this node. It counts as a push.
    #[inline]
    pub fn may_push(&mut self, literal: Literal) -> bool {
        // Their reasons are long, so on a large machine they could fill the store.
        if self.trail.holds(literal) || self.trail.store.len() > MOST_TRAIL / 2 {
            return false;
        }
        let (node, pushes) = (self.trail.node(), &mut self.pushes[literal.var as usize]);
        *pushes = (node, if pushes.0 == node { pushes.1.saturating_add(1) } else { 1 });
        pushes.1 <= MOST_PUSHES
    }

    /// Opens a level with a literal that neither holds nor fails.
    pub fn decide(&mut self, literal: Literal) {
        debug_assert!(!self.trail.holds(literal) && !self.trail.fails(literal));
        self.trail.open_level();
        let outcome = self.assert(literal, Reason::Given);
        debug_assert!(outcome.is_ok());
    }

    /// The earliest start and end of a task.
    #[inline]
    pub fn earliest(&self, task: u32) -> [Time; 2] {
        [BEGIN, FINISH].map(|side| self.trail.time(self.encoding.task(task).times[0][side]))
    }

    /// The reason made of these literals.
    pub fn store(&mut self, literals: impl IntoIterator<Item = Literal>) -> Reason {
        let start = self.trail.store.len() as u32;
        self.trail.store.extend(literals);
        self.trail.stored_since(start)
    }
}

/// Whether a Boolean puts one interval before another.
#[inline]
pub fn is_order(encoding: &Encoding, boolean: SignedVar) -> bool {
    (encoding.first_precedence..encoding.first_switch()).contains(&boolean)
        && (boolean & 1 == 0 || !encoding.pair(boolean).is_optional)
}

#[inline]
fn toggle(matrix: &mut Matrix, encoding: &Encoding, boolean: SignedVar, has_edge: bool) {
    if boolean < encoding.first_precedence {
        matrix.toggle_option(encoding, encoding.option_of(boolean), boolean & 1 == 0);
    } else if is_order(encoding, boolean) {
        matrix.toggle(encoding, encoding.ordered(boolean), has_edge);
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
        } else if literal.var >= self.encoding.first_presence {
            self.set(literal.var, reason)
        } else {
            self.raise(literal, reason)
        }
    }

    fn backtrack(&mut self, level: u32, meter: &mut Meter) {
        let undone = self.trail.backtrack(level, |event| {
            if event.var >= self.encoding.first_presence {
                toggle(&mut self.matrix, self.encoding, event.var, false);
                self.saved[event.var as usize / 2] = event.var;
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
