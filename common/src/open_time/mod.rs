//! When a machine is open, and how work gets on through closed time.
//!
//! Time is cut into periods at each dated edge, and within one every week is alike. So a lookup
//! costs the same in any year. An answer of `None` means never.

#[cfg(test)]
mod tests;
mod week;

pub use self::week::merged;
use self::week::{FURTHEST, Week};
use crate::problem::Stretch;
use crate::time::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Period {
    from: Time,
    /// A place in `OpenTime::weeks`.
    week: usize,
    /// What its week's count of work lacks of the whole count.
    offset: Time,
    work_before: Time,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OpenTime {
    weeks: Vec<Week>,
    /// The first is from the beginning of time.
    periods: Vec<Period>,
}

impl OpenTime {
    pub fn always() -> Self {
        Self::of_periods(vec![Week::always()], [(Time::MIN, 0)])
    }

    /// Open in these stretches of every week, and also in `open`.
    pub fn weekly(week: Time, shifts: impl Iterator<Item = Stretch>, open: &[Stretch]) -> Self {
        Self::with_exceptions(Week::new(week, shifts), Week::always(), open)
    }

    pub fn except(closed: &[Stretch]) -> Self {
        Self::with_exceptions(Week::always(), Week::never(), closed)
    }

    fn with_exceptions(usual: Week, exception: Week, stretches: &[Stretch]) -> Self {
        let edges =
            merged(stretches.to_vec()).into_iter().flat_map(|it| [(it.from, 1), (it.to, 0)]);
        Self::of_periods(vec![usual, exception], [(Time::MIN, 0)].into_iter().chain(edges))
    }

    fn of_periods(weeks: Vec<Week>, edges: impl IntoIterator<Item = (Time, usize)>) -> Self {
        let mut periods: Vec<Period> = Vec::new();
        for (from, week) in edges {
            match periods.last() {
                None => periods.push(Period { from, week, offset: 0, work_before: Time::MIN }),
                Some(last) if weeks[last.week] == weeks[week] => {}
                Some(last) => {
                    let work_before = last.offset + weeks[last.week].work_until(from);
                    let offset = work_before - weeks[week].work_until(from);
                    periods.push(Period { from, week, offset, work_before });
                }
            }
        }
        Self { weeks, periods }
    }

    /// Open while both are.
    pub fn intersection(&self, other: &Self) -> Self {
        let mut froms: Vec<Time> =
            self.periods.iter().chain(&other.periods).map(|it| it.from).collect();
        froms.sort();
        let (mut weeks, mut places) =
            (Vec::new(), vec![None; self.weeks.len() * other.weeks.len()]);
        let edge = |from: Time| {
            let [own, theirs] = [self, other].map(|it| it.periods[it.period_at(from)].week);
            let place = places[own * other.weeks.len() + theirs].get_or_insert_with(|| {
                let week = self.weeks[own].intersection(&other.weeks[theirs]);
                weeks.iter().position(|known| *known == week).unwrap_or_else(|| {
                    weeks.push(week);
                    weeks.len() - 1
                })
            });
            (from, *place)
        };
        let edges: Vec<_> = froms.into_iter().map(edge).collect();
        Self::of_periods(weeks, edges)
    }

    /// With time running backwards: work from `a` to `b` here is work from `-b` to `-a` there.
    pub fn mirrored(&self) -> Self {
        let edge = |place: usize| {
            (self.period_end(place).map_or(Time::MIN, |end| -end), self.periods[place].week)
        };
        let weeks = self.weeks.iter().map(Week::mirrored).collect();
        Self::of_periods(weeks, (0..self.periods.len()).rev().map(edge))
    }

    #[inline]
    pub fn is_always(&self) -> bool {
        matches!(self.periods[..], [only] if self.weeks[only.week].is_always())
    }

    fn period_at(&self, time: Time) -> usize {
        self.periods.partition_point(|period| period.from <= time) - 1
    }

    fn period_end(&self, place: usize) -> Option<Time> {
        self.periods.get(place + 1).map(|next| next.from)
    }

    /// A clock that stands while it is closed. Only differences mean anything.
    pub fn work_until(&self, time: Time) -> Time {
        let time = time.clamp(-FURTHEST, FURTHEST);
        let period = &self.periods[self.period_at(time)];
        period.offset + self.weeks[period.week].work_until(time)
    }

    /// The open tick at whose beginning that clock shows `work`.
    pub fn tick_after(&self, work: Time) -> Option<Time> {
        let period = &self.periods[self.periods.partition_point(|it| it.work_before <= work) - 1];
        self.weeks[period.week].tick_after(work - period.offset)
    }

    /// The open time between two moments.
    pub fn work(&self, from: Time, to: Time) -> Time {
        self.work_until(to) - self.work_until(from)
    }

    pub fn is_open(&self, time: Time) -> bool {
        self.work(time, time.saturating_add(1)) == 1
    }

    pub fn next_open(&self, time: Time) -> Option<Time> {
        self.tick_after(self.work_until(time))
    }

    pub fn next_closed(&self, time: Time) -> Option<Time> {
        let time = time.clamp(-FURTHEST, FURTHEST);
        (self.period_at(time)..self.periods.len()).find_map(|place| {
            let period = &self.periods[place];
            let closed = self.weeks[period.week].next_closed(time.max(period.from))?;
            self.period_end(place).is_none_or(|end| closed < end).then_some(closed)
        })
    }

    /// The closed stretches that reach into this one, cut to it.
    pub fn closed_within(&self, within: Stretch) -> impl Iterator<Item = Stretch> {
        let mut time = within.from;
        std::iter::from_fn(move || {
            let from = self.next_closed(time).filter(|&from| from.max(time) < within.to)?;
            time = self.next_open(from).map_or(within.to, |open| open.min(within.to));
            Some(Stretch { from, to: time })
        })
    }

    /// The first moment by which this much open time has passed.
    pub fn finish(&self, start: Time, work: Time) -> Option<Time> {
        if work == 0 {
            return Some(start);
        }
        Some(self.tick_after(self.work_until(start) + work - 1)? + 1)
    }

    /// The last moment from which this much open time passes by `finish`.
    pub fn start_for(&self, finish: Time, work: Time) -> Option<Time> {
        if work == 0 { Some(finish) } else { self.tick_after(self.work_until(finish) - work) }
    }

    /// The first start in open time, and its finish, at which the work takes no more than `longest`
    /// by the clock.
    pub fn first_fit(&self, earliest: Time, work: Time, longest: Time) -> Option<Stretch> {
        if work == 0 {
            return Some(Stretch { from: earliest, to: earliest });
        }
        let mut start = self.next_open(earliest)?;
        let (mut place, mut failing_since) = (self.period_at(start), start);
        loop {
            let finish = self.finish(start, work)?;
            if finish - start <= longest {
                return Some(Stretch { from: start, to: finish });
            }
            // A later start in the same open stretch meets no less closed time.
            start = self.next_open(self.next_closed(start)?.max(finish - longest))?;
            let week = self.weeks[self.periods[place].week].length;
            if self.period_at(start) == place && start - failing_since >= week {
                // A whole week has failed, and so does all that lies within this period.
                let last_within = self.start_for(self.period_end(place)?, work);
                start = self.next_open(start.max(last_within.map_or(start, |last| last + 1)))?;
            }
            if self.period_at(start) != place {
                (place, failing_since) = (self.period_at(start), start);
            }
        }
    }

    /// The longest that this work takes after the last dated edge, or 0 if it cannot be done then.
    pub fn longest_for(&self, work: Time) -> Time {
        let week = &self.weeks[self.periods[self.periods.len() - 1].week];
        let weeks = (work + week.work() - 1).checked_div(week.work()).unwrap_or(0);
        weeks.saturating_mul(week.length)
    }

    /// From then on every week is alike.
    pub fn last_edge(&self) -> Option<Time> {
        self.periods[1..].last().map(|period| period.from)
    }

    /// The longest open stretch from `time` on, or `None` if one goes on for ever.
    pub fn longest_stretch(&self, time: Time) -> Option<Time> {
        let (mut longest, mut from) = (0, time);
        while let Some(fit) = self.first_fit(from, longest + 1, longest + 1) {
            from = self.next_closed(fit.from)?;
            longest = from - fit.from;
        }
        Some(longest)
    }
}
