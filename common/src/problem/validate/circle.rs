//! Finds links that run in a circle, by a depth-first search from each operation backwards.

use super::fault::{Faults, Item, Place};
use crate::problem::{JobIndex, Problem};

const MOST_NAMED: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    NotYet,
    OnPath,
    Done,
}

/// An operation on the search's path.
#[derive(Clone, Copy)]
struct Waiting {
    job: JobIndex,
    operation: usize,
    /// How many of its predecessors were tried: first its links, then the step before it.
    tried: usize,
}

impl Problem {
    pub(super) fn validate_order(&self, faults: &mut Faults) {
        let Some(circle) = self.circle() else { return };
        let links = |it: &Waiting| self.jobs[it.job].operations[it.operation].rules.after.len();
        let Some(first) = circle.iter().position(|it| it.tried <= links(it)) else { return };
        // Steps that a job only passes through would make the circle hard to see.
        let before = |place: usize| &circle[(place + circle.len() - 1) % circle.len()];
        let at_link =
            |&place: &usize| [&circle[place], before(place)].iter().any(|it| it.tried <= links(it));
        let name = |place: usize| {
            let Waiting { job, operation, .. } = circle[place];
            format!("{:?} step {}", self.jobs[job].name, operation + 1)
        };
        let mut places = (first..circle.len()).chain(0..first).filter(at_link);
        let mut names: Vec<String> = places.by_ref().take(MOST_NAMED).map(name).collect();
        names.extend(Some(places.count()).filter(|&more| more > 0).map(|n| format!("{n} more")));
        names.push(name(first));
        let cause = format!("the links run in a circle: {}", names.join(" is after "));
        let Waiting { job, operation, tried } = circle[first];
        let item = Some(Item::Link(tried - 1));
        faults.add(Place::Operation(job, operation), item, Some(("after", cause)));
    }

    /// Each is after the next, and the last is after the first.
    fn circle(&self) -> Option<Vec<Waiting>> {
        let firsts = self.first_operations();
        let mut visits = vec![Visit::NotYet; self.operation_count()];
        let mut path = Vec::new();
        for (job, last) in self.jobs.iter().map(|it| it.operations.len() - 1).enumerate() {
            let mut next = Some((job, last));
            loop {
                if let Some((job, operation)) = next {
                    match visits[firsts[job] + operation] {
                        Visit::NotYet => {
                            visits[firsts[job] + operation] = Visit::OnPath;
                            path.push(Waiting { job, operation, tried: 0 });
                        }
                        Visit::OnPath => {
                            let is_it = |it: &Waiting| (it.job, it.operation) == (job, operation);
                            return Some(path.split_off(path.iter().position(is_it)?));
                        }
                        Visit::Done => {}
                    }
                }
                let Some(Waiting { job, operation, tried }) = path.last_mut() else { break };
                let links = &self.jobs[*job].operations[*operation].rules.after;
                let step_before = operation.checked_sub(1).filter(|_| *tried == links.len());
                next = (links.get(*tried).map(|link| (link.job, link.operation)))
                    .or(step_before.map(|before| (*job, before)));
                *tried += 1;
                if next.is_none() {
                    visits[firsts[*job] + *operation] = Visit::Done;
                    path.pop();
                }
            }
        }
        None
    }
}
