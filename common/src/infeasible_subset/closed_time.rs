//! The words for a step that closed time leaves no room for.

use super::words::machine_names;
use crate::problem::{Alternative, MaxDuration, Operation, Problem};
use crate::shop::Shop;
use crate::time::Time;

/// A sentence goes through no more alternatives than this.
const MOST_ALTERNATIVES: usize = 3;

/// What follows "step 2". It is ready at `from`.
pub(super) fn cause(problem: &Problem, operation: &Operation, from: Time) -> String {
    let (shop, count) = (Shop::new(problem), operation.alternatives().count());
    let causes = operation.alternatives().take(MOST_ALTERNATIVES);
    let causes: Vec<_> = causes.map(|it| cause_on(problem, &shop, operation, it, from)).collect();
    let rest =
        if count > MOST_ALTERNATIVES { "; and its other machines have no room either" } else { "" };
    causes.join("; or it ") + rest
}

fn cause_on(
    problem: &Problem,
    shop: &Shop,
    operation: &Operation,
    alternative: Alternative,
    from: Time,
) -> String {
    let (Alternative { machine, duration, max_duration }, rules) = (alternative, &operation.rules);
    let (time, open) = (&problem.time, shop.working_time(machine, &rules.needs));
    let (work, moment) = (time.length(duration), time.moment(from));
    let needed = [machine].into_iter().chain(rules.needs.iter().map(|need| need.machine));
    let closing: Vec<_> = needed.filter(|&it| !shop.open_time(it).is_always()).collect();
    let closed_at = |at| {
        let closed = closing.iter().find(|&&it| !shop.open_time(it).is_open(at));
        machine_names(problem, &[closed.copied().unwrap_or(machine)])
    };
    let place = machine_names(problem, &closing);
    let is_open = if closing.len() > 1 { "are open together" } else { "is open" };
    let (longest, limit) = match max_duration {
        _ if rules.continuous => (duration, "without a pause".into()),
        MaxDuration::AtMost(most) if most == duration => (most, "without a pause".into()),
        MaxDuration::AtMost(most) => (most, format!("of work within {}", time.length(most))),
        _ => (Time::MAX, String::new()),
    };
    let pause = open.next_closed(from).unwrap_or(from);
    match open.finish(from, duration) {
        _ if rules.start.is_some() && duration > 0 && !open.is_open(from) => {
            format!("must start at {moment}, when {} is closed", closed_at(from))
        }
        None => match open.work(from, Time::MAX) {
            0 => format!(
                "needs {work}, and {place} {} from {moment} on",
                is_open.replace(" open", " never open")
            ),
            left => format!(
                "needs {work}, and from {moment} on {place} {is_open} for only {}",
                time.length(left)
            ),
        },
        Some(finish) if rules.start.is_some() && finish - from > longest => {
            format!(
                "must start at {moment} and needs {work} {limit}, and {} closes at {}",
                closed_at(pause),
                time.moment(pause)
            )
        }
        _ if open.first_fit(from, duration, longest).is_none() => {
            let most = time.length(open.longest_stretch(from).unwrap_or(0));
            format!(
                "needs {work} {limit}, and from {moment} on {place} {is_open} for at most {most} at a time"
            )
        }
        _ if shop.has_setups(machine) => {
            format!("has no room on {} after its setup", machine_names(problem, &[machine]))
        }
        _ => {
            format!("cannot keep the job's maximum waits on {}", machine_names(problem, &[machine]))
        }
    }
}
