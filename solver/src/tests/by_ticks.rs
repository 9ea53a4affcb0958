//! The best schedule under every rule, by trying all that can happen at each tick.
//!
//! It knows nothing of orders, bounds or horizons. After the last stated time every week is alike,
//! so a state that comes back a week later at no less cost is dropped, and the search ends. The
//! checker passes each answer. Lengths must be below 255 ticks.

use foldhash::HashMap;
use shopfarm_common::check::violations;
use shopfarm_common::objective::{Goal, ObjectiveValue, Value};
use shopfarm_common::problem::{Alternative, JobIndex, MaxDuration, Operation, Problem};
use shopfarm_common::schedule::{Assignment, Schedule, Span};
use shopfarm_common::shop::Shop;
use shopfarm_common::time::Time;

const MOST_JOBS: usize = 5;
const MOST_OPERATIONS: usize = 10;
const MOST_MACHINES: usize = 4;
const MOST_UNITS: usize = 3;

/// One that breaks nothing and scores least. Where any will do, it has the least makespan.
pub(crate) fn best_schedule(problem: &Problem, goal: Goal) -> Option<Schedule> {
    let (value, schedule) = Search::new(problem, Cost::Goal(goal)).run()?;
    assert_eq!(violations(problem, &schedule), [], "{schedule:?} in {problem:?}");
    assert_eq!(goal.value(&schedule, problem), value, "{schedule:?} in {problem:?}");
    Some(schedule)
}

pub(crate) fn optimum(problem: &Problem, goal: Goal) -> Option<Value> {
    best_schedule(problem, goal).map(|schedule| goal.value(&schedule, problem))
}

pub(crate) fn is_feasible(problem: &Problem) -> bool {
    problem.jobs.is_empty() || best_schedule(problem, Goal::AnySchedule).is_some()
}

/// The least greatest lateness of the schedules that break nothing but deadlines, if there are any.
pub(crate) fn least_lateness(problem: &Problem) -> Option<Time> {
    let (lateness, schedule) = Search::new(problem, Cost::Lateness).run()?;
    super::trials::assert_only_late(problem, &schedule);
    assert_eq!(Value::from(schedule.max_lateness(problem)), lateness, "{problem:?}");
    Some(lateness as Time)
}

/// The fewest jobs that miss a deadline where none misses one by more than `lateness`.
pub(crate) fn fewest_late_jobs(problem: &Problem, lateness: Time) -> Option<u64> {
    let (count, schedule) = Search::new(problem, Cost::LateJobs { lateness }).run()?;
    super::trials::assert_only_late(problem, &schedule);
    let value = ObjectiveValue::of(&schedule, problem, Goal::AnySchedule);
    assert!(value.max_lateness <= lateness && Value::from(value.late_jobs) == count, "{problem:?}");
    Some(value.late_jobs)
}

#[derive(Clone, Copy, PartialEq)]
enum Cost {
    Goal(Goal),
    Lateness,
    LateJobs { lateness: Time },
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct JobState {
    /// The place of the step that it waits for or runs.
    step: u8,
    running: Option<Running>,
    /// Ticks until its maximum wait or duration is used up.
    patience: Option<u8>,
    is_late: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Running {
    machine: u8,
    unit: u8,
    work_left: u8,
    /// A step of length 0 that ends at once is another move.
    has_just_begun: bool,
}

/// Of an idle unit that some step would still have to wait for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Tooling {
    family: Option<u8>,
    /// Until it is set up for any family.
    open_time_left: u8,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct State {
    jobs: [JobState; MOST_JOBS],
    /// By operation, the ticks that its least waits still ask for.
    waits: [u8; MOST_OPERATIONS],
    units: [[Option<Tooling>; MOST_UNITS]; MOST_MACHINES],
}

#[derive(Clone, Copy)]
struct Node {
    state: State,
    /// Of what has ended.
    cost: Value,
    last_event: Option<usize>,
}

/// An operation starts on an assignment, or ends.
struct Event {
    before: Option<usize>,
    operation: usize,
    time: Time,
    start_on: Option<Assignment>,
}

struct Search<'a> {
    problem: &'a Problem,
    shop: Shop,
    firsts: Vec<usize>,
    cost: Cost,
    now: Time,
    events: Vec<Event>,
}

fn small(time: Time) -> u8 {
    time.try_into().unwrap()
}

impl<'a> Search<'a> {
    fn new(problem: &'a Problem, cost: Cost) -> Self {
        let (shop, firsts) = (Shop::new(problem), problem.first_operations());
        Self { problem, shop, firsts, cost, now: problem.first_release(), events: Vec::new() }
    }

    fn last_stated_time(&self) -> Time {
        let Problem { machines, calendars, jobs, .. } = self.problem;
        let stretches = calendars.iter().flat_map(|it| it.open.iter().chain(&it.closed));
        let edges = stretches.chain(machines.iter().flat_map(|it| &it.closed)).map(|it| it.to);
        let steps = self.problem.operations().flat_map(|it| [it.rules.release, it.rules.start]);
        edges.chain(jobs.iter().map(|job| job.release)).chain(steps.flatten()).max().unwrap()
    }

    fn run(mut self) -> Option<(Value, Schedule)> {
        let (alike_from, week) = (self.last_stated_time() + 1, self.shop.week().unwrap_or(1));
        let mut seen: Vec<HashMap<State, Value>> = (0..=week).map(|_| HashMap::default()).collect();
        let (mut open, mut best) = (vec![self.first_node()], None::<Node>);
        while !open.is_empty() {
            seen[week as usize].clear();
            let phase = if self.now < alike_from { week } else { self.now.rem_euclid(week) };
            let (seen, mut next) = (&mut seen[phase as usize], Vec::new());
            // The cheapest goes first, so that few states are met twice.
            open.sort_by_key(|node| std::cmp::Reverse(node.cost));
            while let Some(node) = open.pop() {
                if best.is_some_and(|best| best.cost <= self.least_cost(&node))
                    || seen.get(&node.state).is_some_and(|&cost| cost <= node.cost)
                {
                    continue;
                }
                seen.insert(node.state, node.cost);
                if self.unfinished(&node.state).next().is_none() {
                    best = Some(node);
                }
                for (job, operation) in self.unfinished(&node.state) {
                    self.add_moves(&node, job, operation, &mut open);
                }
                next.extend(self.after_a_tick(&node.state).map(|state| Node { state, ..node }));
            }
            (open, self.now) = (next, self.now + 1);
        }
        best.map(|best| (best.cost, self.schedule(&best)))
    }

    fn first_node(&self) -> Node {
        let mut state = State::default();
        for (index, machine) in self.problem.machines.iter().enumerate() {
            if let Some(family) = machine.family.filter(|_| self.shop.has_setups(index)) {
                let tooling = self.tooling(index, Some(family));
                state.units[index][..machine.capacity as usize].fill(Some(tooling));
            }
        }
        let is_makespan = matches!(self.cost, Cost::Goal(Goal::AnySchedule | Goal::LeastMakespan));
        Node { state, cost: if is_makespan { self.now.into() } else { 0 }, last_event: None }
    }

    fn tooling(&self, machine: usize, family: Option<usize>) -> Tooling {
        let steps = self.problem.operations().filter(|it| it.alternative_on(machine).is_some());
        let longest = steps.map(|it| self.shop.setup(machine, family, it.rules.family)).max();
        Tooling { family: family.map(|it| it as u8), open_time_left: small(longest.unwrap_or(0)) }
    }

    /// Each such job, with the step that it is at.
    fn unfinished(
        &self,
        state: &State,
    ) -> impl Iterator<Item = (JobIndex, &'a Operation)> + use<'a> {
        let jobs = self.problem.jobs.iter().zip(state.jobs).enumerate();
        jobs.filter_map(|(index, (job, at))| Some((index, job.operations.get(at.step as usize)?)))
    }

    fn with_job_ended(&self, cost: Value, job: JobIndex) -> Value {
        let (Cost::Goal(goal), job) = (self.cost, &self.problem.jobs[job]) else { return cost };
        let own = goal.job_value(job, self.now.max(job.release));
        if goal.is_sum() { cost + own } else { cost.max(own) }
    }

    fn least_cost(&self, node: &Node) -> Value {
        self.unfinished(&node.state)
            .fold(node.cost, |cost, (job, _)| self.with_job_ended(cost, job))
    }

    fn lateness(&self, job: JobIndex, operation: &Operation) -> Time {
        let deadlines = [self.problem.jobs[job].deadline, operation.rules.deadline];
        deadlines.into_iter().flatten().fold(0, |most, deadline| most.max(self.now - deadline))
    }

    fn is_open(&self, operation: &Operation, machine: usize) -> bool {
        let needed = operation.rules.needs.iter().map(|need| need.machine);
        needed.chain([machine]).all(|machine| self.shop.open_time(machine).is_open(self.now))
    }

    fn add_moves(
        &mut self,
        node: &Node,
        job: JobIndex,
        operation: &Operation,
        open: &mut Vec<Node>,
    ) {
        let (state, at) = (&node.state, node.state.jobs[job]);
        if let Some(running) = at.running {
            if running.work_left == 0 && !running.has_just_begun {
                open.extend(self.ended(*node, job, operation));
            }
            return;
        }
        let rules = &operation.rules;
        let is_ready = Some(self.now) >= rules.release.max(Some(self.problem.jobs[job].release))
            && rules.start.is_none_or(|start| start == self.now)
            && state.waits[self.firsts[job] + at.step as usize] == 0
            && rules.after.iter().all(|link| state.jobs[link.job].step as usize > link.operation);
        for alternative in operation.alternatives().filter(|_| is_ready) {
            let Alternative { machine, duration, .. } = alternative;
            let capacity = self.problem.machines[machine].capacity as u8;
            let running = state.jobs.iter().filter_map(|it| it.running);
            let on_machine = running.filter(|it| it.machine as usize == machine);
            let mut free =
                (0..capacity).filter(|&unit| on_machine.clone().all(|it| it.unit != unit));
            if duration == 0 && (capacity > 1 || on_machine.clone().next().is_none()) {
                let begun = self.recorded(*node, job, Some(Assignment { machine, unit: None }));
                open.extend(self.ended(begun, job, operation));
            }
            if self.shop.has_setups(machine) {
                open.extend(
                    free.filter_map(|unit| self.begun(*node, job, operation, alternative, unit)),
                );
            } else if let Some(unit) = free.next() {
                open.extend(self.begun(*node, job, operation, alternative, unit));
            }
        }
    }

    fn recorded(&mut self, node: Node, job: JobIndex, start_on: Option<Assignment>) -> Node {
        let operation = self.firsts[job] + node.state.jobs[job].step as usize;
        self.events.push(Event { before: node.last_event, operation, time: self.now, start_on });
        Node { last_event: Some(self.events.len() - 1), ..node }
    }

    /// With the step begun on a free unit, to last for a tick at least.
    fn begun(
        &mut self,
        mut node: Node,
        job: JobIndex,
        operation: &Operation,
        Alternative { machine, duration, max_duration }: Alternative,
        unit: u8,
    ) -> Option<Node> {
        let is_set_up = node.state.units[machine][unit as usize].take().is_none_or(|it| {
            let family = it.family.map(usize::from);
            let passed = self.tooling(machine, family).open_time_left - it.open_time_left;
            self.shop.setup(machine, family, operation.rules.family) <= passed.into()
        });
        let at = &mut node.state.jobs[job];
        let work_left = small(duration);
        at.running =
            Some(Running { machine: machine as u8, unit, work_left, has_just_begun: true });
        at.patience =
            if let MaxDuration::AtMost(most) = max_duration { Some(small(most)) } else { None };
        let mut in_use = [0; MOST_MACHINES];
        for (job, operation) in self.unfinished(&node.state) {
            if let Some(running) = node.state.jobs[job].running {
                in_use[running.machine as usize] += 1;
                operation.rules.needs.iter().for_each(|need| in_use[need.machine] += need.units);
            }
        }
        let machines = &self.problem.machines;
        let fits = machines.iter().zip(in_use).all(|(machine, units)| units <= machine.capacity);
        let unit = (machines[machine].capacity > 1).then_some(u32::from(unit) + 1);
        (is_set_up && fits && (duration == 0 || self.is_open(operation, machine)))
            .then(|| self.recorded(node, job, Some(Assignment { machine, unit })))
    }

    fn ended(&mut self, node: Node, job: JobIndex, operation: &Operation) -> Option<Node> {
        let lateness = self.lateness(job, operation);
        if !self.allows(lateness) {
            return None;
        }
        let Node { mut state, mut cost, last_event } = self.recorded(node, job, None);
        let JobState { step, running, mut is_late, .. } = state.jobs[job];
        if let Some(it) = running.filter(|it| self.shop.has_setups(it.machine.into())) {
            let tooling = self.tooling(it.machine.into(), operation.rules.family);
            state.units[it.machine as usize][it.unit as usize] = Some(tooling);
        }
        for (other, wait) in self.problem.operations().zip(&mut state.waits) {
            let links =
                other.rules.after.iter().filter(|it| (it.job, it.operation) == (job, step.into()));
            *wait = links.fold(*wait, |wait, link| wait.max(small(link.min_wait)));
        }
        match self.cost {
            Cost::Lateness => cost = cost.max(lateness.into()),
            Cost::LateJobs { .. } if lateness > 0 && !is_late => (cost, is_late) = (cost + 1, true),
            _ => {}
        }
        let next = self.problem.jobs[job].operations.get(step as usize + 1);
        if let Some(next) = next {
            let wait = &mut state.waits[self.firsts[job] + step as usize + 1];
            *wait = small(next.min_wait).max(*wait);
        } else {
            (cost, is_late) = (self.with_job_ended(cost, job), false);
        }
        let patience = next.and_then(|next| next.max_wait).map(small);
        state.jobs[job] = JobState { step: step + 1, running: None, patience, is_late };
        Some(Node { state, cost, last_event })
    }

    fn allows(&self, lateness: Time) -> bool {
        match self.cost {
            Cost::Goal(_) => lateness <= 0,
            Cost::Lateness => true,
            Cost::LateJobs { lateness: most } => lateness <= most,
        }
    }

    /// `None` if something had to happen now.
    fn after_a_tick(&self, before: &State) -> Option<State> {
        let mut state = *before;
        for (job, operation) in self.unfinished(before) {
            let at = &mut state.jobs[job];
            if let Some(left) = &mut at.patience {
                *left = left.checked_sub(1)?;
            }
            let is_overdue = !self.allows(self.lateness(job, operation));
            let Some(running) = &mut at.running else {
                if is_overdue || operation.rules.start.is_some_and(|start| start <= self.now) {
                    return None;
                }
                continue;
            };
            let machine = running.machine.into();
            if running.work_left == 0 {
                if operation.alternative_on(machine)?.max_duration == MaxDuration::Unstated {
                    return None;
                }
            } else if self.is_open(operation, machine) {
                running.work_left -= 1;
            } else if operation.rules.continuous {
                return None;
            }
            running.has_just_begun = false;
        }
        state.waits.iter_mut().for_each(|wait| *wait = wait.saturating_sub(1));
        for (machine, units) in state.units.iter_mut().enumerate() {
            for unit in units {
                let Some(tooling) = unit else { continue };
                let passed = u8::from(self.shop.open_time(machine).is_open(self.now));
                tooling.open_time_left = tooling.open_time_left.saturating_sub(passed);
                unit.take_if(|tooling| tooling.open_time_left == 0);
            }
        }
        Some(state)
    }

    fn schedule(&self, node: &Node) -> Schedule {
        let count = self.problem.operation_count();
        let (mut spans, mut assignments) =
            (vec![Span::default(); count], vec![Assignment::default(); count]);
        for event in std::iter::successors(node.last_event, |&event| self.events[event].before) {
            match self.events[event] {
                Event { operation, time, start_on: Some(assignment), .. } => {
                    (spans[operation].start, assignments[operation]) = (time, assignment);
                }
                Event { operation, time, .. } => spans[operation].end = time,
            }
        }
        if !self.problem.needs_assignments() {
            assignments.clear();
        }
        Schedule { spans, assignments }
    }
}
