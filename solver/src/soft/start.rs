//! The schedule that a search begins from.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use shopfarm_common::attempt::Attempt;
use shopfarm_common::schedule::Schedule;
use shopfarm_common::time::Time;

use super::dispatch::dispatch;
use super::layout::{Layout, UNLIMITED};
use super::orders::{Orders, earliest};
use super::timetable::Timetable;
use crate::control::Stopped;
use crate::meter::Meter;
use crate::shop::Shop;

/// How many of a machine's last bookings an inserted job may go before.
const LOOK_BACK: usize = 48;
/// How many jobs compete for each insertion.
const CHOICE: usize = 48;

/// The schedule that a search begins from. It breaks nothing but deadlines, and is the earliest
/// with its machine orders.
///
/// It has the orders of the given start if these still have a schedule, and otherwise resembles
/// it. Without a given start it is built afresh: by rule on turn 0, and varied by the seed later.
pub(crate) fn first_starts(
    shop: &Shop,
    layout: &Layout,
    attempt: &Attempt,
    meter: &mut Meter,
) -> Result<Vec<Time>, Stopped> {
    match attempt.given.start.as_deref() {
        Some(guide) if guide.spans.len() == layout.steps.len() => {
            follow(shop, layout, guide, meter)
        }
        _ => {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(!attempt.seed);
            construct(layout, (attempt.turn > 0).then_some(&mut random), meter)
        }
    }
}

/// The earliest schedule with the orders of `guide`, or if they have none, one that resembles it.
fn follow(
    shop: &Shop,
    layout: &Layout,
    guide: &Schedule,
    meter: &mut Meter,
) -> Result<Vec<Time>, Stopped> {
    let orders = Orders::of_spans(layout, &guide.spans, meter)?;
    // Rounding every time down breaks no constraint whose bound is whole.
    let rounded = guide.spans.iter().map(|span| shop.time_at_most(span.start));
    let mut starts: Vec<Time> = rounded.map(|start| start.clamp(0, UNLIMITED / 4)).collect();
    if layout.has_max_waits
        && let Some(shifted) = orders.shift_left(layout, &starts, meter)?
    {
        return Ok(shifted);
    }
    if let Some(swept) = orders.sweep(layout, meter)? {
        return Ok(swept);
    }
    // Each job stays where it was if it still fits there, and otherwise takes the next gaps.
    let queue = jobs_by(layout, |first| starts[first], meter)?;
    starts = Timetable::new(layout, starts, 4 * LOOK_BACK).fill(&queue, 1, meter)?;
    earliest(layout, &starts, meter)
}

/// The most remaining work goes first. With `random`, each job's share is scaled by up to a half.
pub(crate) fn construct(
    layout: &Layout,
    random: Option<&mut Xoshiro256PlusPlus>,
    meter: &mut Meter,
) -> Result<Vec<Time>, Stopped> {
    meter.spend(10 * layout.steps.len())?;
    let mut urgencies = layout.remaining_work();
    meter.spend(5 * urgencies.len())?;
    if let Some(random) = random {
        for route in &layout.routes {
            let share = random.random_range(0..128);
            for urgency in &mut urgencies[route.steps.clone()] {
                *urgency += (*urgency - route.tail) * share / 256;
            }
        }
    }
    build(layout, &urgencies, meter)
}

/// A schedule in which more urgent steps tend to come first.
pub(super) fn build(
    layout: &Layout,
    urgencies: &[Time],
    meter: &mut Meter,
) -> Result<Vec<Time>, Stopped> {
    if !layout.has_max_waits {
        return dispatch(layout, urgencies, meter);
    }
    let queue = jobs_by(layout, |first| -urgencies[first], meter)?;
    Timetable::new(layout, vec![0; urgencies.len()], LOOK_BACK).fill(&queue, CHOICE, meter)
}

/// The jobs in rising order of a key of their first steps.
fn jobs_by(
    layout: &Layout,
    key: impl Fn(usize) -> Time,
    meter: &mut Meter,
) -> Result<Vec<u32>, Stopped> {
    let mut keyed: Vec<(Time, u32)> =
        layout.routes.iter().map(|route| key(route.steps.start)).zip(0..).collect();
    meter.sort(&mut keyed)?;
    Ok(keyed.iter().map(|&(_, job)| job).collect())
}
