//! Open time with its near future written out, so that a lookup is mostly two reads.
//!
//! The table has a bounded length. Beyond it, [`OpenTime`] answers by arithmetic.

use shopfarm_common::open_time::OpenTime;
use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use crate::model::UNLIMITED;

/// What is answered for work that can never be done. Every other time is far below it.
pub(crate) const NEVER: Time = UNLIMITED;
const BUCKETS_PER_STRETCH: u64 = 4;

#[derive(Clone, Copy)]
struct OpenStretch {
    from: Time,
    to: Time,
    /// The open time of the table up to `to`.
    work_until: Time,
}

pub(crate) struct Calendar {
    pub open: OpenTime,
    stretches: Vec<OpenStretch>,
    /// The table covers `length` ticks from `from`.
    from: Time,
    length: u64,
    /// What [`OpenTime::work_until`] gives for `from`.
    work_before: Time,
    /// For each `1 << shift` ticks, the first stretch that ends after their beginning.
    buckets: Vec<u16>,
    shift: u32,
}

impl Calendar {
    /// Forwards and backwards in time, with tables of at most `most` stretches within `range`.
    pub fn both_ways(open: &OpenTime, range: Span, most: u16) -> [Self; 2] {
        let (mut spans, mut time) = (Vec::new(), range.start);
        while spans.len() < most.into()
            && let Some(start) = open.next_open(time).filter(|&start| start < range.end)
        {
            time = open.next_closed(start).map_or(range.end, |closed| closed.min(range.end));
            spans.push(Span { start, end: time });
        }
        let backwards = spans.iter().rev().map(|it| Span { start: -it.end, end: -it.start });
        [Self::new(open.clone(), spans.iter().copied()), Self::new(open.mirrored(), backwards)]
    }

    fn new(open: OpenTime, spans: impl Iterator<Item = Span>) -> Self {
        let mut work_until = 0;
        let counted = |Span { start, end }| {
            work_until += end - start;
            OpenStretch { from: start, to: end, work_until }
        };
        let stretches: Vec<_> = spans.map(counted).collect();
        let from = stretches.first().map_or(0, |first| first.from);
        let length = stretches.last().map_or(0, |last| last.to - from) as u64;
        let width = length / (BUCKETS_PER_STRETCH * stretches.len() as u64).max(1);
        let (shift, mut place) = (width.max(1).ilog2(), 0);
        let bucket = |number: u64| {
            while stretches[place].to <= from + (number << shift) as Time {
                place += 1;
            }
            place as u16
        };
        let buckets = (0..length.div_ceil(1 << shift)).map(bucket).collect();
        Self { work_before: open.work_until(from), open, stretches, from, length, buckets, shift }
    }

    /// The first start in open time, and its finish, at which work above 0 takes no more than
    /// `longest` by the clock.
    #[inline]
    pub fn first_fit(&self, earliest: Time, work: Time, longest: Time) -> Span {
        let offset = earliest.wrapping_sub(self.from) as u64;
        if offset >= self.length {
            return self.first_fit_by_arithmetic(earliest, work, longest);
        }
        let place = self.place_of(earliest);
        let OpenStretch { from, to, .. } = self.stretches[place];
        let start = earliest.max(from);
        if start + work <= to {
            return Span { start, end: start + work };
        }
        self.first_fit_past_a_stretch(place, start, work, longest)
    }

    /// As [`OpenTime::work_until`].
    #[inline]
    pub fn work_until(&self, time: Time) -> Time {
        if time.wrapping_sub(self.from) as u64 >= self.length {
            return self.open.work_until(time);
        }
        let OpenStretch { from, to, work_until } = self.stretches[self.place_of(time)];
        self.work_before + work_until - (to - time.max(from))
    }

    /// How long a tick of work takes on average in the near future.
    pub fn clock_per_work(&self) -> f64 {
        let near = self.stretches.get(30).or(self.stretches.last());
        near.map_or(1.0, |last| (last.to - self.from) as f64 / last.work_until as f64)
    }

    /// Of the first stretch that ends after a time within the table.
    #[inline]
    fn place_of(&self, time: Time) -> usize {
        let mut place = usize::from(self.buckets[((time - self.from) >> self.shift) as usize]);
        while self.stretches[place].to <= time {
            place += 1;
        }
        place
    }

    fn first_fit_past_a_stretch(
        &self,
        place: usize,
        start: Time,
        work: Time,
        longest: Time,
    ) -> Span {
        let (own, later) = (self.stretches[place], &self.stretches[place + 1..]);
        let found = if longest == work {
            let fitting = later.iter().take(32).find(|it| it.to - it.from >= work);
            fitting.map(|it| Span { start: it.from, end: it.from + work })
        } else {
            let done = own.work_until - (own.to - start) + work;
            let last = later.iter().take(32).find(|it| it.work_until >= done);
            let span = last.map(|it| Span { start, end: it.to - (it.work_until - done) });
            span.filter(|it| it.end - start <= longest)
        };
        found.unwrap_or_else(|| self.first_fit_by_arithmetic(start, work, longest))
    }

    #[cold]
    fn first_fit_by_arithmetic(&self, earliest: Time, work: Time, longest: Time) -> Span {
        if earliest <= -NEVER / 4 {
            // Nothing holds it back, which is so backwards from no deadline.
            return Span { start: earliest, end: earliest + work };
        }
        let fit = (earliest < NEVER / 4).then(|| self.open.first_fit(earliest, work, longest));
        fit.flatten()
            .map_or(Span { start: NEVER, end: NEVER }, |it| Span { start: it.from, end: it.to })
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use shopfarm_common::problem::Stretch;

    use super::*;
    use crate::runtime::Random;

    #[test]
    fn the_table_answers_as_the_arithmetic_does_within_it_and_beyond() {
        for seed in 0..300 {
            let random = &mut Random::seed_from_u64(seed);
            let mut stretches = |count: u64, within: Time| -> Vec<Stretch> {
                let stretch = |_| {
                    let from = random.random_range(0..within);
                    Stretch { from, to: from + random.random_range(1..9) }
                };
                (0..count).map(stretch).collect()
            };
            let open = OpenTime::weekly(21, stretches(seed % 4, 21).into_iter(), &stretches(3, 99))
                .intersection(&OpenTime::except(&stretches(2, 99)));
            let range = Span { start: 5, end: 90 };
            for calendar in Calendar::both_ways(&open, range, 1 + seed as u16 % 20) {
                for (earliest, work) in (-120..120).zip((1..12).cycle()) {
                    assert_eq!(calendar.work_until(earliest), calendar.open.work_until(earliest));
                    for longest in [work, work + 4, UNLIMITED] {
                        assert_eq!(
                            calendar.first_fit(earliest, work, longest),
                            calendar.first_fit_by_arithmetic(earliest, work, longest),
                        );
                    }
                }
            }
        }
    }
}
