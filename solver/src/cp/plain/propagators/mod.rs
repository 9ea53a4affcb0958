//! The rules of a shop, each as a propagator, and the loop that runs them.
//!
//! A propagator sees only `Domains`, and gives a `Reason` for each change that it makes there.
//! `Reason::Stored` serves any rule. Debug builds check each reason when it is explained.

mod disjunctive;
mod job_pairs;
mod pairwise;
mod precedence;
mod propagator;
#[cfg(test)]
mod tests;

use shopfarm_common::time::Time;

use self::disjunctive::Disjunctive;
use self::job_pairs::JobPairs;
use self::pairwise::Pairwise;
use self::precedence::Precedence;
use self::propagator::Change;
pub(super) use self::propagator::Propagator;
use crate::cp::core::{Clauses, EventIndex, Interrupt};
use crate::cp::plain::Domains;
use crate::runtime::Meter;

/// Every propagator, in the order in which they hear of a change.
pub(super) type Propagators = (Precedence, (JobPairs, (Pairwise, Disjunctive)));

/// Shows each change to the clauses and the propagator, cheapest first, until there is none left.
pub(super) fn propagate(
    propagator: &mut impl Propagator,
    clauses: &mut Clauses,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Interrupt> {
    let encoding = domains.encoding;
    loop {
        while let Some((precedence, has_edge)) = domains.queue.booleans.pop_front() {
            meter.count(30);
            clauses.propagate(precedence, Time::MIN, domains, meter)?;
            domains.queue.push_machine(encoding.interval(encoding.ordered(precedence)[0]).machine);
            // What made its edge needless has been followed up, and says nearly all that it would.
            if has_edge {
                propagator.propagate(Change::Precedence(precedence), domains, meter)?;
            }
            meter.check()?;
        }
        while let Some(var) = domains.queue.pop_bound() {
            propagator.propagate(Change::Bound(var), domains, meter)?;
            meter.check()?;
        }
        domains.unsettled_from = domains.trail.events.len() as EventIndex;
        while let Some((var, before)) = domains.queue.pop_settled() {
            propagator.propagate(Change::SettledBound(var), domains, meter)?;
            for &interval in encoding.finishing.of(var) {
                domains.queue.push_machine(encoding.interval(interval).machine);
            }
            clauses.propagate(var, before, domains, meter)?;
            meter.check()?;
        }
        while domains.queue.has_only_machines() {
            let Some(machine) = domains.queue.pop_machine() else { return Ok(()) };
            propagator.propagate(Change::Machine(machine), domains, meter)?;
        }
    }
}
