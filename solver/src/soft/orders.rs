//! Machine orders, and the earliest schedule that keeps them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use super::layout::{Layout, UNLIMITED};
use crate::control::Stopped;
use crate::meter::Meter;

/// Sweeps are given up after this many visits to steps, unless that is fewer than `LEAST_SWEEPS`.
const MOST_SWEPT_STEPS: usize = 1_000_000;
const LEAST_SWEEPS: usize = 20;

/// Every step once, in an order that keeps each job's own. It gives each machine its order.
pub(crate) struct Orders(pub Vec<u32>);

impl Orders {
    /// The spans may hold anything. Those of a valid schedule keep their orders.
    pub(crate) fn of_spans(
        layout: &Layout,
        spans: &[Span],
        meter: &mut Meter,
    ) -> Result<Self, Stopped> {
        let mut keyed = Vec::with_capacity(spans.len());
        for route in &layout.routes {
            let mut latest = spans[route.steps.start];
            for index in route.steps.clone() {
                latest = latest.max(spans[index]);
                keyed.push((latest, index as u32));
            }
            meter.spend(5 * route.steps.len())?;
        }
        meter.sort(&mut keyed)?;
        Ok(Self(keyed.iter().map(|&(_, index)| index).collect()))
    }

    pub(crate) fn of(layout: &Layout, starts: &[Time], meter: &mut Meter) -> Result<Self, Stopped> {
        Self::of_spans(layout, &layout.spans(starts), meter)
    }

    /// The earliest schedule, by sweeping forwards in time and back along the jobs until nothing
    /// moves. Without maximum waits one sweep does it. With them the orders may have no schedule,
    /// or need too many sweeps.
    pub(crate) fn sweep(
        &self,
        layout: &Layout,
        meter: &mut Meter,
    ) -> Result<Option<Vec<Time>>, Stopped> {
        let steps = &layout.steps;
        let mut starts = vec![0; steps.len()];
        for route in &layout.routes {
            starts[route.steps.start] = route.release;
        }
        for _ in 0..LEAST_SWEEPS.max(MOST_SWEPT_STEPS / steps.len()).min(steps.len() + 1) {
            let mut free_from = vec![0; layout.machine_count];
            let mut has_moved = false;
            for index in self.0.iter().map(|&index| index as usize) {
                let step = &steps[index];
                let mut start = starts[index].max(free_from[step.machine as usize]);
                if index > 0 && steps[index - 1].job == step.job {
                    start =
                        start.max(starts[index - 1] + steps[index - 1].duration + step.min_wait);
                }
                if start >= UNLIMITED {
                    return Ok(None);
                }
                has_moved |= start > starts[index];
                starts[index] = start;
                free_from[step.machine as usize] = layout.end(&starts, index);
                meter.spend(12)?;
            }
            if !has_moved || !layout.has_max_waits {
                return Ok(Some(starts));
            }
            for index in (1..steps.len()).rev() {
                let reach = steps[index].max_wait + steps[index - 1].max_duration;
                starts[index - 1] = starts[index - 1].max(starts[index] - reach);
            }
        }
        Ok(None)
    }

    /// The earliest schedule, if `starts` is a valid one with these orders.
    ///
    /// A step can move left by the least total slack on any path to it from a release. Slacks are
    /// never negative, so Dijkstra's algorithm finds that, maximum waits or not.
    pub(super) fn shift_left(
        &self,
        layout: &Layout,
        starts: &[Time],
        meter: &mut Meter,
    ) -> Result<Option<Vec<Time>>, Stopped> {
        let steps = &layout.steps;
        let mut follower = vec![None; steps.len()];
        let mut first_on = vec![None; layout.machine_count];
        for &index in self.0.iter().rev() {
            let machine = steps[index as usize].machine as usize;
            follower[index as usize] = first_on[machine].replace(index);
            meter.spend(8)?;
        }
        let mut shifts = vec![Time::MAX; steps.len()];
        let mut queue = BinaryHeap::new();
        for route in &layout.routes {
            let first = route.steps.start;
            shifts[first] = starts[first] - route.release;
            queue.push(Reverse((shifts[first], first as u32)));
        }
        while let Some(Reverse((shift, index))) = queue.pop() {
            let index = index as usize;
            if shift < 0 {
                return Ok(None);
            }
            if shift > shifts[index] {
                continue;
            }
            let (step, before) = (&steps[index], index.wrapping_sub(1));
            let next = steps.get(index + 1).filter(|next| next.job == step.job);
            let held = steps.get(before).filter(|_| step.max_wait < UNLIMITED);
            let lags = [
                next.map(|next| (index + 1, step.duration + next.min_wait)),
                follower[index].map(|other| (other as usize, step.duration)),
                held.map(|held| (before, -step.max_wait - held.max_duration)),
                held.and_then(|_| follower[before]).map(|other| (other as usize, -step.max_wait)),
            ];
            for (other, lag) in lags.into_iter().flatten() {
                let slack = starts[other] - starts[index] - lag;
                if slack < 0 {
                    return Ok(None);
                }
                if shift + slack < shifts[other] {
                    shifts[other] = shift + slack;
                    queue.push(Reverse((shift + slack, other as u32)));
                }
            }
            meter.spend(90)?;
        }
        Ok(Some(starts.iter().zip(shifts).map(|(start, shift)| start - shift).collect()))
    }
}

/// The earliest schedule with the machine orders of a valid one.
pub(crate) fn earliest(
    layout: &Layout,
    starts: &[Time],
    meter: &mut Meter,
) -> Result<Vec<Time>, Stopped> {
    let orders = Orders::of(layout, starts, meter)?;
    let shifted = if layout.has_max_waits {
        orders.shift_left(layout, starts, meter)?
    } else {
        orders.sweep(layout, meter)?
    };
    Ok(shifted.expect("a valid schedule has an earliest one"))
}
