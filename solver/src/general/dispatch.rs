//! A schedule by a given order of priority, with no search.

use shopfarm_common::attempt::Attempt;
use shopfarm_common::schedule::Schedule;
use shopfarm_common::time::Time;

use super::context::Context;
use super::timetable::{Rule, Timetable};
use super::{Instance, construct};
use crate::runtime::{Control, Stopped};

/// Each operation goes into the earliest gap, the least rank first. It breaks nothing but deadlines.
pub(crate) fn dispatched(
    instance: &Instance,
    attempt: &Attempt,
    ranks: &[Time],
    control: &mut dyn Control,
) -> Result<Option<Schedule>, Stopped> {
    let mut context = Context::new(instance, attempt, control);
    construct::build(&Rule::by(ranks), &mut Timetable::new(&context), &mut context)?;
    Ok(context.ending()?.schedule)
}
