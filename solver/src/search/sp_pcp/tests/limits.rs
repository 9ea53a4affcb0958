//! Stopping, budgets and allocation.

use shopfarm_common::attempt::{Finding, Outcome};

use super::*;
use crate::{Control, Stopped};

struct StopAfter(usize);

impl Control for StopAfter {
    fn checkpoint(&mut self) -> Result<(), Stopped> {
        self.0 = self.0.checked_sub(1).ok_or(Stopped)?;
        Ok(())
    }

    fn offer(&mut self, _finding: Finding) {}
}

#[test]
fn a_stop_at_any_checkpoint_leaves_nothing_behind() {
    let problem = generated(30, 10, 0.4, 1);
    let (prepared, workspace) = (prepare(&problem), &mut Workspace::default());
    let attempt = attempt_of("dynamic", 1);
    for checkpoints in 0..40 {
        let ending = crate::attempt(&prepared, &attempt, workspace, &mut StopAfter(checkpoints));
        assert_eq!(ending, Err(Stopped));
    }
    let ending = crate::attempt(&prepared, &attempt, workspace, &mut Unattended);
    assert_eq!(ending, Ok(run(&problem, &attempt, &mut Workspace::default())));
}

#[test]
fn building_the_root_of_a_large_problem_can_be_stopped() {
    let prepared = prepare(&generated(100, 20, 0.5, 1));
    let attempt = Attempt { budget: 0, ..attempt_of("one-pass", 0) };
    let ending = crate::attempt(&prepared, &attempt, &mut Workspace::default(), &mut StopAfter(50));
    assert_eq!(ending, Err(Stopped));
}

#[test]
fn a_larger_budget_goes_further() {
    let (problem, workspace) = (generated(25, 5, 0.5, 1), &mut Workspace::default());
    let [small, large, enough] = [30, 150, 100_000]
        .map(|budget| run(&problem, &Attempt { budget, ..attempt_of("one-pass", 0) }, workspace));
    assert_eq!([small.outcome, large.outcome], [Outcome::OutOfBudget; 2]);
    assert!(small.effort.reach < large.effort.reach);
    assert_eq!((enough.outcome, enough.effort.reach), (Outcome::Feasible, 1000));
}

#[test]
fn an_attempt_in_a_used_workspace_allocates_only_its_schedule() {
    let (prepared, workspace) = (prepare(&generated(16, 5, 0.1, 1)), &mut Workspace::default());
    for strategy in ["dynamic:alpha=0.5,beta=0.1", "hbss:on=both", "backtrack"] {
        for limit in [None, Some(1000)] {
            for turn in 0..10 {
                let given = Given { limit, ..Given::default() };
                let (attempt, mut schedules) = (Attempt { given, ..attempt_of(strategy, turn) }, 0);
                let allocations = allocation_counter::measure(|| {
                    let ending = crate::attempt(&prepared, &attempt, workspace, &mut Unattended);
                    schedules = u64::from(ending.unwrap().schedule.is_some());
                });
                assert!(turn == 0 || allocations.count_total == schedules, "{strategy}, {turn}");
            }
        }
    }
}
