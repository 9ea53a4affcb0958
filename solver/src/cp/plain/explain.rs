//! Turns a propagator's reason into the weakest literals that still imply what is needed of it.

use shopfarm_common::time::Time;

use super::check::implies;
use super::domains::Domains;
use crate::cp::core::{Cause, Event, Literal, Reason, ease};

#[inline]
pub fn explain(domains: &Domains, event: &Event, needed: Time, causes: &mut Vec<Cause>) {
    let (trail, encoding) = (&domains.trail, domains.encoding);
    let (spare, known) = (event.value - needed, causes.len());
    match event.reason {
        Reason::Edge { source, precedence } => {
            causes.push(trail.boolean_cause(precedence));
            causes.push(trail.cause_from(source, trail.event(source).value - spare));
        }
        Reason::NoRoom { first, second } => {
            let [earlier, later] = encoding.ordered(event.var).map(|it| encoding.interval(it));
            let offsets = later.finish[0].offset + earlier.finish[1].offset;
            let overlap = trail.event(first).value + trail.event(second).value + offsets;
            causes.extend(ease(trail, first.max(second), first.min(second), overlap - 1));
        }
        Reason::Transitive { first, second } => {
            causes.extend([trail.boolean_cause(first), trail.boolean_cause(second)]);
        }
        Reason::Implied { by } => causes.push(trail.boolean_cause(by)),
        Reason::Stored { start, end } => {
            let stored = &trail.store[start as usize..end as usize];
            causes.extend(stored.iter().map(|&literal| trail.cause(literal)));
        }
        Reason::Sliding { start, end } => {
            for &[bound, precedence] in trail.store[start as usize..end as usize].as_chunks().0 {
                let bound = Literal { var: bound.var, value: bound.value - spare };
                causes.extend([trail.cause(bound), trail.boolean_cause(precedence.var)]);
            }
        }
        other => unreachable!("no propagator of a plain shop gives {other:?}"),
    }
    let implied = Literal { var: event.var, value: needed };
    debug_assert!(implies(domains, &causes[known..], implied), "wrong explanation of {event:?}");
}
