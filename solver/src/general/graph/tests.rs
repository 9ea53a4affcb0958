//! Moves and their times, against the checker and against a sweep from nothing.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use shopfarm_common::check::{Bound, Violation, violations};
use shopfarm_common::features::Features;
use shopfarm_common::schedule::Span;
use shopfarm_common::strategy::Strategy;

use super::*;
use crate::Unattended;
use crate::general::context::Context;
use crate::general::solution::schedule_of;
use crate::general::timetable::Timetable;
use crate::general::{Instance, construct};
use crate::runtime::Random;
use crate::tests::mixed::mixed;
use crate::tests::trials::attempt_of;
use crate::tests::unmetered;

fn solution(graph: &Graph) -> Solution {
    let mut solution = Vec::new();
    graph.write(&mut solution);
    solution
}

fn move_at_random(graph: &mut Graph, update: &mut Update, random: &mut Random) {
    let index = random.random_range(0..graph.none);
    let alternative = random.random_range(graph.model.operation(index).alternatives.clone());
    let unit = random.random_range(graph.units_of(graph.model.alternative(alternative).machine));
    let others = graph.units[unit as usize].slots.iter().filter(|&&it| it != index).count();
    let to = Place { unit, place: random.random_range(0..=others as u32) };
    update.try_move(graph, index, alternative, to, &mut unmetered());
}

#[test]
fn moves_keep_every_rule_and_can_be_taken_back() {
    let (mut kept, mut undone) = (0, 0);
    for seed in 0..600 {
        let (problem, meter) = (Arc::new(mixed(seed, 5, 4)), &mut unmetered());
        let instance = Instance::new(&problem, Features::of(&problem), meter).unwrap();
        let (attempt, control) = (attempt_of(Strategy::Tabu, seed, 100), &mut Unattended);
        let context = &mut Context::new(&instance, &attempt, control);
        let first = construct::first(&mut Timetable::new(context), context).unwrap();
        let (graph, random) = (&mut Graph::new(&instance.model), &mut Random::seed_from_u64(seed));
        if !first.is_some_and(|first| graph.load(&first.solution, meter).unwrap()) {
            continue;
        }
        let update = &mut Update::new(graph);
        for _ in 0..40 {
            let before = solution(graph);
            (0..random.random_range(1..4)).for_each(|_| move_at_random(graph, update, random));
            let rise =
                |graph: &Graph, index, was: Span| (graph.span_of(index).end - was.end) as f64;
            if update.has_moved() && update.retime(graph, 5.0, rise, meter).is_none() {
                update.undo(graph, meter);
                assert_eq!(solution(graph), before, "seed {seed}");
                undone += 1;
            } else {
                update.commit();
                kept += usize::from(solution(graph) != before);
            }
            let after = solution(graph);
            if !instance.model.has_max_waits {
                assert!(graph.find_times(0, meter));
                assert_eq!(solution(graph), after, "seed {seed}");
            }
            for broken in violations(&problem, &schedule_of(&instance.model, &problem, &after)) {
                let is_delay = matches!(broken, Violation::Bound { bound: Bound::FixedStart, .. });
                assert!(is_delay || broken.is_lateness(), "seed {seed}: {broken:?}");
            }
        }
    }
    assert!(kept > 2000 && undone > 2000, "{kept}, {undone}");
}
