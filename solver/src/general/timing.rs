//! The timing routine: the earliest schedule with the machines and the order of a solution.
//!
//! Every rule is a bound that only rises with other times. So a sweep in the order of the starts
//! finds all times, and sweeps are repeated only for maximum waits. A cumulative machine has no
//! order of its own: an operation takes the units that were freed last before it (Policella, Cesta,
//! Oddi and Smith, 2007).

use shopfarm_common::time::Time;

use super::calendar::NEVER;
use super::model::{FORWARDS, Machine, Model, Need};
use super::setups::Family;
use super::solution::{Placement, Solution, in_order};
use crate::runtime::{Meter, Stopped};

/// Sweeps are given up after this many visits to operations, unless that is fewer than
/// `LEAST_SWEEPS`.
const MOST_VISITS: usize = 300_000;
const LEAST_SWEEPS: usize = 20;

/// If the solution is valid, no time gets later. Otherwise it may have no such schedule, or one that
/// starts after a fixed start. `None` may also mean too many sweeps.
pub(crate) fn earliest(
    model: &Model,
    solution: &[Placement],
    meter: &mut Meter,
) -> Result<Option<Solution>, Stopped> {
    let (order, mut timed) = (in_order(model, solution, meter)?, solution.to_vec());
    let mut least_ends = vec![Time::MIN; solution.len()];
    for _ in 0..LEAST_SWEEPS.max(MOST_VISITS / (solution.len() + model.machines.len())) {
        let mut units = Units::new(model);
        meter.spend(20 * model.machines.len())?;
        for &index in &order {
            let placement =
                units.place(index, &solution[index as usize], &timed, least_ends[index as usize]);
            if placement.end >= NEVER {
                return Ok(None);
            }
            timed[index as usize] = placement;
            meter.spend(40)?;
        }
        let mut keeps_waits = true;
        for (index, operation) in model.operations.iter().enumerate().skip(1) {
            let least_end = timed[index].start - operation.max_wait;
            if least_end > timed[index - 1].end {
                (least_ends[index - 1], keeps_waits) = (least_end, false);
            }
        }
        if keeps_waits {
            return Ok(Some(timed));
        }
    }
    Ok(None)
}

/// What the operations so far have left of the machines. Both grow as units come into use.
struct Units<'a> {
    model: &'a Model,
    /// By machine and unit: from when it is free, and set up for what.
    sequenced: Vec<Vec<(Time, Family)>>,
    /// By machine: how many units are free from each time on, by rising time.
    cumulative: Vec<Vec<(Time, u32)>>,
}

impl<'a> Units<'a> {
    fn new(model: &'a Model) -> Self {
        let all_free =
            |it: &Machine| Vec::from_iter(it.is_cumulative.then_some((Time::MIN, it.capacity)));
        let cumulative = model.machines.iter().map(all_free).collect();
        Self { model, sequenced: vec![Vec::new(); model.machines.len()], cumulative }
    }

    fn place(
        &mut self,
        index: u32,
        was: &Placement,
        timed: &[Placement],
        least_end: Time,
    ) -> Placement {
        let (model, mut alternative) = (self.model, *self.model.alternative(was.alternative));
        let machine = model.machine(alternative.machine);
        let before = model.predecessors[FORWARDS].of(index).iter();
        let before = before.map(|it| timed[it.operation as usize].end + it.min_wait);
        let mut earliest = before.fold(model.operation(index).release, Time::max);
        let (units, unit) = (&mut self.sequenced[alternative.machine as usize], was.unit as usize);
        if machine.is_sequenced {
            units.resize(units.len().max(unit + 1), (model.origin, machine.first_family));
            let (free, family) = units[unit];
            earliest =
                earliest.max(model.set_up(FORWARDS, machine, free, [family, alternative.family]));
        }
        // One that took no time took no units, so it may not be held now.
        let takes_units = alternative.duration > 0 || was.start < was.end;
        let own = machine.is_cumulative.then_some(Need { machine: alternative.machine, units: 1 });
        let needs = model.needs.of(index).iter().copied().chain(own).filter(|_| takes_units);
        if !takes_units && (own.is_some() || !model.needs.of(index).is_empty()) {
            alternative.longest_hold = 0;
        }
        for need in needs.clone() {
            earliest = earliest.max(free_from(&self.cumulative[need.machine as usize], need.units));
        }
        let span = model.first_span(FORWARDS, &alternative, earliest, least_end);
        if machine.is_sequenced {
            units[unit] = (span.end, alternative.family);
        }
        for need in needs {
            take(&mut self.cumulative[need.machine as usize], need.units, span.start, span.end);
        }
        Placement { start: span.start, end: span.end, ..*was }
    }
}

fn free_from(free: &[(Time, u32)], mut units: u32) -> Time {
    let last = free.iter().find(|&&(_, count)| {
        units = units.saturating_sub(count);
        units == 0
    });
    last.map_or(NEVER, |&(time, _)| time)
}

fn take(free: &mut Vec<(Time, u32)>, units: u32, start: Time, end: Time) {
    let (mut place, mut left) = (free.partition_point(|it| it.0 <= start), units);
    while left > 0 && place > 0 {
        place -= 1;
        let taken = left.min(free[place].1);
        (left, free[place].1) = (left - taken, free[place].1 - taken);
        if free[place].1 == 0 {
            free.remove(place);
        }
    }
    free.insert(free.partition_point(|it| it.0 <= end), (end, units));
}
