//! An interval that cannot finish before another of its machine must begin comes after it.

use super::propagator::{Change, Propagator};
use crate::cp::core::{Conflict, Reason};
use crate::cp::plain::{Domains, Encoding, intervals_in};
use crate::runtime::Meter;

pub struct Pairwise;

impl Propagator for Pairwise {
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
        let Change::SettledBound(var) = change else { return Ok(()) };
        let (encoding, bound, direction) =
            (domains.encoding, domains.trail.bound(var), var as usize & 1);
        for from in encoding.finishing.of(var).iter().map(|&number| encoding.interval(number)) {
            let time = bound + from.finish[direction].offset;
            for word in from.first_word..from.end_word {
                let open = domains.matrix.words[word as usize].open;
                meter.count(10 + 2 * open.count_ones() as usize);
                for to in intervals_in(from, word, open) {
                    let limit = encoding.interval(to).finish[direction ^ 1];
                    if time + domains.trail.time(limit) > 0 {
                        let [first, second] =
                            [var, limit.var].map(|it| domains.trail.latest[it as usize]);
                        let opposite = encoding.precedence(from, to, direction ^ 1);
                        domains.set_precedence(opposite, Reason::NoRoom { first, second })?;
                    }
                }
            }
        }
        Ok(())
    }
}
