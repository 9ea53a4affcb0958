//! Forward and backward passes, each taking its urgencies from the one before.
//!
//! An operation that ends late in a backward schedule has much that must follow it, queues included.
//! So each pass learns where the bottlenecks are without being told.

use shopfarm_common::features::Technique;
use shopfarm_common::time::Time;

use super::context::SearchContext;
use crate::construct::by_urgency;
use crate::model::Model;
use crate::runtime::Stopped;
use crate::solution::left_shift;

/// The given schedule as it is, or a fresh one after its passes.
pub(super) fn first_starts(
    context: &mut SearchContext,
    patience: usize,
) -> Result<Vec<Time>, Stopped> {
    let starts = context.first_starts()?;
    if context.given_start().is_some() { Ok(starts) } else { alternate(context, starts, patience) }
}

/// Makes passes until `patience` pairs of them in a row gain nothing. Returns the best schedule.
pub(super) fn alternate(
    context: &mut SearchContext,
    mut best: Vec<Time>,
    patience: usize,
) -> Result<Vec<Time>, Stopped> {
    if !context.goes_on()? || !context.model.features.suit(Technique::Mirroring) {
        return Ok(best);
    }
    let mut mirrored = context.model.mirrored();
    context.meter.spend(10 * best.len())?;
    let mut current = best.clone();
    let mut failures = 0;
    while failures < patience && context.goes_on()? {
        let SearchContext { model, meter, .. } = context;
        let backward = by_urgency(&mirrored, &ends_reversed(model, &current), meter)?;
        current = if mirrored.length(&backward) <= mirrored.target {
            left_shift(model, &mirrored.mirror(&backward), meter)?
        } else {
            by_urgency(model, &ends_reversed(&mirrored, &backward), meter)?
        };
        failures += 1;
        if model.length(&current) < model.length(&best) {
            best.clone_from(&current);
            failures = 0;
        }
        context.decisions += 2 * mirrored.jobs.len() as u64;
        if context.submit(&current) {
            mirrored = context.model.mirrored();
        }
    }
    Ok(best)
}

/// Each operation's end, as the mirrored shop numbers the operations.
fn ends_reversed(model: &Model, starts: &[Time]) -> Vec<Time> {
    (0..starts.len()).rev().map(|index| model.end(starts, index)).collect()
}
