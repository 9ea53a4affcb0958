//! What operations that share a machine may break: overlaps, setups and capacities.

use super::violation::{Place, Violation};
use crate::problem::{Machine, MachineIndex, Operation, Problem};
use crate::schedule::{Assignment, Span};
use crate::shop::Shop;
use crate::time::Time;

/// Sorting by start and then end lets an operation of length 0 touch another but not lie inside it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Use {
    unit: Option<u32>,
    span: Span,
    job: u32,
    step: u32,
}

impl Use {
    fn place(&self) -> Place {
        Place { job: self.job as usize, step: self.step as usize }
    }
}

pub(super) struct Uses<'a> {
    problem: &'a Problem,
    /// By machine, the operations that run on it.
    on_machine: Vec<Vec<Use>>,
    /// The machine, a moment, the change in the units that are needed then, and whose it is.
    changes: Vec<(MachineIndex, Time, i64, Place)>,
}

impl<'a> Uses<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, on_machine: vec![Vec::new(); problem.machines.len()], changes: Vec::new() }
    }

    #[inline]
    pub fn add(
        &mut self,
        place: Place,
        operation: &Operation,
        span: Span,
        Assignment { machine, unit }: Assignment,
        found: &mut Vec<Violation>,
    ) {
        let (capacity, takes_time) =
            (self.problem.machines[machine].capacity, span.start < span.end);
        if capacity == 1 || takes_time {
            if !unit.map_or(capacity == 1, |unit| (1..=capacity).contains(&unit)) {
                found.push(Violation::Unit { place, machine, unit });
            }
            let (job, step) = (place.job as u32, place.step as u32);
            self.on_machine[machine].push(Use {
                unit: unit.filter(|_| capacity > 1),
                span,
                job,
                step,
            });
        }
        for need in operation.rules.needs.iter().filter(|_| takes_time) {
            self.hold(need.machine, span, need.units.into(), place);
        }
    }

    fn hold(&mut self, machine: MachineIndex, span: Span, units: i64, place: Place) {
        self.changes
            .extend([(machine, span.start, units, place), (machine, span.end, -units, place)]);
    }

    pub fn check(mut self, shop: &Shop, found: &mut Vec<Violation>) {
        let first_release = self.problem.first_release();
        let mut is_needed = vec![false; self.on_machine.len()];
        self.changes.iter().for_each(|&(machine, ..)| is_needed[machine] = true);
        for (machine, mut uses) in std::mem::take(&mut self.on_machine).into_iter().enumerate() {
            uses.sort_unstable();
            let has_one_unit = self.problem.machines[machine].capacity == 1;
            for on_unit in uses.chunk_by(|one, other| one.unit == other.unit) {
                if has_one_unit || on_unit[0].unit.is_some() {
                    check_overlaps(machine, on_unit, found);
                    self.check_setups(shop, (machine, first_release), on_unit, found);
                }
            }
            if is_needed[machine] {
                for it in uses.iter().filter(|it| it.span.start < it.span.end) {
                    self.hold(machine, it.span, 1, it.place());
                }
            }
        }
        self.check_capacities(found);
    }

    fn check_setups(
        &self,
        shop: &Shop,
        (machine, first_release): (MachineIndex, Time),
        uses: &[Use],
        found: &mut Vec<Violation>,
    ) {
        if !shop.has_setups(machine) {
            return;
        }
        let Machine { family: first_family, .. } = self.problem.machines[machine];
        let mut before = first_family.map(|_| (None, first_family, first_release));
        for next in uses {
            let (place, Span { start, end }) = (next.place(), next.span);
            let family = self.problem.jobs[place.job].operations[place.step - 1].rules.family;
            if let Some((after, from, free_from)) = before.replace((Some(place), family, end)) {
                let time = shop.setup(machine, from, family);
                let open = shop.open_time(machine).work(free_from, start);
                if free_from <= start && open < time {
                    found.push(Violation::Setup { place, machine, after, open, time });
                }
            }
        }
    }

    fn check_capacities(mut self, found: &mut Vec<Violation>) {
        self.changes.sort_unstable();
        let mut in_use = 0;
        for (machine, at, change, place) in self.changes {
            in_use += change;
            if change > 0 && in_use > self.problem.machines[machine].capacity.into() {
                found.push(Violation::Capacity { place, machine, at, in_use });
            }
        }
    }
}

fn check_overlaps(machine: MachineIndex, uses: &[Use], found: &mut Vec<Violation>) {
    let Some((mut ends_last, rest)) = uses.split_first() else { return };
    for next in rest {
        if next.span.start < ends_last.span.end {
            let [first, second] = [ends_last, next].map(|it| (it.place(), it.span));
            found.push(Violation::Overlap { machine, unit: next.unit, first, second });
        }
        if next.span.end > ends_last.span.end {
            ends_last = next;
        }
    }
}
