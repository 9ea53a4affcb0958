//! An order among the operations that hold one crew, under which it is never short of units.
//!
//! Each unit is a chain, as in Policella, Cesta, Oddi and Smith, "From precedence constraint posting
//! to partial order schedules", 2007.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::problem::Problem;
use crate::schedule::Schedule;

/// Pairs of an operation and one that takes units over from it. Each takes those that have been
/// free for longest, which leaves the most room.
pub(super) fn handovers(problem: &Problem, schedule: &Schedule) -> Vec<(usize, usize)> {
    let mut holders = vec![Vec::new(); problem.machines.len()];
    let lasting = || {
        let all = problem.operations().zip(&schedule.spans).enumerate();
        all.filter(|(_, (_, span))| span.start < span.end)
    };
    for (index, (operation, &span)) in lasting() {
        for need in &operation.rules.needs {
            holders[need.machine].push((span, index, need.units));
        }
    }
    if holders.iter().all(Vec::is_empty) {
        return Vec::new();
    }
    for (index, (operation, &span)) in lasting() {
        let own = &mut holders[schedule.assignment(index, operation).machine];
        if !own.is_empty() {
            own.push((span, index, 1));
        }
    }
    let mut handovers = Vec::new();
    for (machine, mut holders) in problem.machines.iter().zip(holders) {
        holders.sort_unstable();
        let (mut unused, mut held) = (machine.capacity, BinaryHeap::new());
        for (span, index, units) in holders {
            let mut wanted = units.saturating_sub(unused);
            unused = unused.saturating_sub(units);
            while wanted > 0
                && let Some(Reverse((end, before, its))) = held.pop()
            {
                handovers.push((before, index));
                held.extend((its > wanted).then(|| Reverse((end, before, its - wanted))));
                wanted = wanted.saturating_sub(its);
            }
            held.push(Reverse((span.end, index, units)));
        }
    }
    handovers
}
