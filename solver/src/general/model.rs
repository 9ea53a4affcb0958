//! A problem with any rules, as the general searches see it: flat, and in the problem's own times.
//!
//! Operations keep the problem's numbers. What has a direction is indexed by it: backwards, times
//! are negated, so that ends are starts and each rule is written once.

use std::ops::Range;
use std::sync::Arc;

use shopfarm_common::problem::{self, MaxDuration, Problem, StepRules};
use shopfarm_common::schedule::Span;
use shopfarm_common::shop::Shop;
use shopfarm_common::time::Time;

use super::calendar::{Calendar, NEVER};
use super::setups::{ANY_FAMILY, Family, Setups};
use crate::lists::Lists;
use crate::model::UNLIMITED;
use crate::runtime::{Meter, Stopped};

pub(crate) type Direction = usize;
pub(crate) const FORWARDS: Direction = 0;
pub(crate) const BACKWARDS: Direction = 1;

/// The calendar that is always open.
pub(crate) const ALWAYS_OPEN: u32 = 0;

/// How much is written out, over all calendars and all machines.
const MOST_STRETCHES: usize = 200_000;
const MOST_SETUP_TIMES: usize = 1 << 21;

#[derive(Clone, Debug)]
pub(crate) struct Operation {
    pub job: u32,
    /// Places in [`Model::alternatives`].
    pub alternatives: Range<u32>,
    /// The latest of its job's release, its own, and its fixed start.
    pub release: Time,
    /// Its fixed start, or unlimited.
    pub latest_start: Time,
    /// Its own, and on a last operation its job's too. It may be unlimited.
    pub deadline: Time,
    /// From the end of the operation numbered before it. Unlimited on a job's first.
    pub max_wait: Time,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Alternative {
    pub machine: u32,
    /// When it works: while its machine and all its needs are open.
    pub calendar: u32,
    /// [`ANY_FAMILY`] on a machine without setups.
    pub family: Family,
    pub duration: Time,
    /// By the clock, from its start until it has finished. It may be unlimited.
    pub longest_work: Time,
    /// From its start to its end, if it may end later than it has finished. Otherwise 0.
    pub longest_hold: Time,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Need {
    pub machine: u32,
    pub units: u32,
}

/// The least wait between a job's steps, or of a link.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Precedence {
    pub operation: u32,
    pub min_wait: Time,
}

pub(crate) struct Machine {
    /// No more than all its operations could use at once.
    pub capacity: u32,
    pub calendar: u32,
    pub setups: Option<Setups>,
    /// What each unit is set up for at the model's origin.
    pub first_family: Family,
    /// The operations that run on it form a sequence on each unit, those of length 0 too.
    pub is_sequenced: bool,
    /// Only the count of units in use matters, and an operation of length 0 takes none. A machine of
    /// one unit that is also needed is both.
    pub is_cumulative: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub operations: Range<u32>,
    pub release: Time,
    /// It may be unlimited.
    pub due: Time,
    /// In millionths.
    pub weight: i64,
}

impl Job {
    pub fn last(&self) -> u32 {
        self.operations.end - 1
    }
}

pub(crate) struct Model {
    pub operations: Vec<Operation>,
    pub alternatives: Vec<Alternative>,
    /// By operation.
    pub needs: Lists<Need>,
    /// By direction and operation, those that come before it.
    pub predecessors: [Lists<Precedence>; 2],
    /// Every operation, after its predecessors.
    pub order: Vec<u32>,
    pub jobs: Vec<Job>,
    pub machines: Vec<Machine>,
    /// By direction.
    pub calendars: [Vec<Calendar>; 2],
    pub has_max_waits: bool,
    pub has_fixed_starts: bool,
    /// The first release, from which first setups count.
    pub origin: Time,
    /// The earliest schedule of any orders has ended by then.
    pub horizon: Time,
}

impl Model {
    pub fn new(problem: &Problem, meter: &mut Meter) -> Result<Self, Stopped> {
        let (shop, origin) = (Arc::new(Shop::new(problem)), problem.first_release());
        let horizon = problem.horizon().min(NEVER / 8);
        let machines = machines(problem, &shop, meter)?;
        let (firsts, count) = (problem.first_operations(), problem.operation_count() as u32);
        let (mut operations, mut alternatives, mut jobs) = (Vec::new(), Vec::new(), Vec::new());
        let (mut needed, mut earlier) = (Vec::new(), Vec::new());
        for (number, job) in (0..).zip(&problem.jobs) {
            // Every field is named, so that no new one is left out of a proof by accident.
            let problem::Job { name: _, release, deadline, due, weight, operations: steps } = job;
            let range = operations.len() as u32..(operations.len() + steps.len()) as u32;
            for (index, step) in range.clone().zip(steps) {
                let StepRules {
                    other_alternatives: _,
                    needs,
                    after,
                    family: _,
                    continuous: _,
                    release: own_release,
                    deadline: own_deadline,
                    start,
                } = &*step.rules;
                let first = alternatives.len() as u32;
                alternatives
                    .extend(step.alternatives().map(|it| alternative(&shop, &machines, step, it)));
                let job_deadline = deadline.filter(|_| index + 1 == range.end);
                let max_wait =
                    step.max_wait.filter(|&it| index > range.start && it < horizon - origin);
                operations.push(Operation {
                    job: number,
                    alternatives: first..alternatives.len() as u32,
                    release: own_release.max(start).map_or(*release, |own| own.max(*release)),
                    latest_start: start.unwrap_or(UNLIMITED),
                    deadline: job_deadline
                        .into_iter()
                        .chain(*own_deadline)
                        .min()
                        .unwrap_or(UNLIMITED),
                    max_wait: max_wait.unwrap_or(UNLIMITED),
                });
                needed.extend(
                    needs
                        .iter()
                        .map(|it| (index, Need { machine: it.machine as u32, units: it.units })),
                );
                let previous = (index > range.start).then(|| (index - 1, step.min_wait));
                let linked =
                    after.iter().map(|it| ((firsts[it.job] + it.operation) as u32, it.min_wait));
                let before = previous.into_iter().chain(linked);
                earlier.extend(
                    before.map(|(operation, min_wait)| (index, Precedence { operation, min_wait })),
                );
                meter.spend(100)?;
            }
            let (due, weight) = (due.unwrap_or(UNLIMITED), weight.millionths);
            jobs.push(Job { operations: range, release: *release, due, weight });
        }
        let reversed = |&(index, it): &(u32, Precedence)| {
            (it.operation, Precedence { operation: index, ..it })
        };
        let later: Vec<_> = earlier.iter().map(reversed).collect();
        let predecessors = [Lists::new(count, &earlier), Lists::new(count, &later)];
        Ok(Self {
            has_max_waits: operations.iter().any(|it| it.max_wait < UNLIMITED),
            has_fixed_starts: operations.iter().any(|it| it.latest_start < UNLIMITED),
            order: topological_order(&predecessors),
            needs: Lists::new(count, &needed),
            calendars: calendars(&shop, Span { start: origin, end: horizon }, meter)?,
            operations,
            alternatives,
            predecessors,
            jobs,
            machines,
            origin,
            horizon,
        })
    }

    pub fn count(&self) -> u32 {
        self.operations.len() as u32
    }

    #[inline]
    pub fn operation(&self, index: u32) -> &Operation {
        &self.operations[index as usize]
    }

    #[inline]
    pub fn alternative(&self, index: u32) -> &Alternative {
        &self.alternatives[index as usize]
    }

    #[inline]
    pub fn machine(&self, index: u32) -> &Machine {
        &self.machines[index as usize]
    }

    pub fn least_duration(&self, operation: u32) -> Time {
        let alternatives = self.operation(operation).alternatives.clone();
        alternatives.map(|it| self.alternative(it).duration).min().unwrap_or(0)
    }

    /// The first start from `earliest` on, and when it has then finished. Both may be [`NEVER`].
    #[inline]
    pub fn first_fit(&self, direction: Direction, it: &Alternative, earliest: Time) -> Span {
        if it.calendar == ALWAYS_OPEN || it.duration == 0 {
            return Span { start: earliest, end: earliest + it.duration };
        }
        let calendar = &self.calendars[direction][it.calendar as usize];
        calendar.first_fit(earliest, it.duration, it.longest_work)
    }

    /// Likewise, if it may not end before `least_end`. It starts and ends no later than any other.
    #[inline]
    pub fn first_span(
        &self,
        direction: Direction,
        it: &Alternative,
        earliest: Time,
        least_end: Time,
    ) -> Span {
        let span = self.first_fit(direction, it, earliest);
        if span.end >= least_end {
            span
        } else {
            self.span_until(direction, it, earliest, least_end)
        }
    }

    fn span_until(
        &self,
        direction: Direction,
        it: &Alternative,
        earliest: Time,
        least_end: Time,
    ) -> Span {
        let least_start = if it.longest_hold > 0 || it.duration == 0 {
            least_end - it.longest_hold
        } else {
            let unbroken = Alternative { longest_work: UNLIMITED, ..*it };
            1 - self.first_fit(direction ^ 1, &unbroken, 1 - least_end).end
        };
        let span = self.first_fit(direction, it, earliest.max(least_start));
        Span { end: span.end.max(least_end), ..span }
    }

    /// When a unit that is free from `free` on has been set up, between families in this direction.
    #[inline]
    pub fn set_up(
        &self,
        direction: Direction,
        machine: &Machine,
        free: Time,
        families: [Family; 2],
    ) -> Time {
        let Some(setups) = &machine.setups else { return free };
        let time = setups.between(families[direction], families[direction ^ 1]);
        self.after_setup(direction, machine.calendar, free, time)
    }

    #[inline]
    pub fn after_setup(
        &self,
        direction: Direction,
        calendar: u32,
        free: Time,
        setup: Time,
    ) -> Time {
        if calendar == ALWAYS_OPEN || setup == 0 {
            return free + setup;
        }
        self.calendars[direction][calendar as usize].first_fit(free, setup, UNLIMITED).end
    }
}

fn alternative(
    shop: &Shop,
    machines: &[Machine],
    step: &problem::Operation,
    problem::Alternative { machine, duration, max_duration }: problem::Alternative,
) -> Alternative {
    let (longest_work, longest_hold) = match max_duration {
        MaxDuration::Unstated => (UNLIMITED, 0),
        MaxDuration::AtMost(most) => (most, most),
        MaxDuration::Unlimited => (UNLIMITED, UNLIMITED),
    };
    let setups = machines[machine].setups.as_ref();
    Alternative {
        machine: machine as u32,
        calendar: shop.open_time_index(machine, &step.rules.needs) as u32,
        family: setups.map_or(ANY_FAMILY, |setups| setups.family(step.rules.family)),
        duration,
        longest_work: if step.rules.continuous { duration } else { longest_work },
        longest_hold,
    }
}

fn machines(
    problem: &Problem,
    shop: &Arc<Shop>,
    meter: &mut Meter,
) -> Result<Vec<Machine>, Stopped> {
    let count = problem.machines.len();
    let (mut demand, mut is_needed) = (vec![0_u64; count], vec![false; count]);
    let mut families = vec![Vec::new(); count];
    for step in problem.operations() {
        for machine in step.alternatives().map(|it| it.machine) {
            demand[machine] += 1;
            families[machine].extend(shop.has_setups(machine).then_some(step.rules.family));
        }
        for need in &step.rules.needs {
            demand[need.machine] += u64::from(need.units);
            is_needed[need.machine] = true;
        }
        meter.spend(20)?;
    }
    let (mut machines, mut room) = (Vec::with_capacity(count), MOST_SETUP_TIMES);
    for (index, (machine, mut families)) in problem.machines.iter().zip(families).enumerate() {
        let (has_setups, room_before) = (!families.is_empty(), room);
        families.extend(machine.family.map(Some));
        let setups = has_setups.then(|| Setups::new(shop, index, families, &mut room));
        let first = setups.as_ref().filter(|_| machine.family.is_some());
        machines.push(Machine {
            capacity: demand[index].clamp(1, machine.capacity.into()) as u32,
            calendar: shop.open_time_index(index, &[]) as u32,
            first_family: first.map_or(ANY_FAMILY, |setups| setups.family(machine.family)),
            is_sequenced: machine.capacity == 1 || has_setups,
            is_cumulative: is_needed[index] || (machine.capacity > 1 && !has_setups),
            setups,
        });
        meter.spend(50 + 60 * (room_before - room))?;
    }
    Ok(machines)
}

fn calendars(shop: &Shop, range: Span, meter: &mut Meter) -> Result<[Vec<Calendar>; 2], Stopped> {
    let most = (MOST_STRETCHES / shop.open_times().len()).clamp(8, 512) as u16;
    let mut calendars = [Vec::new(), Vec::new()];
    for open in shop.open_times() {
        let [forwards, backwards] = Calendar::both_ways(open, range, most);
        calendars[FORWARDS].push(forwards);
        calendars[BACKWARDS].push(backwards);
        meter.spend(100 * usize::from(most))?;
    }
    Ok(calendars)
}

/// Links form no circle in a valid problem.
fn topological_order([earlier, later]: &[Lists<Precedence>; 2]) -> Vec<u32> {
    let mut waiting: Vec<usize> = (0..earlier.count()).map(|it| earlier.of(it).len()).collect();
    let mut ready: Vec<u32> =
        (0..earlier.count()).rev().filter(|&it| waiting[it as usize] == 0).collect();
    let mut order = Vec::with_capacity(waiting.len());
    while let Some(index) = ready.pop() {
        order.push(index);
        for next in later.of(index).iter().map(|it| it.operation) {
            waiting[next as usize] -= 1;
            ready.extend((waiting[next as usize] == 0).then_some(next));
        }
    }
    order
}
