//! The shop in a form that reads the same forwards and backwards.
//!
//! A deadline becomes a tail: the time from it to the last of all deadlines. The length of a
//! schedule is its greatest end plus tail, so the least length has the least greatest lateness.
//! Running time backwards swaps releases with tails and keeps every length.
//!
//! A schedule is known by its starts: an operation ends as soon as it may.

use std::ops::Range;

use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use crate::shop::Shop;

/// Stands for an absent maximum. A few of these can be added to any time without overflow.
pub(crate) const UNLIMITED: Time = 1 << 60;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub machine: u32,
    pub job: u32,
    pub duration: Time,
    pub max_duration: Time,
    /// 0 on a job's first step.
    pub min_wait: Time,
    /// Unlimited on a job's first step, so no maximum reaches from one job into another.
    pub max_wait: Time,
}

#[derive(Clone, Debug)]
pub(crate) struct Route {
    pub steps: Range<usize>,
    pub release: Time,
    pub tail: Time,
}

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub steps: Vec<Step>,
    pub routes: Vec<Route>,
    pub machine_count: usize,
    pub has_max_waits: bool,
    /// No job is late in a schedule of this length.
    pub target: Time,
}

impl Layout {
    pub(crate) fn new(shop: &Shop, deadlines: &[Time]) -> Self {
        let steps = shop.tasks.iter().map(|task| Step {
            machine: task.machine as u32,
            job: task.job as u32,
            duration: task.duration,
            max_duration: task.max_duration.unwrap_or(UNLIMITED),
            min_wait: task.min_wait,
            max_wait: task.max_wait.unwrap_or(UNLIMITED),
        });
        let routes = shop.jobs.iter().map(|job| Route {
            steps: job.tasks.clone(),
            release: job.release,
            tail: 0,
        });
        let mut layout = Self {
            steps: steps.collect(),
            routes: routes.collect(),
            machine_count: shop.machines.len(),
            has_max_waits: shop.tasks.iter().any(|task| task.max_wait.is_some()),
            target: 0,
        };
        layout.aim_at(deadlines.iter().copied());
        layout
    }

    pub(crate) fn aim_at(&mut self, deadlines: impl Iterator<Item = Time> + Clone) {
        // No problem has an earlier deadline, but a makespan limit may be any number.
        let deadlines = deadlines.map(|deadline| deadline.max(-(1 << 55)));
        self.target = deadlines.clone().max().unwrap_or(0);
        for (route, deadline) in self.routes.iter_mut().zip(deadlines) {
            route.tail = self.target - deadline;
        }
    }

    /// The same shop with time running backwards. Steps and jobs are numbered from the other end.
    pub(crate) fn mirrored(&self) -> Self {
        let (step_count, last_job) = (self.steps.len(), self.routes.len() as u32 - 1);
        let steps = (0..step_count).rev().map(|index| {
            let Step { min_wait, max_wait, .. } = self.steps[(index + 1) % step_count];
            Step { job: last_job - self.steps[index].job, min_wait, max_wait, ..self.steps[index] }
        });
        let routes = self.routes.iter().rev().map(|route| Route {
            steps: step_count - route.steps.end..step_count - route.steps.start,
            release: route.tail,
            tail: route.release,
        });
        Self { steps: steps.collect(), routes: routes.collect(), ..*self }
    }

    /// The same schedule in the mirrored shop.
    pub(crate) fn mirror(&self, starts: &[Time]) -> Vec<Time> {
        let length = self.length(starts);
        (0..starts.len()).rev().map(|index| length - self.end(starts, index)).collect()
    }

    /// A step holds its machine until the next one is within its greatest wait.
    pub(crate) fn end(&self, starts: &[Time], index: usize) -> Time {
        let done = starts[index] + self.steps[index].duration;
        self.steps.get(index + 1).map_or(done, |next| done.max(starts[index + 1] - next.max_wait))
    }

    pub(crate) fn spans(&self, starts: &[Time]) -> Vec<Span> {
        let span = |(index, &start)| Span { start, end: self.end(starts, index) };
        starts.iter().enumerate().map(span).collect()
    }

    pub(crate) fn route_end(&self, starts: &[Time], route: &Route) -> Time {
        let last = route.steps.end - 1;
        starts[last] + self.steps[last].duration
    }

    pub(crate) fn length(&self, starts: &[Time]) -> Time {
        let lengths = self.routes.iter().map(|route| self.route_end(starts, route) + route.tail);
        lengths.max().unwrap_or(0)
    }

    /// For each step, the least time from its start to the end of its job's tail.
    pub(crate) fn remaining_work(&self) -> Vec<Time> {
        let mut remaining = vec![0; self.steps.len()];
        for route in &self.routes {
            let mut after = route.tail;
            for index in route.steps.clone().rev() {
                remaining[index] = after + self.steps[index].duration;
                after = remaining[index] + self.steps[index].min_wait;
            }
        }
        remaining
    }

    /// No schedule is shorter than a job, or than a machine's load with the least before and after it.
    pub(crate) fn least_length(&self) -> Time {
        let mut machines = vec![(UNLIMITED, 0, UNLIMITED); self.machine_count];
        let mut least = 0;
        for route in &self.routes {
            let steps = &self.steps[route.steps.clone()];
            let work: Time = steps.iter().map(|step| step.min_wait + step.duration).sum();
            let length = route.release + work + route.tail;
            least = least.max(length);
            let mut time = route.release;
            for step in steps {
                let (before, load, after) = &mut machines[step.machine as usize];
                *before = (time + step.min_wait).min(*before);
                time += step.min_wait + step.duration;
                *load += step.duration;
                *after = (length - time).min(*after);
            }
        }
        let used = machines.iter().filter(|&&(before, ..)| before < UNLIMITED);
        used.map(|(before, load, after)| before + load + after).fold(least, Time::max)
    }
}
