//! Dispatch and job insertion: first schedules at any size, and local search under maximum waits.
//!
//! It always has a schedule that breaks nothing but deadlines, minimises the greatest lateness and
//! stops at 0. Without maximum waits, a free machine takes its most urgent waiting operation; with
//! them, whole jobs go into the earliest gaps that fit. Either takes near-linear time. Passes then
//! run backwards and forwards by turns, each taking its urgencies from the one before. Where
//! maximum waits bind, it goes on to take a few jobs out and put each back in its best places,
//! under simulated annealing; where jobs are rigid, as with no waits at all, beam searches of
//! growing width supply the schedules to work on. Turn 0 begins by a fixed rule, and later turns
//! from random priorities.

use shopfarm_common::attempt::Ending;

use super::context::SearchContext;
use super::{no_wait, passes, reinsertion};
use crate::construct::without_idling;
use crate::runtime::Stopped;

/// Pairs of passes that may gain nothing before a fresh start, or before reinsertion takes over.
const DISPATCH_PATIENCE: usize = 10;
const TIMETABLE_PATIENCE: usize = 2;

pub(super) fn search(mut context: SearchContext) -> Result<Ending, Stopped> {
    let mut starts = context.first_starts()?;
    if context.attempt.turn == 0 {
        context.next_offer = 0;
        if context.goes_on()?
            && let Some(packed) = without_idling(&context.model, &mut context.meter)?
        {
            context.submit(&packed);
        }
    }
    let has_max_waits = context.model.has_max_waits();
    let patience = if has_max_waits { TIMETABLE_PATIENCE } else { DISPATCH_PATIENCE };
    loop {
        context.decisions += context.model.jobs.len() as u64;
        starts = passes::alternate(&mut context, starts, patience)?;
        if has_max_waits && context.goes_on()? {
            if no_wait::suits(&context.model) {
                no_wait::improve(&mut context, &starts)?;
            } else {
                reinsertion::improve(&mut context, &starts, usize::MAX)?;
            }
        }
        if !context.goes_on()? {
            return Ok(context.ending());
        }
        starts = context.random_starts()?;
        context.submit(&starts);
    }
}
