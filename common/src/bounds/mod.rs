//! What is certain without search: bounds on each objective, and plain reasons for infeasibility.
//!
//! Each operation gets a window from its job and its links, and each machine must do the work of
//! its windows. A bound holds whatever other jobs are added, even if they shorten setups. All take
//! near-linear time. Long steps tell `spend` their work units, and stop at its error.

mod alone;
mod chain;
mod least_setups;
mod overload;
mod plain;
mod preemptive;
mod resources;
mod shortfall;
mod sums;
#[cfg(test)]
mod tests;
mod windows;

use std::convert::Infallible;

pub use self::alone::late_alone;
use self::overload::least_ease;
use self::resources::resources;
pub use self::shortfall::{Obstacle, Overload, Shortfall};
use self::windows::Windows;
use crate::features::{Features, Technique};
use crate::objective::{Goal, Value};
use crate::problem::{Job, Operation, Problem};
use crate::shop::Shop;
use crate::time::Time;

/// In every schedule that breaks nothing but deadlines, some job is late by `least`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LatenessBound {
    pub least: Time,
    /// Present exactly if `least` is above 0.
    pub shortfall: Option<Shortfall>,
}

/// [`value_bound`], for a caller that is never stopped. A run starts from it.
pub fn least_value(problem: &Problem, goal: Goal) -> Value {
    let spend = &mut |_| Ok::<(), Infallible>(());
    let Ok(least) = value_bound(problem, &Features::of(problem), goal, spend);
    least
}

/// No schedule scores less.
pub fn value_bound<Stop>(
    problem: &Problem,
    features: &Features,
    goal: Goal,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Value, Stop> {
    if matches!(goal, Goal::AnySchedule | Goal::LeastMakespan) {
        return makespan_bound(problem, features, spend).map(Value::from);
    }
    let shop = Shop::new(problem);
    let Ok(windows) = Windows::new(problem, &shop, spend)? else { return Ok(0) };
    let resources = resources(&windows, spend)?;
    if goal.is_sum() {
        return sums::least_sum(&windows, &resources, goal, spend);
    }
    Ok(least_ease(&windows, &resources, &|job, _| job.due, 0, spend)?.0.into())
}

/// No schedule ends earlier.
pub fn makespan_bound<Stop>(
    problem: &Problem,
    features: &Features,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Time, Stop> {
    if features.suit(Technique::LoadBound) {
        return plain::makespan_bound(problem, spend);
    }
    let (shop, least) = (Shop::new(problem), problem.first_release());
    let Ok(windows) = Windows::new(problem, &shop, spend)? else { return Ok(least) };
    Ok(least_ease(&windows, &resources(&windows, spend)?, &|_, _| Some(0), least, spend)?.0)
}

/// The shortfall is one that no deadline causes, or else a job that is late by its own steps and
/// links, or else an overload.
pub fn lateness_bound<Stop>(
    problem: &Problem,
    features: &Features,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<LatenessBound, Stop> {
    if features.suit(Technique::LoadBound) {
        return plain::lateness_bound(problem, spend);
    }
    let without_schedule = |shortfall| Ok(LatenessBound { least: 1, shortfall: Some(shortfall) });
    let shop = Shop::new(problem);
    let windows = match Windows::new(problem, &shop, spend)? {
        Ok(windows) => windows,
        Err(shortfall) => return without_schedule(shortfall),
    };
    if let Some(shortfall) = overload::colliding_starts(&windows, spend)? {
        return without_schedule(shortfall);
    }
    let resources = resources(&windows, spend)?;
    let (least, shortfall) = least_ease(&windows, &resources, &deadline_of, 0, spend)?;
    Ok(LatenessBound { least: least.max(shortfall.is_some().into()), shortfall })
}

/// The earlier of a step's own and its job's.
fn deadline_of(job: &Job, operation: &Operation) -> Option<Time> {
    job.deadline.into_iter().chain(operation.rules.deadline).min()
}
