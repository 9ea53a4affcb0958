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
use shopfarm_common::bounds::late_alone;
use shopfarm_common::check::{Violation, violations};
use shopfarm_common::features::{Features, Maxima};
use shopfarm_common::objective::Goal;
use shopfarm_common::problem::{JobIndex, Problem};
use shopfarm_common::schedule::Schedule;
use shopfarm_common::strategy::Strategy;
use shopfarm_common::time::Time;

use self::context::SearchContext;
use self::instance::Instance;
pub use self::sp_pcp::{VectorPath, Workspace};
use crate::general;
use crate::runtime::{Control, Filtered, Meter, Shared, Stopped};

/// A valid problem, with whatever its attempts share. Each part is built by the first that needs it.
pub struct Prepared {
    pub(crate) problem: Arc<Problem>,
    /// It has no field of a real shop, which is quicker to tell than its features.
    is_first_version: bool,
    features: Shared<Features>,
    instance: Shared<Instance>,
    general: Shared<general::Instance>,
    late_alone: Shared<Vec<(JobIndex, Time)>>,
    roots: sp_pcp::Roots,
}

impl Prepared {
    pub fn new(problem: Arc<Problem>) -> Self {
        let (features, instance, general, late_alone) = Default::default();
        let is_first_version = problem.format_version() == 1;
        Self {
            problem,
            is_first_version,
            features,
            instance,
            general,
            late_alone,
            roots: sp_pcp::Roots::default(),
        }
    }

    /// `None` where the searches for a plain job shop will do.
    fn general(
        &self,
        goal: Goal,
        control: &mut dyn Control,
    ) -> Result<Option<&general::Instance>, Stopped> {
        let is_plain = (self.is_first_version
            && matches!(goal, Goal::AnySchedule | Goal::LeastMakespan))
            || self.features(control)?.for_goal(goal).is_plain();
        (!is_plain).then(|| self.general_instance(control)).transpose()
    }

    fn features(&self, control: &mut dyn Control) -> Result<Features, Stopped> {
        self.features.get_or_build(control, |_| Ok(Features::of(&self.problem))).copied()
    }

    pub(crate) fn general_instance(
        &self,
        control: &mut dyn Control,
    ) -> Result<&general::Instance, Stopped> {
        let features = self.features(control)?;
        self.general
            .get_or_build(control, |meter| general::Instance::new(&self.problem, features, meter))
    }

    pub(crate) fn late_alone(
        &self,
        control: &mut dyn Control,
    ) -> Result<&[(JobIndex, Time)], Stopped> {
        let build = |meter: &mut Meter| late_alone(&self.problem, &mut |work| meter.spend(work));
        self.late_alone.get_or_build(control, build).map(Vec::as_slice)
    }
}

/// Runs one attempt to its end, unless `control` stops it.
pub fn attempt(
    prepared: &Prepared,
    attempt: &Attempt,
    workspace: &mut Workspace,
    control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    let mut ending = bare_attempt(prepared, attempt, workspace, control)?;
    if let Some(conflict) = &mut ending.conflict {
        conflict.late_alone = Some(prepared.late_alone(control)?.to_vec());
    }
    Ok(ending)
}

/// Its conflict does not say which jobs are late alone.
pub(crate) fn bare_attempt(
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
