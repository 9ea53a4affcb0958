//! The machines of which only the count of units in use matters, and sets of machines seen as one.

use std::collections::BTreeMap;

use super::Builder;
use crate::cp::core::ALWAYS;
use crate::cp::general::encoding::{Demand, Resource};
use crate::cp::general::switches::{Meaning, Switch};
use crate::general::model::ALWAYS_OPEN;
use crate::runtime::{Meter, Stopped};

/// Of the sets among which operations choose, the most used are kept.
const MOST_MACHINE_SETS: usize = 32;

impl Builder<'_, '_> {
    pub(super) fn add_resources(&mut self, meter: &mut Meter) -> Result<(), Stopped> {
        let (model, is_exclusive) = (self.model, self.exclusive_machines());
        let mut demands = vec![Vec::new(); model.machines.len()];
        let mut lasting = vec![None; model.operations.len()];
        for number in 0..self.encoding.tasks.len() as u32 {
            let task = self.encoding.task(number).clone();
            let needs = model.needs.of(task.operation).iter().filter(|_| !task.is_option());
            let own = task.options.is_empty().then_some((task.way.machine, 1));
            let (start, end) = (self.start(task.operation), self.end(task.operation));
            for (machine, units) in needs.map(|it| (it.machine, it.units)).chain(own) {
                if !model.machine(machine).is_cumulative || is_exclusive[machine as usize] {
                    continue;
                }
                let switch = Switch::exactly(Meaning::Lasts(task.operation), start, 1, end);
                let lasts = match task.way.duration {
                    0 if start.var == end.var => continue,
                    0 => *lasting[task.operation as usize]
                        .get_or_insert_with(|| self.add_switch(switch)),
                    _ => ALWAYS,
                };
                demands[machine as usize].push(Demand { lasts, ..Demand::of(number, units) });
            }
            meter.spend(50)?;
        }
        for (machine, demands) in model.machines.iter().zip(demands) {
            let (capacity, calendar) = (machine.capacity.into(), machine.calendar);
            let mut resource =
                Resource { capacity, calendar, demands, tours: Vec::new(), is_implied: false };
            if !resource.demands.is_empty() {
                meter.spend(80 * resource.demands.len())?;
                self.chain_units(&mut resource);
                self.add_resource(resource);
            }
        }
        std::mem::take(&mut self.toured_units).into_iter().for_each(|it| self.add_resource(it));
        if self.part.is_none() { self.add_machine_sets(meter) } else { Ok(()) }
    }

    /// Operations that can only run within a set of machines share its units, whichever they choose.
    fn add_machine_sets(&mut self, meter: &mut Meter) -> Result<(), Stopped> {
        let model = self.model;
        let machines_of = |operation: u32| {
            model.operation(operation).alternatives.clone().map(|it| model.alternative(it).machine)
        };
        let (mut counts, mut all) = (BTreeMap::new(), Vec::new());
        for operation in (0..model.count()).filter(|&it| !self.encoding.task(it).options.is_empty())
        {
            let mut set = Vec::from_iter(machines_of(operation));
            set.sort_unstable();
            meter.spend(100 + 20 * set.len())?;
            all.extend(&set);
            *counts.entry(set).or_insert(0) += 1;
        }
        meter.sort(&mut all)?;
        all.dedup();
        counts.extend((!all.is_empty()).then_some((all, u32::MAX)));
        let mut sets = Vec::from_iter(counts);
        sets.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        for (set, _) in sets.iter().take(MOST_MACHINE_SETS) {
            meter.spend(10 * model.alternatives.len())?;
            let is_within = |&operation: &u32| {
                self.encoding.task(operation).way.duration > 0
                    && machines_of(operation).all(|it| set.binary_search(&it).is_ok())
            };
            let within = (0..model.count()).filter(is_within);
            let demands = within.map(|task| Demand::of(task, 1)).collect();
            let mut machines = set.iter().map(|&it| model.machine(it));
            let capacity = machines.clone().map(|it| u64::from(it.capacity)).sum();
            let first = model.machine(set[0]).calendar;
            let calendar =
                if machines.all(|it| it.calendar == first) { first } else { ALWAYS_OPEN };
            self.add_resource(Resource::implied(capacity, calendar, demands));
        }
        Ok(())
    }

    fn add_resource(&mut self, resource: Resource) {
        if resource.demands.iter().map(|it| u64::from(it.units)).sum::<u64>() > resource.capacity {
            let constraint = self.encoding.sum_constraint();
            self.memberships.extend(resource.demands.iter().map(|it| (it.task, constraint)));
            self.encoding.resources.push(resource);
        }
    }
}
