use rand::SeedableRng;

use super::*;
use crate::cp::Verdict;
use crate::cp::core::Literal;
use crate::runtime::Random;
use crate::tests::problems::crowded;
use crate::tests::trials::square_problem;
use crate::tests::{assert_earliest, due_by, least_makespan, model_of, unmetered};

fn solved(encoding: &Encoding, seed: u64, most_clauses: usize) -> Engine<'_> {
    let meter = &mut unmetered();
    let mut engine = Engine::new(encoding, &mut Random::seed_from_u64(seed), meter);
    engine.learner.clauses.most_clauses = most_clauses;
    engine.limit_ends(|due| due, meter);
    assert_eq!(engine.search(u64::MAX, meter), Ok(Verdict::Solved));
    engine
}

/// One search plants a schedule at the least makespan, where there are few. Whatever other searches
/// learn must hold in it.
#[test]
fn nothing_learnt_excludes_a_planted_schedule() {
    let mut clauses_checked = 0;
    for seed in 0..150 {
        let problem = crowded(seed, 7, 6);
        let model = model_of(&due_by(&problem, least_makespan(&problem).unwrap()));
        let encoding = encode_whole(&model, &mut unmetered()).unwrap();
        let planter = solved(&encoding, 0, 1000);
        assert_earliest(&model, &Vec::from_iter(planter.spans().iter().map(|span| span.start)));
        let holds = |literal: Literal| {
            let value = planter.domains.trail.bound(literal.var & !1);
            (if literal.var & 1 == 0 { value } else { -value }) >= literal.value
        };
        for other_seed in 1..4 {
            let other = solved(&encoding, other_seed, [4, usize::MAX / 2][other_seed as usize % 2]);
            for clause in other.learner.clauses.all() {
                assert!(!clause.iter().all(|&literal| holds(literal)), "seed {seed}");
                clauses_checked += 1;
            }
            for fact in other.domains.trail.events.iter().filter(|event| event.level == 0) {
                assert!(holds(Literal { var: fact.var, value: fact.value }), "seed {seed}");
            }
        }
    }
    assert!(clauses_checked > 5000, "{clauses_checked}");
}

#[test]
fn clauses_are_reduced_between_restarts() {
    let model = model_of(&due_by(&square_problem(20, 20, None), 1500));
    let encoding = encode_whole(&model, &mut unmetered()).unwrap();
    let meter = &mut unmetered();
    let mut engine = Engine::new(&encoding, &mut Random::seed_from_u64(0), meter);
    engine.limit_ends(|due| due, meter);
    for conflicts in (10..3000).step_by(10) {
        engine.learner.clauses.most_clauses = 200;
        assert_eq!(engine.search(conflicts, meter), Ok(Verdict::Unknown));
        assert!(engine.learner.clauses.all().count() < 250, "after {conflicts} conflicts");
    }
}
