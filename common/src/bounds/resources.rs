//! Machines, and sets of alternative machines, each with the work that it cannot pass on.
//!
//! A resource is taken for one fast machine. Its clock counts the open time of all its units, and
//! its loads are timed by that clock.

use foldhash::HashMap;

use super::preemptive::Load;
use super::windows::Windows;
use crate::open_time::OpenTime;
use crate::problem::{MachineIndex, Operation};
use crate::shop::OpenTimeIndex;
use crate::sorting::sort_in_pieces;
use crate::time::Time;

/// A clock stops here, and a resource with as much work is left out.
pub(super) const MOST_WORK: Time = 1 << 60;

/// Work on the lesser sets of alternatives: this much, and more for each operation.
const LEAST_SET_WORK: usize = 20_000;
const SET_WORK_PER_OPERATION: usize = 4;

/// A clock tells so many open times apart that one reading for each load takes this many lookups.
const CLOCK_LOOKUPS: usize = 100_000;
const LEAST_CALENDARS: usize = 8;

pub(super) struct Resource<'a> {
    pub machines: Vec<MachineIndex>,
    pub units: Time,
    pub loads: Vec<Load>,
    /// Its units are open alike, and each load takes one.
    pub is_parallel: bool,
    /// By load, the least setup into its family. Empty if there are none.
    pub entries: Vec<Time>,
    /// Each open time, with its units and what it shows at the first release.
    calendars: Vec<(&'a OpenTime, Time, Time)>,
}

/// An operation, and how many units it holds.
type Use = (usize, u32);

impl<'a> Resource<'a> {
    fn new<Stop>(
        windows: &Windows<'a>,
        (first_release, tails): (Time, &[Time]),
        machines: Vec<MachineIndex>,
        uses: &[Use],
        spend: &mut impl FnMut(usize) -> Result<(), Stop>,
    ) -> Result<Option<Self>, Stop> {
        let Windows { problem, shop, steps, .. } = windows;
        let hours = working_hours(windows, &machines, uses);
        // A setup needs no crew, so it does not count against a crew's hours.
        let has_setups = (machines.iter().zip(&hours))
            .all(|(&it, &hours)| shop.has_setups(it) && hours == shop.open_time_index(it, &[]));
        let capacities = machines.iter().map(|&it| Time::from(problem.machines[it].capacity));
        let units = capacities.clone().sum();
        let most = (CLOCK_LOOKUPS / uses.len()).max(LEAST_CALENDARS);
        let calendars = units_by_hours(hours.into_iter().zip(capacities).collect(), most);
        let calendars = calendars.into_iter().map(|(hours, units)| {
            let open = &shop.open_times()[hours];
            (open, units, open.work_until(first_release))
        });
        let calendars: Vec<_> = calendars.collect();
        let is_parallel =
            units > 1 && calendars.len() == 1 && uses.iter().all(|&(_, units)| units == 1);
        let mut resource = Self {
            machines,
            units,
            loads: Vec::new(),
            is_parallel,
            entries: Vec::new(),
            calendars,
        };
        let mut total: Time = 0;
        for &(owner, units) in uses {
            spend(resource.clock_work())?;
            let load = Load {
                earliest_start: resource.clock(windows.earliest.times[owner].start),
                duration: steps[owner].1.least_duration().saturating_mul(units.into()),
                tail: tails[owner],
                owner,
            };
            total = total.saturating_add(load.duration);
            if total.saturating_add(load.earliest_start) >= MOST_WORK {
                return Ok(None);
            }
            resource.loads.push(load);
        }
        sort_in_pieces(&mut resource.loads, spend)?;
        if has_setups {
            resource.entries = resource
                .loads
                .iter()
                .map(|load| least_entry(windows, steps[load.owner].1))
                .collect();
        }
        Ok(Some(resource))
    }

    /// The open time of all units from the first release.
    pub fn clock(&self, time: Time) -> Time {
        let shares = self
            .calendars
            .iter()
            .map(|&(open, units, zero)| (open.work_until(time) - zero).saturating_mul(units));
        shares.fold(0, Time::saturating_add).clamp(-MOST_WORK, MOST_WORK)
    }

    /// The work units of reading the clock.
    pub fn clock_work(&self) -> usize {
        30 * self.calendars.len()
    }
}

/// By machine, when its work can be done. If all of that waits for one crew, the crew's hours count.
fn working_hours(windows: &Windows, machines: &[MachineIndex], uses: &[Use]) -> Vec<OpenTimeIndex> {
    let own = |place: usize| windows.shop.open_time_index(machines[place], &[]);
    let mut hours = vec![None; machines.len()];
    for operation in uses.iter().map(|&(index, _)| windows.steps[index].1) {
        for it in operation.alternatives() {
            // Only a single machine has work that runs on another.
            let place = machines.binary_search(&it.machine).unwrap_or(0);
            let its = windows.shop.open_time_index(it.machine, &operation.rules.needs);
            hours[place] =
                Some(if hours[place].is_none_or(|known| known == its) { its } else { own(place) });
        }
    }
    (0..machines.len()).map(|place| hours[place].unwrap_or_else(|| own(place))).collect()
}

/// Past the `most` that have most units, the machines are taken to be always open.
fn units_by_hours(mut all: Vec<(OpenTimeIndex, Time)>, most: usize) -> Vec<(OpenTimeIndex, Time)> {
    all.sort_unstable();
    let alike = all.chunk_by(|one, other| one.0 == other.0);
    let mut sums: Vec<_> =
        alike.map(|alike| (alike[0].0, alike.iter().map(|it| it.1).sum())).collect();
    if sums.len() > most {
        sums.sort_by_key(|&(_, units): &(_, Time)| -units);
        let rest = sums.drain(most..).map(|(_, units)| units).sum();
        sums.push((0, rest));
    }
    sums
}

fn least_entry(windows: &Windows, operation: &Operation) -> Time {
    let entries = operation
        .alternatives()
        .map(|it| windows.setups.of(it.machine, operation.rules.family).entry);
    entries.min().unwrap_or(0)
}

/// Single machines come first.
pub(super) fn resources<'a, Stop>(
    windows: &Windows<'a>,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Vec<Resource<'a>>, Stop> {
    let Windows { problem, steps, .. } = windows;
    let mut tails = vec![0; steps.len()];
    for index in (1..steps.len()).rev().filter(|&index| steps[index - 1].0 == steps[index].0) {
        tails[index - 1] = tails[index] + steps[index].1.min_wait + steps[index].1.least_duration();
    }
    let mut own = vec![Vec::new(); problem.machines.len()];
    let mut by_set: HashMap<Vec<MachineIndex>, Vec<Use>> = HashMap::default();
    for (index, (_, operation)) in
        steps.iter().enumerate().filter(|(_, it)| it.1.least_duration() > 0)
    {
        spend(40 * (1 + operation.rules.other_alternatives.len()))?;
        operation.rules.needs.iter().for_each(|need| own[need.machine].push((index, need.units)));
        if operation.rules.other_alternatives.is_empty() {
            own[operation.machine].push((index, 1));
        } else {
            let mut set: Vec<_> = operation.alternatives().map(|it| it.machine).collect();
            set.sort_unstable();
            by_set.entry(set).or_default().push((index, 1));
        }
    }
    let mut sets: Vec<_> = by_set.into_iter().collect();
    sort_in_pieces(&mut sets, spend)?;
    let shared = shared_work(windows, &own, &sets, spend)?;
    let singles = own.into_iter().enumerate().map(|(machine, uses)| (vec![machine], uses));
    let (mut resources, first_release) = (Vec::new(), problem.first_release());
    for (machines, uses) in singles.chain(shared).filter(|(_, uses)| uses.len() > 1) {
        resources.extend(Resource::new(windows, (first_release, &tails), machines, &uses, spend)?);
    }
    Ok(resources)
}

type Set = (Vec<MachineIndex>, Vec<Use>);

/// Each group of machines that alternatives connect, and the busiest of the sorted `sets`, with all
/// the work that stays within it.
fn shared_work<Stop>(
    windows: &Windows,
    own: &[Vec<Use>],
    sets: &[Set],
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Vec<Set>, Stop> {
    let within = |machines: &[MachineIndex]| {
        let (mut uses, mut work) = (Vec::new(), 0);
        for &machine in machines {
            let from_here = &sets[sets.partition_point(|(set, _)| set[0] < machine)..];
            for (set, its_uses) in from_here.iter().take_while(|(set, _)| set[0] == machine) {
                work += 1;
                if set.iter().all(|it| machines.binary_search(it).is_ok()) {
                    uses.extend(its_uses);
                }
            }
            uses.extend(
                own[machine]
                    .iter()
                    .filter(|&&(index, _)| windows.steps[index].1.machine == machine),
            );
        }
        work += uses.len();
        ((machines.to_vec(), uses), work)
    };
    let groups = groups(own.len(), sets);
    let mut found: Vec<Set> = groups.iter().map(|group| within(group).0).collect();
    let mut busiest: Vec<_> =
        sets.iter().filter(|(set, _)| groups.binary_search(set).is_err()).collect();
    busiest.sort_by_cached_key(|(set, uses)| {
        let durations = uses.iter().map(|&(index, _)| windows.steps[index].1.least_duration());
        -durations.fold(0, Time::saturating_add) / set.len() as Time
    });
    let mut allowance = LEAST_SET_WORK + SET_WORK_PER_OPERATION * windows.steps.len();
    for (set, _) in busiest {
        let (resource, work) = within(set);
        spend(20 * work)?;
        let Some(left) = allowance.checked_sub(work) else { break };
        allowance = left;
        found.push(resource);
    }
    Ok(found)
}

/// Of several machines each, in rising order.
fn groups(machine_count: usize, sets: &[Set]) -> Vec<Vec<MachineIndex>> {
    let mut parents: Vec<_> = (0..machine_count).collect();
    let root = |parents: &mut [MachineIndex], mut machine: MachineIndex| {
        while parents[machine] != machine {
            parents[machine] = parents[parents[machine]];
            machine = parents[machine];
        }
        machine
    };
    for pair in sets.iter().flat_map(|(set, _)| set.array_windows::<2>()) {
        let [one, other] = pair.map(|machine| root(&mut parents, machine));
        parents[one.max(other)] = one.min(other);
    }
    let mut groups = vec![Vec::new(); machine_count];
    (0..machine_count).for_each(|machine| groups[root(&mut parents, machine)].push(machine));
    groups.retain(|group| group.len() > 1);
    groups
}
