//! Bounds, and the history of how they rose.
//!
//! Every variable `x` has two sides, `x` and `-x`, so an upper bound is a lower bound of the other
//! side. An order is a variable from 0 to 1. One kind of literal, `side >= value`, then says all.

use shopfarm_common::time::Time;

use super::network::Moment;

/// Twice a variable's number, plus 1 for its negation.
pub(super) type Side = u32;
/// A place on the trail.
pub(super) type EventIndex = u32;

/// The order that always holds.
pub(super) const ALWAYS: Side = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, packed(4))]
pub(super) struct Literal {
    pub value: Time,
    pub side: Side,
}

impl Literal {
    pub fn order(side: Side) -> Self {
        Self { side, value: Time::from(!side & 1) }
    }

    pub fn negated(self) -> Self {
        Self { side: self.side ^ 1, value: 1 - self.value }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Reason {
    /// A choice, or a fact of the root.
    Given,
    /// The bound came along an edge, which this order switched on.
    Edge {
        source: EventIndex,
        order: Side,
    },
    /// These two bounds leave no room for the opposite order.
    NoRoom {
        first: EventIndex,
        second: EventIndex,
    },
    /// Two orders of one machine make a chain.
    Chain {
        first: Side,
        second: Side,
    },
    /// An order between the same two jobs would close a cycle with the opposite one.
    Jobs {
        order: Side,
    },
    Clause {
        start: u32,
    },
    /// These literals of the trail's store imply it.
    Stored {
        start: u32,
        end: u32,
    },
    /// Likewise, and the bounds among them may be eased as much as the one that they imply.
    Sliding {
        start: u32,
        end: u32,
    },
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Event {
    pub value: Time,
    pub old_value: Time,
    pub side: Side,
    /// The side's event before this one.
    pub previous: EventIndex,
    pub level: u32,
    pub reason: Reason,
}

/// A true literal, with the first event that made it so.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cause {
    pub event: EventIndex,
    pub value: Time,
}

pub(super) struct Trail {
    /// By side.
    pub lower: Vec<Time>,
    /// By side. Event 0 stands for what an order was before it was set.
    pub latest: Vec<EventIndex>,
    pub events: Vec<Event>,
    /// The literals of stored reasons.
    pub store: Vec<Literal>,
    /// The lengths of `events` and `store` when each level began.
    pub levels: Vec<(usize, usize)>,
}

impl Trail {
    /// `bounds` are those of the points' sides, which come right after `ALWAYS`.
    pub fn new(bounds: &[Time], side_count: usize) -> Self {
        let mut lower = vec![1, -1];
        lower.extend(bounds);
        let root = |(side, &value)| Event {
            value,
            old_value: Time::MIN,
            side,
            previous: 0,
            level: 0,
            reason: Reason::Given,
        };
        let mut events = Vec::with_capacity(2 * side_count);
        events.extend((0..).zip(&lower).map(root));
        let mut latest: Vec<EventIndex> = (0..lower.len() as u32).collect();
        latest.resize(side_count, 0);
        lower.extend((lower.len()..side_count).map(|side| -((side & 1) as Time)));
        Self { lower, latest, events, store: Vec::new(), levels: Vec::new() }
    }

    #[inline]
    pub fn bound(&self, side: Side) -> Time {
        self.lower[side as usize]
    }

    /// The earliest that a moment can be.
    #[inline]
    pub fn time(&self, moment: Moment) -> Time {
        self.bound(moment.side) + moment.offset
    }

    #[inline]
    pub fn holds(&self, literal: Literal) -> bool {
        self.bound(literal.side) >= literal.value
    }

    #[inline]
    pub fn fails(&self, literal: Literal) -> bool {
        self.bound(literal.side ^ 1) + literal.value > 0
    }

    #[inline]
    pub fn event(&self, index: EventIndex) -> &Event {
        &self.events[index as usize]
    }

    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    #[inline]
    pub fn push(&mut self, Literal { side, value }: Literal, reason: Reason) {
        let index = self.events.len() as EventIndex;
        let old_value = std::mem::replace(&mut self.lower[side as usize], value);
        let previous = std::mem::replace(&mut self.latest[side as usize], index);
        self.events.push(Event { value, old_value, side, previous, level: self.level(), reason });
    }

    #[inline]
    pub fn cause(&self, literal: Literal) -> Cause {
        self.cause_from(self.latest[literal.side as usize], literal.value)
    }

    #[inline]
    pub fn order_cause(&self, side: Side) -> Cause {
        Cause { event: self.latest[side as usize], value: Literal::order(side).value }
    }

    /// Goes back from `event` to the first one that gave its side at least `value`.
    #[inline]
    pub fn cause_from(&self, mut event: EventIndex, value: Time) -> Cause {
        loop {
            let found = self.event(event);
            if found.old_value < value || found.level == 0 {
                return Cause { event, value };
            }
            event = found.previous;
        }
    }
}
