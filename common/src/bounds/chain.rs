//! The earliest times of one job's steps. Where a step has a choice, it gets the least start and the
//! least end of its alternatives.

use super::Obstacle;
use crate::problem::{Alternative, Job, JobIndex, MachineIndex, MaxDuration, Operation, Problem};
use crate::schedule::Span;
use crate::shop::Shop;
use crate::time::Time;

/// Before every time.
pub(super) const ANY_TIME: Time = Time::MIN / 4;

/// How many steps may be timed: a start for the whole problem, and more for each operation.
const FIRST_ALLOWANCE: usize = 1_000_000;
const ALLOWANCE_PER_OPERATION: usize = 200;

/// The step starts and ends no earlier than `floor`. `set_up` says from when a machine can take it.
pub(super) fn earliest_span(
    shop: &Shop,
    operation: &Operation,
    floor: Span,
    set_up: impl Fn(MachineIndex) -> Option<Time>,
) -> Result<Span, Obstacle> {
    let from = operation.rules.release.map_or(floor.start, |release| release.max(floor.start));
    let (mut least, mut least_ready) = (None::<Span>, None::<Time>);
    for alternative in operation.alternatives() {
        let Some(ready) = set_up(alternative.machine).map(|time| time.max(from)) else { continue };
        least_ready = Some(least_ready.map_or(ready, |least| least.min(ready)));
        if let Some(span) = span_on(shop, operation, alternative, Span { start: ready, ..floor }) {
            let Span { start, end } = least.unwrap_or(span);
            least = Some(Span { start: start.min(span.start), end: end.min(span.end) });
        }
    }
    let ready = least_ready.unwrap_or(from);
    least.ok_or(match operation.rules.start {
        Some(start) if start < ready => Obstacle::FixedStart { ready },
        start => Obstacle::ClosedTime { from: start.unwrap_or(ready) },
    })
}

fn span_on(
    shop: &Shop,
    operation: &Operation,
    alternative: Alternative,
    floor: Span,
) -> Option<Span> {
    let (Alternative { machine, duration, max_duration }, rules) = (alternative, &operation.rules);
    let open = shop.working_time(machine, &rules.needs);
    let (longest, reaching) = match max_duration {
        MaxDuration::AtMost(most) => (most, Some(floor.end - most)),
        MaxDuration::Unstated if floor.end > floor.start => {
            (Time::MAX, open.start_for(floor.end - 1, duration).map(|too_early| too_early + 1))
        }
        _ => (Time::MAX, None),
    };
    let from = reaching.max(rules.start).map_or(floor.start, |time| time.max(floor.start));
    let fit = open.first_fit(from, duration, if rules.continuous { duration } else { longest })?;
    let span = Span { start: fit.from, end: fit.to.max(floor.end) };
    rules.start.is_none_or(|start| start == span.start).then_some(span)
}

/// Times whole jobs, without their links to others.
pub(super) struct Chains<'a> {
    problem: &'a Problem,
    shop: &'a Shop,
    /// From then on every week is alike.
    last_edge: Time,
    /// A week and the longest setup, by the clock.
    reach: Time,
    /// When it is used up, maximum waits are ignored, which makes no time later.
    pub allowance: usize,
}

impl<'a> Chains<'a> {
    pub fn new(problem: &'a Problem, shop: &'a Shop) -> Self {
        let last_edge = shop.open_times().iter().filter_map(|open| open.last_edge()).max();
        let setup = |machine| shop.open_time(machine).longest_for(shop.longest_setup(machine));
        let setup = (0..problem.machines.len()).map(setup).max().unwrap_or(0);
        Self {
            problem,
            shop,
            last_edge: last_edge.unwrap_or(ANY_TIME),
            reach: setup.saturating_add(shop.week().unwrap_or(1)),
            allowance: FIRST_ALLOWANCE,
        }
    }

    /// Before each job, so that a hard one leaves the others their share.
    pub fn allow_for(&mut self, job: &Job) {
        self.allowance += ALLOWANCE_PER_OPERATION * job.operations.len();
    }

    /// `set_up` is given a step's place, a machine and the earlier steps. An error is the place of
    /// a step that has no time.
    pub fn earliest<Stop>(
        &mut self,
        index: JobIndex,
        set_up: impl Fn(usize, MachineIndex, &[Span]) -> Option<Time>,
        spend: &mut impl FnMut(usize) -> Result<(), Stop>,
    ) -> Result<Result<Vec<Span>, usize>, Stop> {
        let Job { release, operations, .. } = &self.problem.jobs[index];
        let own_links =
            |place: usize| operations[place].rules.after.iter().filter(|it| it.job == index);
        let stated = operations.iter().filter_map(|it| it.rules.release.max(it.rules.start));
        let alike_from = stated.fold(self.last_edge, Time::max);
        let longest_link = (0..operations.len()).flat_map(own_links).map(|it| it.min_wait).max();
        let reach = self.reach.saturating_add(longest_link.unwrap_or(0));
        let mut spans = vec![Span { start: ANY_TIME, end: ANY_TIME }; operations.len()];
        // If the rest of the job could come that much later than it is ready, it could come sooner.
        let never = |ready: Time| ready.max(alike_from).saturating_add(reach);
        // By step, its end before later steps made it hold its machine.
        let (mut own_ends, mut place) = (vec![ANY_TIME; operations.len()], 0);
        while let Some(operation) = operations.get(place) {
            spend(100 * (1 + operation.rules.other_alternatives.len()))?;
            self.allowance = self.allowance.saturating_sub(1);
            let before = spans[..place].last().map_or(*release, |it| it.end + operation.min_wait);
            let from = own_links(place)
                .map(|it| spans[it.operation].end + it.min_wait)
                .fold(before, Time::max);
            let floor = Span { start: from, end: spans[place].end };
            let span = earliest_span(self.shop, operation, floor, |it| set_up(place, it, &spans));
            let Ok(span) = span else { return Ok(Err(place)) };
            own_ends[place] =
                own_ends[place].max(if span.end > floor.end { span.end } else { span.start });
            if span.start >= never(from) || span.end >= never(own_ends[place]) {
                return Ok(Err(place));
            }
            spans[place] = span;
            match operation.max_wait.map(|most| span.start - most) {
                Some(end) if end > spans[place - 1].end && self.allowance > 0 => {
                    place -= 1;
                    spans[place].end = end;
                }
                _ => place += 1,
            }
        }
        Ok(Ok(spans))
    }
}
