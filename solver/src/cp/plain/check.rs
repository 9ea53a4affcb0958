//! Checks an explanation in debug builds, sharing no logic with the propagators.
//!
//! The causes and the opposite of what they explain must contradict each other plainly: by longest
//! paths, by too much work in a machine's window, or by precedences in a circle.

use std::collections::{BTreeMap, VecDeque};

use shopfarm_common::time::Time;

use super::domains::Domains;
use super::encoding::Encoding;
use crate::cp::core::{ALWAYS, AffineView, Cause, Literal, SignedVar};

/// Where a path starts when nothing is known of its first point.
const FAR_PAST: Time = Time::MIN / 4;

/// By signed variable, its bound and the number of edges on the path that gave it.
type Bounds = BTreeMap<SignedVar, (Time, usize)>;

pub fn implies(domains: &Domains, causes: &[Cause], implied: Literal) -> bool {
    let (trail, encoding) = (&domains.trail, domains.encoding);
    let literals =
        causes.iter().map(|it| Literal { var: trail.event(it.event).var, value: it.value });
    let (precedences, bounds): (Vec<_>, Vec<_>) = (literals.chain([implied.negated()]))
        .filter(|literal| literal.var != ALWAYS)
        .partition(|literal| literal.var >= encoding.first_precedence);
    let ordered: Vec<[u32; 2]> = precedences.iter().map(|it| encoding.ordered(it.var)).collect();
    // Most explanations hold without the fixed edges, which are slow to follow.
    let is_refuted = |follows_fixed| {
        longest_paths(encoding, &bounds, &ordered, follows_fixed)
            .is_none_or(|it| has_overload(encoding, &it))
    };
    causes.iter().all(|cause| trail.event(cause.event).value >= cause.value)
        && (is_refuted(false) || is_refuted(true) || has_circle(encoding, &ordered))
}

/// `None` if some window is empty, or a cycle gains time.
fn longest_paths(
    encoding: &Encoding,
    known: &[Literal],
    ordered: &[[u32; 2]],
    follows_fixed: bool,
) -> Option<Bounds> {
    let mut edges = Vec::new();
    for [first, second] in ordered.iter().map(|pair| pair.map(|it| encoding.interval(it))) {
        edges.extend([(first.finish[0], second.begin(0)), (second.finish[1], first.begin(1))]);
    }
    let sources = edges.iter().map(|(from, _)| Literal { var: from.var, value: FAR_PAST });
    let mut queue: VecDeque<_> = known.iter().copied().chain(sources).map(|it| (it, 0)).collect();
    let mut bounds = Bounds::new();
    while let Some((Literal { var, value }, length)) = queue.pop_front() {
        if bounds.get(&var).is_some_and(|&(held, _)| held >= value) {
            continue;
        }
        bounds.insert(var, (value, length));
        if length >= bounds.len()
            || bounds.get(&(var ^ 1)).is_some_and(|&(other, _)| value + other > 0)
        {
            return None;
        }
        let chosen = edges.iter().filter(|(from, _)| from.var == var);
        queue.extend(chosen.map(|(from, to)| (to.at_least(value + from.offset), length + 1)));
        let fixed = encoding.edges.of(var).iter().filter(|_| follows_fixed);
        queue.extend(
            fixed.map(|to| (Literal { var: to.var, value: value + to.offset }, length + 1)),
        );
    }
    Some(bounds)
}

fn has_overload(encoding: &Encoding, bounds: &Bounds) -> bool {
    let least = |view: AffineView| Some(bounds.get(&view.var)?.0 + view.offset);
    let intervals =
        bounds.keys().filter(|&var| var & 1 == 0).flat_map(|&var| encoding.finishing.of(var));
    let window = |&number: &u32| {
        let it = encoding.interval(number);
        Some((it.machine, -least(it.begin(1))?, least(it.begin(0))?, it.duration))
    };
    let mut windows: Vec<_> = intervals.filter_map(window).collect();
    windows.sort_unstable();
    windows.iter().any(|&(machine, _, from, _)| {
        let mut busy_until = from;
        let mut inside = windows.iter().filter(|it| it.0 == machine && it.2 >= from);
        inside.any(|&(_, until, _, duration)| {
            busy_until += duration;
            busy_until > until
        })
    })
}

/// A circle of intervals of length 0 breaks no time, but a schedule never needs one.
fn has_circle(encoding: &Encoding, ordered: &[[u32; 2]]) -> bool {
    let Some(&[first, _]) = ordered.first() else { return false };
    let machine = &encoding.machines[encoding.interval(first).machine as usize];
    let mut left: Vec<u32> = (machine.start as u32..machine.end as u32).collect();
    let precedes = |a: u32, b: u32| {
        ordered.contains(&[a, b])
            || (a != b && encoding.precedence(encoding.interval(a), b, 0) == ALWAYS)
    };
    while let Some(place) = left.iter().position(|&b| !left.iter().any(|&a| precedes(a, b))) {
        left.swap_remove(place);
    }
    !left.is_empty()
}
