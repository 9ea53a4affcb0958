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

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use shopfarm_common::attempt::{Attempt, Ending};

use self::pool::Pool;
use self::walk::Walker;
use crate::control::{Control, Stopped};
use crate::insertion;
use crate::shop::Shop;
use crate::soft::orders::Orders;
use crate::soft::pursuit::Pursuit;
use crate::soft::{passes, start};

/// A walk ends after this many moves without gain, and some more for each step of the problem.
const PATIENCE: usize = 4000;
const PATIENCE_PER_STEP: usize = 2;

/// Pairs of dispatch passes that may gain nothing before a walk takes over.
const PASS_PATIENCE: usize = 2;

pub(crate) fn attempt(
    shop: &Shop,
    attempt: &Attempt,
    control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    if shop.tasks.iter().any(|task| task.max_wait.is_some()) {
        // No plan asks for this, and the moves would break the waits.
        return insertion::attempt(shop, attempt, control);
    }
    let mut pursuit = Pursuit::new(shop, attempt, control);
    let mut walker = Walker::new(Xoshiro256PlusPlus::seed_from_u64(attempt.seed));
    let mut pool = Pool::new();
    let patience = PATIENCE + PATIENCE_PER_STEP * shop.tasks.len();

    let mut starts = start::first_starts(shop, &pursuit.layout, attempt, &mut pursuit.meter)?;
    pursuit.submit(&starts);
    if attempt.given.start.is_none() {
        starts = passes::alternate(&mut pursuit, starts, PASS_PATIENCE)?;
    }
    let mut first = Some(starts);
    while pursuit.goes_on() {
        let orders = if pool.is_full() {
            pool.blend(&pursuit.layout, &mut walker.random, &mut pursuit.meter)?
        } else {
            let starts = match first.take() {
                Some(starts) => starts,
                None => {
                    let random = Some(&mut walker.random);
                    let built = start::construct(&pursuit.layout, random, &mut pursuit.meter)?;
                    passes::alternate(&mut pursuit, built, PASS_PATIENCE)?
                }
            };
            Orders::of(&pursuit.layout, &starts, &mut pursuit.meter)?
        };
        let elite = walker.walk(&mut pursuit, &orders, patience)?;
        if pursuit.goes_on() {
            pool.admit(&pursuit.layout, elite, &mut pursuit.meter)?;
        }
    }
    Ok(pursuit.ending())
}
