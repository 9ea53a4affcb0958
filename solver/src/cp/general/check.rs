//! Checks explanations against known schedules, sharing no logic with the propagators.

use shopfarm_common::time::Time;

use super::domains::Domains;
use super::encoding::ABSENT;
use super::switches::Meaning;
use crate::cp::core::{Cause, Literal, SignedVar};
use crate::general::solution::Placement;

/// Whether the causes hold, and no witness has them all without what they explain.
pub fn is_borne_out(domains: &Domains, causes: &[Cause], implied: Literal) -> bool {
    let literal = |it: &Cause| Literal { var: domains.trail.event(it.event).var, value: it.value };
    causes.iter().all(|cause| domains.trail.event(cause.event).value >= cause.value)
        && domains.witnesses.iter().all(|witness| {
            holds(domains, witness, implied)
                || !causes.iter().all(|it| holds(domains, witness, literal(it)))
        })
}

pub fn holds(domains: &Domains, solution: &[Placement], literal: Literal) -> bool {
    let value = value_of(domains, solution, literal.var & !1);
    (if literal.var & 1 == 0 { value } else { -value }) >= literal.value
}

fn value_of(domains: &Domains, solution: &[Placement], var: SignedVar) -> Time {
    let (encoding, model) = (domains.encoding, domains.encoding.model);
    let placed = |task: u32| {
        let (task, it) = (encoding.task(task), solution[encoding.task(task).operation as usize]);
        (!task.is_option() || (task.alternative, task.unit) == (it.alternative, it.unit))
            .then_some(it)
    };
    // Of two that coincide, the one with the lower number counts as first.
    let rank = |number: u32| Some((placed(encoding.interval(number).task)?.span(), number));
    if var == 0 {
        return 1;
    } else if var < encoding.first_presence {
        let (times, it) = (encoding.task(encoding.owner(var)).times, placed(encoding.owner(var)));
        let ([start, end], [late_end, late_start]) =
            (times[0], times[1].map(|view| view.negated()));
        return match it {
            None if [start.var, end.var].contains(&var) => ABSENT,
            None => -ABSENT,
            Some(it) => {
                [(start, it.start), (end, it.end), (late_start, it.start), (late_end, it.end)]
                    .iter()
                    .find_map(|(view, time)| (view.var == var).then_some(time - view.offset))
                    .expect("a point is one of its task's times")
            }
        };
    }
    Time::from(if var < encoding.first_precedence {
        placed(encoding.option_of(var)).is_some()
    } else if var < encoding.first_switch() {
        let [first, second] = encoding.ordered(var).map(rank);
        first.zip(second).is_none_or(|(first, second)| first < second)
    } else {
        let of = |operation: u32| solution[operation as usize];
        match domains.switches.of(var).meaning {
            Meaning::Lasts(it) => of(it).start < of(it).end,
            Meaning::Late(it) => of(it).end > model.jobs[model.operation(it).job as usize].due,
            Meaning::Before([first, second]) => of(first).end <= of(second).start,
            Meaning::Kept(_) => true,
            Meaning::Next([first, second]) => {
                let all = encoding.sequences[encoding.interval(first).sequence as usize]
                    .intervals
                    .clone();
                let next = all.filter_map(rank).filter(|&it| Some(it) > rank(first)).min();
                rank(first).is_some() && next.is_some() && next == rank(second)
            }
        }
    })
}
