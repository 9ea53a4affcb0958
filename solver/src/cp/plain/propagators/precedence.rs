//! Pushes bounds along edges, both fixed and chosen, and closes a machine's precedences transitively.

use super::propagator::{Change, Propagator};
use crate::cp::core::{ALWAYS, Conflict, EventIndex, Literal, Reason, SignedVar};
use crate::cp::plain::{Domains, Encoding, intervals_in};
use crate::runtime::Meter;

pub struct Precedence;

impl Propagator for Precedence {
    fn new(_: &Encoding) -> Self {
        Self
    }

    #[inline(always)]
    fn propagate(
        &mut self,
        change: Change,
        domains: &mut Domains,
        meter: &mut Meter,
    ) -> Result<(), Conflict> {
        match change {
            Change::Precedence(precedence) => add_edge(precedence, domains, meter),
            Change::Bound(var) => follow_edges(var, domains, meter),
            _ => Ok(()),
        }
    }
}

#[inline]
fn add_edge(
    precedence: SignedVar,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let encoding = domains.encoding;
    let [first, second] = encoding.ordered(precedence).map(|number| encoding.interval(number));
    for (direction, from, to) in [(0, first, second), (1, second, first)] {
        let finish = from.finish[direction];
        let literal = to.begin(direction).at_least(domains.trail.time(finish));
        if !domains.trail.holds(literal) {
            push_along(finish.var, precedence, literal, domains, meter)?;
        }
        // What comes after `to` comes after `from`.
        for (word, of_to) in (from.first_word..from.end_word).zip(to.first_word..) {
            let later = |word: u32| domains.matrix.words[word as usize].later[direction];
            for third in intervals_in(from, word, later(of_to) & !later(word)) {
                let second = encoding.precedence(to, third, direction);
                let implied = encoding.precedence(from, third, direction);
                domains
                    .set_precedence(implied, Reason::Transitive { first: precedence, second })?;
            }
        }
    }
    Ok(())
}

#[inline]
fn follow_edges(var: SignedVar, domains: &mut Domains, meter: &mut Meter) -> Result<(), Conflict> {
    let (encoding, bound, direction) =
        (domains.encoding, domains.trail.bound(var), var as usize & 1);
    meter.count(25);
    for edge in encoding.edges.of(var) {
        let literal = Literal { var: edge.var, value: bound + edge.offset };
        if !domains.trail.holds(literal) {
            push_along(var, ALWAYS, literal, domains, meter)?;
        }
    }
    for from in encoding.finishing.of(var).iter().map(|&number| encoding.interval(number)) {
        let time = bound + from.finish[direction].offset;
        for word in from.first_word..from.end_word {
            meter.count(8);
            for to in intervals_in(from, word, domains.matrix.words[word as usize].edges[direction])
            {
                let literal = encoding.interval(to).begin(direction).at_least(time);
                if !domains.trail.holds(literal) {
                    let precedence = encoding.precedence(from, to, direction);
                    push_along(var, precedence, literal, domains, meter)?;
                }
            }
        }
    }
    Ok(())
}

/// Raises a bound along an edge, unless the bound has come round to raise itself. Left to climb,
/// such a cycle would take as many steps as the window has units of time.
#[inline]
fn push_along(
    from: SignedVar,
    precedence: SignedVar,
    literal: Literal,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let source = domains.trail.latest[from as usize];
    let floor = domains.trail.latest[literal.var as usize].min(domains.unsettled_from);
    let (mut ancestor, reason) = (source, Reason::Edge { source, precedence });
    while ancestor >= floor {
        let event = domains.trail.event(ancestor);
        if event.var == literal.var {
            return Err(cycle(reason, ancestor, domains));
        }
        let Reason::Edge { source, .. } = event.reason else { break };
        ancestor = source;
        meter.count(2);
    }
    domains.raise(literal, reason)
}

/// Blames the precedences on the way back from `reason` to the event `first`.
#[cold]
fn cycle(mut reason: Reason, first: EventIndex, Domains { trail, .. }: &mut Domains) -> Conflict {
    let start = trail.store.len() as u32;
    while let Reason::Edge { source, precedence } = reason {
        trail.store.push(Literal::boolean(precedence));
        reason = if source == first { Reason::Given } else { trail.event(source).reason };
    }
    Conflict { literal: Literal::FALSE, reason: trail.stored_since(start) }
}
