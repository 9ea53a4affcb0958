//! Turns a reason into the weakest literals that still imply what is needed of it.

use shopfarm_common::time::Time;

use super::clauses::Clauses;
use super::literal::Literal;
use super::state::{Conflict, State};
use super::trail::{Cause, Event, EventIndex, Reason, Trail};

/// Adds causes for the event's variable being at least `needed`. Some may be facts of the root.
#[inline]
pub fn explain(
    state: &impl State,
    clauses: &Clauses,
    event: &Event,
    needed: Time,
    causes: &mut Vec<Cause>,
) {
    match event.reason {
        Reason::Given => {}
        Reason::Clause { start } => {
            let others = clauses.literals(start).iter().filter(|other| other.var != event.var ^ 1);
            causes.extend(others.map(|&literal| state.trail().cause(literal)));
        }
        _ => state.explain(event, needed, causes),
    }
}

/// Adds causes that cannot all hold.
pub fn explain_conflict(
    state: &impl State,
    clauses: &Clauses,
    conflict: Conflict,
    causes: &mut Vec<Cause>,
) {
    let Conflict { literal: literal @ Literal { var, value }, reason } = conflict;
    // The opposite bound may have been enough before its last rises.
    let first = state.trail().cause(literal.negated()).event;
    let opposite = Literal { var: var ^ 1, value: state.trail().event(first).value };
    let event = Event { value, old_value: 0, var, previous: 0, level: 0, reason };
    explain(state, clauses, &event, opposite.negated().value, causes);
    causes.push(state.trail().cause(opposite));
}

/// Two bounds whose sum may fall by `spare`. It goes first on reaching earlier events.
#[inline]
pub fn ease(trail: &Trail, newer: EventIndex, older: EventIndex, mut spare: Time) -> [Cause; 2] {
    let mut causes = [newer, older].map(|event| {
        let value = trail.event(event).value;
        let event = trail.cause_from(event, value - spare).event;
        let eased = trail.event(event).value;
        spare -= value - eased;
        Cause { event, value: eased }
    });
    let first_share = match causes.map(|cause| trail.event(cause.event).level == 0) {
        [true, _] => 0,
        [_, true] => spare,
        _ => spare / 2,
    };
    causes[0].value -= first_share;
    causes[1].value -= spare - first_share;
    causes
}
