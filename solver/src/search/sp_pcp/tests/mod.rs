mod choices;
mod distances;
mod limits;
mod reference;
mod verdicts;

use std::sync::Arc;

use rand::rngs::Xoshiro256PlusPlus;
use shopfarm_common::attempt::{Attempt, Effort, Ending, Given};
use shopfarm_common::generate::Recipe;
use shopfarm_common::objective::Goal;
use shopfarm_common::problem::{Job, Operation, Problem};
use shopfarm_common::time::Time;

use super::layout::Layout;
use super::network::Network;
use super::repair::Changes;
use super::search::Search;
use super::simd::{Lane, VectorPath};
use crate::model::Model;
use crate::runtime::Meter;
use crate::tests::model_of;
use crate::tests::problems::awkward;
use crate::{Prepared, Unattended, Workspace};

type Random = Xoshiro256PlusPlus;

fn attempt_of(strategy: &str, turn: u64) -> Attempt {
    Attempt {
        number: turn,
        seed: turn,
        strategy: strategy.parse().unwrap(),
        turn,
        budget: u64::MAX,
        goal: Goal::AnySchedule,
        given: Given::default(),
    }
}

fn prepare(problem: &Problem) -> Prepared {
    assert_eq!(problem.validate(), Ok(()));
    Prepared::new(Arc::new(problem.clone()))
}

fn run(problem: &Problem, attempt: &Attempt, workspace: &mut Workspace) -> Ending {
    crate::attempt(&prepare(problem), attempt, workspace, &mut Unattended).unwrap()
}

fn generated(jobs: usize, machines: usize, slack: f64, seed: u64) -> Problem {
    Recipe { jobs, machines, slack, seed }.problem().unwrap()
}

/// Hands `test` a search on the jobs alone, unless one of them cannot meet its deadline.
fn with_search<L: Lane>(model: &Model, path: VectorPath, test: impl FnOnce(&mut Search<L>)) {
    let (layout, network) = (&Layout::new(model), &mut Network::default());
    let (changes, control) = (&mut Changes::new(layout.width), &mut Unattended);
    let mut meter = Meter::new(control, u64::MAX);
    if network.reset(model, layout, model.horizon, &mut meter).unwrap() {
        network.scan_all(layout, path, &mut meter).unwrap();
        test(&mut Search { network, layout, changes, path, meter, effort: Effort::default() });
    }
}
