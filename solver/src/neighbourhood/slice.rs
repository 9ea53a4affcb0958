//! A stretch of a schedule, cut out as a piece for the engine.
//!
//! What comes before it stays at its earliest. What comes after it only says by when each step
//! must end, so a piece costs the same in a shop of any size.

use std::ops::Range;

use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use crate::control::Stopped;
use crate::engine::piece::{Step, Window};
use crate::meter::Meter;
use crate::shop::Shop;
use crate::soft::layout::Layout;
use crate::soft::orders::{Orders, earliest};

/// The schedule that slices are cut from.
pub(super) struct Current {
    pub starts: Vec<Time>,
    pub orders: Orders,
    pub length: Time,
    /// By task, the start that keeps every later job on time. Worked out when first needed.
    latest_starts: Vec<Time>,
}

pub(super) struct Slice {
    places: Range<usize>,
    /// In rising order, each with its step.
    tasks: Vec<u32>,
    /// A step's rank is its place in the current orders.
    pub steps: Vec<Step>,
}

impl Current {
    pub fn new(layout: &Layout, starts: Vec<Time>, meter: &mut Meter) -> Result<Self, Stopped> {
        let orders = Orders::of(layout, &starts, meter)?;
        Ok(Self { length: layout.length(&starts), starts, orders, latest_starts: Vec::new() })
    }

    /// Cuts out the tasks at these places of the orders, each keeping its rank.
    pub fn cut(
        &mut self,
        shop: &Shop,
        layout: &Layout,
        places: Range<usize>,
        meter: &mut Meter,
    ) -> Result<Slice, Stopped> {
        let (before, after) = (&self.orders.0[..places.start], &self.orders.0[places.end..]);
        if !after.is_empty() && self.latest_starts.is_empty() {
            let mirrored = layout.mirrored();
            let tails = earliest(&mirrored, &layout.mirror(&self.starts), meter)?;
            let start = |index| layout.target - mirrored.end(&tails, index);
            self.latest_starts = (0..tails.len()).rev().map(start).collect();
        }
        let mut free_from = vec![0; shop.machines.len()];
        for task in before.iter().map(|&task| task as usize) {
            free_from[shop.tasks[task].machine] = layout.end(&self.starts, task);
        }
        let mut needed_by = vec![None; shop.machines.len()];
        for task in after.iter().rev().map(|&task| task as usize) {
            needed_by[shop.tasks[task].machine] = Some(self.latest_starts[task]);
        }
        meter.spend(3 * self.starts.len() + 60 * places.len())?;

        let mut ranked: Vec<(u32, u32)> =
            places.clone().map(|place| (self.orders.0[place], place as u32)).collect();
        ranked.sort_unstable();
        let tasks: Vec<u32> = ranked.iter().map(|&(task, _)| task).collect();
        let step = |(number, &(index, rank)): (usize, &(u32, u32))| {
            let is_inside = |number: usize, index: u32| tasks.get(number) == Some(&index);
            let has_previous = is_inside(number.wrapping_sub(1), index.wrapping_sub(1));
            let has_next = is_inside(number + 1, index + 1);
            let (index, task) = (index as usize, shop.tasks[index as usize]);
            let route = &layout.routes[task.job];
            let open = Window { earliest: route.release, latest: shop.horizon };
            let mut start = Window { earliest: open.earliest.max(free_from[task.machine]), ..open };
            let is_first = index == route.steps.start;
            if !is_first && !has_previous {
                let ready = layout.end(&self.starts, index - 1);
                start.earliest = start.earliest.max(ready + task.min_wait);
                start.latest = task.max_wait.map_or(open.latest, |wait| ready + wait);
            }
            let own_due = if index + 1 == route.steps.end {
                Some(layout.target - route.tail)
            } else {
                (!has_next).then(|| self.latest_starts[index + 1] - shop.tasks[index + 1].min_wait)
            };
            let due = own_due.into_iter().chain(needed_by[task.machine]).min();
            Step {
                task,
                follows: has_previous && !is_first,
                start,
                end: open,
                due,
                rank: Some(rank),
            }
        };
        let steps = ranked.iter().enumerate().map(step).collect();
        Ok(Slice { places, tasks, steps })
    }

    /// The earliest starts of the whole shop, with the slice in the orders of `spans`.
    ///
    /// Maximum waits that reach out of the slice's end were left out of it, so there may be none.
    pub fn paste(
        &self,
        layout: &Layout,
        slice: &Slice,
        spans: &[Span],
        meter: &mut Meter,
    ) -> Result<Option<Vec<Time>>, Stopped> {
        if spans.len() == self.starts.len() {
            return Ok(Some(spans.iter().map(|span| span.start).collect()));
        }
        let mut timed: Vec<(&Span, &u32)> = spans.iter().zip(&slice.tasks).collect();
        timed.sort_unstable();
        let mut orders = self.orders.0.clone();
        orders.splice(slice.places.clone(), timed.iter().map(|&(_, &task)| task));
        Orders(orders).sweep(layout, meter)
    }

    pub fn spans_of(&self, layout: &Layout, slice: &Slice) -> Vec<Span> {
        let span = |task| Span { start: self.starts[task], end: layout.end(&self.starts, task) };
        slice.tasks.iter().map(|&task| span(task as usize)).collect()
    }
}
