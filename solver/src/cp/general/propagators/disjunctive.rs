//! What sets of intervals on one unit imply, in its open time: overload, edge finding, and the work
//! that must come first. An interval that may be absent is pushed, but pushes no other.

use super::open_clock::OpenClock;
use crate::cp::core::{ALWAYS, Conflict, Direction, Literal, Reason};
use crate::cp::edge_finding::{NO_LIMIT, Overload, Window, earlier_work, find_edges, sort_windows};
use crate::cp::general::domains::Domains;
use crate::cp::general::encoding::{BEGIN, Encoding, Sequence};
use crate::runtime::Meter;

pub struct Disjunctive {
    /// By direction, each sequence's intervals by earliest begin, as they last stood.
    sorted: [Vec<u32>; 2],
    windows: Vec<Window>,
}

impl Disjunctive {
    pub fn new(encoding: &Encoding) -> Self {
        let numbers: Vec<u32> = (0..encoding.intervals.len() as u32).collect();
        Self { sorted: [numbers.clone(), numbers], windows: Vec::new() }
    }

    pub fn propagate(
        &mut self,
        sequence: &Sequence,
        domains: &mut Domains,
        meter: &mut Meter,
    ) -> Result<(), Conflict> {
        let (encoding, first) =
            (domains.encoding, domains.encoding.interval(sequence.intervals.start));
        let present =
            (0..first.words).map(|word| domains.matrix.mask(first, word).present.count_ones());
        if present.sum::<u32>() < 2 {
            return Ok(());
        }
        let clock = OpenClock::new(encoding, first.calendar);
        for direction in 0..2 {
            self.sort_windows(sequence, (clock, direction), domains);
            meter.count(
                5 * sequence.intervals.len()
                    + if clock.ever_stands() { 40 } else { 20 } * self.windows.len(),
            );
            self.push_past_earlier_work((clock, direction), domains, meter)?;
            // An interval whose precedences are all set only separates the others.
            self.windows.retain(|it| domains.matrix.has_open(encoding.interval(it.number)));
            find_edges(&self.windows, meter, |overload| {
                put_last(overload, (clock, direction), domains)
            })?;
        }
        Ok(())
    }

    fn sort_windows(
        &mut self,
        sequence: &Sequence,
        (clock, direction): (OpenClock, Direction),
        domains: &Domains,
    ) {
        let Domains { encoding, trail, .. } = domains;
        let sorted = &mut self.sorted[direction]
            [sequence.intervals.start as usize..sequence.intervals.end as usize];
        let mut count = 0;
        for place in 0..sorted.len() {
            if !domains.is_true(encoding.interval(sorted[place]).presence ^ 1) {
                sorted.swap(count, place);
                count += 1;
            }
        }
        sort_windows(&mut sorted[..count], &mut self.windows, |number| {
            let interval = encoding.interval(number);
            let begin = |direction: Direction| {
                clock.reading(direction, trail.time(interval.times[direction][BEGIN]))
            };
            Window {
                earliest_begin: begin(direction),
                latest_finish: if domains.is_true(interval.presence) {
                    -begin(direction ^ 1)
                } else {
                    NO_LIMIT
                },
                duration: interval.duration,
                busy_until: 0,
                number,
            }
        });
    }

    fn push_past_earlier_work(
        &self,
        (clock, direction): (OpenClock, Direction),
        domains: &mut Domains,
        meter: &mut Meter,
    ) -> Result<(), Conflict> {
        let (encoding, windows) = (domains.encoding, &self.windows[..]);
        for (place, window) in windows.iter().enumerate().skip(2) {
            let interval = encoding.interval(window.number);
            let is_earlier = |other: &Window, domains: &Domains| {
                other.latest_finish != NO_LIMIT
                    && domains.matrix.is_earlier(interval, other.number, direction)
            };
            let (best, from) = earlier_work(windows, place, |it| is_earlier(it, domains), meter);
            if from == place {
                continue;
            }
            let literal = clock.at_least(direction, interval.times[direction][BEGIN], best);
            if !domains.may_push(literal) {
                continue;
            }
            let start = domains.trail.store.len() as u32;
            for other in &windows[from..place] {
                if is_earlier(other, domains) {
                    let earlier = encoding.interval(other.number);
                    let begin = earlier.times[direction][BEGIN];
                    let precedence = encoding.precedence(earlier, window.number, direction);
                    let store = &mut domains.trail.store;
                    store.extend([
                        clock.at_least(direction, begin, windows[from].earliest_begin),
                        Literal::boolean(precedence),
                    ]);
                    store.extend(
                        (earlier.presence != ALWAYS).then(|| Literal::boolean(earlier.presence)),
                    );
                }
            }
            let end = domains.trail.store.len() as u32;
            domains.raise(
                literal,
                if clock.ever_stands() {
                    Reason::Stored { start, end }
                } else {
                    Reason::Sliding { start, end }
                },
            )?;
        }
        Ok(())
    }
}

/// Makes the outer interval follow the inner ones. Without one, it is a conflict.
fn put_last(
    overload: &Overload,
    (clock, direction): (OpenClock, Direction),
    domains: &mut Domains,
) -> Result<(), Conflict> {
    let (encoding, (opening, closing)) = (domains.encoding, overload.too_short());
    let store = |domains: &mut Domains| {
        let begins = |number, direction: Direction, reading| {
            clock.at_least(direction, encoding.interval(number).times[direction][BEGIN], reading)
        };
        let inner = overload.inner().flat_map(|it| {
            let presence = Literal::boolean(encoding.interval(it).presence);
            [begins(it, direction, opening), begins(it, direction ^ 1, -closing), presence]
        });
        let outer = overload.outer.map(|it| begins(it, direction, opening));
        domains.store(inner.chain(outer).filter(|it| it.var != ALWAYS))
    };
    let Some(outer) = overload.outer else {
        return Err(Conflict { literal: Literal::FALSE, reason: store(domains) });
    };
    let (last, mut stored) = (encoding.interval(outer), None);
    for inner in overload.inner() {
        if !domains.matrix.is_earlier(last, inner, direction) {
            let reason = *stored.get_or_insert_with(|| store(domains));
            domains.set(encoding.precedence(last, inner, direction ^ 1), reason)?;
        }
    }
    Ok(())
}
