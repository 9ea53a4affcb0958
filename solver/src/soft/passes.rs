//! Forward and backward passes, each taking its urgencies from the one before.
//!
//! A step that ends late in a backward schedule has much that must follow it, queues included. So
//! each pass learns where the bottlenecks are without being told.

use shopfarm_common::time::Time;

use super::layout::Layout;
use super::orders::earliest;
use super::pursuit::Pursuit;
use super::start::build;
use crate::control::Stopped;

/// Makes passes until `patience` pairs of them in a row gain nothing. Returns the best schedule.
pub(crate) fn alternate(
    pursuit: &mut Pursuit,
    mut best: Vec<Time>,
    patience: usize,
) -> Result<Vec<Time>, Stopped> {
    if !pursuit.goes_on() {
        return Ok(best);
    }
    let mut mirrored = pursuit.layout.mirrored();
    pursuit.meter.spend(10 * best.len())?;
    let mut current = best.clone();
    let mut failures = 0;
    while failures < patience && pursuit.goes_on() {
        let backward =
            build(&mirrored, &ends_reversed(&pursuit.layout, &current), &mut pursuit.meter)?;
        current = if mirrored.length(&backward) <= mirrored.target {
            earliest(&pursuit.layout, &mirrored.mirror(&backward), &mut pursuit.meter)?
        } else {
            build(&pursuit.layout, &ends_reversed(&mirrored, &backward), &mut pursuit.meter)?
        };
        pursuit.decisions += 2 * mirrored.routes.len() as u64;
        failures += 1;
        if pursuit.layout.length(&current) < pursuit.layout.length(&best) {
            best.clone_from(&current);
            failures = 0;
        }
        if pursuit.submit(&current) {
            mirrored = pursuit.layout.mirrored();
        }
    }
    Ok(best)
}

/// Each step's end, as the mirrored shop numbers the steps.
fn ends_reversed(layout: &Layout, starts: &[Time]) -> Vec<Time> {
    (0..starts.len()).rev().map(|index| layout.end(starts, index)).collect()
}
