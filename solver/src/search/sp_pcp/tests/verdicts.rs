//! Verdicts against a brute force.

use shopfarm_common::attempt::Outcome;
use shopfarm_common::check::violations;

use super::*;
use crate::tests::brute_force::brute_force;
use crate::tests::problems::tiny;

const EXHAUSTIVE: &str = "backtrack:nodes=1000000000";

#[test]
fn verdicts_agree_with_brute_force() {
    let workspace = &mut Workspace::default();
    let (mut feasible, mut proved_by_branching) = (0, 0);
    for seed in 0..3000 {
        let mut problem = tiny(seed);
        // A deadline just below the optimum is the hardest to refute.
        if let Some(least) = brute_force(&problem).filter(|_| seed % 2 == 0) {
            problem.impose_deadline(least - 1);
        }
        let truth = brute_force(&problem).map_or(Outcome::Infeasible, |_| Outcome::Feasible);
        feasible += usize::from(truth == Outcome::Feasible);
        for strategy in [EXHAUSTIVE, "one-pass", "dynamic:alpha=0,beta=1", "hbss:on=both"] {
            let ending = run(&problem, &attempt_of(strategy, seed), workspace);
            if strategy == EXHAUSTIVE || ending.effort.decisions == 0 {
                assert_eq!(ending.outcome, truth, "{strategy}, seed {seed}");
            } else {
                assert_ne!(ending.outcome, Outcome::Infeasible, "{strategy}, seed {seed}");
            }
            assert_eq!(ending.conflict.is_some(), ending.outcome == Outcome::Infeasible);
            assert_eq!(ending.schedule.is_some(), ending.outcome == Outcome::Feasible);
            if let Some(schedule) = &ending.schedule {
                assert_eq!(violations(&problem, schedule), [], "{strategy}, seed {seed}");
            }
            proved_by_branching +=
                usize::from(ending.conflict.is_some() && ending.effort.decisions > 0);
        }
    }
    assert!((1000..2900).contains(&feasible), "{feasible}");
    assert!(proved_by_branching > 50, "{proved_by_branching}");
}

#[test]
fn a_makespan_limit_is_met_at_the_optimum_and_refuted_below_it() {
    let workspace = &mut Workspace::default();
    for seed in 0..1500 {
        let problem = tiny(seed);
        let Some(least) = brute_force(&problem) else { continue };
        let mut within = |limit: Time| {
            let given = Given { limit: Some(limit.into()), ..Given::default() };
            run(&problem, &Attempt { given, ..attempt_of(EXHAUSTIVE, 0) }, workspace)
        };
        let schedule = within(least).schedule.unwrap();
        assert_eq!((schedule.makespan(), violations(&problem, &schedule)), (least, vec![]));
        let below = within(least - 1);
        assert_eq!((below.outcome, below.lower_bound), (Outcome::DeadEnd, Some(least.into())));
        assert!(within(Time::MIN).lower_bound.unwrap() <= least.into());
        assert_eq!(within(Time::MAX).outcome, Outcome::Feasible);
    }
}

/// Seven equal jobs have room for six, and the tree is far deeper than the gap between its copies.
#[test]
fn a_deep_tree_is_exhausted_only_when_no_schedule_exists() {
    let job = |number| Job {
        name: format!("J{number}"),
        deadline: Some(34),
        operations: vec![Operation::fixed(0, 5)],
        ..Job::default()
    };
    let machines = vec!["M".into()];
    let problem = Problem { jobs: (0..7).map(job).collect(), machines, ..Problem::default() };
    let workspace = &mut Workspace::default();
    let proof = run(&problem, &attempt_of(EXHAUSTIVE, 0), workspace);
    assert_eq!(proof.outcome, Outcome::Infeasible);

    let with_nodes = |nodes| attempt_of(&format!("backtrack:nodes={nodes}"), 0);
    assert_eq!(run(&problem, &with_nodes(proof.effort.decisions), workspace), proof);
    let cut_short = run(&problem, &with_nodes(proof.effort.decisions - 1), workspace);
    assert_eq!(cut_short.outcome, Outcome::OutOfBudget);
    assert_eq!(cut_short.effort.decisions, proof.effort.decisions - 1);
}
