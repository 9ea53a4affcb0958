//! Random problems that mix every rule and every objective. A tick is a day, so a week is short.

use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use shopfarm_common::objective::Goal;
use shopfarm_common::problem::{
    Alternative, Calendar, FamilyIndex, Job, Link, Machine, MaxDuration, Need, Operation, Problem,
    Setup, Shift, Stretch, Weight,
};
use shopfarm_common::shop::{Shop, WeekGrid, open_time_of};
use shopfarm_common::time::Time;

const FAMILIES: usize = 3;

/// Small enough for [`super::by_ticks`].
pub(crate) fn tiny_mixed(seed: u64) -> Problem {
    let (jobs, steps) = [(3, 2), (4, 2), (2, 4), (3, 3), (4, 1), (3, 2), (1, 4)][seed as usize % 7];
    mixed(seed, jobs, steps)
}

/// Each in turn, out of step with the sizes of [`tiny_mixed`].
pub(crate) fn goal_of(seed: u64) -> Goal {
    Goal::OBJECTIVES.get(seed as usize % 6).map_or(Goal::AnySchedule, |&(_, goal)| goal)
}

/// A valid problem. The seed picks which rules it has, and about two in three have a schedule.
pub(crate) fn mixed(seed: u64, jobs: usize, most_steps: usize) -> Problem {
    let mut random = Random::seed_from_u64(seed);
    let share = [0.15, 0.35, 0.5, 0.8][random.random_range(0..4)];
    let origin = [0, 0, -9, 3, 70_000][random.random_range(0..5)];
    let machines = random.random_range(1..=3 + jobs / 5);
    let room = (4 + jobs * most_steps * 2 / machines) as Time;
    let mut maker = Maker { random, share, origin, room, problem: Problem::default() };
    maker.add_jobs(jobs, most_steps, machines);
    maker.add_machines(machines);
    let rules: [fn(&mut Maker); 11] = [
        Maker::add_alternatives,
        Maker::add_lengths_of_0,
        Maker::add_maxima,
        Maker::add_needs,
        Maker::add_calendars,
        Maker::add_downtime,
        Maker::add_setups,
        Maker::add_links,
        Maker::add_step_times,
        Maker::add_fixed_starts,
        Maker::add_weights,
    ];
    for add in rules {
        if maker.random.random_bool(share) {
            add(&mut maker);
        }
    }
    let mut problem = maker.problem;
    assert_eq!(problem.validate(), Ok(()), "seed {seed}: {problem:?}");
    problem.drop_idle_maxima();
    problem
}

struct Maker {
    random: Random,
    /// The chance of each rule.
    share: f64,
    origin: Time,
    /// About how long a schedule is.
    room: Time,
    problem: Problem,
}

impl Maker {
    /// Changes about this share of the operations, each with its place in its job.
    fn change(&mut self, share: f64, mut change: impl FnMut(&mut Random, usize, &mut Operation)) {
        let steps =
            self.problem.jobs.iter_mut().flat_map(|it| it.operations.iter_mut().enumerate());
        for (place, operation) in steps {
            if self.random.random_bool(share) {
                change(&mut self.random, place, operation);
            }
        }
    }

    fn add_jobs(&mut self, jobs: usize, most_steps: usize, machines: usize) {
        let (random, origin, room) = (&mut self.random, self.origin, self.room);
        let deadline_share = [0.0, 0.3, 0.9][random.random_range(0..3)];
        for number in 0..jobs {
            let operation = |place| {
                let machine = random.random_range(0..machines);
                let min_wait = if place > 0 { random.random_range(-3..3).max(0) } else { 0 };
                Operation { min_wait, ..Operation::fixed(machine, random.random_range(1..=3)) }
            };
            let mut operations: Vec<_> = (0..most_steps).map(operation).collect();
            operations.truncate(random.random_range(1..=most_steps + 1));
            let release = origin + random.random_range(-3..5).max(0);
            let mut job = Job { name: format!("J{number}"), release, operations, ..Job::default() };
            let end = release + job.least_length();
            let deadline = end + random.random_range(0..room + 3);
            job.deadline = random.random_bool(deadline_share).then_some(deadline);
            job.due = random.random_bool(0.8).then_some(end + random.random_range(-3..room / 2));
            self.problem.jobs.push(job);
        }
    }

    fn add_machines(&mut self, count: usize) {
        let most = if self.random.random_bool(self.share) { 3 } else { 1 };
        for number in 0..count {
            let capacity = self.random.random_range(0..=most).max(1);
            self.problem.machines.push(Machine { capacity, ..format!("M{number}").into() });
        }
    }

    fn add_alternatives(&mut self) {
        let mut machines: Vec<_> = (0..self.problem.machines.len()).collect();
        self.change(0.5, |random, _, operation| {
            machines.shuffle(random);
            let own = operation.first_alternative();
            let others = machines.iter().filter(|&&machine| machine != own.machine);
            for &machine in others.take(random.random_range(1..=2)) {
                let duration =
                    if random.random() { own.duration } else { random.random_range(1..5) };
                operation.rules.other_alternatives.push(Alternative { machine, duration, ..own });
            }
        });
    }

    /// Some lie among longer steps, and some fill a buffer.
    fn add_lengths_of_0(&mut self) {
        let buffer = self.random.random_range(0..2 * self.problem.machines.len());
        self.change(1.0, |random, _, operation| {
            operation.change_alternatives(|it| {
                if it.machine == buffer {
                    (it.duration, it.max_duration) = (0, MaxDuration::Unlimited);
                } else if random.random_ratio(1, 4) {
                    it.duration = 0;
                }
            });
        });
    }

    fn add_maxima(&mut self) {
        self.change(0.7, |random, place, operation| {
            if place > 0 {
                operation.max_wait = Some(operation.min_wait + random.random_range(-2..3).max(0));
            }
        });
        self.change(0.5, |random, _, operation| {
            operation.change_alternatives(|it| match random.random_range(0..7) {
                0..2 => it.max_duration = MaxDuration::Unlimited,
                2 => {}
                more => it.max_duration = MaxDuration::AtMost(it.duration + more - 3),
            });
        });
    }

    /// Of a crew, and of machines that other steps run on.
    fn add_needs(&mut self) {
        let capacity = self.random.random_range(1..=3);
        self.problem.machines.push(Machine { capacity, .."crew".into() });
        let capacities: Vec<_> = self.problem.machines.iter().map(|it| it.capacity).collect();
        let others = if self.random.random() { 0.3 } else { 0.0 };
        self.change(0.7, |random, _, operation| {
            for (machine, &capacity) in capacities.iter().enumerate() {
                let chance = if machine + 1 == capacities.len() { 0.8 } else { others };
                if random.random_bool(chance) && operation.alternative_on(machine).is_none() {
                    let units = random.random_range(1..=capacity);
                    operation.rules.needs.push(Need { machine, units });
                }
            }
        });
    }

    fn stretches(&mut self, counts: std::ops::Range<usize>, longest: Time) -> Vec<Stretch> {
        let count = self.random.random_range(counts);
        let stretch = |_| {
            let from = self.origin + self.random.random_range(-2..self.room);
            Stretch { from, to: from + self.random.random_range(1..=longest) }
        };
        (0..count).map(stretch).collect()
    }

    fn add_calendars(&mut self) {
        self.problem.time.unit = Some("day".into());
        self.problem.time.origin =
            Some(format!("2027-01-{}T00:00", self.random.random_range(18..25)));
        let grid = WeekGrid::new(&self.problem.time);
        for name in ["one", "other"] {
            let mut days = [(); 7].map(|()| self.random.random_ratio(2, 3));
            days[self.random.random_range(0..7)] = true;
            let (shifts, open) = match self.random.random_range(0..8) {
                0 => (None, Vec::new()),
                1 => (Some(Vec::new()), self.stretches(2..5, self.room)),
                _ => (
                    Some(vec![Shift { days, from_second: 0, to_second: 0 }]),
                    self.stretches(0..2, 3),
                ),
            };
            let mut calendar =
                Calendar { name: name.into(), shifts, open, closed: self.stretches(0..2, 3) };
            if open_time_of(&calendar, grid.as_ref()).next_open(self.origin - 2).is_none() {
                calendar.closed.clear();
            }
            self.problem.calendars.push(calendar);
        }
        for machine in &mut self.problem.machines {
            machine.calendar = [None, Some(0), Some(0), Some(1)][self.random.random_range(0..4)];
        }
        self.change(0.15, |_, _, operation| operation.rules.continuous = true);
    }

    fn add_downtime(&mut self) {
        for machine in 0..self.problem.machines.len() {
            self.problem.machines[machine].closed = self.stretches(0..3, 3);
        }
        self.change(0.15, |_, _, operation| operation.rules.continuous = true);
    }

    /// Rows of every kind. A few are so long that a step in between is the shorter way.
    fn add_setups(&mut self) {
        self.problem.families = (0..FAMILIES).map(|family| format!("F{family}")).collect();
        let family = |random: &mut Random, anys: usize| -> Option<FamilyIndex> {
            random.random_range(0..FAMILIES + anys).checked_sub(anys)
        };
        self.change(0.85, |random, _, operation| operation.rules.family = family(random, 0));
        let Self { random, problem, .. } = self;
        let needs = problem.operations().flat_map(|operation| &operation.rules.needs);
        let crews: Vec<_> = needs.map(|need| need.machine).collect();
        for _ in 0..random.random_range(1..12) {
            let machine = random.random_range(0..2 * problem.machines.len());
            let machine =
                Some(machine).filter(|it| *it < problem.machines.len() && !crews.contains(it));
            let (from, to) = (family(random, 2), family(random, 2));
            if problem
                .setups
                .iter()
                .all(|row| (row.machine, row.from, row.to) != (machine, from, to))
            {
                let time = [0, 1, 1, 2, 3, 6][random.random_range(0..6)];
                problem.setups.push(Setup { machine, from, to, time });
            }
        }
        problem.machines.iter_mut().for_each(|machine| machine.family = family(random, 3));
        let shop = Shop::new(problem);
        self.change(1.0, |_, _, operation| {
            operation.change_alternatives(|it| {
                if it.duration == 0 && shop.has_setups(it.machine) {
                    (it.duration, it.max_duration) = (1, MaxDuration::Unstated);
                }
            });
        });
    }

    /// They follow one random order of all steps, so two jobs may each wait for the other.
    fn add_links(&mut self) {
        let Self { random, problem: Problem { jobs, .. }, .. } = self;
        let turns = jobs.iter().enumerate().flat_map(|(job, it)| vec![job; it.operations.len()]);
        let mut turns: Vec<_> = turns.collect();
        turns.shuffle(random);
        let mut earlier: Vec<(usize, usize)> = Vec::new();
        for job in turns {
            let place = earlier.iter().filter(|&&(other, _)| other == job).count();
            for &(other, operation) in &earlier {
                if random.random_bool(if other == job { 0.05 } else { 0.4 / earlier.len() as f64 })
                {
                    let min_wait = random.random_range(-3..4).max(0);
                    jobs[job].operations[place].rules.after.push(Link {
                        job: other,
                        operation,
                        min_wait,
                    });
                }
            }
            earlier.push((job, place));
        }
    }

    fn add_step_times(&mut self) {
        let (origin, room) = (self.origin, self.room);
        self.change(0.25, |random, _, operation| {
            operation.rules.release = Some(origin + random.random_range(-2..room / 2));
        });
        self.change(0.2, |random, place, operation| {
            let least = origin + 3 * place as Time + 3;
            operation.rules.deadline = Some(least + random.random_range(0..room));
        });
    }

    fn add_fixed_starts(&mut self) {
        let (origin, room) = (self.origin, self.room);
        let share = 1.2 / self.problem.operation_count().max(3) as f64;
        self.change(share, |random, place, operation| {
            let least = origin + 3 * place as Time + 1;
            operation.rules.start = Some(least + random.random_range(0..room / 2 + 2));
        });
    }

    fn add_weights(&mut self) {
        for job in &mut self.problem.jobs {
            let all = [0, 1, 250_000, 1_500_000, 2_000_000, 7_000_000, Weight::MOST.millionths];
            job.weight = Weight { millionths: all[self.random.random_range(0..all.len())] };
        }
    }
}
