//! The searches that take every mix of rules, and every objective.
//!
//! Those of [`crate::search`] are faster, and are used where only a plain job shop's rules can bind.

mod annealing;
mod bounds;
pub(crate) mod calendar;
mod construct;
pub(crate) mod context;
mod dispatch;
mod exact;
mod graph;
mod insertion;
mod local;
pub(crate) mod model;
mod neighbourhood;
mod priorities;
pub(crate) mod score;
pub(crate) mod setups;
pub(crate) mod solution;
mod tabu;
mod temperature;
mod timetable;
pub(crate) mod timing;

use std::sync::Arc;

use shopfarm_common::attempt::{Attempt, Effort, Ending, Outcome};
use shopfarm_common::bounds::{LatenessBound, lateness_bound, value_bound};
use shopfarm_common::features::Features;
use shopfarm_common::objective::{Goal, Value};
use shopfarm_common::problem::Problem;
use shopfarm_common::strategy::Strategy;

use self::context::Context;
pub(crate) use self::dispatch::dispatched;
use self::model::Model;
use self::timetable::Blocks;
use crate::runtime::{Control, Meter, Shared, Stopped};

/// A problem with its model and its bounds.
pub(crate) struct Instance {
    pub problem: Arc<Problem>,
    pub features: Features,
    pub model: Model,
    blocks: Blocks,
    /// No budget pays for these, as an answer must not depend on which attempt came first.
    lateness_bound: Shared<LatenessBound>,
    /// By goal.
    least_values: [Shared<Value>; Goal::OBJECTIVES.len() + 1],
}

impl Instance {
    pub fn new(
        problem: &Arc<Problem>,
        features: Features,
        meter: &mut Meter,
    ) -> Result<Self, Stopped> {
        let model = Model::new(problem, meter)?;
        Ok(Self {
            problem: problem.clone(),
            features,
            blocks: Blocks::new(&model),
            model,
            lateness_bound: Shared::default(),
            least_values: Default::default(),
        })
    }

    #[inline]
    pub fn lateness_bound(&self, control: &mut dyn Control) -> Result<&LatenessBound, Stopped> {
        self.lateness_bound.get_or_build(control, |meter| {
            lateness_bound(&self.problem, &self.features, &mut |work| meter.spend(work))
        })
    }

    #[inline]
    pub fn least_value(&self, goal: Goal, control: &mut dyn Control) -> Result<Value, Stopped> {
        let least = &self.least_values[goal as usize];
        let build = |meter: &mut Meter| {
            value_bound(&self.problem, &self.features, goal, &mut |work| meter.spend(work))
        };
        least.get_or_build(control, build).copied()
    }
}

pub(crate) fn attempt(
    instance: &Instance,
    attempt: &Attempt,
    control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    let is_declined =
        instance.features.for_goal(attempt.goal).objection_to(attempt.strategy).is_some();
    let search = match attempt.strategy {
        Strategy::Bounds => bounds::search,
        Strategy::Auto | Strategy::Insertion => insertion::search,
        Strategy::Tabu => local::search,
        Strategy::Neighbourhood => neighbourhood::search,
        Strategy::Learning if !is_declined => exact::search,
        _ => return Ok(Ending::bare(Outcome::DeadEnd, Effort::default())),
    };
    search(Context::new(instance, attempt, control))
}
