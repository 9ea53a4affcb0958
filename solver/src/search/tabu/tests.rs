use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use shopfarm_common::objective::Goal;
use shopfarm_common::strategy::Strategy::{Insertion, Tabu};

use super::graph::Graph;
use super::moves::CriticalPath;
use crate::solution::Sequence;
use crate::tests::trials::*;
use crate::tests::{assert_earliest, built, model_of, unmetered};

#[test]
fn it_breaks_only_deadlines() {
    keeps_its_promises(Tabu, false);
}

#[test]
fn every_allowed_move_leaves_a_schedule_with_true_heads_and_tails() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let meter = &mut unmetered();
    let (mut path, mut starts, mut made) = (CriticalPath::default(), Vec::new(), 0);
    for seed in 0..2000 {
        let problem = tiny_problem(seed, false);
        let model = model_of(&problem);
        let sequence = Sequence::of(&model, &built(&model, seed), meter).unwrap();
        let mut graph = Graph::new(&model, &sequence, meter).unwrap();
        for _ in 0..30 {
            let mut moves = Vec::new();
            path.trace(&graph, graph.length(), &mut random);
            path.for_each_move(&graph, |candidate, _| {
                moves.extend(graph.allows(candidate).then_some(candidate))
            });
            if moves.is_empty() {
                break;
            }
            graph.apply(moves[random.random_range(0..moves.len())], meter).unwrap();
            made += 1;

            graph.write_starts(&mut starts);
            assert_only_late(&problem, &model.schedule(model.spans(&starts)));
            assert_earliest(&model, &starts);
            assert_eq!(graph.length(), model.length(&starts));
            let updated = graph.tails.clone();
            graph.take_tails(&model, meter).unwrap();
            assert_eq!(updated, graph.tails);
        }
    }
    assert!(made > 10_000, "only {made} moves were made");
}

#[test]
fn it_beats_dispatch_in_any_unit_of_time() {
    let makespan = |strategy, unit: i64| {
        let problem = in_finer_unit(square_problem(15, 15, None), unit);
        let mut attempt = attempt_of(strategy, 1, 100_000);
        attempt.goal = Goal::LeastMakespan;
        checked(&problem, &attempt).makespan() / unit
    };
    let dispatched = makespan(Insertion, 1);
    assert!(makespan(Tabu, 1) < dispatched);
    assert!(makespan(Tabu, 100_000_000_000) < dispatched);
}
