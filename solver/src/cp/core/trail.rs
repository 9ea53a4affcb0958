//! Bounds, and the history of how they rose.

use shopfarm_common::time::Time;

use super::literal::{AffineView, Literal, SignedVar};

/// A place on the trail.
pub type EventIndex = u32;

#[derive(Clone, Copy, Debug)]
pub enum Reason {
    /// A choice, or a fact of the root.
    Given,
    /// The bound came along an edge, which this precedence switched on.
    Edge { source: EventIndex, precedence: SignedVar },
    /// These two bounds leave no room for the opposite precedence.
    NoRoom { first: EventIndex, second: EventIndex },
    /// These two precedences of one machine make a chain.
    Transitive { first: SignedVar, second: SignedVar },
    /// This Boolean implies it alone.
    Implied { by: SignedVar },
    /// Like `Edge`, with a setup in open time between.
    Setup { source: EventIndex, precedence: SignedVar },
    /// The bound came from another of the same task, through its calendar.
    Work { source: EventIndex, task: u32 },
    /// Each option that was left before this event had the bound.
    Options { before: EventIndex },
    /// What the other terms were before this event leaves no more for this one.
    Sum { term: u32, before: EventIndex },
    /// The learnt clause that starts here.
    Clause { start: u32 },
    /// These literals of the trail's store imply it.
    Stored { start: u32, end: u32 },
    /// Likewise, but the bounds among them may be eased as much as the one that they imply.
    Sliding { start: u32, end: u32 },
}

impl Reason {
    /// The one bound that this one followed from, if it did.
    #[inline]
    pub fn source(self) -> Option<EventIndex> {
        match self {
            Self::Edge { source, .. } | Self::Setup { source, .. } | Self::Work { source, .. } => {
                Some(source)
            }
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub value: Time,
    pub old_value: Time,
    pub var: SignedVar,
    /// The variable's event before this one.
    pub previous: EventIndex,
    pub level: u32,
    pub reason: Reason,
}

/// A true literal, with the first event that made it so.
#[derive(Clone, Copy, Debug)]
pub struct Cause {
    pub event: EventIndex,
    pub value: Time,
}

pub struct Trail {
    /// By signed variable.
    pub lower: Vec<Time>,
    /// By signed variable. Event 0 stands for what a Boolean was before it was set.
    pub latest: Vec<EventIndex>,
    pub events: Vec<Event>,
    /// The literals of stored reasons.
    pub store: Vec<Literal>,
    /// The lengths of `events` and `store` when each level began.
    pub levels: Vec<(usize, usize)>,
    pub decisions: u64,
    pub conflicts: u64,
}

impl Trail {
    /// `bounds` are those of the points, which come right after `ALWAYS`.
    pub fn new(bounds: &[Time], var_count: usize) -> Self {
        let mut lower = vec![1, -1];
        lower.extend(bounds);
        let root = |(var, &value)| Event {
            value,
            old_value: Time::MIN,
            var,
            previous: 0,
            level: 0,
            reason: Reason::Given,
        };
        let mut events = Vec::with_capacity(2 * var_count);
        events.extend((0..).zip(&lower).map(root));
        let mut latest: Vec<EventIndex> = (0..lower.len() as u32).collect();
        latest.resize(var_count, 0);
        lower.extend((lower.len()..var_count).map(|var| -((var & 1) as Time)));
        Self {
            lower,
            latest,
            events,
            store: Vec::new(),
            levels: Vec::new(),
            decisions: 0,
            conflicts: 0,
        }
    }

    pub fn add_boolean(&mut self) {
        self.lower.extend([0, -1]);
        self.latest.extend([0, 0]);
    }

    #[inline]
    pub fn bound(&self, var: SignedVar) -> Time {
        self.lower[var as usize]
    }

    /// The earliest that a time can be.
    #[inline]
    pub fn time(&self, view: AffineView) -> Time {
        self.bound(view.var) + view.offset
    }

    #[inline]
    pub fn holds(&self, literal: Literal) -> bool {
        self.bound(literal.var) >= literal.value
    }

    #[inline]
    pub fn fails(&self, literal: Literal) -> bool {
        self.bound(literal.var ^ 1) + literal.value > 0
    }

    /// Whether it holds at the root.
    pub fn is_fact(&self, literal: Literal) -> bool {
        self.holds(literal) && self.event(self.cause(literal).event).level == 0
    }

    #[inline]
    pub fn event(&self, index: EventIndex) -> &Event {
        &self.events[index as usize]
    }

    /// The reason made of the literals that were stored from `start` on.
    pub fn stored_since(&self, start: u32) -> Reason {
        Reason::Stored { start, end: self.store.len() as u32 }
    }

    pub fn level(&self) -> u32 {
        self.levels.len() as u32
    }

    /// The next event is a decision.
    pub fn open_level(&mut self) {
        self.decisions += 1;
        self.levels.push((self.events.len(), self.store.len()));
    }

    /// Undoes every level above `level`, and shows each event that goes. Returns how many went.
    #[inline]
    pub fn backtrack(&mut self, level: u32, mut undo: impl FnMut(&Event)) -> usize {
        let Some(&(events, stored)) = self.levels.get(level as usize) else { return 0 };
        let count = self.events.len() - events;
        for event in self.events.drain(events..).rev() {
            self.lower[event.var as usize] = event.old_value;
            self.latest[event.var as usize] = event.previous;
            undo(&event);
        }
        self.store.truncate(stored);
        self.levels.truncate(level as usize);
        count
    }

    /// Differs for each node of the search.
    pub fn node(&self) -> u64 {
        1 + self.decisions + self.conflicts
    }

    #[inline]
    pub fn push(&mut self, Literal { var, value }: Literal, reason: Reason) {
        let index = self.events.len() as EventIndex;
        let old_value = std::mem::replace(&mut self.lower[var as usize], value);
        let previous = std::mem::replace(&mut self.latest[var as usize], index);
        self.events.push(Event { value, old_value, var, previous, level: self.level(), reason });
    }

    #[inline]
    pub fn cause(&self, literal: Literal) -> Cause {
        self.cause_from(self.latest[literal.var as usize], literal.value)
    }

    #[inline]
    pub fn boolean_cause(&self, var: SignedVar) -> Cause {
        Cause { event: self.latest[var as usize], value: Literal::boolean(var).value }
    }

    /// Goes back from `event` to the first one that gave its variable at least `value`.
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
