//! Setups that are longer than a way round them hold only between direct neighbours. Pairs keep to
//! the shortest way, and this adds the rest once nothing can come between.

use crate::cp::core::{Conflict, Literal, SignedVar, State};
use crate::cp::general::domains::Domains;
use crate::cp::general::encoding::{BEGIN, FINISH, Interval, Sequence};
use crate::cp::general::matrix::intervals_in;
use crate::cp::general::switches::{Edge, Meaning, Switch};
use crate::general::model::FORWARDS;
use crate::runtime::Meter;

pub fn propagate(
    sequence: &Sequence,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let (encoding, model) = (domains.encoding, domains.encoding.model);
    let machine = model.machine(sequence.machine);
    let Some(setups) = machine.setups.as_ref().filter(|_| sequence.has_shortcuts) else {
        return Ok(());
    };
    for number in sequence.intervals.clone() {
        let next = encoding.interval(number);
        meter.count(10);
        if !domains.is_true(next.presence) || domains.matrix.has_open(next) {
            continue;
        }
        meter.count(2 * sequence.intervals.len());
        let Some(before) = neighbour_before(number, domains) else { continue };
        let operation = |interval: &Interval| encoding.task(encoding.task(interval.task).operation);
        let family = |interval: &Interval| encoding.task(interval.task).way.family;
        let start = operation(next).times[FORWARDS][BEGIN];
        let literal = match before.map(|it| (it, encoding.interval(it))) {
            None => {
                let ready = model.set_up(
                    FORWARDS,
                    machine,
                    model.origin,
                    [sequence.first_family, family(next)],
                );
                start.at_least(ready.min(encoding.beyond(FORWARDS)))
            }
            Some((before, previous)) => {
                let gap = setups.between(family(previous), family(next));
                if gap == encoding.gap(previous, next, FORWARDS) {
                    continue;
                }
                let from = operation(previous).times[FORWARDS][FINISH];
                let edges = [Some(Edge { from, to: start, gap, calendar: next.calendar }), None];
                Literal::boolean(
                    domains.switch(Switch { meaning: Meaning::Next([before, number]), edges }),
                )
            }
        };
        if !domains.trail.holds(literal) {
            let causes =
                Vec::from_iter(adjacency(sequence, before, number, domains).map(Literal::boolean));
            let reason = domains.store(causes);
            domains.assert(literal, reason)?;
        }
    }
    Ok(())
}

/// The interval that comes directly before this one, or none, if that is known.
fn neighbour_before(number: u32, domains: &Domains) -> Option<Option<u32>> {
    let (encoding, matrix, next) =
        (domains.encoding, &domains.matrix, domains.encoding.interval(number));
    let earlier = (0..next.words).flat_map(|word| {
        intervals_in(next, word, matrix.word(next, word).later[1] & matrix.mask(next, word).present)
    });
    let begin = |&it: &u32| domains.trail.time(encoding.interval(it).times[FORWARDS][BEGIN]);
    let before = earlier.filter(|&it| it != number).max_by_key(begin);
    let is_outside = |word| {
        let earlier = before.map_or(0, |it| matrix.word(encoding.interval(it), word).later[1]);
        matrix.mask(next, word).possible & !(earlier | matrix.word(next, word).later[0]) == 0
    };
    (0..next.words).all(is_outside).then_some(before)
}

/// The true Booleans that make the two neighbours.
fn adjacency(
    sequence: &Sequence,
    before: Option<u32>,
    number: u32,
    domains: &Domains,
) -> impl Iterator<Item = SignedVar> {
    let (encoding, next) = (domains.encoding, domains.encoding.interval(number));
    let others = sequence.intervals.clone().filter(move |&it| it != number && Some(it) != before);
    let outside = others.map(move |it| {
        let other = encoding.interval(it);
        let ways = [
            Some(other.presence ^ 1),
            before.map(|before| encoding.precedence(other, before, FORWARDS)),
        ];
        ways.into_iter()
            .flatten()
            .find(|&it| domains.is_true(it))
            .unwrap_or(encoding.precedence(next, it, FORWARDS))
    });
    let previous = before.map(|it| encoding.interval(it));
    let pair = previous.map(|it| [it.presence, encoding.precedence(it, number, FORWARDS)]);
    outside.chain(pair.into_iter().flatten()).chain([next.presence])
}
