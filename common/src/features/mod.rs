//! Which rules of a problem can bind, and which rules each search, bound and shortcut handles.
//!
//! [`Features::of`] names every field of a problem, so a new field does not compile until it is
//! given a [`Rule`]. Each [`Technique`] lists its rules, so all decline the new one until they are
//! taught it.

use crate::objective::Goal;
use crate::problem::{Job, Operation, Problem, StepRules};
use crate::shop::Shop;
use crate::strategy::Strategy;
use crate::time::Time;

/// The most operations for which SP-PCP keeps its matrix of distances.
pub const MOST_MATRIX_OPERATIONS: u64 = 4000;

/// The most pairs for which clause learning keeps a variable each.
pub const MOST_LEARNING_PAIRS: u64 = 1_000_000;

/// What a problem may ask beyond fixed durations, chains of operations and one at a time on a
/// machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Release,
    Deadline,
    MinWait,
    MaxWait,
    /// An operation may hold its machine for longer than its duration.
    MaxDuration,
    Alternatives,
    Capacity,
    Needs,
    Calendar,
    Setups,
    Links,
    StepRelease,
    StepDeadline,
    FixedStart,
    /// The objective is neither the makespan nor any schedule.
    JobObjective,
}

impl Rule {
    const ALL: [(Self, &str); 15] = [
        (Self::Release, "releases"),
        (Self::Deadline, "deadlines"),
        (Self::MinWait, "minimum waits"),
        (Self::MaxWait, "maximum waits"),
        (Self::MaxDuration, "maximum durations"),
        (Self::Alternatives, "alternative machines"),
        (Self::Capacity, "capacities above 1"),
        (Self::Needs, "needs"),
        (Self::Calendar, "calendars and closed time"),
        (Self::Setups, "setups"),
        (Self::Links, "links between jobs (after)"),
        (Self::StepRelease, "a step's own release"),
        (Self::StepDeadline, "a step's own deadline"),
        (Self::FixedStart, "fixed starts"),
        (Self::JobObjective, "objectives other than the makespan"),
    ];
}

/// A search, a bound or a shortcut, whose reasoning holds only under some rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Technique {
    Dispatch,
    JobInsertion,
    /// Takes a job's start to fix all its times, so its jobs must also be rigid.
    NoWaitBeam,
    Tabu,
    /// Gives each pair on a machine an order, and takes all pairs ordered for a schedule.
    Learning,
    Neighbourhood,
    SpPcp,
    /// Adds up the work of a machine, and of a job.
    LoadBound,
    /// Every earliest time is a multiple of the greatest common divisor of the problem's times.
    CommonDivisor,
    /// Time can run backwards, with releases and deadlines swapped.
    Mirroring,
    /// Fewer jobs are never harder, and a job without a deadline can go after all the others.
    DroppingJobs,
}

impl Technique {
    fn rules(self) -> &'static [Rule] {
        use Rule::{Deadline, MaxDuration, MaxWait, MinWait, Release};
        match self {
            Self::Dispatch | Self::Tabu => &[Release, Deadline, MinWait],
            Self::JobInsertion
            | Self::NoWaitBeam
            | Self::Learning
            | Self::Neighbourhood
            | Self::SpPcp
            | Self::LoadBound
            | Self::CommonDivisor
            | Self::Mirroring
            | Self::DroppingJobs => &[Release, Deadline, MinWait, MaxWait, MaxDuration],
        }
    }

    /// `auto` opens with insertion, and leaves out whatever else declines.
    fn of(strategy: Strategy) -> Self {
        match strategy {
            Strategy::Auto | Strategy::Insertion => Self::JobInsertion,
            Strategy::OnePass
            | Strategy::Backtrack { .. }
            | Strategy::Dynamic { .. }
            | Strategy::Hbss { .. } => Self::SpPcp,
            Strategy::Bounds => Self::LoadBound,
            Strategy::Tabu => Self::Tabu,
            Strategy::Learning => Self::Learning,
            Strategy::Neighbourhood => Self::Neighbourhood,
        }
    }
}

/// Tells the maxima that can bind from those that cannot.
#[derive(Clone, Copy, Debug)]
pub struct Maxima {
    /// No earliest schedule takes longer.
    span: Time,
    /// The maximum waits are left out, as only a job that is late by its whole length can break one.
    pub omits_waits: bool,
}

impl Maxima {
    /// Those that can bind in a schedule that is on time.
    pub fn on_time(problem: &Problem) -> Self {
        let all = Self::even_if_late(problem);
        let mut waits = problem.jobs.iter().filter_map(|job| {
            let least = job.operations.iter().filter_map(|it| all.binding(it.max_wait)).min()?;
            let window = job.deadline.map(|deadline| deadline - job.release);
            Some(window.is_some_and(|window| (job.least_length()..=least).contains(&window)))
        });
        // Leaving out only some would win no faster search.
        Self {
            omits_waits: waits.next() == Some(true) && waits.all(|is_implied| is_implied),
            ..all
        }
    }

    pub fn even_if_late(problem: &Problem) -> Self {
        Self { span: problem.horizon() - problem.first_release(), omits_waits: false }
    }

    /// Of the operation at this place of the job. `None` is unlimited.
    pub fn max_wait(&self, job: &Job, place: usize) -> Option<Time> {
        self.binding(job.operations.get(place)?.max_wait).filter(|_| !self.omits_waits)
    }

    /// Likewise. Holding a machine for longer helps only to keep the maximum wait that follows.
    pub fn max_duration(&self, job: &Job, place: usize) -> Option<Time> {
        let Operation { duration, max_duration, .. } = job.operations[place];
        let max_duration = max_duration.without_pauses(duration);
        let is_fixed = max_duration == Some(duration) || self.max_wait(job, place + 1).is_none();
        if is_fixed { Some(duration) } else { self.binding(max_duration) }
    }

    fn binding(&self, most: Option<Time>) -> Option<Time> {
        most.filter(|&most| most < self.span)
    }
}

/// The kind and size of a problem: all that a plan or a search may choose by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Features {
    pub operations: u64,
    /// Of operations that share a machine.
    pub pairs: u64,
    /// A bit for each rule that can bind.
    rules: u32,
}

impl Features {
    pub fn of(problem: &Problem) -> Self {
        Self::with(problem, &Maxima::on_time(problem))
    }

    pub fn with(problem: &Problem, maxima: &Maxima) -> Self {
        let Problem {
            name: _,
            time: _,
            machines,
            calendars: _,
            families: _,
            setups: _,
            jobs,
            whole: _,
        } = problem;
        let shop = Shop::new(problem);
        let is_plain = shop.is_plain() && machines.iter().all(|machine| machine.capacity == 1);
        let (mut counts, first_release) = (vec![0; machines.len()], problem.first_release());
        let (mut operation_count, mut pairs, mut rules) = (0, 0, 0);
        let mut note = |rule: Rule, binds: bool| rules |= u32::from(binds) << rule as u32;
        // Even one that nothing uses makes a schedule name each machine.
        note(Rule::Capacity, machines.iter().any(|machine| machine.capacity > 1));
        for job in jobs {
            let Job { name: _, release, deadline, due: _, weight: _, operations } = job;
            note(Rule::Release, *release > first_release);
            note(Rule::Deadline, deadline.is_some_and(|due| due < first_release + maxima.span));
            for (place, operation) in operations.iter().enumerate() {
                let &Operation {
                    name: _,
                    step_label: _,
                    machine,
                    duration,
                    max_duration: _,
                    min_wait,
                    max_wait: _,
                    rules: _,
                } = operation;
                note(Rule::MinWait, min_wait > 0);
                note(Rule::MaxWait, maxima.max_wait(job, place).is_some());
                note(Rule::MaxDuration, maxima.max_duration(job, place) != Some(duration));
                operation_count += 1;
                if is_plain && operation.is_plain() {
                    pairs += counts[machine];
                    counts[machine] += 1;
                    continue;
                }
                let StepRules {
                    other_alternatives,
                    needs,
                    after,
                    family: _,
                    continuous: _,
                    release: own_release,
                    deadline: own_deadline,
                    start,
                } = &*operation.rules;
                note(Rule::Alternatives, !other_alternatives.is_empty());
                note(Rule::Needs, !needs.is_empty());
                note(Rule::Links, !after.is_empty());
                note(Rule::StepRelease, own_release.is_some_and(|own| own > *release));
                note(
                    Rule::StepDeadline,
                    own_deadline.is_some_and(|own| deadline.is_none_or(|it| own < it)),
                );
                note(Rule::FixedStart, start.is_some());
                for machine in operation.machines() {
                    let (capacity, has_setups) =
                        (machines[machine].capacity, shop.has_setups(machine));
                    note(Rule::Calendar, !shop.open_time(machine).is_always());
                    note(Rule::Setups, has_setups && !problem.families.is_empty());
                    // Units that differ by their setups each order their own pairs.
                    pairs += counts[machine] * if has_setups { u64::from(capacity) } else { 1 };
                    counts[machine] += 1;
                }
            }
        }
        Self { operations: operation_count, pairs, rules }
    }

    pub fn for_goal(self, goal: Goal) -> Self {
        let binds = goal.minimizes() && goal != Goal::LeastMakespan;
        Self { rules: self.rules | u32::from(binds) << Rule::JobObjective as u32, ..self }
    }

    pub fn has(&self, rule: Rule) -> bool {
        self.rules >> rule as u32 & 1 == 1
    }

    /// Whether the technique handles every rule that can bind, at this size.
    pub fn suit(&self, technique: Technique) -> bool {
        self.declined_by(technique) == 0 && self.objection(technique).is_none()
    }

    /// Why a strategy cannot handle the problem.
    pub fn objection_to(&self, strategy: Strategy) -> Option<String> {
        match Technique::of(strategy) {
            Technique::SpPcp => self.objection(Technique::SpPcp),
            technique if self.is_plain() => self.objection(technique),
            // The general searches keep every rule, so only a size can be too much.
            technique => Self { rules: 0, ..*self }.objection(technique),
        }
    }

    /// Whether only the rules of a plain job shop can bind, so that its faster searches apply.
    pub fn is_plain(&self) -> bool {
        self.declined_by(Technique::JobInsertion) == 0
    }

    /// The fastest local search that handles the problem.
    pub fn local_search(&self) -> Strategy {
        if self.has(Rule::MaxWait) { Strategy::Insertion } else { Strategy::Tabu }
    }

    fn declined_by(&self, technique: Technique) -> u32 {
        technique.rules().iter().fold(self.rules, |rest, &it| rest & !(1 << it as u32))
    }

    fn objection(&self, technique: Technique) -> Option<String> {
        let (Self { operations, pairs, .. }, declined) = (*self, self.declined_by(technique));
        match technique {
            _ if declined != 0 => {
                let first = Rule::ALL.iter().find(|&&(rule, _)| declined >> rule as u32 & 1 == 1);
                Some(format!("it does not keep {}", first.map_or("every rule", |&(_, name)| name)))
            }
            Technique::SpPcp if operations > MOST_MATRIX_OPERATIONS => Some(format!(
                "its distance matrix has a limit of {MOST_MATRIX_OPERATIONS} operations, and the \
                 problem has {operations}"
            )),
            Technique::Learning if pairs > MOST_LEARNING_PAIRS => Some(format!(
                "it has a limit of {MOST_LEARNING_PAIRS} pairs of operations that share a machine, \
                 and the problem has {pairs}"
            )),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests;
