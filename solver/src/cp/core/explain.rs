//! Turns a reason into the weakest literals that still imply what is needed of it.

use shopfarm_common::time::Time;

use super::check::implies;
use super::clauses::Clauses;
use super::domains::{Conflict, Domains};
use super::literal::Literal;
use super::trail::{Cause, Event, EventIndex, Reason, Trail};

/// Adds causes for the event's variable being at least `needed`. Some may be facts of the root.
#[inline]
pub fn explain(
    domains: &Domains,
    clauses: &Clauses,
    event: &Event,
    needed: Time,
    causes: &mut Vec<Cause>,
) {
    let (trail, encoding) = (&domains.trail, domains.encoding);
    let (spare, known) = (event.value - needed, causes.len());
    match event.reason {
        Reason::Given => return,
        Reason::Clause { start } => {
            let others = clauses.literals(start).iter().filter(|other| other.var != event.var ^ 1);
            return causes.extend(others.map(|&literal| trail.cause(literal)));
        }
        Reason::Edge { source, precedence } => {
            causes.push(trail.precedence_cause(precedence));
            causes.push(trail.cause_from(source, trail.event(source).value - spare));
        }
        Reason::NoRoom { first, second } => {
            let [earlier, later] = encoding.ordered(event.var).map(|it| encoding.interval(it));
            let offsets = later.finish[0].offset + earlier.finish[1].offset;
            let overlap = trail.event(first).value + trail.event(second).value + offsets;
            causes.extend(ease(trail, first.max(second), first.min(second), overlap - 1));
        }
        Reason::Transitive { first, second } => {
            causes.extend([trail.precedence_cause(first), trail.precedence_cause(second)]);
        }
        Reason::JobPair { precedence } => causes.push(trail.precedence_cause(precedence)),
        Reason::Stored { start, end } => {
            let stored = &trail.store[start as usize..end as usize];
            causes.extend(stored.iter().map(|&literal| trail.cause(literal)));
        }
        Reason::Sliding { start, end } => {
            for &[bound, precedence] in trail.store[start as usize..end as usize].as_chunks().0 {
                let bound = Literal { var: bound.var, value: bound.value - spare };
                causes.extend([trail.cause(bound), trail.precedence_cause(precedence.var)]);
            }
        }
    }
    let implied = Literal { var: event.var, value: needed };
    debug_assert!(implies(domains, &causes[known..], implied), "wrong explanation of {event:?}");
}

/// Adds causes that cannot all hold.
pub fn explain_conflict(
    domains: &Domains,
    clauses: &Clauses,
    conflict: Conflict,
    causes: &mut Vec<Cause>,
) {
    let Conflict { literal: literal @ Literal { var, value }, reason } = conflict;
    // The opposite bound may have been enough before its last rises.
    let first = domains.trail.cause(literal.negated()).event;
    let opposite = Literal { var: var ^ 1, value: domains.trail.event(first).value };
    let event = Event { value, old_value: 0, var, previous: 0, level: 0, reason };
    explain(domains, clauses, &event, opposite.negated().value, causes);
    causes.push(domains.trail.cause(opposite));
}

/// Two bounds whose sum may fall by `spare`. It goes first on reaching earlier events.
#[inline]
fn ease(trail: &Trail, newer: EventIndex, older: EventIndex, mut spare: Time) -> [Cause; 2] {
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
