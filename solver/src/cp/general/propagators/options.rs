//! An operation takes exactly one of its options, and its times are those of that option (Laborie
//! and Rogerie, 2008).

use shopfarm_common::time::Time;

use super::edges::push;
use super::pairs;
use crate::cp::core::{ALWAYS, AffineView, Conflict, Direction, Literal, Reason, SignedVar, State};
use crate::cp::general::domains::Domains;
use crate::cp::general::encoding::{ABSENT, BEGIN, FINISH, Task};
use crate::runtime::Meter;

/// Each option is no earlier than its operation.
#[inline]
pub fn on_operation_bound(
    operation: &Task,
    var: SignedVar,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let direction = var as usize & 1;
    let side = if operation.times[direction][BEGIN].var == var { BEGIN } else { FINISH };
    for option in domains.encoding.options(operation) {
        meter.count(3);
        if !domains.is_true(option.presence ^ 1) {
            copy(
                operation.times[direction][side],
                option.times[direction][side],
                ALWAYS,
                domains,
                meter,
            )?;
        }
    }
    Ok(())
}

/// Returns whether the bound is one to follow up: a lower bound of an option that may be present.
#[inline]
pub fn on_option_bound(
    option: &Task,
    var: SignedVar,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<bool, Conflict> {
    let (operation, direction) = (domains.encoding.task(option.operation), var as usize & 1);
    let Some(side) = option.times[direction].iter().position(|view| view.var == var) else {
        // Only a clause gives an upper bound, and an absent option would be past it.
        let reason = domains.store([Literal { var, value: 1 - ABSENT }]);
        domains.set(option.presence, reason)?;
        let side = if option.times[direction ^ 1][BEGIN].var == var ^ 1 { BEGIN } else { FINISH };
        let [from, to] = [option, operation].map(|it| it.times[direction ^ 1][side].negated());
        copy(from, to, ALWAYS, domains, meter)?;
        return Ok(false);
    };
    if domains.is_true(option.presence ^ 1) {
        return Ok(false);
    }
    let (own, opposite) = (option.times[direction][side], option.times[direction ^ 1][side ^ 1]);
    if domains.trail.time(own) + domains.trail.time(opposite) > 0 {
        let [first, second] = [var, opposite.var].map(|it| domains.trail.latest[it as usize]);
        domains.set(option.presence ^ 1, Reason::NoRoom { first, second })?;
        return Ok(false);
    }
    if domains.is_true(option.presence) {
        take_times(option, direction, domains, meter)?;
    }
    Ok(true)
}

pub fn on_presence(
    boolean: SignedVar,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let (encoding, number) = (domains.encoding, domains.encoding.option_of(boolean));
    let option = encoding.task(number);
    let all = encoding.options(encoding.task(option.operation));
    meter.count(3 * all.len());
    if boolean == option.presence {
        for other in all.iter().filter(|other| other.presence != boolean) {
            domains.set(other.presence ^ 1, Reason::Implied { by: boolean })?;
        }
        for direction in 0..2 {
            take_times(option, direction, domains, meter)?;
            let finish = option.times[direction][FINISH].var;
            pairs::on_bound(number, finish, domains, meter)?;
            pairs::on_settled_bound(number, finish, domains, meter)?;
        }
        return Ok(());
    }
    let mut possible = all.iter().map(|it| it.presence).filter(|&it| !domains.is_true(it ^ 1));
    match (possible.next().unwrap_or(option.presence), possible.next()) {
        (only, None) if domains.is_true(only) => Ok(()),
        (only, None) => {
            let others = all.iter().filter(|other| other.presence != only);
            let reason = domains.store(others.map(|other| Literal::boolean(other.presence ^ 1)));
            domains.assert(Literal::boolean(only), reason)
        }
        _ => {
            (0..2).try_for_each(|direction| take_least(option.operation, direction, domains, meter))
        }
    }
}

/// An operation is no earlier than the earliest of the options that are left.
#[inline]
pub fn take_least(
    operation: u32,
    direction: Direction,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let (encoding, operation) = (domains.encoding, domains.encoding.task(operation));
    let times = operation.times[direction];
    let sides = if times[BEGIN].var == times[FINISH].var { 1 } else { 2 };
    for (side, &view) in times.iter().enumerate().take(sides) {
        let (known, mut least) = (domains.trail.time(view), Time::MAX);
        for option in
            encoding.options(operation).iter().filter(|it| !domains.is_true(it.presence ^ 1))
        {
            meter.count(4);
            least = least.min(domains.trail.time(option.times[direction][side]));
            if least <= known {
                break;
            }
        }
        if least < Time::MAX && domains.may_push(view.at_least(least)) {
            let before = domains.trail.events.len() as u32;
            domains.raise(view.at_least(least), Reason::Options { before })?;
        }
    }
    Ok(())
}

#[inline]
fn take_times(
    option: &Task,
    direction: Direction,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let own = domains.encoding.task(option.operation).times[direction];
    let mut sides = option.times[direction].into_iter().zip(own);
    sides.try_for_each(|(from, to)| copy(from, to, option.presence, domains, meter))
}

#[inline]
fn copy(
    from: AffineView,
    to: AffineView,
    when: SignedVar,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    push(from.var, when, to.at_least(domains.trail.time(from)), domains, meter)
}
