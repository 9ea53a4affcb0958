//! A seeded simulator around the real state machine.
//!
//! Messages are lost, delayed, repeated and overtaken; workers crash, freeze, hang, lag, lie and are
//! cut off; the coordinator crashes back to its last checkpoints. A seed decides everything, so
//! `SHOPFARM_SIMULATOR_SEEDS=17..18` replays a failure, and prints each step.

mod invariants;
mod oracle;
mod scenario;
pub(super) mod search;
mod verdict;
mod worker;
mod world;

use std::ops::Range;

use self::scenario::Scenario;
use self::world::World;
use super::planted::{Fault, PLANTED};

const QUICK_SEEDS: Range<u64> = 0..150;

fn chosen_seeds() -> Range<u64> {
    std::env::var("SHOPFARM_SIMULATOR_SEEDS").map_or(QUICK_SEEDS, |text| {
        let (first, end) = text.split_once("..").expect("a range such as 0..10000");
        first.parse().unwrap()..end.parse().unwrap()
    })
}

#[test]
fn no_seed_breaks_an_invariant() {
    let seeds = chosen_seeds();
    let mut steps = 0;
    for seed in seeds.clone() {
        let world = World::new(Scenario::random(seed), seeds.end - seeds.start == 1);
        steps += world.play().unwrap_or_else(|broken| panic!("seed {seed}: {broken}")).steps;
    }
    println!("seeds {seeds:?}: {steps} steps");
}

#[test]
fn a_seed_replays_exactly() {
    let play = |seed| World::new(Scenario::random(seed), false).play();
    assert_eq!(play(7), play(7));
    assert_ne!(play(7), play(8));
}

#[test]
fn every_planted_fault_is_caught() {
    for (fault, symptom) in [
        (Fault::CountsRepeats, "are counted"),
        (Fault::TrustsWorkers, "wrong schedule"),
        (Fault::ForgetsLostWork, "nowhere"),
        (Fault::WaitsForSilentLeases, "no progress"),
        (Fault::CrownsFirstToReport, "a sequential run"),
        (Fault::GivesUnfinishedAttempts, "a sequential run"),
        (Fault::EndsWithoutCancelling, "not told"),
        (Fault::BlamesEveryLoss, "cannot be Failed"),
    ] {
        PLANTED.set(Some(fault));
        let failure = |seed| Some((seed, World::new(Scenario::random(seed), false).play().err()?));
        let (seed, broken) = (0..1000).find_map(failure).expect("it goes unnoticed");
        println!("{fault:?} is caught by seed {seed}: {broken}");
        assert!(broken.contains(symptom), "{fault:?}: {broken}");
    }
}

#[test]
fn it_carries_ten_thousand_workers() {
    let record = World::new(Scenario::crowd(10_000), false).play().unwrap();
    assert_eq!(record.most_busy_threads, 10_000);
}
