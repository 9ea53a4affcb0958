//! Dispatch and job insertion.

mod dispatch;
pub(crate) mod layout;
pub(crate) mod meter;
pub(crate) mod orders;
pub(crate) mod passes;
pub(crate) mod pursuit;
mod reinsertion;
pub(crate) mod start;
#[cfg(test)]
mod tests;
mod timetable;
#[cfg(test)]
pub(crate) mod trials;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use shopfarm_common::attempt::{Attempt, Ending};
use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use self::layout::Layout;
use self::meter::Meter;
use self::pursuit::Pursuit;
use crate::control::{Control, Stopped};
use crate::shop::Shop;

/// Pairs of passes that may gain nothing before a fresh start.
const PATIENCE: usize = 10;

pub(crate) fn attempt(
    shop: &Shop,
    attempt: &Attempt,
    control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    let mut pursuit = Pursuit::new(shop, attempt, control);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(attempt.seed);
    let mut starts = first_starts(shop, &pursuit.layout, attempt, &mut pursuit.meter)?;
    if attempt.turn == 0 {
        pursuit.hasten_offer();
    }
    loop {
        pursuit.decisions += shop.jobs.len() as u64;
        pursuit.submit(&starts);
        starts = passes::alternate(&mut pursuit, starts, PATIENCE)?;
        if pursuit.layout.has_max_waits && pursuit.goes_on() {
            reinsertion::improve(&mut pursuit, &starts, &mut random)?;
        }
        if !pursuit.goes_on() {
            return Ok(pursuit.ending());
        }
        starts = start::construct(&pursuit.layout, Some(&mut random), &mut pursuit.meter)?;
    }
}

/// A schedule in the shop's times that breaks nothing but deadlines, and is the earliest with its
/// machine orders.
///
/// It has the orders of the given start if these still have a schedule, and otherwise resembles
/// it. Without a given start it is built afresh: by rule on turn 0, and varied by the seed later.
#[allow(dead_code, reason = "for the searches that begin from a schedule")]
pub(crate) fn starting_point(
    shop: &Shop,
    attempt: &Attempt,
    control: &mut dyn Control,
) -> Result<Vec<Span>, Stopped> {
    let layout = Layout::new(shop, &shop.deadlines(attempt.given.makespan_limit));
    Ok(layout.spans(&first_starts(shop, &layout, attempt, &mut Meter::new(control))?))
}

/// The starts of [`starting_point`].
pub(crate) fn first_starts(
    shop: &Shop,
    layout: &Layout,
    attempt: &Attempt,
    meter: &mut Meter,
) -> Result<Vec<Time>, Stopped> {
    match attempt.given.start.as_deref() {
        Some(guide) if guide.spans.len() == layout.steps.len() => {
            start::follow(shop, layout, guide, meter)
        }
        _ => {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(!attempt.seed);
            start::construct(layout, (attempt.turn > 0).then_some(&mut random), meter)
        }
    }
}
