//! How a run's best value and its lower bound have moved.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::objective::Value;

const MOST_IMPROVEMENTS: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Improvement {
    /// On the run's own clock.
    pub elapsed: Duration,
    pub value: Value,
    pub lower_bound: Option<Value>,
    /// Which moved either. The user's starting schedule has none.
    pub attempt: Option<u64>,
}

/// In order of time, from the first valid schedule on. Values never rise, and bounds never fall.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Improvements(pub Vec<Improvement>);

impl Improvements {
    /// Does nothing if neither has moved.
    pub fn record(&mut self, next: Improvement) {
        let all = &mut self.0;
        // A reproducible run may give up a better schedule for an earlier attempt's, and a schedule
        // may refute a bound.
        all.retain(|earlier| earlier.value >= next.value);
        all.iter_mut().for_each(|it| it.lower_bound = it.lower_bound.min(next.lower_bound));
        if all.last().is_none_or(|it| (it.value, it.lower_bound) != (next.value, next.lower_bound))
        {
            all.push(next);
        }
        if all.len() > MOST_IMPROVEMENTS {
            // By the ratio of times, so that the first second is told as well as the last hour.
            let time = |index: usize| all[index].elapsed.as_secs_f64() + 0.001;
            let gap = |&index: &usize| time(index + 1) / time(index - 1);
            let crowded = (1..all.len() - 1).min_by(|one, other| gap(one).total_cmp(&gap(other)));
            crowded.map(|index| all.remove(index));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(milliseconds: u64, value: Value, bound: Value) -> Improvement {
        let elapsed = Duration::from_millis(milliseconds);
        Improvement { elapsed, value, lower_bound: Some(bound), attempt: Some(milliseconds) }
    }

    #[test]
    fn thinning_keeps_both_ends_and_every_order_of_time() {
        let mut improvements = Improvements::default();
        (1..=10_000).for_each(|step| improvements.record(at(step, 20_000 - Value::from(step), 0)));
        let all = &improvements.0;
        assert_eq!((all.len(), all[0], all[127]), (128, at(1, 19_999, 0), at(10_000, 10_000, 0)));
        assert!(all.windows(2).all(|pair| pair[1].elapsed <= 2 * pair[0].elapsed));
    }

    #[test]
    fn what_does_not_stand_is_taken_back() {
        let mut improvements = Improvements::default();
        for next in [at(1, 90, 10), at(2, 90, 10), at(3, 90, 80), at(4, 50, 10), at(5, 60, 10)] {
            improvements.record(next);
        }
        assert_eq!(improvements.0, [at(1, 90, 10), at(3, 90, 10), at(5, 60, 10)]);
    }
}
