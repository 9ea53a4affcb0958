//! Job-pair disjunctions: when one job passes another on a machine, their lengths and waits may rule
//! out that the other passes it elsewhere, whatever the bounds.

use shopfarm_common::time::Time;

use super::propagator::{Change, Propagator};
use crate::cp::core::{Conflict, Literal, Reason, SignedVar};
use crate::cp::plain::{Domains, Encoding, JobOffset};
use crate::runtime::Meter;

const UNKNOWN: u64 = u64::MAX;

pub struct JobPairs {
    /// By precedence, from the first: what `implied_by` gives, once it is needed.
    implied: Vec<u64>,
}

impl Propagator for JobPairs {
    fn new(encoding: &Encoding) -> Self {
        Self { implied: vec![UNKNOWN; 2 * encoding.pairs.len()] }
    }

    #[inline(always)]
    fn propagate(
        &mut self,
        change: Change,
        domains: &mut Domains,
        meter: &mut Meter,
    ) -> Result<(), Conflict> {
        let Change::Precedence(precedence) = change else { return Ok(()) };
        let (encoding, event) = (domains.encoding, domains.trail.latest[precedence as usize]);
        if matches!(domains.trail.event(event).reason, Reason::Implied { .. }) {
            return Ok(());
        }
        let known = &mut self.implied[(precedence - encoding.first_precedence) as usize];
        if *known == UNKNOWN {
            meter.count(150);
            *known = implied_by(encoding, precedence);
        }
        let (mut implied, first) =
            (*known, encoding.pairs[encoding.pair_index(precedence)].of_same_jobs.start);
        while implied != 0 {
            let alike = alike(encoding, precedence, first + implied.trailing_zeros());
            implied &= implied - 1;
            meter.count(3);
            if !domains.trail.holds(Literal::boolean(alike)) {
                domains.set_precedence(alike, Reason::Implied { by: precedence })?;
            }
        }
        Ok(())
    }
}

/// The precedence of `pair` that puts the same job first as this one.
fn alike(encoding: &Encoding, precedence: SignedVar, pair: u32) -> SignedVar {
    encoding.first_precedence + 2 * pair + (precedence & 1)
}

/// A bit for each of the first 63 pairs between the same two jobs, set if putting the other job
/// first there would close a cycle with `precedence`.
fn implied_by(encoding: &Encoding, precedence: SignedVar) -> u64 {
    let offsets =
        |precedence| encoding.ordered(precedence).map(|it| &encoding.job_offsets[it as usize]);
    let [[_, first_end], [second_start, _]] = offsets(precedence);
    let pairs = encoding.pairs[encoding.pair_index(precedence)].of_same_jobs.clone();
    (0..63).zip(pairs).fold(0, |implied, (bit, pair)| {
        let [[first_start, _], [_, second_end]] = offsets(alike(encoding, precedence, pair));
        let cycle = distance(second_start, second_end) + distance(first_start, first_end);
        implied | u64::from(cycle > 0) << bit
    })
}

/// The least that `to` minus `from` can be, within one job.
fn distance(from: &JobOffset, to: &JobOffset) -> Time {
    match to.position >= from.position {
        true => to.least - from.least,
        false if to.segment == from.segment => to.most - from.most,
        false => Time::MIN / 4,
    }
}
