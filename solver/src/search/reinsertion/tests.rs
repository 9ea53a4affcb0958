use rand::SeedableRng;

use super::*;
use crate::tests::trials::tiny_problem;
use crate::tests::{assert_earliest, built, model_of, unmetered};

#[test]
fn every_round_keeps_the_times_of_the_timing_routine() {
    let (random, meter) = (&mut Random::seed_from_u64(0), &mut unmetered());
    let mut changes = 0;
    for seed in 0..1500 {
        let model = model_of(&tiny_problem(seed, true));
        let mut starts = built(&model, seed);
        let mut current = Current::new(&model, &starts, meter).unwrap();
        for _ in 0..20 {
            let limit = current.length + model.horizon / 8;
            current.round(limit, random, meter).unwrap();
            let before = std::mem::replace(&mut starts, current.schedule.starts(&model));
            changes += usize::from(before != starts);
            assert_earliest(&model, &starts);
            assert_eq!(current.length, model.length(&starts), "seed {seed}");
            assert!(current.length <= limit, "seed {seed}");
        }
    }
    assert!(changes > 5000, "{changes}");
}
