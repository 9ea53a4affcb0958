//! Tiny seeded problems that mix all rules, for tests. Many of them have no schedule.

use super::dice::Dice;
use crate::problem::{
    Alternative, Calendar, Job, Link, Machine, MaxDuration, Need, Operation, Problem, Setup, Shift,
    StepRules, Stretch, Weight,
};
use crate::time::{Time, TimeScale};

const MACHINES: usize = 4;
const FAMILIES: usize = 3;

/// Valid and in its normal form, with up to three jobs of up to three steps. Times are in hours.
pub fn tiny_problem(seed: u64) -> Problem {
    let mut dice = Dice::new(seed);
    loop {
        let mut problem = draw(&mut dice);
        if problem.validate().is_ok() {
            problem.normalise();
            return problem;
        }
    }
}

fn draw(dice: &mut Dice) -> Problem {
    let (unit, origin) = (Some("hour".into()), Some("2027-01-24T18:00".into()));
    let calendars = dice.some(2, calendar);
    let machine = |index| Machine {
        name: format!("M{index}"),
        capacity: dice.one_in(3, |dice| dice.whole(2, 3) as u32).unwrap_or(1),
        calendar: Some(dice.below(3)).filter(|&index| index < calendars.len()),
        closed: dice.some(1, stretch),
        family: dice.one_in(3, family),
    };
    let machines = (0..MACHINES).map(machine).collect();
    let setups = dice.one_in(2, |dice| dice.some(4, setup)).unwrap_or_default();
    let mut jobs = Vec::new();
    for _ in 0..dice.whole(1, 3) {
        jobs.push(job(dice, &jobs));
    }
    Problem {
        time: TimeScale { unit, origin, ..TimeScale::default() },
        machines,
        calendars,
        families: (0..FAMILIES).map(|family| format!("F{family}")).collect(),
        setups,
        jobs,
        ..Problem::default()
    }
}

fn family(dice: &mut Dice) -> usize {
    dice.below(FAMILIES)
}

fn stretch(dice: &mut Dice) -> Stretch {
    let from = dice.whole(-2, 30);
    Stretch { from, to: from + dice.whole(1, 6) }
}

fn calendar(dice: &mut Dice) -> Calendar {
    let shift = |dice: &mut Dice| Shift {
        days: [(); 7].map(|()| dice.below(4) > 0),
        from_second: 3600 * dice.whole(0, 23) as u32,
        to_second: 3600 * dice.whole(0, 24) as u32,
    };
    let shifts = Some(dice.some(2, shift)).filter(|_| dice.below(4) > 0);
    let open = dice.some(if shifts.is_some() { 2 } else { 0 }, stretch);
    Calendar { name: format!("C{}", dice.below(100)), shifts, open, closed: dice.some(2, stretch) }
}

fn setup(dice: &mut Dice) -> Setup {
    let [from, to] = [(); 2].map(|()| Some(family(dice)).filter(|_| dice.below(3) > 0));
    let machine = dice.one_in(2, |dice| dice.below(MACHINES));
    Setup { machine, from, to, time: dice.whole(0, 4) }
}

fn job(dice: &mut Dice, earlier: &[Job]) -> Job {
    let quarters = dice.one_in(2, |dice| dice.whole(0, 12)).unwrap_or(4);
    Job {
        name: format!("J{}", earlier.len()),
        release: dice.time(3, -3, 8).unwrap_or(0),
        deadline: dice.time(4, 10, 60),
        due: dice.time(2, 0, 30),
        weight: Weight { millionths: quarters * Weight::ONE.millionths / 4 },
        operations: (0..dice.whole(1, 3)).map(|step| operation(dice, step == 0, earlier)).collect(),
    }
}

fn alternative(dice: &mut Dice, machine: usize) -> Alternative {
    let duration = dice.whole(0, 6);
    let max_duration = match dice.below(8) {
        0 => MaxDuration::Unlimited,
        1 => MaxDuration::AtMost(duration + dice.whole(0, 2)),
        _ => MaxDuration::Unstated,
    };
    Alternative { machine, duration, max_duration }
}

fn operation(dice: &mut Dice, is_first: bool, earlier: &[Job]) -> Operation {
    let route = dice.route(MACHINES);
    let Alternative { machine, duration, max_duration } = alternative(dice, route[0]);
    let link = |dice: &mut Dice| {
        let job = dice.below(earlier.len());
        let operation = dice.below(earlier[job].operations.len());
        Link { job, operation, min_wait: dice.time(2, 1, 3).unwrap_or(0) }
    };
    let need = |dice: &mut Dice| Need { machine: route[3], units: 1 + dice.below(4) as u32 / 3 };
    let rules = StepRules {
        other_alternatives: route[1..=dice.below(3)]
            .iter()
            .map(|&it| alternative(dice, it))
            .collect(),
        needs: dice.one_in(5, need).into_iter().collect(),
        after: dice.one_in(3, |dice| dice.some(earlier.len(), link)).unwrap_or_default(),
        family: Some(family(dice)).filter(|_| dice.below(4) > 0),
        continuous: dice.below(5) == 0,
        release: dice.time(8, 0, 15),
        deadline: dice.time(12, 10, 60),
        start: dice.time(15, 0, 25),
    };
    let min_wait = dice.time(4, 1, 3).filter(|_| !is_first).unwrap_or(0);
    let max_wait = dice.time(6, min_wait, min_wait + 4).filter(|_| !is_first);
    let plain = Operation::fixed(machine, duration);
    Operation { max_duration, min_wait, max_wait, rules: rules.into(), ..plain }
}

impl Dice {
    fn one_in<T>(&mut self, odds: usize, draw: impl FnOnce(&mut Self) -> T) -> Option<T> {
        (self.below(odds) == 0).then(|| draw(self))
    }

    fn time(&mut self, odds: usize, least: Time, most: Time) -> Option<Time> {
        self.one_in(odds, |dice| dice.whole(least, most))
    }

    fn some<T>(&mut self, most: usize, mut draw: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.below(most + 1)).map(|_| draw(self)).collect()
    }
}
