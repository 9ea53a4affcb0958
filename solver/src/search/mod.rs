//! The strategies, and the one entry to them.

mod bounds;
mod context;
mod exact;
mod insertion;
mod instance;
mod lns;
mod no_wait;
mod passes;
mod reinsertion;
mod sp_pcp;
mod tabu;

use std::sync::Arc;

use shopfarm_common::attempt::{Attempt, Effort, Ending, Finding, Outcome};
use shopfarm_common::check::{Violation, violations};
use shopfarm_common::features::{Features, Maxima};
use shopfarm_common::objective::Goal;
use shopfarm_common::problem::Problem;
use shopfarm_common::schedule::Schedule;
use shopfarm_common::strategy::Strategy;

use self::context::SearchContext;
use self::instance::Instance;
pub use self::sp_pcp::{VectorPath, Workspace};
use crate::general;
use crate::runtime::{Control, Filtered, Meter, Shared, Stopped};

/// A valid problem, with whatever its attempts share. Each part is built by the first that needs it.
pub struct Prepared {
    pub(crate) problem: Arc<Problem>,
    features: Shared<Features>,
    instance: Shared<Instance>,
    general: Shared<general::Instance>,
    roots: sp_pcp::Roots,
}

impl Prepared {
    pub fn new(problem: Arc<Problem>) -> Self {
        let (features, instance, general) = Default::default();
        Self { problem, features, instance, general, roots: sp_pcp::Roots::default() }
    }

    /// `None` where the searches for a plain job shop will do.
    fn general(
        &self,
        goal: Goal,
        control: &mut dyn Control,
    ) -> Result<Option<&general::Instance>, Stopped> {
        let Self { problem, features, general, .. } = self;
        let features = *features.get_or_build(control, |_| Ok(Features::of(problem)))?;
        if features.for_goal(goal).is_plain() {
            return Ok(None);
        }
        let build = |meter: &mut Meter| general::Instance::new(problem, features, meter);
        general.get_or_build(control, build).map(Some)
    }
}

/// Runs one attempt to its end, unless `control` stops it.
pub fn attempt(
    prepared: &Prepared,
    attempt: &Attempt,
    workspace: &mut Workspace,
    control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    if let Some(instance) = prepared.general(attempt.goal, control)? {
        return general::attempt(instance, attempt, control);
    }
    let Prepared { problem, instance, roots, .. } = prepared;
    let instance =
        instance.get_or_build(control, |_| Ok(Instance::new(problem, Maxima::on_time)))?;
    if !instance.omits_waits {
        return run(instance, roots, attempt, workspace, control);
    }
    // A schedule that is very late may break a wait that was left out. Then the waits do bind.
    let keeps_waits = |schedule: &Schedule| {
        schedule.max_lateness(problem) == 0
            || violations(problem, schedule).iter().all(Violation::is_lateness)
    };
    let is_sound =
        |finding: &Finding| !matches!(finding, Finding::Schedule(it) if !keeps_waits(it));
    let ending = run(instance, roots, attempt, workspace, &mut Filtered(control, &is_sound))?;
    if ending.schedule.as_ref().is_none_or(keeps_waits) {
        return Ok(ending);
    }
    let instance = Instance::new(problem, Maxima::even_if_late);
    insertion::search(SearchContext::new(&instance, attempt, control))
}

fn run(
    instance: &Instance,
    roots: &sp_pcp::Roots,
    attempt: &Attempt,
    workspace: &mut Workspace,
    control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    let search = match attempt.strategy {
        strategy if instance.model.features.objection_to(strategy).is_some() => {
            return Ok(Ending::bare(Outcome::DeadEnd, Effort::default()));
        }
        Strategy::OnePass
        | Strategy::Backtrack { .. }
        | Strategy::Dynamic { .. }
        | Strategy::Hbss { .. } => {
            return sp_pcp::attempt(instance, roots, attempt, workspace, control);
        }
        Strategy::Bounds => bounds::search,
        Strategy::Auto | Strategy::Insertion => insertion::search,
        Strategy::Tabu => tabu::search,
        Strategy::Learning => exact::search,
        Strategy::Neighbourhood => lns::search,
    };
    search(SearchContext::new(instance, attempt, control))
}
