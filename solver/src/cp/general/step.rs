//! How one bound follows from another: by a constant, or through a calendar.
//!
//! Each step has a reverse, which leads from the opposite of its result to the opposite of its
//! source. That gives the weakest source for a result, and so the explanation (Kreter, Schutt and
//! Stuckey, 2017).

use shopfarm_common::time::Time;

use super::domains::{Domains, is_order};
use super::encoding::{BEGIN, Encoding, FINISH, Side};
use super::switches::Edge;
use crate::cp::core::{ALWAYS, Direction, EventIndex, Literal, Reason, SignedVar};
use crate::general::model::Alternative;
use crate::model::UNLIMITED;

#[derive(Clone, Copy)]
pub enum Step {
    Offset(Time),
    /// The edge is as its direction sees it.
    Setup {
        direction: Direction,
        edge: Edge,
    },
    Work {
        direction: Direction,
        task: u32,
        sides: [Side; 2],
    },
}

impl Step {
    /// What led to `result`, and the event that it led from.
    pub fn behind(
        domains: &Domains,
        result: Literal,
        reason: Reason,
    ) -> Option<(Self, EventIndex)> {
        let (encoding, direction) = (domains.encoding, result.var as usize & 1);
        let source = domains.trail.event(reason.source()?);
        let step = match reason {
            Reason::Setup { precedence, .. } => {
                Self::Setup { direction, edge: edge_of(domains, precedence, direction)? }
            }
            Reason::Work { task, .. } => {
                let finish = encoding.task(task).times[direction][FINISH].var;
                let sides = [source.var, result.var].map(|var| Side::from(var == finish));
                Self::Work { direction, task, sides }
            }
            _ => Self::Offset(result.value - source.value),
        };
        Some((step, reason.source()?))
    }

    /// The bound that follows from this one. It is never far beyond the horizon.
    #[inline]
    pub fn after(self, encoding: &Encoding, value: Time) -> Time {
        match self {
            Self::Offset(offset) => value + offset,
            Self::Setup { direction, edge: Edge { from, to, gap, calendar } } => {
                let time =
                    encoding.model.after_setup(direction, calendar, value + from.offset, gap);
                time.min(encoding.beyond(direction)) - to.offset
            }
            Self::Work { direction, task, sides: [from, to] } => {
                first_work(encoding, task, direction, from, value)[to]
            }
        }
    }

    /// A bound from which this one follows.
    pub fn before(self, encoding: &Encoding, value: Time) -> Time {
        let reverse = match self {
            Self::Offset(_) => self,
            Self::Setup { direction, edge } => {
                Self::Setup { direction: direction ^ 1, edge: edge.seen(1) }
            }
            Self::Work { direction, task, sides: [from, to] } => {
                Self::Work { direction: direction ^ 1, task, sides: [to ^ 1, from ^ 1] }
            }
        };
        1 - reverse.after(encoding, 1 - value)
    }

    /// The least that it adds at any time, if there is such a thing.
    pub fn least(self, encoding: &Encoding) -> Option<Time> {
        match self {
            Self::Offset(offset) => Some(offset),
            Self::Setup { edge, .. } => Some(edge.offset()),
            Self::Work { task, sides: [BEGIN, FINISH], .. } => {
                Some(encoding.task(task).way.duration)
            }
            Self::Work { task, sides: [FINISH, BEGIN], .. } => {
                Some(-encoding.task(task).way.longest_work).filter(|&it| it > -UNLIMITED)
            }
            Self::Work { .. } => Some(0),
        }
    }
}

/// By side, the first span in which a task can do its work, if one side is at `time` or later.
#[inline]
pub fn first_work(
    encoding: &Encoding,
    task: u32,
    direction: Direction,
    side: Side,
    time: Time,
) -> [Time; 2] {
    let (model, way) = (encoding.model, &encoding.task(task).way);
    let earliest = if side == BEGIN {
        time
    } else {
        let pausing = Alternative { longest_work: UNLIMITED, ..*way };
        1 - model.first_fit(direction ^ 1, &pausing, 1 - time).end
    };
    let span = model.first_fit(direction, way, earliest);
    [span.start, span.end].map(|time| time.min(encoding.beyond(direction)))
}

/// The edge of a precedence or a switch, as seen in a direction.
#[inline]
pub fn edge_of(domains: &Domains, boolean: SignedVar, direction: Direction) -> Option<Edge> {
    let encoding = domains.encoding;
    if boolean >= encoding.first_switch() {
        return domains.switches.edge(boolean).map(|edge| edge.seen(direction));
    }
    let ordered = encoding.ordered(boolean);
    let [from, to] = [direction, direction ^ 1].map(|it| encoding.interval(ordered[it]));
    let (gap, calendar) = (encoding.gap(from, to, direction), from.calendar);
    Some(Edge {
        from: from.times[direction][FINISH],
        to: to.times[direction][BEGIN],
        gap,
        calendar,
    })
}

/// The Booleans that the step behind a bound in this direction rests on. Either may be `ALWAYS`.
#[inline]
pub fn conditions(encoding: &Encoding, reason: Reason, direction: Direction) -> [SignedVar; 2] {
    match reason {
        Reason::Edge { precedence, .. } | Reason::Setup { precedence, .. } => {
            let from =
                is_order(encoding, precedence).then(|| encoding.ordered(precedence)[direction]);
            [precedence, from.map_or(ALWAYS, |from| encoding.interval(from).presence)]
        }
        _ => [ALWAYS; 2],
    }
}
