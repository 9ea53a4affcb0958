//! How many units of a cumulative machine are in use over time.

use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

/// From each time on, the units in use. Neighbours differ, and the first and last have none.
#[derive(Clone)]
pub(super) struct Profile(Vec<(Time, u32)>);

impl Profile {
    pub fn new() -> Self {
        Self(vec![(Time::MIN, 0)])
    }

    pub fn clear(&mut self) {
        self.0.truncate(1);
    }

    /// If more than `most` units are in use within the span, when the last such stretch ends.
    #[inline]
    pub fn busy_until(&self, span: Span, most: u32) -> Option<Time> {
        let after = self.0.partition_point(|it| it.0 < span.end);
        let mut place = after - 1;
        while self.0[place].1 <= most {
            if self.0[place].0 <= span.start {
                return None;
            }
            place -= 1;
        }
        self.0[place..].iter().find(|it| it.1 <= most).map(|it| it.0)
    }

    pub fn add(&mut self, span: Span, units: i32) {
        let (from, to) = (self.split(span.start), self.split(span.end));
        self.0[from..to].iter_mut().for_each(|it| it.1 = it.1.wrapping_add_signed(units));
        for place in [to, from] {
            if self.0[place].1 == self.0[place - 1].1 {
                self.0.remove(place);
            }
        }
    }

    fn split(&mut self, time: Time) -> usize {
        let place = self.0.partition_point(|it| it.0 < time);
        if self.0.get(place).is_none_or(|it| it.0 != time) {
            self.0.insert(place, (time, self.0[place - 1].1));
        }
        place
    }
}
