//! The checker. It reads the constraints straight from the problem. With the search it shares only
//! [`Shop`], which says what calendars and setup rows mean.

mod machines;
#[cfg(test)]
mod tests;
mod violation;

use self::machines::Uses;
pub use self::violation::{Bound, Place, Violation};
use crate::problem::{Alternative, Job, MaxDuration, Operation, Problem, StepRules};
use crate::schedule::{Schedule, Span};
use crate::shop::Shop;
use crate::time::Time;

/// Every constraint of a valid `problem` that `schedule` breaks. The schedule may hold anything.
pub fn violations(problem: &Problem, schedule: &Schedule) -> Vec<Violation> {
    let (operations, assignments) = (problem.operation_count(), schedule.assignments.len());
    let is_assigned =
        assignments == operations || (assignments == 0 && !problem.needs_assignments());
    if schedule.spans.len() != operations || !is_assigned {
        let spans =
            if schedule.spans.len() == operations { assignments } else { schedule.spans.len() };
        return vec![Violation::Length { spans, operations }];
    }
    let (shop, firsts) = (Shop::new(problem), problem.first_operations());
    let mut checker = Checker { shop: &shop, schedule, firsts: &firsts, found: Vec::new() };
    let mut uses = Uses::new(problem);
    for (job_index, (job, &first)) in problem.jobs.iter().zip(&firsts).enumerate() {
        for (step, operation) in (1..).zip(&job.operations) {
            let (place, index) = (Place { job: job_index, step }, first + step - 1);
            let (span, assignment) = (schedule.spans[index], schedule.assignment(index, operation));
            checker.check_times(place, job, operation, index);
            match operation.alternative_on(assignment.machine) {
                Some(alternative) => {
                    checker.check_work(place, operation, alternative, span);
                    uses.add(place, operation, span, assignment, &mut checker.found);
                }
                None => {
                    checker.found.push(Violation::Machine { place, machine: assignment.machine })
                }
            }
        }
    }
    uses.check(&shop, &mut checker.found);
    checker.found
}

struct Checker<'a> {
    shop: &'a Shop,
    schedule: &'a Schedule,
    /// By job, the number of its first operation.
    firsts: &'a [usize],
    found: Vec<Violation>,
}

impl Checker<'_> {
    #[inline]
    fn require(
        &mut self,
        (place, bound): (Place, Bound),
        actual: Time,
        holds: impl Fn(&Time, &Time) -> bool,
        limit: Option<Time>,
    ) {
        if let Some(limit) = limit.filter(|limit| !holds(&actual, limit)) {
            self.found.push(Violation::Bound { place, bound, actual, limit });
        }
    }

    /// What holds on any machine.
    fn check_times(&mut self, place: Place, job: &Job, operation: &Operation, index: usize) {
        // Every field is named, so that no new one goes unchecked by accident.
        let &Job { name: _, release, deadline, due: _, weight: _, operations: _ } = job;
        let Operation {
            name: _,
            step_label: _,
            machine: _,
            duration: _,
            max_duration: _,
            min_wait,
            max_wait,
            rules,
        } = operation;
        let StepRules {
            other_alternatives: _,
            needs: _,
            after,
            family: _,
            continuous: _,
            release: own_release,
            deadline: own_deadline,
            start: fixed_start,
        } = &**rules;
        let (spans, Span { start, end }) = (&self.schedule.spans, self.schedule.spans[index]);
        let deadline = deadline.into_iter().chain(*own_deadline).min();
        self.require((place, Bound::Release), start, Time::ge, Some(release).max(*own_release));
        self.require((place, Bound::Deadline), end, Time::le, deadline);
        self.require((place, Bound::FixedStart), start, Time::eq, *fixed_start);
        if place.step > 1 {
            let wait = start.saturating_sub(spans[index - 1].end);
            self.require((place, Bound::MinWait), wait, Time::ge, Some(*min_wait));
            self.require((place, Bound::MaxWait), wait, Time::le, *max_wait);
        }
        for link in after {
            let (end, min_wait) =
                (spans[self.firsts[link.job] + link.operation].end, link.min_wait);
            if start.saturating_sub(end) < min_wait {
                let after = Place { job: link.job, step: link.operation + 1 };
                self.found.push(Violation::Link { place, start, after, end, min_wait });
            }
        }
    }

    /// Whether it does its work, on this alternative, between its start and its end.
    fn check_work(
        &mut self,
        place: Place,
        operation: &Operation,
        alternative: Alternative,
        span: Span,
    ) {
        let (Alternative { machine, duration, max_duration }, Span { start, end }) =
            (alternative, span);
        let (length, needs) = (end.saturating_sub(start), &operation.rules.needs);
        let open = self.shop.working_time(machine, needs);
        if duration == 0 || open.is_always() || length < duration {
            self.require((place, Bound::Duration), length, Time::ge, Some(duration));
            let longest = max_duration.without_pauses(duration);
            return self.require((place, Bound::MaxDuration), length, Time::le, longest);
        }
        let closed_at = |time| {
            let mut needed = needs.iter().map(|need| need.machine);
            let is_closed = |&machine: &usize| !self.shop.open_time(machine).is_open(time);
            Some(machine).filter(is_closed).or_else(|| needed.find(is_closed)).unwrap_or(machine)
        };
        let pause = open.next_closed(start).filter(|&at| at < start.saturating_add(duration));
        let found = match pause {
            Some(at) if at <= start => {
                Some(Violation::Closed { place, start, machine: closed_at(at) })
            }
            Some(at) if operation.rules.continuous => {
                Some(Violation::Pause { place, at, machine: closed_at(at) })
            }
            _ => None,
        };
        self.found.extend(found);
        self.require((place, Bound::Work), open.work(start, end), Time::ge, Some(duration));
        match max_duration {
            MaxDuration::Unstated => {
                self.require((place, Bound::Finish), end, Time::le, open.finish(start, duration));
            }
            MaxDuration::AtMost(most) => {
                self.require((place, Bound::MaxDuration), length, Time::le, Some(most));
            }
            MaxDuration::Unlimited => {}
        }
    }
}
