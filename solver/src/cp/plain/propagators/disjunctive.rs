//! What sets of intervals on one machine imply: overload, edge finding, and the work that must come
//! first.

use super::propagator::{Change, Propagator};
use crate::cp::core::{Conflict, Direction, Literal, Reason};
use crate::cp::edge_finding::{Overload, Window, earlier_work, find_edges, sort_windows};
use crate::cp::plain::{Domains, Encoding};
use crate::runtime::Meter;

pub struct Disjunctive {
    /// By direction, each machine's intervals by earliest begin, as they last stood.
    sorted: [Vec<u32>; 2],
    windows: Vec<Window>,
    /// By interval and direction: the node of the search at which earlier work last pushed it.
    pushed_at: Vec<[u64; 2]>,
}

impl Propagator for Disjunctive {
    fn new(encoding: &Encoding) -> Self {
        let numbers: Vec<u32> = (0..encoding.intervals.len() as u32).collect();
        let pushed_at = vec![[0; 2]; numbers.len()];
        Self { sorted: [numbers.clone(), numbers], windows: Vec::new(), pushed_at }
    }

    #[inline(always)]
    fn propagate(
        &mut self,
        change: Change,
        domains: &mut Domains,
        meter: &mut Meter,
    ) -> Result<(), Conflict> {
        let Change::Machine(machine) = change else { return Ok(()) };
        for direction in 0..2 {
            self.sort_windows(machine, direction, domains);
            meter.count(20 * self.windows.len());
            self.push_past_earlier_work(direction, domains, meter)?;
            // An interval whose precedences are all set only separates the others.
            self.windows.retain(|it| domains.matrix.has_open(domains.encoding.interval(it.number)));
            find_edges(&self.windows, meter, |overload| put_last(overload, direction, domains))?;
        }
        Ok(())
    }
}

impl Disjunctive {
    fn sort_windows(&mut self, machine: u32, direction: Direction, domains: &Domains) {
        let Domains { encoding, trail, .. } = domains;
        let sorted = &mut self.sorted[direction][encoding.machines[machine as usize].clone()];
        sort_windows(sorted, &mut self.windows, |number| {
            let interval = encoding.interval(number);
            Window {
                earliest_begin: trail.time(interval.begin(direction)),
                latest_finish: -trail.time(interval.finish[direction].negated()),
                duration: interval.duration,
                busy_until: 0,
                number,
            }
        });
    }

    fn push_past_earlier_work(
        &mut self,
        direction: Direction,
        domains: &mut Domains,
        meter: &mut Meter,
    ) -> Result<(), Conflict> {
        let (encoding, windows) = (domains.encoding, &self.windows[..]);
        let node = domains.trail.node();
        for (place, window) in windows.iter().enumerate().skip(2) {
            let interval = encoding.interval(window.number);
            // With maximum waits a push can come round to push again, a little at a time.
            let pushed_at = &mut self.pushed_at[window.number as usize][direction];
            if *pushed_at == node {
                continue;
            }
            let is_earlier =
                |other: &Window| domains.matrix.is_earlier(interval, other.number, direction);
            let (best, best_from) = earlier_work(windows, place, is_earlier, meter);
            let literal = interval.begin(direction).at_least(best);
            if best_from == place || domains.trail.holds(literal) {
                continue;
            }
            *pushed_at = node;
            let (start, opening) =
                (domains.trail.store.len() as u32, windows[best_from].earliest_begin);
            for other in windows[best_from..place].iter().filter(|other| is_earlier(other)) {
                let begins_late =
                    encoding.interval(other.number).begin(direction).at_least(opening);
                let precedence = encoding.precedence(interval, other.number, direction ^ 1);
                domains.trail.store.extend([begins_late, Literal::boolean(precedence)]);
            }
            domains
                .raise(literal, Reason::Sliding { start, end: domains.trail.store.len() as u32 })?;
        }
        Ok(())
    }
}

/// Makes the outer interval follow the inner ones. Without one, it is a conflict.
fn put_last(
    overload: &Overload,
    direction: Direction,
    domains: &mut Domains,
) -> Result<(), Conflict> {
    let Some(outer) = overload.outer else {
        return Err(Conflict {
            literal: Literal::FALSE,
            reason: store(overload, direction, domains),
        });
    };
    let (last, mut stored) = (domains.encoding.interval(outer), None);
    for inner in overload.inner() {
        if !domains.matrix.is_earlier(last, inner, direction) {
            let reason = *stored.get_or_insert_with(|| store(overload, direction, domains));
            domains
                .set_precedence(domains.encoding.precedence(last, inner, direction ^ 1), reason)?;
        }
    }
    Ok(())
}

fn store(overload: &Overload, direction: Direction, domains: &mut Domains) -> Reason {
    let Domains { encoding, trail, .. } = domains;
    let (start, (opening, closing)) = (trail.store.len() as u32, overload.too_short());
    for interval in overload.inner().map(|number| encoding.interval(number)) {
        trail.store.push(interval.begin(direction).at_least(opening));
        trail.store.push(interval.finish[direction].negated().at_least(-closing));
    }
    let outer = overload.outer.map(|it| encoding.interval(it).begin(direction).at_least(opening));
    trail.store.extend(outer);
    trail.stored_since(start)
}
