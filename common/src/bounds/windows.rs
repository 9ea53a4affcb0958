//! When each operation can run, by its job, its links and its calendars, if no other is in its way.

use super::chain::{ANY_TIME, Chains, earliest_span};
use super::least_setups::LeastSetups;
use super::{Obstacle, Shortfall};
use crate::problem::{Job, JobIndex, Operation, Problem};
use crate::schedule::Span;
use crate::shop::Shop;
use crate::time::Time;

/// Far past every horizon. A latest finish that is not half as far is a real one.
pub(super) const FAR: Time = 1 << 57;

/// By when a step of a job must or should end.
pub(super) type Deadlines<'a> = &'a dyn Fn(&Job, &Operation) -> Option<Time>;

/// One side of each operation's window, and the operation that sets it, if one does.
pub(super) struct Edges<T> {
    pub times: Vec<T>,
    pub causes: Vec<Option<usize>>,
}

pub(super) struct Windows<'a> {
    pub problem: &'a Problem,
    pub shop: &'a Shop,
    pub setups: LeastSetups,
    /// By job, the number of its first operation.
    pub firsts: Vec<usize>,
    /// By operation.
    pub steps: Vec<(JobIndex, &'a Operation)>,
    pub earliest: Edges<Span>,
    /// Each operation comes after all that it waits for.
    order: Vec<usize>,
}

impl<'a> Windows<'a> {
    /// The inner error is a step that has no place, however late it may be.
    pub fn new<Stop>(
        problem: &'a Problem,
        shop: &'a Shop,
        spend: &mut impl FnMut(usize) -> Result<(), Stop>,
    ) -> Result<Result<Self, Shortfall>, Stop> {
        let jobs = problem.jobs.iter().enumerate();
        let steps: Vec<_> =
            jobs.flat_map(|(job, it)| it.operations.iter().map(move |it| (job, it))).collect();
        let (firsts, count) = (problem.first_operations(), steps.len());
        let times = vec![Span { start: ANY_TIME, end: ANY_TIME }; count];
        let mut windows = Self {
            problem,
            shop,
            setups: LeastSetups::new(problem, shop, spend)?,
            order: linked_order(problem, &firsts, spend)?,
            firsts,
            steps,
            earliest: Edges { times, causes: vec![None; count] },
        };
        let mut shortfall = windows.push_forwards(spend)?;
        if shortfall.is_none() && problem.operations().any(|it| it.max_wait.is_some()) {
            shortfall = windows.keep_max_waits(spend)?;
        }
        Ok(shortfall.map_or(Ok(windows), Err))
    }

    /// The operations that must end before this one starts, each with the least wait.
    fn predecessors(&self, index: usize) -> impl Iterator<Item = (usize, Time)> {
        let (job, operation) = self.steps[index];
        let links = operation.rules.after.iter();
        let own = (index > self.firsts[job]).then(|| (index - 1, operation.min_wait));
        links.map(|link| (self.firsts[link.job] + link.operation, link.min_wait)).chain(own)
    }

    /// No time goes back from what it is, which a job's own rules must have set.
    fn push_forwards<Stop>(
        &mut self,
        spend: &mut impl FnMut(usize) -> Result<(), Stop>,
    ) -> Result<Option<Shortfall>, Stop> {
        for &index in &self.order {
            let ((job, operation), mut floor) = (self.steps[index], self.earliest.times[index]);
            spend(100 * (1 + operation.rules.other_alternatives.len()))?;
            floor.start = floor.start.max(self.problem.jobs[job].release);
            let ready =
                |(before, wait): (usize, Time)| (self.earliest.times[before].end + wait, before);
            let last = self.predecessors(index).map(ready).max_by_key(|&(time, _)| time);
            let last = last.filter(|&(time, _)| time > floor.start);
            self.earliest.causes[index] = last.map(|(_, before)| before);
            floor.start = last.map_or(floor.start, |(time, _)| time);
            let set_up = |machine| self.setups.of(machine, operation.rules.family).first_start;
            match earliest_span(self.shop, operation, floor, set_up) {
                Ok(span) => self.earliest.times[index] = span,
                Err(mut obstacle) => {
                    // What it waits for is not to blame if it has no room at any time.
                    let unlinked = Span { start: self.problem.jobs[job].release, ..floor };
                    if let Err(own @ Obstacle::ClosedTime { .. }) =
                        earliest_span(self.shop, operation, unlinked, set_up)
                    {
                        (obstacle, self.earliest.causes[index]) = (own, None);
                    }
                    return Ok(Some(self.shortfall(index, obstacle)));
                }
            }
            if operation.rules.start.is_some() {
                self.earliest.causes[index] = None;
            }
        }
        Ok(None)
    }

    /// Starts again from each job's own earliest times.
    fn keep_max_waits<Stop>(
        &mut self,
        spend: &mut impl FnMut(usize) -> Result<(), Stop>,
    ) -> Result<Option<Shortfall>, Stop> {
        let mut chains = Chains::new(self.problem, self.shop);
        self.earliest.causes.fill(None);
        for (index, (job, &first)) in self.problem.jobs.iter().zip(&self.firsts).enumerate() {
            let set_up = |place: usize, machine, _: &[Span]| {
                self.setups.of(machine, job.operations[place].rules.family).first_start
            };
            chains.allow_for(job);
            match chains.earliest(index, set_up, spend)? {
                Ok(spans) => {
                    self.earliest.times[first..first + spans.len()].copy_from_slice(&spans)
                }
                Err(place) => return Ok(Some(self.shortfall(first + place, Obstacle::MaxWait))),
            }
        }
        self.push_forwards(spend)
    }

    pub fn shortfall(&self, index: usize, obstacle: Obstacle) -> Shortfall {
        let (job, jobs) =
            (self.steps[index].0, self.jobs_behind(&[index], &[&self.earliest.causes]));
        Shortfall::Step { jobs, job, place: index - self.firsts[job], obstacle }
    }

    /// The jobs of these operations, and of those that cause their times.
    pub fn jobs_behind(&self, operations: &[usize], causes: &[&[Option<usize>]]) -> Vec<JobIndex> {
        let mut is_named = vec![false; self.firsts.len()];
        for causes in causes {
            let mut is_seen = vec![false; self.steps.len()];
            for &first in operations {
                let chain = std::iter::successors(Some(first), |&index| causes[index]);
                for index in
                    chain.take_while(|&index| !std::mem::replace(&mut is_seen[index], true))
                {
                    is_named[self.steps[index].0] = true;
                }
            }
        }
        (0..is_named.len()).filter(|&job| is_named[job]).collect()
    }

    /// By when each operation has done its work, if every deadline is eased alike. Its earliest
    /// end must meet that deadline.
    pub fn latest_finishes<Stop>(
        &self,
        deadlines: Deadlines,
        ease: Time,
        spend: &mut impl FnMut(usize) -> Result<(), Stop>,
    ) -> Result<Edges<Time>, Stop> {
        let (mut times, mut causes) = (vec![FAR; self.steps.len()], vec![None; self.steps.len()]);
        for &index in self.order.iter().rev() {
            let (job, operation) = self.steps[index];
            spend(80 * (1 + operation.rules.other_alternatives.len()))?;
            let deadline = deadlines(&self.problem.jobs[job], operation).map(|it| it + ease);
            if let Some(deadline) = deadline.filter(|&deadline| deadline <= times[index]) {
                (times[index], causes[index]) = (deadline, None);
            }
            let (mut start, mut finish) = (ANY_TIME, ANY_TIME);
            for it in operation.alternatives() {
                let open = self.shop.working_time(it.machine, &operation.rules.needs);
                if let Some(own) =
                    operation.rules.start.or_else(|| open.start_for(times[index], it.duration))
                {
                    (start, finish) =
                        (start.max(own), finish.max(open.finish(own, it.duration).unwrap_or(own)));
                }
            }
            if operation.rules.start.is_some() && finish <= times[index] {
                causes[index] = None;
            }
            times[index] = times[index].min(finish);
            for (before, wait) in self.predecessors(index) {
                if start - wait < times[before] {
                    (times[before], causes[before]) = (start - wait, Some(index));
                }
            }
        }
        Ok(Edges { times, causes })
    }
}

fn linked_order<Stop>(
    problem: &Problem,
    firsts: &[usize],
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Vec<usize>, Stop> {
    let (mut order, mut placed) = (Vec::new(), vec![0; firsts.len()]);
    // Jobs, each with how many of its steps are wanted.
    let mut wanted: Vec<_> =
        problem.jobs.iter().map(|job| job.operations.len()).enumerate().rev().collect();
    while let Some(&(job, count)) = wanted.last() {
        spend(10)?;
        if placed[job] >= count {
            wanted.pop();
            continue;
        }
        let (links, before) =
            (&problem.jobs[job].operations[placed[job]].rules.after, wanted.len());
        let missing = links.iter().filter(|link| placed[link.job] <= link.operation);
        wanted.extend(missing.map(|link| (link.job, link.operation + 1)));
        if wanted.len() == before {
            order.push(firsts[job] + placed[job]);
            placed[job] += 1;
        }
    }
    Ok(order)
}
