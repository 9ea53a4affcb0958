//! Each vector path and lane against the reference, and against each other.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use shopfarm_common::attempt::Outcome;
use shopfarm_common::problem::Problem;
use shopfarm_common::time::MOST_TICKS;

use super::super::layout::Pair;
use super::super::network::at;
use super::reference::Graph;
use super::*;

fn operation_pairs(model: &Model) -> Vec<(usize, usize)> {
    let machines = model.by_machine();
    let pairs = machines.iter().flat_map(|operations| {
        (0..operations.len()).flat_map(move |i| {
            (i + 1..operations.len()).map(move |j| (operations[i], operations[j]))
        })
    });
    pairs.collect()
}

/// A post, and what the reference holds after it.
struct Step {
    order: (usize, usize),
    slacks: Vec<Time>,
    ends: Vec<Time>,
    least_score: f32,
}

fn score(graph: &Graph, (one, other): (usize, usize)) -> f32 {
    let (one, other) = (graph.slack(one, other), graph.slack(other, one));
    one.min(other) as f32 * one.max(other).max(1) as f32
}

/// Sequence random pairs in any way that is possible.
fn random_steps(model: &Model, seed: u64, most_posts: usize) -> Vec<Step> {
    let (random, count) = (&mut Random::seed_from_u64(seed), model.operations.len());
    let (mut graph, mut open) = (Graph::new(model), operation_pairs(model));
    open.shuffle(random);
    let mut steps = Vec::new();
    while let Some((one, other)) = open.pop().filter(|_| steps.len() < most_posts) {
        let mut orders = [(one, other), (other, one)];
        orders.rotate_left(random.random_range(0..2));
        let Some(order) = orders.into_iter().find(|&(a, b)| graph.slack(a, b) >= 0) else { break };
        graph.post(order.0, order.1);
        steps.push(Step {
            order,
            slacks: (0..count * count)
                .map(|cell| graph.slack(cell / count, cell % count))
                .collect(),
            ends: (0..count).map(|operation| graph.earliest_end(operation)).collect(),
            least_score: open.iter().map(|&it| score(&graph, it)).fold(f32::INFINITY, f32::min),
        });
    }
    steps
}

/// Returns how many posts were compared.
fn follow<L: Lane>(problem: &Problem, seed: u64, most_posts: usize) -> usize {
    let model = model_of(problem);
    let (mut steps, mut compared) = (None, 0);
    for path in VectorPath::available() {
        with_search::<L>(&model, path, |search| {
            let place = &search.layout.place_of_operation;
            for step in steps.get_or_insert_with(|| random_steps(&model, seed, most_posts)) {
                let order = Pair { first: place[step.order.0], second: place[step.order.1] };
                search.post(order).unwrap();
                let network = &search.network;
                let cells = place
                    .iter()
                    .flat_map(|&first| place.iter().map(move |&second| Pair { first, second }));
                for (pair, &expected) in cells.zip(&step.slacks) {
                    assert_eq!(network.slack(pair), expected, "seed {seed} on {}", path.name());
                    let mirrored = at(network.starts.row(pair.second), pair.first).time();
                    let windows = at(&network.ends.origin, pair.first).time()
                        + at(&network.starts.origin, pair.second).time();
                    assert_eq!(mirrored.min(windows), expected, "seed {seed} on {}", path.name());
                }
                let ends = place.iter().map(|&place| -at(&network.ends.origin, place).time());
                assert_eq!(ends.collect::<Vec<_>>(), step.ends);
                assert_eq!(network.least_score.max(-1.0), step.least_score.max(-1.0));
                compared += 1;
            }
        });
    }
    compared
}

#[test]
fn every_path_and_lane_keeps_the_distances_of_floyd_warshall() {
    let mut compared = [0; 3];
    for seed in 0..150 {
        compared[0] += follow::<i16>(&awkward(seed, 5, 4, 1), seed, 60);
        compared[1] += follow::<i32>(&awkward(seed, 5, 4, 1_000_003), seed, 60);
        compared[2] += follow::<f64>(&awkward(seed, 5, 4, 10_000_000_000_037), seed, 60);
    }
    assert!(compared.iter().all(|&posts| posts > 1000), "{compared:?}");
}

#[test]
fn machines_may_straddle_blocks_and_skip_lanes() {
    for (seed, (jobs, machines)) in (0..).zip([(35, 2), (13, 5), (25, 3)]) {
        let problem = generated(jobs, machines, 1.0, seed);
        assert!(follow::<i16>(&problem, seed, 40) >= 40);
        assert!(follow::<i32>(&problem, seed, 10) >= 10);
        assert!(follow::<f64>(&problem, seed, 10) >= 10);
    }
}

#[test]
fn a_horizon_at_the_limit_of_its_lanes_is_exact() {
    fn at_limit<L: Lane>(seed: u64) -> usize {
        let mut problem = awkward(seed, 4, 3, L::MOST / 200);
        problem.jobs.iter_mut().for_each(|job| (job.release, job.deadline) = (0, None));
        let spare = L::MOST - problem.horizon();
        let longest = &mut problem.jobs[0].operations[0];
        *longest = Operation::fixed(longest.machine, longest.duration + spare);
        follow::<L>(&problem, seed, 40)
    }
    assert_eq!(f64::MOST, MOST_TICKS);
    for test in [at_limit::<i16>, at_limit::<i32>, at_limit::<f64>] {
        assert!((0..40).map(test).sum::<usize>() > 200);
    }
}

/// Figure 1 on the reference. Returns the earliest ends, if any, and the number of free choices.
fn figure_one(model: &Model) -> (Option<Vec<Time>>, u64) {
    let (mut graph, mut open, mut decisions) = (Graph::new(model), operation_pairs(model), 0);
    loop {
        let slacks = |&(i, j): &(usize, usize)| (graph.slack(i, j), graph.slack(j, i));
        if open.iter().map(slacks).any(|(ij, ji)| ij < 0 && ji < 0) {
            return (None, decisions);
        }
        let forced = open.iter().map(slacks).position(|(ij, ji)| ij < 0 || ji < 0);
        let products = open.iter().map(slacks).map(|(ij, ji)| ij * ji).zip(0..);
        let Some(index) = forced.or(products.min().map(|(_, index)| index)) else {
            let ends = (0..model.operations.len())
                .map(|operation| model.problem_time(graph.earliest_end(operation)));
            return (Some(ends.collect()), decisions);
        };
        decisions += u64::from(forced.is_none());
        let (i, j) = open.remove(index);
        if graph.slack(i, j) >= graph.slack(j, i) { graph.post(i, j) } else { graph.post(j, i) }
    }
}

#[test]
fn one_pass_is_figure_one() {
    let mut solved = 0;
    for seed in 0..24 {
        let problem = generated(7, 3, 0.02 * seed as f64, seed);
        let ending = run(&problem, &attempt_of("one-pass", 0), &mut Workspace::default());
        let ends = ending.schedule.map(|it| it.spans.iter().map(|span| span.end).collect());
        solved += usize::from(ends.is_some());
        assert_eq!((ends, ending.effort.decisions), figure_one(&model_of(&problem)));
    }
    assert!((1..24).contains(&solved), "{solved}");
}

/// Changing these figures changes what attempts answer, and so needs a new `SEARCH_VERSION`.
#[test]
fn answers_are_pinned_on_every_path() {
    // Schedules found, decisions, forced posts, and the sum of all starts.
    let golden: [(&str, [u64; 4]); 7] = [
        ("one-pass", [6, 1962, 1215, 120692]),
        ("backtrack", [8, 2158, 4027, 160624]),
        ("dynamic", [7, 1870, 1389, 139248]),
        ("dynamic:alpha=0.5", [4, 1663, 1479, 82013]),
        ("dynamic:alpha=0.75,beta=0.1", [7, 1838, 1354, 143274]),
        ("hbss:bias=poly2", [5, 1561, 1347, 102627]),
        ("hbss:bias=exp,on=both", [0, 198, 1616, 0]),
    ];
    for path in VectorPath::available() {
        let workspace = &mut Workspace::on_path(path);
        let actual = golden.map(|(strategy, _)| {
            let mut sums = [0; 4];
            for seed in 1..=8 {
                let ending =
                    run(&generated(14, 5, 0.08, seed), &attempt_of(strategy, seed), workspace);
                let spans = ending.schedule.iter().flat_map(|schedule| &schedule.spans);
                sums[0] += u64::from(ending.outcome == Outcome::Feasible);
                sums[1] += ending.effort.decisions;
                sums[2] += ending.effort.forced_posts;
                sums[3] += spans.map(|span| span.start as u64).sum::<u64>();
            }
            (strategy, sums)
        });
        assert_eq!(actual, golden, "{}", path.name());
    }
}

#[test]
fn whole_attempts_agree_on_every_path_in_a_used_workspace() {
    let mut workspaces: Vec<Workspace> = VectorPath::available().map(Workspace::on_path).collect();
    for seed in 0..60 {
        let unit = [1, 1_000_003, 1_000_000_000_039][seed as usize % 3];
        let problem = awkward(seed, 4 + seed as usize % 20, 5, unit);
        for strategy in ["dynamic:alpha=0.5,beta=0.1", "hbss:on=both", "backtrack:nodes=300"] {
            let attempt = Attempt { budget: 200 + 40 * seed, ..attempt_of(strategy, seed) };
            let expected = run(&problem, &attempt, &mut Workspace::default());
            for workspace in &mut workspaces {
                assert_eq!(run(&problem, &attempt, workspace), expected, "{strategy}, seed {seed}");
            }
        }
    }
}
