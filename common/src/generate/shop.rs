//! Seeded shops with the rules of real ones. Times are in minutes.

use std::str::FromStr;

use super::dice::Dice;
use super::{Recipe, RecipeError};
use crate::problem::{
    Alternative, Calendar, Job, Limit, Link, Machine, Need, Operation, Problem, Setup, Shift,
    Stretch, Weight,
};
use crate::time::{Time, TimeScale};

const DAY: Time = 24 * 60;
const FAMILIES: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Alternatives,
    Shifts,
    Setups,
    Crews,
    Assemblies,
    DueDates,
    All,
}

impl Rule {
    pub const NAMES: &[&str] =
        &["alternatives", "shifts", "setups", "crews", "assemblies", "due-dates", "all"];
    /// In the order in which they are added.
    pub const EACH: [Self; 6] = [
        Self::Alternatives,
        Self::Shifts,
        Self::Setups,
        Self::Crews,
        Self::Assemblies,
        Self::DueDates,
    ];
}

impl FromStr for Rule {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut all = Self::EACH.into_iter().chain([Self::All]);
        all.find(|&rule| Self::NAMES[rule as usize] == text).ok_or_else(|| {
            format!("unknown rule {text:?}; the choices are {}", Self::NAMES.join(", "))
        })
    }
}

impl Recipe {
    /// A shop with these rules. It has no deadlines or greatest waits, so it has a schedule.
    pub fn shop(&self, rules: &[Rule]) -> Result<Problem, RecipeError> {
        self.validate()?;
        let mut dice = Dice::new(self.seed);
        let job = |number| {
            let route = dice.route(self.machines).into_iter();
            let operations = route.map(|machine| Operation::fixed(machine, 5 * dice.whole(4, 30)));
            Job { name: format!("J{number}"), operations: operations.collect(), ..Job::default() }
        };
        let jobs = (0..self.jobs).map(job).collect();
        let mut problem = Problem { machines: self.named_machines(), jobs, ..Problem::default() };
        let mut names = Vec::new();
        for rule in Rule::EACH {
            // Each rule has dice of its own, so that adding one leaves the others as they were.
            let dice = &mut Dice::new(dice.whole(0, 1 << 30) as u64);
            if !rules.contains(&rule) && !rules.contains(&Rule::All) {
                continue;
            }
            names.push(Rule::NAMES[rule as usize]);
            match rule {
                Rule::Alternatives => add_alternatives(&mut problem, dice),
                Rule::Shifts => add_shifts(&mut problem, dice),
                Rule::Setups => add_setups(&mut problem, dice),
                Rule::Crews => add_crew(&mut problem, dice),
                Rule::Assemblies => add_assemblies(&mut problem, dice),
                Rule::DueDates => self.add_due_dates(&mut problem, dice),
                Rule::All => {}
            }
        }
        problem.name = Some(format!("{}, with {}", self.title(), names.join(", ")));
        problem.validate().map_err(|faults| RecipeError::PastLimit(faults[0].to_string()))?;
        problem.normalise();
        Ok(problem)
    }

    fn add_due_dates(&self, problem: &mut Problem, dice: &mut Dice) {
        // Machines on two shifts are open for about half of the week.
        let by_the_clock = if problem.calendars.is_empty() { 1.0 } else { 2.0 };
        let horizon = self.horizon(&problem.jobs) * by_the_clock;
        for job in &mut problem.jobs {
            job.due = Some(job.least_length().max((horizon * dice.real(0.3, 1.0)) as Time));
            job.weight.millionths = [1, 1, 2, 4][dice.below(4)] * Weight::ONE.millionths;
        }
    }
}

fn operations(problem: &mut Problem) -> impl Iterator<Item = &mut Operation> {
    problem.jobs.iter_mut().flat_map(|job| &mut job.operations)
}

/// Up to two of the next machines can stand in, and are up to half as slow again.
fn add_alternatives(problem: &mut Problem, dice: &mut Dice) {
    let machines = problem.machines.len();
    for operation in operations(problem) {
        let first = operation.first_alternative();
        for offset in 1..=dice.below(machines.min(3)) {
            let duration = first.duration + first.duration * dice.whole(0, 5) / 10;
            let machine = (first.machine + offset) % machines;
            operation.rules.other_alternatives.push(Alternative { machine, duration, ..first });
        }
    }
}

/// Two or three shifts, a stop for service, and some work that fits in a shift and may not pause.
fn add_shifts(problem: &mut Problem, dice: &mut Dice) {
    let (unit, origin) = (Some("minute".into()), Some("2027-01-18T06:00".into()));
    problem.time = TimeScale { unit, origin, ..TimeScale::default() };
    for (name, last_day, to_hour) in [("two shifts", 4, 22), ("three shifts", 5, 6)] {
        let days = std::array::from_fn(|day| day <= last_day);
        let shifts = Some(vec![Shift { days, from_second: 6 * 3600, to_second: to_hour * 3600 }]);
        problem.calendars.push(Calendar { name: name.into(), shifts, ..Calendar::default() });
    }
    for (index, machine) in problem.machines.iter_mut().enumerate() {
        let from = DAY * dice.whole(0, 4) + 60 * dice.whole(0, 12);
        machine.calendar = Some(usize::from(index % 3 == 2));
        machine.closed.push(Stretch { from, to: from + 120 });
    }
    for operation in operations(problem) {
        if dice.below(5) == 0 {
            operation.rules.continuous = true;
        }
    }
}

fn add_setups(problem: &mut Problem, dice: &mut Dice) {
    problem.families = (0..FAMILIES).map(|family| format!("F{family}")).collect();
    for (from, to) in (0..FAMILIES).flat_map(|from| (0..FAMILIES).map(move |to| (from, to))) {
        let row =
            Setup { machine: None, from: Some(from), to: Some(to), time: 5 * dice.whole(1, 8) };
        problem.setups.extend((from != to).then_some(row));
    }
    for job in &mut problem.jobs {
        let family = Some(dice.below(FAMILIES));
        job.operations.iter_mut().for_each(|operation| operation.rules.family = family);
    }
}

/// Half of the work needs an operator, and there is one for every two machines.
fn add_crew(problem: &mut Problem, dice: &mut Dice) {
    let crew = problem.machines.len();
    let capacity = crew.div_ceil(2).min(Limit::CAPACITY.most) as u32;
    let calendar = problem.machines[0].calendar;
    problem.machines.push(Machine { capacity, calendar, .."operators".into() });
    for (index, operation) in operations(problem).enumerate() {
        if dice.below(2) == 0 || index == 0 {
            operation.rules.needs.push(Need { machine: crew, units: 1 });
        }
    }
}

/// One job in four joins two or three parts, which are the jobs before it.
fn add_assemblies(problem: &mut Problem, dice: &mut Dice) {
    for assembly in (1..problem.jobs.len()).rev().step_by(4) {
        for job in assembly.saturating_sub(2 + dice.below(2))..assembly {
            let link = Link { job, operation: problem.jobs[job].operations.len() - 1, min_wait: 0 };
            problem.jobs[assembly].operations[0].rules.after.push(link);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SMALL: Recipe = Recipe { jobs: 8, machines: 4, slack: 0.1, seed: 7 };

    fn rules_of(problem: &Problem) -> [bool; 6] {
        let any = |has: fn(&Operation) -> bool| problem.operations().any(has);
        [
            any(|it| it.alternatives().count() > 1),
            !problem.calendars.is_empty(),
            !problem.setups.is_empty(),
            any(|it| !it.rules.needs.is_empty()),
            any(|it| !it.rules.after.is_empty()),
            problem.jobs.iter().all(|job| job.due.is_some()),
        ]
    }

    #[test]
    fn a_shop_has_the_rules_that_were_asked_for_and_no_others() {
        for rule in Rule::EACH {
            assert_eq!(rules_of(&SMALL.shop(&[rule]).unwrap()), Rule::EACH.map(|it| it == rule));
        }
        assert_eq!(rules_of(&SMALL.shop(&[Rule::All]).unwrap()), [true; 6]);
        for (jobs, machines) in [(1, 1), (1, 40), (40, 1), (2, 2)] {
            let problem = Recipe { jobs, machines, ..SMALL }.shop(&[Rule::All]).unwrap();
            assert_eq!((problem.validate(), problem.operation_count()), (Ok(()), jobs * machines));
        }
    }

    /// This also holds the recipe of version 2 of the hash still, which stored results need.
    #[test]
    fn a_seed_always_gives_the_same_shop() {
        let hash = |seed| Recipe { seed, ..SMALL }.shop(&[Rule::All]).unwrap().hash().to_string();
        assert_eq!(hash(7), "01febe4c7ac918dfdbeca9b7a880260735752f7a97a80912d8acb64ba082bf0a");
        assert_ne!(hash(8), hash(7));
    }
}
