//! Finds where the earliest times overfill a resource, and a pair whose order would relieve it.
//!
//! Operations that overlap in pairs share a moment. So of a set that is too much, some one ends
//! before another starts (Igelmund and Radermacher, 1983).

use shopfarm_common::time::Time;

use super::domains::Domains;
use super::encoding::{BEGIN, Demand, FINISH, Resource};
use super::switches::{Meaning, Switch};
use crate::cp::core::{Conflict, Literal, SignedVar};
use crate::general::solution::Placement;
use crate::runtime::Meter;

/// In a large set, only so many of those that end first are tried as the first of a pair.
const MOST_COMPARED: usize = 8;

/// The next Boolean to set, or `None` if every resource has room. Every option is settled.
pub fn relieve(
    domains: &mut Domains,
    guide: &[Placement],
    meter: &mut Meter,
) -> Result<Option<SignedVar>, Conflict> {
    let resources = domains.encoding.resources.iter().filter(|it| !it.is_implied);
    let first = resources.filter_map(|it| first_excess(it, domains, meter)).min_by_key(|it| it.0);
    let Some((_, excess)) = first else { return Ok(None) };
    if let Some(demand) = excess.iter().find(|it| domains.is_open(it.lasts)) {
        return Ok(Some(demand.lasts));
    }
    let encoding = domains.encoding;
    let operations = Vec::from_iter(excess.iter().map(|it| encoding.task(it.task).operation));
    let finish =
        |it: u32, direction: usize| domains.trail.time(encoding.task(it).times[direction][FINISH]);
    let mut firsts = operations.clone();
    firsts.sort_by_key(|&it| (guide.get(it as usize).map(|at| at.end), finish(it, 0)));
    let (mut best, mut causes) = (None, Vec::new());
    for (place, &first) in firsts.iter().enumerate() {
        if place >= MOST_COMPARED && best.is_some() {
            break;
        }
        meter.count(40 * operations.len());
        for &second in operations.iter().filter(|&&second| second != first) {
            let known = domains.switches.find(Meaning::Before([first, second]));
            if let Some(known) = known.filter(|&it| domains.is_true(it ^ 1)) {
                causes.push(known ^ 1);
                continue;
            }
            let room = -finish(first, 0) - finish(second, 1);
            let is_guided =
                !guide.is_empty() && guide[first as usize].end <= guide[second as usize].start;
            best = best.max(Some((room >= 0, is_guided, room, [first, second])));
        }
    }
    let Some((.., pair @ [first, second])) = best else {
        causes.extend(excess.iter().flat_map(|it| [it.lasts, encoding.task(it.task).presence]));
        let reason = domains.store(causes.into_iter().map(Literal::boolean));
        return Err(Conflict { literal: Literal::FALSE, reason });
    };
    let (end, start) =
        (encoding.task(first).times[0][FINISH], encoding.task(second).times[0][BEGIN]);
    Ok(Some(domains.switch(Switch::exactly(Meaning::Before(pair), end, 0, start))))
}

/// The first moment at which too many units are in use, and as few demands as make it so.
fn first_excess(
    resource: &Resource,
    domains: &Domains,
    meter: &mut Meter,
) -> Option<(Time, Vec<Demand>)> {
    let span = |demand: &Demand| domains.earliest(domains.encoding.task(demand.task).operation);
    let present = resource
        .demands
        .iter()
        .filter(|it| domains.is_true(domains.encoding.task(it.task).presence));
    let mut changes = Vec::with_capacity(2 * resource.demands.len());
    for (demand, [start, end]) in
        present.clone().map(|it| (it, span(it))).filter(|(_, it)| it[0] < it[1])
    {
        changes.extend([(start, i64::from(demand.units)), (end, -i64::from(demand.units))]);
    }
    meter.count(50 * resource.demands.len());
    changes.sort_unstable();
    let mut in_use = 0;
    let &(moment, _) = changes.iter().find(|&&(_, change)| {
        in_use += change;
        in_use as u64 > resource.capacity
    })?;
    let mut running =
        Vec::from_iter(present.filter(|it| span(it)[0] <= moment && moment < span(it)[1]).copied());
    running.sort_by_key(|it| std::cmp::Reverse(it.units));
    let mut units = 0;
    running.retain(|it| {
        units += u64::from(it.units);
        units - u64::from(it.units) <= resource.capacity
    });
    Some((moment, running))
}
