//! Keeps a task's start in open time, and its end where its work is done.

use super::edges::push_for;
use crate::cp::core::{Conflict, Literal, Reason, SignedVar};
use crate::cp::general::domains::Domains;
use crate::cp::general::encoding::{BEGIN, FINISH, Side};
use crate::cp::general::step::first_work;
use crate::general::model::FORWARDS;
use crate::runtime::Meter;

#[inline]
pub fn propagate(
    task: u32,
    var: SignedVar,
    domains: &mut Domains,
    meter: &mut Meter,
) -> Result<(), Conflict> {
    let (encoding, direction, source) =
        (domains.encoding, var as usize & 1, domains.trail.latest[var as usize]);
    let times = encoding.task(task).times[direction];
    let side = Side::from(var == times[FINISH].var);
    // An end that may be held back says nothing of the start, and nothing bounds it from above.
    let is_held = encoding.task(task).way.longest_hold > 0;
    let is_own = matches!(domains.trail.event(source).reason, Reason::Work { .. });
    if is_own || (is_held && direction == FORWARDS && side == FINISH) {
        return Ok(());
    }
    meter.count(20);
    let span = first_work(encoding, task, direction, side, domains.trail.bound(var));
    let reason = Reason::Work { source, task };
    for to in
        [FINISH, BEGIN].into_iter().filter(|&to| !is_held || direction == FORWARDS || to == FINISH)
    {
        let literal = Literal { var: times[to].var, value: span[to] };
        if to != side {
            push_for(literal, reason, domains, meter)?;
        } else if !domains.trail.holds(literal) {
            domains.raise(literal, reason)?;
        }
    }
    Ok(())
}
