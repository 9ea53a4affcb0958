//! The random choices against the paper's formulas.

use std::collections::BTreeMap;

use super::super::choice::Chooser;
use super::super::layout::Pair;
use super::*;

const DRAWS: u32 = 20_000;

/// Each pair in its roomier order with its `VarEval` and `S`, by rank.
type Ranking = Vec<(Pair, f64, f64)>;

/// Checks the share of each order among many first choices against `expected`, by rank: the chance
/// of the pair, and then of deviating from its roomier order.
fn check(problem: &Problem, strategy: &str, expected: impl Fn(&Ranking, usize) -> (f64, f64)) {
    let (model, mut checked) = (model_of(problem), false);
    with_search::<i16>(&model, VectorPath::default(), |search| {
        let ranking = ranking(&model, search);
        let mut chooser = Chooser::new(strategy.parse().unwrap(), 1, 7);
        let mut counts = BTreeMap::new();
        for _ in 0..DRAWS {
            *counts.entry(chooser.choose(search).unwrap()).or_insert(0.0) += 1.0;
        }
        for (index, &(order, ..)) in ranking.iter().enumerate() {
            let (picked, deviates) = expected(&ranking, index);
            for (order, chance) in [(order, 1.0 - deviates), (order.reversed(), deviates)] {
                let (chance, count) = (picked * chance, counts.remove(&order).unwrap_or(0.0));
                let mean = chance * f64::from(DRAWS);
                let tolerance = 4.5 * (mean * (1.0 - chance)).sqrt() + 1e-6;
                assert!(
                    (count - mean).abs() <= tolerance,
                    "{strategy}, {index}: {count} for {mean}"
                );
            }
        }
        assert!(counts.is_empty());
        checked = true;
    });
    assert!(checked);
}

fn ranking(model: &Model, search: &Search<i16>) -> Ranking {
    let (mut ranking, place) = (Ranking::new(), &search.layout.place_of_operation);
    for operations in model.by_machine() {
        for (index, &one) in operations.iter().enumerate() {
            for &other in &operations[index + 1..] {
                let order = search.roomier_order(Pair { first: place[one], second: place[other] });
                let [most, least] =
                    [order, order.reversed()].map(|it| search.network.slack(it) as f64);
                let similarity = if most == 0.0 { 1.0 } else { least / most };
                ranking.push((order, (least * most).sqrt(), similarity));
            }
        }
    }
    ranking.sort_by(|one, other| one.1.total_cmp(&other.1));
    ranking
}

fn only_first(index: usize) -> f64 {
    if index == 0 { 1.0 } else { 0.0 }
}

#[test]
fn the_band_is_uniform() {
    let problem = generated(12, 4, 0.6, 1);
    for beta in [0.05, 0.1] {
        check(&problem, &format!("dynamic:beta={beta}"), |ranking, index| {
            let size = ranking.iter().filter(|it| it.1 <= ranking[0].1 * (1.0 + beta)).count();
            assert!((3..ranking.len()).contains(&size), "{size}");
            (if index < size { 1.0 / size as f64 } else { 0.0 }, 0.0)
        });
    }
}

#[test]
fn a_deviation_has_probability_s_minus_alpha() {
    let problem = generated(12, 4, 0.6, 1);
    for alpha in [0.0, 0.5, 0.75, 1.0] {
        check(&problem, &format!("dynamic:alpha={alpha},beta=0.1"), |ranking, index| {
            let size = ranking.iter().filter(|it| it.1 <= ranking[0].1 * 1.1).count();
            let picked = if index < size { 1.0 / size as f64 } else { 0.0 };
            (picked, (ranking[index].2 - alpha).max(0.0))
        });
    }
}

#[test]
fn two_slacks_of_zero_are_alike() {
    let mut problem = generated(2, 1, 0.0, 0);
    for job in &mut problem.jobs {
        (job.release, job.deadline, job.operations) = (0, Some(10), vec![Operation::fixed(0, 5)]);
    }
    check(&problem, "dynamic:alpha=0.75", |_, _| (1.0, 0.25));
}

#[test]
fn ranks_follow_the_bias_function() {
    type Weight = fn(f64) -> f64;
    let biases: [(&str, Weight); 3] =
        [("poly2", |r| r.powi(-2)), ("poly3", |r| r.powi(-3)), ("exp", |r| (-r).exp())];
    // The second problem has fewer than 20 pairs.
    for problem in [generated(12, 4, 0.6, 1), generated(3, 2, 2.0, 1)] {
        for (name, weight) in biases {
            let by_rank = |ranking: &Ranking, index: usize| {
                let total: f64 = (1..=ranking.len().min(20)).map(|rank| weight(rank as f64)).sum();
                if index < 20 { weight(index as f64 + 1.0) / total } else { 0.0 }
            };
            let second = weight(2.0) / (weight(1.0) + weight(2.0));
            let on = |choices| format!("hbss:bias={name},on={choices}");
            check(&problem, &on("var"), |ranking, index| (by_rank(ranking, index), 0.0));
            check(&problem, &on("val"), |_, index| (only_first(index), second));
            check(&problem, &on("both"), |ranking, index| (by_rank(ranking, index), second));
        }
    }
}

#[test]
fn turn_zero_is_the_deterministic_pass() {
    let (problem, workspace) = (generated(12, 4, 0.3, 2), &mut Workspace::default());
    let pass = run(&problem, &attempt_of("one-pass", 0), workspace);
    for strategy in ["dynamic:alpha=0.5,beta=0.1", "hbss:on=both"] {
        let attempt = Attempt { seed: 99, number: 5, ..attempt_of(strategy, 0) };
        assert_eq!(run(&problem, &attempt, workspace), pass);
        assert_ne!(run(&problem, &Attempt { turn: 1, ..attempt }, workspace), pass);
    }
}
