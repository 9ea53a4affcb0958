//! A solution as the sequence on each unit, with times that follow from it and are kept up to date.
//!
//! Every unit has a sequence here, those of cumulative machines too. An operation has one *slot* on
//! its own machine, numbered as it is, and a further one for each unit that it needs. `order` lists
//! the operations so that every arc points forwards, which lets one sweep find all times.

mod moves;
#[cfg(test)]
mod tests;
mod times;
mod update;

use std::ops::Range;

use shopfarm_common::time::Time;

pub(super) use self::moves::Place;
pub(super) use self::times::Cause;
pub(super) use self::update::Update;
use super::model::{ALWAYS_OPEN, Alternative, BACKWARDS, Direction, FORWARDS, Model};
use super::setups::ANY_FAMILY;
use super::solution::{Placement, Solution, in_order};
use crate::model::UNLIMITED;
use crate::runtime::{Meter, Stopped};

/// On average over the operations: the units to choose from, summed over its slots.
const MOST_UNITS_PER_OPERATION: u64 = 400;

/// What a sweep in one direction reads of an operation.
#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    /// Its first predecessor by job or link, and the one on its unit. [`Graph::none`] if it has none.
    pub job_before: u32,
    pub unit_before: u32,
    pub min_wait: Time,
    pub setup: Time,
    pub duration: Time,
    /// Backwards, its negated target.
    pub release: Time,
    pub has_links: bool,
    /// The fields above say all.
    pub is_simple: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub operation: u32,
    pub unit: u32,
    /// By direction, the operation before it.
    pub before: [u32; 2],
}

#[derive(Clone, Default)]
pub(super) struct Unit {
    pub machine: u32,
    pub slots: Vec<u32>,
}

pub(super) struct Graph<'a> {
    pub model: &'a Model,
    /// The number of operations. As one of them, it has ended before all others in each direction.
    pub none: u32,
    pub nodes: [Vec<Node>; 2],
    /// By operation: its place in [`Model::alternatives`], and a copy of what stands there.
    pub chosen: Vec<u32>,
    pub alternatives: Vec<Alternative>,
    pub slots: Vec<Slot>,
    /// By operation, and then one more: where its slots for needs begin.
    first_needs: Vec<u32>,
    pub units: Vec<Unit>,
    /// By machine, and then one more.
    first_units: Vec<u32>,
    pub order: Vec<u32>,
    /// By operation, its place in `order`.
    pub positions: Vec<u32>,
    pub starts: Vec<Time>,
    /// By direction. Backwards they are the negated latest starts that keep to the targets.
    pub ends: [Vec<Time>; 2],
    /// By operation, from the maximum wait that follows it. Empty without maximum waits.
    least_ends: Vec<Time>,
    /// The operations that have a maximum wait, and those that have a target or a fixed start.
    waiters: Vec<u32>,
    pub sinks: Vec<u32>,
    is_marked: Vec<bool>,
    marked: Vec<u32>,
}

impl<'a> Graph<'a> {
    /// Whether its machines have few enough units to be told apart.
    pub fn suits(model: &Model) -> bool {
        let units = |machine: u32| u64::from(model.machine(machine).capacity);
        let needs = (0..model.count()).flat_map(|index| model.needs.of(index));
        let needed = needs.map(|it| units(it.machine) * u64::from(it.units));
        let own = model.alternatives.iter().map(|it| units(it.machine) - 1);
        own.chain(needed).fold(0, u64::saturating_add)
            <= MOST_UNITS_PER_OPERATION * u64::from(model.count())
    }

    /// It is of no use until a solution is loaded.
    pub fn new(model: &'a Model) -> Self {
        let (none, count) = (model.count(), model.operations.len());
        let slot = |operation| Slot { operation, unit: 0, before: [none; 2] };
        let (mut slots, mut first_needs) = (Vec::from_iter((0..none).map(slot)), vec![none]);
        for index in 0..none {
            slots.extend(
                model.needs.of(index).iter().flat_map(|it| 0..it.units).map(|_| slot(index)),
            );
            first_needs.push(slots.len() as u32);
        }
        let (mut units, mut first_units) = (Vec::new(), vec![0]);
        for (machine, it) in (0..).zip(&model.machines) {
            units.extend((0..it.capacity).map(|_| Unit { machine, slots: Vec::new() }));
            first_units.push(units.len() as u32);
        }
        let node = |direction: Direction, index: u32| {
            let before = model.predecessors[direction].of(index);
            Node {
                job_before: before.first().map_or(none, |it| it.operation),
                min_wait: before.first().map_or(0, |it| it.min_wait),
                release: [model.operation(index).release, -UNLIMITED][direction],
                has_links: before.len() > 1,
                ..Node::default()
            }
        };
        Self {
            model,
            none,
            nodes: [FORWARDS, BACKWARDS]
                .map(|direction| (0..none).map(|it| node(direction, it)).collect()),
            chosen: vec![0; count],
            alternatives: model.alternatives[..count].to_vec(),
            slots,
            first_needs,
            units,
            first_units,
            order: Vec::new(),
            positions: vec![0; count + 1],
            starts: vec![0; count],
            ends: [vec![model.origin; count + 1], vec![-UNLIMITED; count + 1]],
            least_ends: vec![Time::MIN; if model.has_max_waits { count } else { 0 }],
            waiters: (0..none).filter(|&it| model.operation(it).max_wait < UNLIMITED).collect(),
            sinks: Vec::new(),
            is_marked: vec![false; count + 1],
            marked: Vec::new(),
        }
    }

    /// Takes the machines and the order of a solution that may break any rule. On a cumulative
    /// machine an operation gets the unit that was freed last before it. Returns whether that has
    /// times.
    pub fn load(&mut self, solution: &[Placement], meter: &mut Meter) -> Result<bool, Stopped> {
        let model = self.model;
        self.order = in_order(model, solution, meter)?;
        self.units.iter_mut().for_each(|unit| unit.slots.clear());
        let mut free_from = vec![(Time::MIN, self.none); self.units.len()];
        for position in 0..self.none {
            let index = self.order[position as usize];
            let placement = solution[index as usize];
            self.positions[index as usize] = position;
            self.choose(index, placement.alternative);
            let own = model.alternative(placement.alternative).machine;
            let needed =
                model.needs.of(index).iter().flat_map(|it| (0..it.units).map(|_| it.machine));
            for (slot, machine) in self.slots_of(index).zip([own].into_iter().chain(needed)) {
                let units = self.units_of(machine);
                let misfit = |&unit: &u32| {
                    let (free, last) = free_from[unit as usize];
                    (last == index, free > placement.start, free.abs_diff(placement.start))
                };
                let is_stated = slot == index && model.machine(machine).is_sequenced;
                meter.spend(40 + if is_stated { 0 } else { 3 * units.len() })?;
                let stated = units.start + placement.unit;
                let unit =
                    if is_stated { stated } else { units.min_by_key(misfit).unwrap_or(stated) };
                free_from[unit as usize] = (placement.end, index);
                self.link(slot, unit, self.units[unit as usize].slots.len());
            }
        }
        Ok(self.find_times(0, meter))
    }

    pub fn write(&self, solution: &mut Solution) {
        solution.clear();
        solution.extend((0..self.none as usize).map(|index| Placement {
            start: self.starts[index],
            end: self.ends[FORWARDS][index],
            alternative: self.chosen[index],
            unit: self.slots[index].unit
                - self.first_units[self.alternatives[index].machine as usize],
        }));
    }

    #[inline]
    pub fn units_of(&self, machine: u32) -> Range<u32> {
        self.first_units[machine as usize]..self.first_units[machine as usize + 1]
    }

    #[inline]
    pub fn needs_of(&self, index: u32) -> Range<u32> {
        self.first_needs[index as usize]..self.first_needs[index as usize + 1]
    }

    #[inline]
    pub fn slots_of(&self, index: u32) -> impl Iterator<Item = u32> + use<> {
        [index].into_iter().chain(self.needs_of(index))
    }

    #[inline]
    pub fn operation_of(&self, slot: u32) -> u32 {
        if slot < self.none { slot } else { self.slots[slot as usize].operation }
    }

    /// Shows every operation that has an arc to this one, and perhaps [`Self::none`].
    #[inline]
    pub fn visit_before(&self, direction: Direction, index: u32, mut visit: impl FnMut(u32)) {
        let node = &self.nodes[direction][index as usize];
        visit(node.job_before);
        visit(node.unit_before);
        if !node.is_simple {
            if node.has_links {
                self.model.predecessors[direction].of(index)[1..]
                    .iter()
                    .for_each(|it| visit(it.operation));
            }
            self.needs_of(index)
                .for_each(|slot| visit(self.slots[slot as usize].before[direction]));
        }
    }

    fn choose(&mut self, index: u32, alternative: u32) {
        let (model, at, own) = (self.model, index as usize, *self.model.alternative(alternative));
        (self.chosen[at], self.alternatives[at]) = (alternative, own);
        let is_simple = own.calendar == ALWAYS_OPEN
            && self.needs_of(index).is_empty()
            && model.operation(index).latest_start == UNLIMITED
            && model.operations.get(at + 1).is_none_or(|next| next.max_wait == UNLIMITED);
        for nodes in &mut self.nodes {
            (nodes[at].duration, nodes[at].is_simple) =
                (own.duration, is_simple && !nodes[at].has_links);
        }
    }

    #[inline]
    fn link(&mut self, slot: u32, unit: u32, place: usize) {
        self.units[unit as usize].slots.insert(place, slot);
        self.slots[slot as usize].unit = unit;
        self.join(unit, place);
        self.join(unit, place + 1);
    }

    #[inline]
    fn unlink(&mut self, unit: u32, place: usize) {
        self.units[unit as usize].slots.remove(place);
        self.join(unit, place);
    }

    /// Draws the arc to the slot at this place from the one before. Either may be absent.
    #[inline]
    fn join(&mut self, unit: u32, place: usize) {
        let Unit { machine, slots } = &self.units[unit as usize];
        let pair = [slots.get(place.wrapping_sub(1)).copied(), slots.get(place).copied()];
        let operations = pair.map(|slot| slot.map_or(self.none, |it| self.operation_of(it)));
        let machine = self.model.machine(*machine);
        let setup = machine.setups.as_ref().map_or(0, |setups| {
            let family =
                |index: u32, or| self.alternatives.get(index as usize).map_or(or, |it| it.family);
            setups.between(
                family(operations[0], machine.first_family),
                family(operations[1], ANY_FAMILY),
            )
        });
        for direction in [FORWARDS, BACKWARDS] {
            let Some(slot) = pair[direction ^ 1] else { continue };
            self.slots[slot as usize].before[direction] = operations[direction];
            if let Some(node) = self.nodes[direction].get_mut(slot as usize) {
                (node.unit_before, node.setup) = (operations[direction], setup);
            }
        }
    }
}
