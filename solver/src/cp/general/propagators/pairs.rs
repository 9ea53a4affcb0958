//! What two intervals of a sequence imply: an order pushes bounds and chains with other orders, and
//! bounds leave room for only one order.

use super::edges::follow;
use crate::cp::core::{Conflict, Direction, Reason, SignedVar};
use crate::cp::general::domains::Domains;
use crate::cp::general::encoding::{BEGIN, FINISH, Interval};
use crate::cp::general::matrix::intervals_in;
use crate::cp::general::switches::Edge;
use crate::runtime::Meter;

#[inline]
pub fn add_edge(
    precedence: SignedVar,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let encoding = domains.encoding;
    let [first, second] = encoding.ordered(precedence).map(|number| encoding.interval(number));
    for (direction, from, to) in [(0, first, second), (1, second, first)] {
        if !domains.is_true(from.presence) || domains.is_true(to.presence ^ 1) {
            continue;
        }
        push_past(from, to, direction, precedence, domains, meter)?;
        // What comes after `to` comes after `from`.
        for word in (0..from.words).take(if domains.is_true(to.presence) { usize::MAX } else { 0 })
        {
            let later = |of: &Interval| domains.matrix.word(of, word).later[direction];
            let thirds = later(to) & !later(from) & domains.matrix.mask(from, word).present;
            for third in intervals_in(from, word, thirds) {
                let second = encoding.precedence(to, third, direction);
                let implied = encoding.precedence(from, third, direction);
                domains.set(implied, Reason::Transitive { first: precedence, second })?;
            }
        }
    }
    Ok(())
}

/// An optional pair can only be out of order if both are present, the other way round.
pub fn on_denial(denial: SignedVar, domains: &mut Domains) -> Result<(), Conflict> {
    let (encoding, [first, second]) = (domains.encoding, domains.encoding.ordered(denial));
    let [earlier, later] = [first, second].map(|it| encoding.interval(it));
    let implied = [earlier.presence, later.presence, encoding.precedence(earlier, second, 0)];
    implied.into_iter().try_for_each(|it| domains.set(it, Reason::Implied { by: denial }))
}

/// A task that is present pushes all that may come after it.
#[inline]
pub fn on_bound(
    task: u32,
    var: SignedVar,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let (encoding, direction) = (domains.encoding, var as usize & 1);
    for from in encoding.intervals_of.of(task).iter().map(|&number| encoding.interval(number)) {
        if from.times[direction][FINISH].var != var || !domains.is_true(from.presence) {
            break;
        }
        for word in 0..from.words {
            meter.count(8);
            let later = domains.matrix.word(from, word).edges[direction];
            for to in intervals_in(from, word, later & domains.matrix.mask(from, word).possible) {
                let precedence = encoding.precedence(from, to, direction);
                meter.count(2);
                push_past(from, encoding.interval(to), direction, precedence, domains, meter)?;
            }
        }
    }
    Ok(())
}

/// An interval that cannot finish before another must begin comes after it. That is left for later
/// while neither is present.
#[inline]
pub fn on_settled_bound(
    task: u32,
    var: SignedVar,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let (encoding, direction) = (domains.encoding, var as usize & 1);
    for from in encoding.intervals_of.of(task).iter().map(|&number| encoding.interval(number)) {
        if from.times[direction][FINISH].var != var {
            break;
        }
        let (time, is_present) =
            (domains.trail.time(from.times[direction][FINISH]), domains.is_true(from.presence));
        for word in 0..from.words {
            let mask = domains.matrix.mask(from, word);
            let open = domains.matrix.word(from, word).open()
                & if is_present { mask.possible } else { mask.present };
            meter.count(10 + 3 * open.count_ones() as usize);
            for number in intervals_in(from, word, open) {
                let to = encoding.interval(number);
                let limit = to.times[direction ^ 1][FINISH];
                if time + encoding.gap(from, to, direction) + domains.trail.time(limit) > 0 {
                    let [first, second] =
                        [var, limit.var].map(|it| domains.trail.latest[it as usize]);
                    let opposite = encoding.precedence(from, number, direction ^ 1);
                    domains.set(opposite, Reason::NoRoom { first, second })?;
                }
            }
        }
    }
    Ok(())
}

#[inline]
fn push_past(
    from: &Interval,
    to: &Interval,
    direction: Direction,
    precedence: SignedVar,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let (gap, calendar) = (domains.encoding.gap(from, to, direction), from.calendar);
    let edge =
        Edge { from: from.times[direction][FINISH], to: to.times[direction][BEGIN], gap, calendar };
    follow(edge, direction, precedence, domains, meter)
}
