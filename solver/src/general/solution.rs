//! Where and when each operation runs, and how that is written as a schedule.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use shopfarm_common::problem::Problem;
use shopfarm_common::schedule::{Assignment, Schedule, Span};
use shopfarm_common::time::Time;

use super::model::{FORWARDS, Model};
use crate::runtime::{Meter, Stopped};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Placement {
    pub start: Time,
    pub end: Time,
    /// A place in [`Model::alternatives`].
    pub alternative: u32,
    /// From 0. It matters only on a sequenced machine.
    pub unit: u32,
}

impl Placement {
    #[inline]
    pub fn span(&self) -> Span {
        Span { start: self.start, end: self.end }
    }
}

/// By operation.
pub(crate) type Solution = Vec<Placement>;

/// The schedule has a span for each operation, but may hold anything. So may the solution.
pub(crate) fn solution_of(model: &Model, schedule: &Schedule) -> Solution {
    let time = |time: Time| time.clamp(model.origin, model.horizon);
    let mut units = vec![BTreeMap::new(); model.machines.len()];
    let placement = |(index, span): (usize, &Span)| {
        let (mut all, stated) =
            (model.operations[index].alternatives.clone(), schedule.assignments.get(index));
        let first = all.start;
        let is_stated = |&it: &u32| {
            stated.is_some_and(|at| at.machine == model.alternative(it).machine as usize)
        };
        let alternative = all.find(is_stated).unwrap_or(first);
        let machine = model.alternative(alternative).machine;
        // The model may have fewer units than the problem, so they are numbered afresh.
        let known = &mut units[machine as usize];
        let fresh = known.len() as u32 % model.machine(machine).capacity;
        let unit = *known.entry(stated.and_then(|it| it.unit)).or_insert(fresh);
        Placement { start: time(span.start), end: time(span.end), alternative, unit }
    };
    schedule.spans.iter().enumerate().map(placement).collect()
}

/// The operations by start and then end, but each after its predecessors whatever the times say.
pub(crate) fn in_order(
    model: &Model,
    solution: &[Placement],
    meter: &mut Meter,
) -> Result<Vec<u32>, Stopped> {
    let mut keyed = vec![(Span::default(), 0); solution.len()];
    for (rank, &index) in (0_u32..).zip(&model.order) {
        let before = model.predecessors[FORWARDS].of(index).iter();
        let before = before.map(|it| keyed[it.operation as usize].0);
        keyed[index as usize] = (before.fold(solution[index as usize].span(), Span::max), rank);
        meter.spend(10)?;
    }
    meter.sort(&mut keyed)?;
    Ok(keyed.iter().map(|&(_, rank)| model.order[rank as usize]).collect())
}

/// Gives out the units of the machines that are not sequenced.
pub(crate) fn schedule_of(model: &Model, problem: &Problem, solution: &[Placement]) -> Schedule {
    let spans = solution.iter().map(Placement::span).collect();
    if !problem.needs_assignments() {
        return Schedule { spans, assignments: Vec::new() };
    }
    let mut unassigned = Vec::new();
    let assignment = |(index, it): (usize, &Placement)| {
        let machine = model.alternative(it.alternative).machine as usize;
        let has_unit = problem.machines[machine].capacity > 1 && it.start < it.end;
        if has_unit && !model.machines[machine].is_sequenced {
            unassigned.push((machine, it.span(), index));
        }
        Assignment { machine, unit: has_unit.then_some(it.unit + 1) }
    };
    let mut assignments: Vec<_> = solution.iter().enumerate().map(assignment).collect();
    unassigned.sort_unstable();
    for on_machine in unassigned.chunk_by(|one, other| one.0 == other.0) {
        let mut busy_until: BinaryHeap<Reverse<(Time, u32)>> = BinaryHeap::new();
        for &(_, span, index) in on_machine {
            let is_free = busy_until.peek().is_some_and(|it| it.0.0 <= span.start);
            let fresh = busy_until.len() as u32 + 1;
            let unit = is_free.then(|| busy_until.pop()).flatten().map_or(fresh, |it| it.0.1);
            busy_until.push(Reverse((span.end, unit)));
            assignments[index].unit = Some(unit);
        }
    }
    Schedule { spans, assignments }
}
