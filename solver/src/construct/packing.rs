//! Long jobs on full machines, where greedy dispatch leaves every machine idle for much of the time.
//!
//! With about one job for each machine, few operations wait at any moment, so there are few choices,
//! and a wrong one soon leaves some machine without work. So this dispatches in the order of time,
//! and backtracks whenever a machine would be idle for longer than its load allows.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use shopfarm_common::features::Technique;
use shopfarm_common::time::Time;

use crate::model::Model;
use crate::runtime::{Meter, Stopped};

/// With more jobs than this for each machine, queues keep the machines busy.
const MOST_JOBS_PER_MACHINE: usize = 2;
/// A machine is full if it may be idle for no more than one part in this many.
const FULL_PARTS: Time = 100;
/// It gives up after this many steps for each operation that it has placed at once, and for each
/// of `LEAST_PLACED` more.
const STEPS_PER_PLACED: usize = 100;
const LEAST_PLACED: usize = 100;

/// What it takes to undo the start of an operation.
struct Step {
    operation: usize,
    /// Its place among those that could start.
    choice: usize,
    free_from: Time,
}

struct Packing<'a> {
    model: &'a Model,
    length: Time,
    starts: Vec<Time>,
    /// By operation: when its job lets it start, and the least time from there to its job's end.
    ready: Vec<Time>,
    tails: Vec<Time>,
    /// By machine: the operations whose jobs have got to them, and the work that is left.
    waiting: Vec<Vec<usize>>,
    loads: Vec<Time>,
    /// The machines that have operations left, by when they are free.
    free: BTreeSet<(Time, usize)>,
    counts: Vec<usize>,
}

/// A schedule that is as short as the greatest load, if the shop is of this kind and
/// the search soon finds one.
pub(crate) fn without_idling(
    model: &Model,
    meter: &mut Meter,
) -> Result<Option<Vec<Time>>, Stopped> {
    if model.jobs.len() > MOST_JOBS_PER_MACHINE * model.machine_count
        || !model.features.suit(Technique::Dispatch)
    {
        return Ok(None);
    }
    let (mut loads, mut counts) = (vec![0; model.machine_count], vec![0; model.machine_count]);
    for operation in model.operations.iter() {
        loads[operation.machine as usize] += operation.duration;
        counts[operation.machine as usize] += 1;
    }
    meter.spend(2 * model.operations.len())?;
    let length = loads.iter().copied().max().unwrap_or(0);
    if loads.iter().any(|&load| load > 0 && length - load > length / FULL_PARTS) {
        return Ok(None);
    }
    Packing::new(model, length, loads, counts).search(meter)
}

impl<'a> Packing<'a> {
    fn new(model: &'a Model, length: Time, loads: Vec<Time>, counts: Vec<usize>) -> Self {
        let count = model.operations.len();
        let (mut ready, mut tails) = (vec![0; count], vec![0; count]);
        let mut waiting = vec![Vec::new(); loads.len()];
        for job in &model.jobs {
            let (first, mut tail) = (job.operations.start, 0);
            for index in job.operations.clone().rev() {
                tails[index] = tail + model.operations[index].duration;
                tail = tails[index] + model.operations[index].min_wait;
            }
            ready[first] = job.release;
            waiting[model.operations[first].machine as usize].push(first);
        }
        let free =
            (0..loads.len()).filter(|&machine| counts[machine] > 0).map(|it| (0, it)).collect();
        Self { model, length, starts: vec![0; count], ready, tails, waiting, loads, free, counts }
    }

    fn search(mut self, meter: &mut Meter) -> Result<Option<Vec<Time>>, Stopped> {
        let (mut steps, mut candidates): (Vec<Step>, _) = (Vec::new(), Vec::new());
        let (mut choice, mut most_placed, mut count) = (0, 0, 0);
        while let Some(&(free_from, machine)) = self.free.first() {
            (most_placed, count) = (steps.len().max(most_placed), count + 1);
            meter.spend(100 + 10 * self.waiting[machine].len())?;
            // A job that has only just come is on its way, and another machine will be waiting for it.
            let key = |&it: &usize| {
                (free_from.max(self.ready[it]), Reverse((self.ready[it], self.tails[it])), it)
            };
            candidates.clear();
            candidates.extend(self.waiting[machine].iter().map(key));
            candidates.sort_unstable();
            let fits = |&&(start, _, it): &&(Time, _, usize)| {
                start + self.loads[machine].max(self.tails[it]) <= self.length
            };
            if let Some(&(start, _, operation)) = candidates.get(choice).filter(fits) {
                steps.push(Step { operation, choice, free_from });
                self.place(operation, start);
                choice = 0;
            } else if let Some(step) =
                steps.pop().filter(|_| count < STEPS_PER_PLACED * (most_placed + LEAST_PLACED))
            {
                self.undo(&step);
                choice = step.choice + 1;
            } else {
                return Ok(None);
            }
        }
        Ok(Some(self.starts))
    }

    /// The next operation of the same job, with its machine.
    fn next(&self, index: usize) -> Option<(usize, usize)> {
        let next = self.model.operations.get(index + 1)?;
        (next.job == self.model.operations[index].job).then_some((index + 1, next.machine as usize))
    }

    fn place(&mut self, index: usize, start: Time) {
        let own = &self.model.operations[index];
        let (machine, end) = (own.machine as usize, start + own.duration);
        self.starts[index] = start;
        self.waiting[machine].retain(|&other| other != index);
        self.loads[machine] -= own.duration;
        self.counts[machine] -= 1;
        self.free.pop_first();
        self.free.extend((self.counts[machine] > 0).then_some((end, machine)));
        if let Some((next, machine)) = self.next(index) {
            self.ready[next] = end + self.model.operations[next].min_wait;
            self.waiting[machine].push(next);
        }
    }

    fn undo(&mut self, &Step { operation, free_from, .. }: &Step) {
        if let Some((next, machine)) = self.next(operation) {
            self.waiting[machine].retain(|&other| other != next);
        }
        let own = &self.model.operations[operation];
        let machine = own.machine as usize;
        self.free.remove(&(self.starts[operation] + own.duration, machine));
        self.free.insert((free_from, machine));
        self.loads[machine] += own.duration;
        self.counts[machine] += 1;
        self.waiting[machine].push(operation);
    }
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;
    use rand::{RngExt, SeedableRng};
    use shopfarm_common::check::violations;
    use shopfarm_common::problem::{Job, Operation, Problem};

    use super::*;
    use crate::runtime::Random;
    use crate::tests::{assert_earliest, model_of, unmetered};

    const LENGTH: Time = 100_000;

    /// Cuts each machine's time into operations, and chains each to the next that starts elsewhere.
    fn planted(machines: usize, cuts: usize, random: &mut Random) -> Problem {
        let mut pieces = Vec::new();
        for machine in 0..machines {
            let cuts = (0..cuts).map(|_| random.random_range(1..LENGTH));
            let cuts = Vec::from_iter(BTreeSet::from_iter(cuts.chain([0, LENGTH])));
            pieces.extend(cuts.array_windows().map(|&[start, end]| (start, end, machine)));
        }
        pieces.sort_unstable();
        let (mut next, mut is_first) = (vec![None; pieces.len()], vec![true; pieces.len()]);
        let mut order = Vec::from_iter(0..pieces.len());
        order.shuffle(random);
        for index in order {
            let (_, end, machine) = pieces[index];
            let mut later = pieces.partition_point(|it| it.0 < end)..pieces.len();
            next[index] = later.find(|&it| is_first[it] && pieces[it].2 != machine);
            next[index].inspect(|&it| is_first[it] = false);
        }
        let job = |first| {
            let chain =
                std::iter::successors(Some(first), |&it: &usize| next[it]).map(|it| pieces[it]);
            let operations =
                chain.map(|(start, end, machine)| Operation::fixed(machine, end - start));
            Job { name: first.to_string(), operations: operations.collect(), ..Job::default() }
        };
        let jobs = (0..pieces.len()).filter(|&it| is_first[it]).map(job).collect();
        Problem {
            jobs,
            machines: (0..machines).map(|it| it.to_string().into()).collect(),
            ..Problem::default()
        }
    }

    #[test]
    fn full_machines_are_packed_without_a_gap() {
        for seed in 0..20 {
            let problem = planted(10 + seed as usize, 60, &mut Random::seed_from_u64(seed));
            let model = model_of(&problem);
            let starts = without_idling(&model, &mut unmetered()).unwrap().unwrap();
            let schedule = model.schedule(model.spans(&starts));
            assert_eq!((schedule.makespan(), violations(&problem, &schedule)), (LENGTH, vec![]));
            assert_earliest(&model, &starts);
        }
    }
}
