//! Attempts that only refute.

use shopfarm_common::attempt::{Effort, Ending, Outcome};
use shopfarm_common::infeasible_subset::described;

use super::context::Context;
use crate::runtime::Stopped;

pub(super) fn search(context: Context) -> Result<Ending, Stopped> {
    let Context { instance, goal, meter, .. } = context;
    let shortfall = instance.lateness_bound(meter.control)?.shortfall.clone();
    let conflict = shortfall.map(|shortfall| described(&instance.problem, shortfall, false));
    let bounds = conflict.is_none() && goal.minimizes();
    let lower_bound = bounds.then(|| instance.least_value(goal, meter.control)).transpose()?;
    let outcome = if conflict.is_some() { Outcome::Infeasible } else { Outcome::DeadEnd };
    Ok(Ending { lower_bound, conflict, ..Ending::bare(outcome, Effort::default()) })
}
