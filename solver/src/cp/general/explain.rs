//! Turns a propagator's reason into the weakest literals that still imply what is needed of it.

use shopfarm_common::objective::Value;
use shopfarm_common::time::Time;

use super::check::is_borne_out;
use super::domains::Domains;
use super::encoding::{BEGIN, FINISH, Term};
use super::step::{Step, conditions, edge_of};
use crate::cp::core::{Cause, Event, EventIndex, Literal, Reason, SignedVar, ease};

#[inline]
pub fn explain(domains: &Domains, event: &Event, needed: Time, causes: &mut Vec<Cause>) {
    let (trail, encoding) = (&domains.trail, domains.encoding);
    let (spare, known) = (event.value - needed, causes.len());
    let implied = Literal { var: event.var, value: needed };
    match event.reason {
        Reason::Given | Reason::Clause { .. } => return,
        Reason::Edge { source, .. }
        | Reason::Setup { source, .. }
        | Reason::Work { source, .. } => {
            let conditions = conditions(encoding, event.reason, event.var as usize & 1);
            causes.extend(conditions.map(|it| trail.boolean_cause(it)));
            let mut value = trail.event(source).value - spare;
            if !matches!(event.reason, Reason::Edge { .. })
                && let Some((step, _)) = Step::behind(domains, implied, event.reason)
            {
                value = step.before(encoding, needed).min(value + spare);
            }
            causes.push(trail.cause_from(source, value));
        }
        Reason::NoRoom { first, second } => {
            let sum = trail.event(first).value + trail.event(second).value;
            let overlap = sum + crossing_offset(domains, event.var);
            causes.extend(ease(trail, first.max(second), first.min(second), overlap - 1));
        }
        Reason::Transitive { first, second } => {
            let ([one, other], [next, _]) = (encoding.ordered(first), encoding.ordered(second));
            let middle = encoding.interval(if other == next { other } else { one });
            causes.extend([first, second, middle.presence].map(|it| trail.boolean_cause(it)));
        }
        Reason::Implied { by } => causes.push(trail.boolean_cause(by)),
        Reason::Stored { start, end } => {
            causes.extend(
                trail.store[start as usize..end as usize].iter().map(|&it| trail.cause(it)),
            );
        }
        Reason::Sliding { start, end } => {
            for &Literal { var, value } in &trail.store[start as usize..end as usize] {
                let is_bound = (2..encoding.first_presence).contains(&var);
                causes.push(
                    trail.cause(Literal {
                        var,
                        value: if is_bound { value - spare } else { value },
                    }),
                );
            }
        }
        Reason::Options { before } => explain_options(domains, implied, before, causes),
        // It rests on the limit, which the witnesses need not keep.
        Reason::Sum { term, before } => return explain_sum(domains, term, needed, before, causes),
    }
    debug_assert!(
        is_borne_out(domains, &causes[known..], implied),
        "wrong explanation of {event:?}"
    );
}

/// What two bounds that leave no room for the opposite of a Boolean need added, to pass 0.
#[inline]
fn crossing_offset(domains: &Domains, boolean: SignedVar) -> Time {
    let encoding = domains.encoding;
    if boolean < encoding.first_precedence {
        let times = encoding.task(encoding.option_of(boolean)).times;
        times[0][BEGIN].offset + times[1][FINISH].offset
    } else if boolean < encoding.first_switch() {
        let [first, second] = encoding.ordered(boolean).map(|it| encoding.interval(it));
        second.times[0][FINISH].offset
            + encoding.gap(second, first, 0)
            + first.times[1][FINISH].offset
    } else {
        edge_of(domains, boolean ^ 1, 0).expect("only an edge can lack room").offset()
    }
}

/// Each option is absent, or has the bound.
fn explain_options(
    domains: &Domains,
    implied: Literal,
    before: EventIndex,
    causes: &mut Vec<Cause>,
) {
    let (trail, encoding, direction) = (&domains.trail, domains.encoding, implied.var as usize & 1);
    let operation = encoding.task(encoding.owner(implied.var));
    let side = if operation.times[direction][BEGIN].var == implied.var { BEGIN } else { FINISH };
    let time = implied.value + operation.times[direction][side].offset;
    for option in encoding.options(operation) {
        let (bound, absence) = (option.times[direction][side].at_least(time), option.presence ^ 1);
        let cause = Some(bound)
            .filter(|&bound| trail.holds(bound) && !trail.is_fact(Literal::boolean(absence)))
            .map(|bound| trail.cause(bound));
        causes.push(cause.filter(|it| it.event < before).unwrap_or(trail.boolean_cause(absence)));
    }
}

/// The other terms leave no room for more of this one. With no such term, they are too much alone.
fn explain_sum(
    domains: &Domains,
    own: u32,
    needed: Time,
    before: EventIndex,
    causes: &mut Vec<Cause>,
) {
    let (trail, terms) = (&domains.trail, &domains.encoding.terms);
    let one_more = |term: &Term| term.weight * Value::from(1 - needed + term.amount.offset);
    let mut spare =
        terms.get(own as usize).map_or(0, one_more) - domains.sum_limit.unwrap_or(0) - 1;
    // Each holds its term's number for now.
    let known = causes.len();
    for (number, term) in (0..).zip(terms).filter(|&(number, _)| number != Time::from(own)) {
        let mut event = trail.latest[term.amount.var as usize];
        while event >= before {
            event = trail.event(event).previous;
        }
        let amount = amount_at(domains, term, event);
        spare += term.weight * Value::from(amount);
        if amount > 0 && trail.event(event).level > 0 {
            causes.push(Cause { event, value: number });
        }
    }
    // What is to spare goes first on reaching earlier events, from the newest on.
    causes[known..].sort_unstable_by_key(|cause| std::cmp::Reverse(cause.event));
    for cause in &mut causes[known..] {
        let term = &terms[cause.value as usize];
        while amount_at(domains, term, cause.event) > 0 && trail.event(cause.event).level > 0 {
            let previous = trail.event(cause.event).previous;
            let fall = amount_at(domains, term, cause.event) - amount_at(domains, term, previous);
            if term.weight * Value::from(fall) > spare {
                break;
            }
            (spare, cause.event) = (spare - term.weight * Value::from(fall), previous);
        }
    }
    for cause in &mut causes[known..] {
        let (term, event) = (&terms[cause.value as usize], trail.event(cause.event));
        *cause = if amount_at(domains, term, cause.event) == 0 || event.level == 0 {
            Cause { event: 0, value: 1 }
        } else {
            let fall = if spare < term.weight { 0 } else { spare / term.weight };
            spare -= fall * term.weight;
            Cause { event: cause.event, value: event.value - fall as Time }
        };
    }
}

/// Event 0 stands for a Boolean that is not set.
fn amount_at(domains: &Domains, term: &Term, event: EventIndex) -> Time {
    if event == 0 { 0 } else { (domains.trail.event(event).value + term.amount.offset).max(0) }
}
