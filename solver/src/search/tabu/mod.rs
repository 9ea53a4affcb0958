//! Tabu search, for problems without maximum waits.
//!
//! It minimises the greatest lateness, with releases as heads and deadlines as tails, and stops
//! at 0. Each move takes an operation along its block of a critical path (the neighbourhood N7),
//! chosen by an estimate of the new length; a move may not restore a pair that a recent one
//! reversed. Short walks fill a small pool of good, different schedules, and later walks set out
//! from halfway between two of them, as in the path relinking of Peng, Lü and Cheng. The pool grows
//! whenever it closes in on itself, so a long attempt searches more widely than a short one.

mod graph;
mod moves;
mod pool;
#[cfg(test)]
mod tests;
mod walk;

use shopfarm_common::attempt::Ending;

use self::pool::Pool;
use self::walk::Walker;
use super::context::SearchContext;
use super::passes;
use crate::runtime::Stopped;
use crate::solution::Sequence;

/// A walk ends after this many moves without gain, and some more for each operation of the problem.
const PATIENCE: usize = 4000;
const PATIENCE_PER_OPERATION: usize = 2;

/// Pairs of dispatch passes that may gain nothing before a walk takes over.
const PASS_PATIENCE: usize = 2;

pub(super) fn search(mut context: SearchContext) -> Result<Ending, Stopped> {
    let (mut walker, mut pool) = (Walker::new(), Pool::new());
    let patience = PATIENCE + PATIENCE_PER_OPERATION * context.model.operations.len();
    let mut first = Some(passes::first_starts(&mut context, PASS_PATIENCE)?);
    while context.goes_on()? {
        let sequence = if pool.is_full() {
            pool.path_relink(&mut context)?
        } else {
            let starts = match first.take() {
                Some(starts) => starts,
                None => {
                    let built = context.random_starts()?;
                    passes::alternate(&mut context, built, PASS_PATIENCE)?
                }
            };
            Sequence::of(&context.model, &starts, &mut context.meter)?
        };
        let elite = walker.walk(&mut context, &sequence, patience)?;
        if context.goes_on()? {
            pool.admit(&context.model, elite, &mut context.meter)?;
        }
    }
    Ok(context.ending())
}
