//! A time that stands in for "never".

use super::{Calendar, Job, Machine, Operation, Problem, StepRules};
use crate::shop::Shop;
use crate::time::Time;

impl Problem {
    /// A time by which the earliest schedule of any machine orders has ended.
    ///
    /// After the last stated time every week is alike. A week in which nothing starts or ends, and
    /// which no work, setup or least wait needs, could be cut out of a schedule, so an earliest one
    /// has none. Without weekly shifts the same holds of each tick.
    pub fn horizon(&self) -> Time {
        // Every field is named, since a new rule could lengthen a schedule.
        let Self { name: _, time: _, machines, calendars, families: _, setups: _, jobs, whole: _ } =
            self;
        let shop = Shop::new(self);
        let of_machines = machines.iter().flat_map(|Machine { closed, .. }| closed);
        let of_calendars =
            calendars.iter().flat_map(|Calendar { open, closed, .. }| open.iter().chain(closed));
        let mut last_stated = of_machines.chain(of_calendars).map(|stretch| stretch.to).max();
        let mut sum: Time = 0;
        for Job { name: _, release, deadline: _, due: _, weight: _, operations } in jobs {
            last_stated = last_stated.max(Some(*release));
            for operation in operations {
                sum = sum.saturating_add(operation.min_wait);
                if operation.is_plain() && shop.is_plain() {
                    sum = sum.saturating_add(operation.duration);
                    continue;
                }
                last_stated = last_stated.max(operation.rules.release).max(operation.rules.start);
                sum = sum.saturating_add(longest_share(&shop, operation));
            }
        }
        last_stated.unwrap_or(0).saturating_add(sum)
    }
}

/// The most time that an operation's links, setup and work can account for.
fn longest_share(shop: &Shop, operation: &Operation) -> Time {
    let StepRules {
        other_alternatives: _,
        needs,
        after,
        family: _,
        continuous: _,
        release: _,
        deadline: _,
        start: _,
    } = &*operation.rules;
    let longest = operation.alternatives().map(|it| {
        let setup = shop.open_time(it.machine).longest_for(shop.longest_setup(it.machine));
        shop.working_time(it.machine, needs).longest_for(it.duration).saturating_add(setup)
    });
    let waits = after.iter().map(|link| link.min_wait);
    waits.chain(longest.max()).fold(2 * shop.week().unwrap_or(0), Time::saturating_add)
}
