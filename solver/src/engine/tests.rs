use rand::SeedableRng;

use super::*;
use crate::Unattended;
use crate::shop::Shop;
use crate::tests::problems::crowded;
use crate::tests::{due_by, least_makespan};

fn engine(network: &Network, seed: u64) -> Engine<'_> {
    let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut engine = Engine::new(network, random);
    engine.limit_ends(|due| due);
    engine
}

/// One search plants a schedule at the least makespan, where there are few. Whatever other searches
/// learn must hold in it.
#[test]
fn nothing_learnt_excludes_a_planted_schedule() {
    let control = &mut Unattended;
    let meter = &mut Meter::new(control);
    let mut clauses_checked = 0;
    for seed in 0..150 {
        let problem = crowded(seed, 7, 6);
        let shop = Shop::new(&due_by(&problem, least_makespan(&problem).unwrap()));
        let network = Network::new(&piece::whole(&shop, &shop.deadlines(None)), meter).unwrap();
        let mut planter = engine(&network, 0);
        assert_eq!(planter.search(Limit::Ticks(u64::MAX), meter), Ok(Verdict::Solved));
        let holds = |literal: Literal| {
            let value = planter.trail.bound(literal.side & !1);
            (if literal.side & 1 == 0 { value } else { -value }) >= literal.value
        };
        for other_seed in 1..4 {
            let mut other = engine(&network, other_seed);
            other.most_clauses = [0, usize::MAX / 2][other_seed as usize % 2];
            assert_eq!(other.search(Limit::Ticks(u64::MAX), meter), Ok(Verdict::Solved));
            for clause in other.clauses.all() {
                assert!(!clause.iter().all(|&literal| holds(literal)), "seed {seed}");
                clauses_checked += 1;
            }
            for fact in other.trail.events.iter().filter(|event| event.level == 0) {
                assert!(holds(Literal { side: fact.side, value: fact.value }), "seed {seed}");
            }
        }
    }
    assert!(clauses_checked > 5000, "{clauses_checked}");
}
