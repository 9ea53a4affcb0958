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

mod reinsertion;
mod rigid;
#[cfg(test)]
mod tests;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use shopfarm_common::attempt::{Attempt, Ending};
use shopfarm_common::time::Time;

use crate::control::{Control, Stopped};
use crate::shop::Shop;
use crate::soft::pursuit::Pursuit;
use crate::soft::{passes, start};

/// Pairs of passes that may gain nothing before a fresh start, or before reinsertion takes over.
const DISPATCH_PATIENCE: usize = 10;
const TIMETABLE_PATIENCE: usize = 2;

pub(crate) fn attempt(
    shop: &Shop,
    attempt: &Attempt,
    control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    let mut pursuit = Pursuit::new(shop, attempt, control);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(attempt.seed);
    let mut starts = start::first_starts(shop, &pursuit.layout, attempt, &mut pursuit.meter)?;
    if attempt.turn == 0 {
        pursuit.hasten_offer();
    }
    loop {
        pursuit.decisions += shop.jobs.len() as u64;
        pursuit.submit(&starts);
        improve(&mut pursuit, starts, &mut random)?;
        if !pursuit.goes_on() {
            return Ok(pursuit.ending());
        }
        starts = start::construct(&pursuit.layout, Some(&mut random), &mut pursuit.meter)?;
    }
}

fn improve(
    pursuit: &mut Pursuit,
    starts: Vec<Time>,
    random: &mut Xoshiro256PlusPlus,
) -> Result<(), Stopped> {
    if !pursuit.layout.has_max_waits {
        return passes::alternate(pursuit, starts, DISPATCH_PATIENCE).map(drop);
    }
    let starts = passes::alternate(pursuit, starts, TIMETABLE_PATIENCE)?;
    if !pursuit.goes_on() {
        Ok(())
    } else if rigid::suits(&pursuit.layout) {
        rigid::search(pursuit, pursuit.layout.length(&starts), random)
    } else {
        reinsertion::improve(pursuit, &starts, usize::MAX, random)
    }
}
