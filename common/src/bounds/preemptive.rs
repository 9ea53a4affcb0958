//! One machine whose work may be interrupted at will. No real one does better.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::time::Time;

/// An operation, with the rest of its job as short as it can be. A machine's are kept in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Load {
    pub earliest_start: Time,
    pub duration: Time,
    /// The least time from its end to its job's.
    pub tail: Time,
    /// Its job in a plain shop, and otherwise its operation.
    pub owner: usize,
}

/// The least greatest lateness if work could be interrupted, and the due time that suffers it.
/// Always working on what is due first achieves that (Jackson, 1955; Horn, 1974).
/// It may be `None` where it is no more than `known`.
pub(super) fn least_lateness<Stop>(
    loads: &[Load],
    due: impl Fn(&Load) -> Option<Time>,
    known: Time,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Option<(Time, Time)>, Stop> {
    // Working in the order of arrival is no better, and takes no heap. It spares most machines.
    let mut now = Time::MIN;
    let is_later = |load: &Load| {
        now = now.max(load.earliest_start) + load.duration;
        due(load).is_some_and(|due| now - due > known)
    };
    spend(3 * loads.len())?;
    if !loads.iter().any(is_later) {
        return Ok(None);
    }
    let mut ready = BinaryHeap::new();
    let mut worst = None;
    for (index, load) in loads.iter().enumerate() {
        spend(50)?;
        ready.extend(due(load).map(|due| Reverse((due, load.duration))));
        let next_arrival = loads.get(index + 1).map_or(Time::MAX, |next| next.earliest_start);
        let mut now = load.earliest_start;
        while let Some(Reverse((due, left))) = ready.pop() {
            now += left;
            if now > next_arrival {
                ready.push(Reverse((due, now - next_arrival)));
                break;
            }
            worst = worst.max(Some((now - due, due)));
        }
    }
    Ok(worst)
}

/// Of the loads that are due by `until`, the fewest of the last to arrive that take `excess` longer.
pub(super) fn overdue(
    loads: &[Load],
    due: impl Fn(&Load) -> Option<Time>,
    until: Time,
    excess: Time,
) -> Vec<Load> {
    let (mut overdue, mut work) = (Vec::new(), 0);
    for load in loads.iter().rev().filter(|it| due(it).is_some_and(|due| due <= until)) {
        overdue.push(*load);
        work += load.duration;
        if load.earliest_start + work - until >= excess {
            break;
        }
    }
    overdue.reverse();
    overdue
}
