//! Open hours that repeat for ever, looked up by arithmetic.

use crate::problem::Stretch;
use crate::time::Time;

/// No moment further from zero is worked out, so that sums of a few cannot overflow.
pub(super) const FURTHEST: Time = 1 << 59;

/// Always open and never open are weeks of one tick.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Week {
    pub length: Time,
    /// Those of the week that begins at tick 0: rising, and apart.
    stretches: Vec<Stretch>,
    /// The open time before each stretch, and then all of it.
    work_before: Vec<Time>,
}

impl Week {
    pub fn always() -> Self {
        Self::of_parts(1, vec![Stretch { from: 0, to: 1 }])
    }

    pub fn never() -> Self {
        Self::of_parts(1, Vec::new())
    }

    /// The stretches may lie anywhere, and each is at most a week long.
    pub fn new(length: Time, stretches: impl Iterator<Item = Stretch>) -> Self {
        let mut parts = Vec::new();
        for stretch in stretches {
            let from = stretch.from.rem_euclid(length);
            let to = from + stretch.to - stretch.from;
            parts.extend([
                Stretch { from, to: to.min(length) },
                Stretch { from: 0, to: to - length },
            ]);
        }
        match merged(parts) {
            parts if parts.is_empty() => Self::never(),
            parts if parts == [Stretch { from: 0, to: length }] => Self::always(),
            parts => Self::of_parts(length, parts),
        }
    }

    fn of_parts(length: Time, stretches: Vec<Stretch>) -> Self {
        let mut work_before = vec![0];
        for (place, stretch) in stretches.iter().enumerate() {
            work_before.push(work_before[place] + stretch.to - stretch.from);
        }
        Self { length, stretches, work_before }
    }

    pub fn work(&self) -> Time {
        self.work_before[self.stretches.len()]
    }

    pub fn is_always(&self) -> bool {
        self.work() == self.length
    }

    /// All weeks of one problem that are not always or never open have the same length.
    pub fn intersection(&self, other: &Self) -> Self {
        if self.is_always() || other.work() == 0 {
            return other.clone();
        } else if other.is_always() || self.work() == 0 {
            return self.clone();
        }
        let common = self.stretches.iter().flat_map(|own| {
            let first = other.stretches.partition_point(|it| it.to <= own.from);
            let meeting = other.stretches[first..].iter().take_while(|it| it.from < own.to);
            meeting.map(|it| Stretch { from: it.from.max(own.from), to: it.to.min(own.to) })
        });
        Self::new(self.length, common)
    }

    pub fn mirrored(&self) -> Self {
        Self::new(
            self.length,
            self.stretches.iter().map(|it| Stretch { from: -it.to, to: -it.from }),
        )
    }

    /// The open time from tick 0, which is negative before it.
    pub fn work_until(&self, time: Time) -> Time {
        let (weeks, within) = (time.div_euclid(self.length), time.rem_euclid(self.length));
        let place = self.stretches.partition_point(|it| it.to <= within);
        let begun = self.stretches.get(place).map_or(0, |it| (within - it.from).max(0));
        weeks * self.work() + self.work_before[place] + begun
    }

    /// The open tick that has this much work before it.
    pub fn tick_after(&self, work: Time) -> Option<Time> {
        let (weeks, within) = (work.checked_div_euclid(self.work())?, work.rem_euclid(self.work()));
        let place = self.work_before.partition_point(|&before| before <= within) - 1;
        let monday = weeks.checked_mul(self.length).filter(|it| it.abs() <= 2 * FURTHEST)?;
        Some(monday + self.stretches[place].from + within - self.work_before[place])
    }

    pub fn next_closed(&self, time: Time) -> Option<Time> {
        if self.is_always() {
            return None;
        }
        let within = time.rem_euclid(self.length);
        match self.stretches.get(self.stretches.partition_point(|it| it.to <= within)) {
            Some(it) if it.from <= within && it.to == self.length => {
                self.next_closed(time - within + it.to)
            }
            Some(it) if it.from <= within => Some(time - within + it.to),
            _ => Some(time),
        }
    }
}

/// The same time as rising stretches that lie apart.
pub fn merged(mut stretches: Vec<Stretch>) -> Vec<Stretch> {
    stretches.retain(|it| it.from < it.to);
    stretches.sort_unstable();
    stretches.dedup_by(|next, joined| {
        let touches = next.from <= joined.to;
        if touches {
            joined.to = joined.to.max(next.to);
        }
        touches
    });
    stretches
}
