use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use shopfarm_common::objective::Goal;
use shopfarm_common::strategy::Strategy::{Insertion, Tabu};

use super::graph::Graph;
use super::moves::CriticalPath;
use crate::control::Unattended;
use crate::meter::Meter;
use crate::shop::Shop;
use crate::soft::layout::Layout;
use crate::soft::orders::Orders;
use crate::soft::start::construct;
use crate::tests::trials::*;

#[test]
fn it_breaks_only_deadlines() {
    keeps_its_promises(Tabu, false);
}

#[test]
fn every_allowed_move_leaves_a_schedule_with_true_heads_and_tails() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut control = Unattended;
    let meter = &mut Meter::new(&mut control);
    let (mut path, mut starts, mut made) = (CriticalPath::default(), Vec::new(), 0);
    for seed in 0..2000 {
        let problem = tiny_problem(seed, false);
        let shop = Shop::new(&problem);
        let layout = Layout::new(&shop, &shop.deadlines(None));
        let built = construct(&layout, None, meter).unwrap();
        let orders = Orders::of(&layout, &built, meter).unwrap();
        let mut graph = Graph::new(&layout, &orders, meter).unwrap();
        for _ in 0..30 {
            let mut moves = Vec::new();
            path.trace(&graph, graph.length(), &mut random);
            path.for_each_move(&graph, |step, _| moves.extend(graph.allows(step).then_some(step)));
            if moves.is_empty() {
                break;
            }
            graph.apply(moves[random.random_range(0..moves.len())], meter).unwrap();
            made += 1;

            graph.write_starts(&mut starts);
            let spans = layout.spans(&starts).into_iter().map(|span| (span.start, span.end));
            assert_only_late(&problem, &shop.schedule(spans));
            let updated = graph.tails.clone();
            graph.take_tails(&layout, meter).unwrap();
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
