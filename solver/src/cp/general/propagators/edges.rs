//! Pushes bounds along edges, both fixed and switched, and notices when they go round in a cycle.

use shopfarm_common::time::Time;

use crate::cp::core::{ALWAYS, Conflict, Direction, EventIndex, Literal, Reason, SignedVar};
use crate::cp::general::domains::Domains;
use crate::cp::general::step::{Step, conditions};
use crate::cp::general::switches::{Edge, Outgoing};
use crate::general::model::ALWAYS_OPEN;
use crate::runtime::Meter;

/// A cycle is followed for this many steps at a time.
const MOST_STEPS: usize = 20_000;

#[inline]
pub fn follow_fixed(
    var: SignedVar,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    for edge in domains.encoding.edges.of(var) {
        let literal = Literal { var: edge.var, value: domains.trail.bound(var) + edge.offset };
        push(var, ALWAYS, literal, domains, meter)?;
    }
    Ok(())
}

/// Also turns off the switches whose edges have no room.
#[inline]
pub fn follow_switched(
    var: SignedVar,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let count = domains.switches.outgoing[var as usize].len();
    meter.count(3 * count);
    for place in 0..count {
        let Outgoing { offset, to, when } = domains.switches.outgoing[var as usize][place];
        if domains.is_true(when) {
            follow_switch(when, var as usize & 1, domains, meter)?;
        } else if domains.trail.fails(Literal { var: to, value: domains.trail.bound(var) + offset })
        {
            let [first, second] = [var, to ^ 1].map(|it| domains.trail.latest[it as usize]);
            domains.set(when ^ 1, Reason::NoRoom { first, second })?;
        }
    }
    Ok(())
}

pub fn on_switch(
    switch: SignedVar,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    (0..2).try_for_each(|direction| follow_switch(switch, direction, domains, meter))
}

#[inline]
fn follow_switch(
    switch: SignedVar,
    direction: Direction,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let Some(edge) = domains.switches.edge(switch) else { return Ok(()) };
    follow(edge.seen(direction), direction, switch, domains, meter)
}

/// The edge is as the direction sees it, and `precedence` has switched it on.
#[inline]
pub fn follow(
    edge: Edge,
    direction: Direction,
    precedence: SignedVar,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let (from, var) = (edge.from.var, edge.to.var);
    if edge.gap == 0 || edge.calendar == ALWAYS_OPEN {
        let value = domains.trail.bound(from) + edge.offset();
        return push(from, precedence, Literal { var, value }, domains, meter);
    }
    meter.count(10);
    let value = Step::Setup { direction, edge }.after(domains.encoding, domains.trail.bound(from));
    let reason = Reason::Setup { source: domains.trail.latest[from as usize], precedence };
    push_for(Literal { var, value }, reason, domains, meter)
}

/// The literal is a constant away from the bound of `from`.
#[inline]
pub fn push(
    from: SignedVar,
    precedence: SignedVar,
    literal: Literal,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let reason = Reason::Edge { source: domains.trail.latest[from as usize], precedence };
    push_for(literal, reason, domains, meter)
}

/// Raises a bound by a step, and looks whether it has come round to raise itself. Left to climb, such
/// a cycle could take as many laps as the window has units of time.
#[inline]
pub fn push_for(
    literal: Literal,
    reason: Reason,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    if domains.trail.holds(literal) {
        return Ok(());
    }
    let floor = domains.trail.latest[literal.var as usize].min(domains.unsettled_from);
    let mut ancestor = reason.source();
    while let Some(index) = ancestor.filter(|&index| index >= floor) {
        let event = domains.trail.event(index);
        if event.var == literal.var {
            return close_cycle(literal, reason, index, domains, meter);
        }
        ancestor = event.reason.source();
        meter.count(2);
    }
    domains.raise(literal, reason)
}

/// A cycle that gains time on any day is a conflict of its Booleans alone. One that gains only through
/// closed time may fail on Friday and hold on Monday, so its laps are run here, off the trail.
#[cold]
fn close_cycle(
    literal: Literal,
    reason: Reason,
    first: EventIndex,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let (trail, encoding, var) = (&domains.trail, domains.encoding, literal.var);
    let (mut steps, mut causes, mut last) = (Vec::new(), Vec::new(), (literal, reason));
    while let Some((step, source)) = Step::behind(domains, last.0, last.1) {
        steps.push(step);
        causes.extend(conditions(encoding, last.1, last.0.var as usize & 1).map(Literal::boolean));
        if source == first {
            break;
        }
        let event = trail.event(source);
        last = (Literal { var: event.var, value: event.value }, event.reason);
    }
    meter.count(100 + 20 * steps.len());
    let least: Option<Time> = steps.iter().map(|step| step.least(encoding)).sum();
    if least.is_some_and(|gain| gain > 0) {
        return Err(Conflict { literal: Literal::FALSE, reason: domains.store(causes) });
    }
    let mut settle = |mut value: Time| {
        for _ in 0..MOST_STEPS.div_ceil(steps.len()) {
            let next = steps.iter().rev().fold(value, |value, step| step.after(encoding, value));
            meter.count(15 * steps.len());
            if next <= value
                || value >= encoding.beyond(var as usize & 1)
                || trail.fails(Literal { var, value })
            {
                break;
            }
            value = next;
        }
        value
    };
    let mut value = settle(literal.value);
    if value == literal.value {
        return domains.raise(literal, reason);
    }
    // The clause is far better if the cycle fails from the first moment on.
    let at_root = trail.event(trail.cause(Literal { var, value: Time::MIN + 1 }).event).value;
    let from_root = settle(at_root);
    let mut opening = trail.event(first).value;
    if from_root >= value || trail.fails(Literal { var, value: from_root }) {
        (opening, value) = (at_root, from_root);
    }
    causes.push(Literal { var, value: opening });
    let reason = domains.store(causes);
    domains.raise(Literal { var, value }, reason)
}
