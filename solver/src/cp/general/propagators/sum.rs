//! The objective's terms add up to no more than its limit, so each has only what the others leave.

use shopfarm_common::objective::Value;
use shopfarm_common::time::Time;

use crate::cp::core::{Conflict, Literal, Reason, State};
use crate::cp::general::domains::Domains;
use crate::cp::general::encoding::Term;
use crate::runtime::Meter;

pub fn propagate(domains: &mut Domains, meter: &mut Meter) -> Result<(), Conflict> {
    let (Some(limit), terms) = (domains.sum_limit, &domains.encoding.terms) else { return Ok(()) };
    meter.count(10 + 8 * terms.len());
    let least = |term: &Term, domains: &Domains| domains.trail.time(term.amount).max(0);
    let sum: Value = terms.iter().map(|term| term.weight * Value::from(least(term, domains))).sum();
    let (room, before) = (limit - sum, domains.trail.events.len() as u32);
    if room < 0 {
        return Err(Conflict {
            literal: Literal::FALSE,
            reason: Reason::Sum { term: u32::MAX, before },
        });
    }
    for (number, term) in (0..).zip(terms) {
        let (least, negated) = (least(term, domains), term.amount.negated());
        if term.weight * Value::from(-domains.trail.time(negated) - least) > room {
            let most = least + (room / term.weight) as Time;
            domains.assert(negated.at_least(-most), Reason::Sum { term: number, before })?;
        }
    }
    Ok(())
}
