//! A problem with its model and its load bounds.

use std::sync::Arc;

use shopfarm_common::attempt::{Effort, Ending, Outcome};
use shopfarm_common::bounds::{LatenessBound, lateness_bound, makespan_bound};
use shopfarm_common::features::Maxima;
use shopfarm_common::infeasible_subset::whole_problem;
use shopfarm_common::problem::Problem;
use shopfarm_common::time::Time;

use crate::model::Model;
use crate::runtime::{Control, Shared, Stopped};

pub(super) struct Instance {
    pub problem: Arc<Problem>,
    pub model: Model,
    pub omits_waits: bool,
    /// No budget pays for these, as an answer must not depend on which attempt came first.
    lateness_bound: Shared<LatenessBound>,
    makespan_bound: Shared<Time>,
}

impl Instance {
    pub fn new(problem: &Arc<Problem>, maxima: fn(&Problem) -> Maxima) -> Self {
        let maxima = maxima(problem);
        Self {
            problem: problem.clone(),
            model: Model::new(problem, &maxima),
            omits_waits: maxima.omits_waits,
            lateness_bound: Shared::default(),
            makespan_bound: Shared::default(),
        }
    }

    pub fn lateness_bound(&self, control: &mut dyn Control) -> Result<&LatenessBound, Stopped> {
        self.lateness_bound.get_or_build(control, |meter| {
            lateness_bound(&self.problem, &self.model.features, &mut |work| meter.spend(work))
        })
    }

    pub fn makespan_bound(&self, control: &mut dyn Control) -> Result<&Time, Stopped> {
        self.makespan_bound.get_or_build(control, |meter| {
            makespan_bound(&self.problem, &self.model.features, &mut |work| meter.spend(work))
        })
    }

    /// What it means that a complete search found nothing. Under a limit it speaks only of that.
    pub fn refutation(&self, makespan_limit: Option<Time>, effort: Effort) -> Ending {
        let lower_bound = makespan_limit.map(|limit| self.model.next_time(limit).into());
        let conflict = lower_bound.is_none().then(|| whole_problem(&self.problem));
        let outcome = if conflict.is_some() { Outcome::Infeasible } else { Outcome::DeadEnd };
        Ending { outcome, effort, schedule: None, lower_bound, conflict }
    }
}
