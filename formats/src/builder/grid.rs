//! Puts decimal times on the problem's grid, which is made finer as they need.

use shopfarm_common::problem::{
    Calendar, Job, MaxDuration, Operation, Problem, StepRules, Stretch,
};
use shopfarm_common::time::Time;

use super::{Builder, Mark};
use crate::value::{Decimal, ROUNDED};

impl Builder<'_> {
    /// Ticks go stale at the next call, unless they stand in the problem by then.
    #[inline(always)]
    pub(super) fn ticks<const N: usize>(
        &mut self,
        at: Mark,
        times: [Option<Decimal>; N],
    ) -> [Option<Time>; N] {
        for time in times.iter().flatten() {
            if time.places > self.problem.time.decimals {
                refine(&mut self.problem, time.places);
            }
            if time.was_rounded && !std::mem::replace(&mut self.has_rounded, true) {
                self.log.warn(&(self.locate)(at, None), ROUNDED);
            }
        }
        let decimals = self.problem.time.decimals;
        std::array::from_fn(|place| Some(times[place]?.ticks(decimals)))
    }
}

/// Makes the problem's ticks fine enough for this many decimal places.
pub fn refine(problem: &mut Problem, decimals: u8) {
    // Every field is named, so that no new time stays on the old grid.
    let Problem { name: _, time, machines, calendars, families: _, setups, jobs, whole: _ } =
        problem;
    if decimals <= time.decimals {
        return;
    }
    let factor = 10_i64.pow((decimals - time.decimals).into());
    time.decimals = decimals;
    let scale = |time: &mut Time| *time = time.saturating_mul(factor);
    let of_calendars = (calendars.iter_mut())
        .flat_map(|Calendar { name: _, shifts: _, open, closed }| open.iter_mut().chain(closed));
    let stretches = machines.iter_mut().flat_map(|it| &mut it.closed).chain(of_calendars);
    stretches.flat_map(|Stretch { from, to }| [from, to]).for_each(scale);
    setups.iter_mut().for_each(|row| scale(&mut row.time));
    for Job { name: _, release, deadline, due, weight: _, operations } in jobs {
        [release].into_iter().chain(deadline).chain(due).for_each(scale);
        operations.iter_mut().for_each(|operation| scale_operation(operation, scale));
    }
}

fn scale_operation(operation: &mut Operation, scale: impl Fn(&mut Time) + Copy) {
    operation.change_alternatives(|alternative| {
        scale(&mut alternative.duration);
        if let MaxDuration::AtMost(most) = &mut alternative.max_duration {
            scale(most);
        }
    });
    operation.max_wait.iter_mut().chain([&mut operation.min_wait]).for_each(scale);
    if !operation.is_plain() {
        let StepRules {
            other_alternatives: _,
            needs: _,
            after,
            family: _,
            continuous: _,
            release,
            deadline,
            start,
        } = &mut *operation.rules;
        let waits = after.iter_mut().map(|link| &mut link.min_wait);
        waits.chain(release).chain(deadline).chain(start).for_each(scale);
    }
}
