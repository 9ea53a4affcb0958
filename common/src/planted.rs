//! Problems with every rule, each drawn around a schedule that keeps them all.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::problem::{
    Alternative, Calendar, Job, Link, Machine, MaxDuration, Need, Operation, Problem, Setup, Shift,
    Stretch,
};
use crate::schedule::{Assignment, Schedule, Span};
use crate::shop::Shop;
use crate::time::{Time, TimeScale};

/// Machines before this one may have setups. It is a crew, which also runs operations of its own.
pub const CREW: usize = 3;

pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn below(&mut self, limit: Time) -> Time {
        self.0.random_range(0..limit)
    }

    pub fn one_in(&mut self, count: Time) -> bool {
        self.below(count) == 0
    }
}

/// It has at most `jobs` jobs.
pub fn planted(seed: u64, jobs: Time) -> (Problem, Schedule) {
    let mut dice = Dice::new(seed);
    let mut problem = shop(&mut dice);
    // Rows for one machine mean the same whatever the jobs are.
    let shop = Shop::new(&problem);
    let mut schedule = Schedule::default();
    // By machine and unit: when it is free, and what it is set up for, if it has a state.
    let state = |it: &Machine| vec![(0, it.family.map(Some)); it.capacity as usize];
    let mut units: Vec<_> = problem.machines.iter().map(state).collect();
    let mut earlier: Vec<(Link, Time)> = Vec::new();
    for number in 0..=dice.below(jobs) as usize {
        let (mut job, mut previous_end) = (Job { name: format!("J{number}"), ..Job::default() }, 0);
        let linkable = earlier.len() as Time;
        for step in 0..=dice.below(4) as usize {
            let machine = dice.below(CREW as Time + 1) as usize;
            let duration = dice.below(6) + Time::from(shop.has_setups(machine));
            let mut operation = Operation::fixed(machine, duration);
            let family = Some(dice.below(4) as usize).filter(|&family| family < 3);
            let unit = dice.below(units[machine].len() as Time) as usize;
            let (free, state) = units[machine][unit];
            let setup = state.map_or(0, |from| shop.setup(machine, from, family));
            let mut ready = shop.open_time(machine).finish(free, setup).unwrap().max(previous_end);
            let (mut open, mut held) = (shop.open_time(machine).clone(), 0);
            if machine != CREW && dice.one_in(3) {
                held = 1 + dice.below(units[CREW].len() as Time) as usize;
                operation.rules.needs.push(Need { machine: CREW, units: held as u32 });
                ready = units[CREW][..held].iter().fold(ready, |ready, it| ready.max(it.0));
                open = open.intersection(shop.open_time(CREW));
            }
            let link = (linkable > 0 && dice.one_in(5)).then(|| dice.below(linkable) as usize);
            ready = link.map_or(ready, |link| ready.max(earlier[link].1)) + dice.below(3);
            let work = open.first_fit(ready, duration, Time::MAX).unwrap();
            let (start, end) = (work.from, work.to + (dice.below(8) - 5).max(0));

            operation.max_duration = match dice.below(3) {
                0 => MaxDuration::Unlimited,
                1 if end == work.to => MaxDuration::Unstated,
                _ => MaxDuration::AtMost(end - start + dice.below(3)),
            };
            if step > 0 {
                operation.min_wait = dice.below(start - previous_end + 1);
                operation.max_wait = dice.one_in(3).then(|| start - previous_end + dice.below(3));
            }
            let rules = &mut *operation.rules;
            rules.after.extend(link.map(|link| Link {
                min_wait: dice.below(start - earlier[link].1 + 1),
                ..earlier[link].0
            }));
            (rules.family, rules.continuous) =
                (family, work.to - start == duration && dice.one_in(3));
            rules.release = dice.one_in(8).then(|| start - dice.below(2));
            rules.deadline = dice.one_in(12).then(|| end + dice.below(30));
            rules.start = dice.one_in(25).then_some(start);
            if machine != CREW && dice.one_in(3) {
                let max_duration = operation.max_duration;
                rules.other_alternatives.push(Alternative { machine, duration, max_duration });
                operation.machine = (machine + 1) % CREW;
                (operation.duration, operation.max_duration) = (7, MaxDuration::Unstated);
            }

            units[machine][unit] = (end, Some(family));
            units[CREW][..held].iter_mut().for_each(|it| it.0 = end);
            let unit = (units[machine].len() > 1 && start < end).then_some(unit as u32 + 1);
            schedule.spans.push(Span { start, end });
            schedule.assignments.push(Assignment { machine, unit });
            earlier.push((Link { job: number, operation: step, min_wait: 0 }, end));
            job.operations.push(operation);
            previous_end = end;
        }
        job.deadline = dice.one_in(3).then(|| previous_end + dice.below(200));
        job.due = dice.one_in(2).then(|| previous_end - 10 + dice.below(60));
        problem.jobs.push(job);
    }
    (problem, schedule)
}

/// Times are hours.
fn shop(dice: &mut Dice) -> Problem {
    let (has_closed_time, has_setups) = (!dice.one_in(4), !dice.one_in(4));
    let stretch = |dice: &mut Dice| {
        let from = dice.below(120);
        Stretch { from, to: from + 1 + dice.below(20) }
    };
    let calendar = |name: &str, [from, to]: [u32; 2], dice: &mut Dice| {
        let days = [true, true, true, dice.one_in(2), true, dice.one_in(2), false];
        let shift = Shift { days, from_second: 3600 * from, to_second: 3600 * to };
        let (open, closed) = (vec![stretch(dice)], vec![stretch(dice)]);
        Calendar { name: name.into(), shifts: Some(vec![shift]), open, closed }
    };
    let calendars = vec![calendar("days", [6, 14], dice), calendar("late", [10, 2], dice)];
    let (mut machines, mut setups) = (Vec::new(), Vec::new());
    for index in 0..=CREW {
        let mut machine = Machine::from(format!("M{index}"));
        machine.capacity = 1 + dice.below(3) as u32;
        if has_closed_time {
            machine.calendar = Some(dice.below(3) as usize).filter(|&it| it < calendars.len());
            machine.closed.extend(dice.one_in(2).then(|| stretch(dice)));
        }
        if has_setups && index < CREW && !dice.one_in(3) {
            machine.family = dice.one_in(2).then_some(0);
            let cases = [None, Some(0), Some(1), Some(2)];
            for (from, to) in cases.iter().flat_map(|&from| cases.map(|to| (from, to))) {
                let row = Setup { machine: Some(index), from, to, time: dice.below(6) };
                setups.extend(dice.one_in(2).then_some(row));
            }
        }
        machines.push(machine);
    }
    let (unit, origin) = (Some("hour".into()), Some("2027-01-18T00:00".into()));
    let time = TimeScale { unit, origin, ..TimeScale::default() };
    let families = ["steel", "brass", "iron"].map(String::from).into();
    Problem { time, machines, calendars, families, setups, ..Problem::default() }
}
