//! A schedule read operation by operation, and unit by unit.

use super::{Assignment, Schedule, Span};
use crate::problem::{JobIndex, MachineIndex, Operation, Problem};
use crate::shop::Shop;
use crate::time::Time;

/// All that a result says of one operation, but for its latest start.
#[derive(Clone, Copy, Debug)]
pub struct Entry<'a> {
    pub job: JobIndex,
    /// From 1.
    pub step: usize,
    pub operation: &'a Operation,
    pub span: Span,
    pub machine: MachineIndex,
    pub unit: Option<u32>,
    /// The time that its unit needs before it.
    pub setup: Time,
}

impl Entry<'_> {
    /// On the machine that it has been given.
    pub fn duration(&self) -> Time {
        self.operation.alternative_on(self.machine).map_or(0, |it| it.duration)
    }

    /// The last moment at which its setup can begin.
    pub fn setup_start(&self, shop: &Shop) -> Time {
        let start = self.span.start;
        shop.open_time(self.machine).start_for(start, self.setup).unwrap_or(start)
    }
}

/// These expect a schedule that breaks nothing but deadlines.
impl Schedule {
    /// In the order of the problem's operations.
    pub fn entries<'a>(&'a self, problem: &'a Problem) -> impl Iterator<Item = Entry<'a>> {
        let setups = self.setups(problem);
        let steps = problem.jobs.iter().enumerate().flat_map(|(job, own)| {
            (1..).zip(&own.operations).map(move |(step, operation)| (job, step, operation))
        });
        steps.zip(&self.spans).enumerate().map(move |(index, ((job, step, operation), &span))| {
            let Assignment { machine, unit } = self.assignment(index, operation);
            let setup = setups.get(index).copied().unwrap_or(0);
            Entry { job, step, operation, span, machine, unit, setup }
        })
    }

    /// The time needed before each operation. Empty if the problem has no setups.
    pub fn setups(&self, problem: &Problem) -> Vec<Time> {
        if problem.setups.is_empty() {
            return Vec::new();
        }
        let shop = Shop::new(problem);
        let families: Vec<_> = problem.operations().map(|it| it.rules.family).collect();
        let setup = |(index, (operation, before)): (usize, (&Operation, Option<usize>))| {
            let machine = self.assignment(index, operation).machine;
            let from = match before {
                Some(before) => families[before],
                None => Some(problem.machines[machine].family?),
            };
            Some(shop.setup(machine, from, families[index]))
        };
        let operations = problem.operations().zip(self.unit_predecessors(problem)).enumerate();
        operations.map(|it| setup(it).unwrap_or(0)).collect()
    }

    /// For each operation, the one directly before it on its unit.
    pub fn unit_predecessors(&self, problem: &Problem) -> Vec<Option<usize>> {
        let mut queues = vec![Vec::new(); problem.machines.len()];
        for (index, (operation, &span)) in problem.operations().zip(&self.spans).enumerate() {
            let Assignment { machine, unit } = self.assignment(index, operation);
            if problem.machines[machine].capacity == 1 {
                queues[machine].push((1, span, index as u32));
            } else if span.start < span.end {
                queues[machine].extend(unit.map(|unit| (unit, span, index as u32)));
            }
        }
        let mut predecessors = vec![None; self.spans.len()];
        for queue in &mut queues {
            queue.sort_unstable();
            for &[(unit, _, before), (next_unit, _, next)] in queue.array_windows() {
                predecessors[next as usize] = (unit == next_unit).then_some(before as usize);
            }
        }
        predecessors
    }
}
