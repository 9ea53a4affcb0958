//! The reasons for a run that has no schedule: a minimal conflict, and the closest schedule.
//!
//! Both come from questions about other problems, which are put to the same searches as the run's.

mod closest;
mod question;
mod shrink;

use shopfarm_common::infeasible_subset::InfeasibleSubset;
use shopfarm_common::schedule::Schedule;

use self::closest::Closest;
pub(crate) use self::shrink::Shrinker;
#[cfg(test)]
pub(crate) use self::shrink::unshared;
use crate::runtime::{Control, Stopped};
use crate::search::Prepared;

/// Offers a closer schedule than `closest`, if a short search finds one. Then shrinks a proved
/// conflict until it is minimal, offering each smaller one on the way.
///
/// If no schedule is known by then, it seeks one that breaks only deadlines until it is stopped or
/// has shown that there is none.
pub fn explain(
    prepared: &Prepared,
    conflict: Option<&InfeasibleSubset>,
    closest: Option<&Schedule>,
    control: &mut dyn Control,
) -> Result<Option<InfeasibleSubset>, Stopped> {
    let mut closest = Closest::new(prepared, closest);
    closest.seek(control)?;
    let shrink = |conflict| Shrinker::new(prepared, control)?.shrink(conflict);
    let conflict = conflict.map(shrink).transpose()?;
    while closest.is_missing() {
        closest.seek(control)?;
    }
    Ok(conflict)
}
