//! Whether each resource can do its work within the windows, and how far deadlines must be eased
//! until all can.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use foldhash::HashMap;

use super::preemptive::{Load, least_lateness, overdue};
use super::resources::{MOST_WORK, Resource};
use super::windows::{Deadlines, Edges, FAR, Windows};
use super::{Obstacle, Overload, Shortfall};
use crate::sorting::sort_in_pieces;
use crate::time::{MOST_TICKS, Time};

/// Trials of an ease take about this many work units in all, but there are never fewer than a few.
const TRIAL_WORK: usize = 50_000_000;
const LEAST_TRIALS: usize = 4;

/// No schedule meets the deadlines if they are eased by less than the answer, which is at least
/// `floor`. The shortfall is that of `floor`.
///
/// A tick more can move a window across a weekend, so the ease is found by trial.
pub(super) fn least_ease<Stop>(
    windows: &Windows,
    resources: &[Resource],
    deadlines: Deadlines,
    floor: Time,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<(Time, Option<Shortfall>), Stop> {
    let overload = |deadlines: Deadlines, ease, spend: &mut _| {
        let latest = windows.latest_finishes(deadlines, ease, spend)?;
        Ok(worst_excess(windows, resources, &latest.times, spend)?.map(|it| (it, latest)))
    };
    let (mut least, late) = latest_step(windows, deadlines, floor);
    let has_hard_ends = windows.steps.iter().any(|(_, it)| it.rules.start.is_some())
        || windows.shop.open_times().iter().any(|open| open.next_open(FAR).is_none());
    if has_hard_ends && let Some((excess, latest)) = overload(&|_, _| None, 0, spend)? {
        return Ok((least, Some(excess.shortfall(windows, &latest))));
    }
    let of_loads = resources.iter().map(|it| it.loads.len() * (100 + it.clock_work()));
    let work = of_loads.sum::<usize>() + 150 * windows.steps.len();
    let (mut shortfall, mut enough, mut ease, mut step) = (late, None, least, 0);
    for trial in 0..(TRIAL_WORK / work).max(LEAST_TRIALS) {
        if let Some((excess, latest)) = overload(deadlines, ease, spend)? {
            shortfall.get_or_insert_with(|| excess.shortfall(windows, &latest));
            // Where nothing closes, the first step is the last that fails, and the second fits.
            step = (excess.time() - 1).max(if trial < 2 { 1 } else { 2 * step.min(MOST_TICKS) });
            least = ease + 1;
        } else {
            enough = Some(ease);
        }
        ease = match enough {
            Some(enough) if enough == least => break,
            Some(enough) => least + (enough - least - 1) / 2,
            None if least > 4 * MOST_TICKS => break,
            None => ease + step,
        };
    }
    Ok((least, shortfall))
}

/// The ease that the earliest ends ask for. The step that is named waits for no other job, if there
/// is such a one.
fn latest_step(windows: &Windows, deadlines: Deadlines, floor: Time) -> (Time, Option<Shortfall>) {
    let Edges { times, causes } = &windows.earliest;
    let (mut least, mut named, mut is_linked) = (floor, None, vec![false; times.len()]);
    for (index, &(job, operation)) in windows.steps.iter().enumerate() {
        is_linked[index] =
            causes[index].is_some_and(|it| windows.steps[it].0 != job || is_linked[it]);
        let Some(deadline) = deadlines(&windows.problem.jobs[job], operation) else { continue };
        let lateness = times[index].end - deadline;
        least = least.max(lateness);
        if lateness > floor {
            named = named.max(Some((!is_linked[index], Reverse(job), lateness, index, deadline)));
        }
    }
    let shortfall = named.map(|(.., index, deadline)| {
        windows.shortfall(index, Obstacle::Deadline { end: times[index].end, deadline })
    });
    (least, shortfall)
}

/// Loads that a resource cannot all do in their windows.
struct Excess<'a> {
    resource: &'a Resource<'a>,
    loads: Vec<Load>,
    setups: Time,
    /// By the resource's clock.
    amount: Time,
}

impl Excess<'_> {
    /// If all units were open and shared it.
    fn time(&self) -> Time {
        ((self.amount - 1) / self.resource.units + 1).min(MOST_TICKS)
    }

    fn shortfall(&self, windows: &Windows, latest: &Edges<Time>) -> Shortfall {
        let owners: Vec<_> = self.loads.iter().map(|load| load.owner).collect();
        Shortfall::Overload(Overload {
            machines: self.resource.machines.clone(),
            jobs: windows.jobs_behind(&owners, &[&windows.earliest.causes, &latest.causes]),
            from: owners.iter().map(|&it| windows.earliest.times[it].start).fold(FAR, Time::min),
            until: owners.iter().map(|&it| latest.times[it]).fold(-FAR, Time::max),
            work: self.loads.iter().map(|load| load.duration).sum(),
            setups: self.setups,
            excess: self.amount,
        })
    }
}

fn worst_excess<'a, Stop>(
    windows: &Windows,
    resources: &'a [Resource<'a>],
    latest: &[Time],
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Option<Excess<'a>>, Stop> {
    let (mut worst, mut dues) = (None::<Excess>, vec![None; latest.len()]);
    for resource in resources {
        for &Load { owner, .. } in &resource.loads {
            spend(resource.clock_work())?;
            let due = (latest[owner] < FAR / 2).then(|| resource.clock(latest[owner]));
            dues[owner] = due.filter(|&due| due < MOST_WORK);
        }
        let known = worst.as_ref().map_or(0, Excess::time);
        let found = [
            interrupted(resource, &dues, known.saturating_mul(resource.units), spend)?,
            in_parallel(resource, &dues),
            with_setups(windows, resource, &dues, spend)?,
        ];
        for excess in found.into_iter().flatten().filter(|it| it.amount > 0) {
            if worst.as_ref().is_none_or(|worst| worst.time() < excess.time()) {
                worst = Some(excess);
            }
        }
    }
    Ok(worst)
}

/// `dues` are by operation, and by the resource's clock.
fn interrupted<'a, Stop>(
    resource: &'a Resource,
    dues: &[Option<Time>],
    known: Time,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Option<Excess<'a>>, Stop> {
    let due = |load: &Load| dues[load.owner];
    let worst = least_lateness(&resource.loads, due, known, spend)?;
    Ok(worst.filter(|&(amount, _)| amount > known).map(|(amount, until)| {
        let loads = overdue(&resource.loads, due, until, amount);
        Excess { resource, loads, setups: 0, amount }
    }))
}

/// Each unit has a first load and a last one (Carlier, 1987).
fn in_parallel<'a>(resource: &'a Resource, dues: &[Option<Time>]) -> Option<Excess<'a>> {
    let units = usize::try_from(resource.units).ok().filter(|_| resource.is_parallel)?;
    let loads: Vec<_> =
        resource.loads.iter().filter(|it| dues[it.owner].is_some()).copied().collect();
    let heads = loads.get(..units)?.iter().map(|load| load.earliest_start / resource.units);
    let mut ends: Vec<_> = loads.iter().filter_map(|load| dues[load.owner]).collect();
    ends.select_nth_unstable(loads.len() - units);
    let room: Time = ends[loads.len() - units..].iter().map(|end| end / resource.units).sum();
    let amount = heads.chain(loads.iter().map(|load| load.duration)).sum::<Time>() - room;
    Some(Excess { resource, loads, setups: 0, amount })
}

/// Among the loads that are due by some time, each family is set up once, but for each unit's first.
fn with_setups<'a, Stop>(
    windows: &Windows,
    resource: &'a Resource,
    dues: &[Option<Time>],
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Option<Excess<'a>>, Stop> {
    let entries = resource.loads.iter().zip(&resource.entries);
    let mut by_due: Vec<_> =
        entries.filter_map(|(load, &entry)| Some((dues[load.owner]?, entry, *load))).collect();
    sort_in_pieces(&mut by_due, spend)?;
    let (mut families, mut worst) = (HashMap::default(), None);
    let (mut from, mut work, mut entries, mut longest) = (Time::MAX, 0, 0_i128, 0);
    for (place, &(until, entry, load)) in by_due.iter().enumerate() {
        (from, work) = (from.min(load.earliest_start), work + load.duration);
        // Loads of one family may have different machines, and so different setups.
        let counted =
            families.entry(windows.steps[load.owner].1.rules.family).or_insert_with(|| {
                (entries, longest) = (entries + i128::from(entry), longest.max(entry));
                entry
            });
        entries -= i128::from(*counted - entry).max(0);
        *counted = entry.min(*counted);
        let spared = i128::from(longest) * i128::from(resource.units);
        let setups = (entries - spared).clamp(0, MOST_WORK.into()) as Time;
        worst = worst.max(Some((from + work + setups - until, Reverse(place), setups)));
    }
    Ok(worst.map(|(amount, last, setups)| {
        let loads = by_due[..=last.0].iter().map(|&(.., load)| load).collect();
        Excess { resource, loads, setups, amount }
    }))
}

/// The first machine that steps with fixed starts need too much of.
pub(super) fn colliding_starts<Stop>(
    windows: &Windows,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Option<Shortfall>, Stop> {
    let mut changes = Vec::new();
    for (&(job, operation), span) in windows.steps.iter().zip(&windows.earliest.times) {
        let rules = &operation.rules;
        if rules.start.is_some() && span.start < span.end {
            let own = rules.other_alternatives.is_empty().then_some((operation.machine, 1));
            for (machine, units) in
                rules.needs.iter().map(|it| (it.machine, i64::from(it.units))).chain(own)
            {
                changes
                    .extend([(machine, span.start, units, job), (machine, span.end, -units, job)]);
            }
        }
    }
    sort_in_pieces(&mut changes, spend)?;
    let (mut units, mut holders) = (0, BTreeSet::new());
    for (machine, at, change, job) in changes {
        units += change;
        if change < 0 {
            holders.remove(&job);
        } else if holders.insert(job) && units > windows.problem.machines[machine].capacity.into() {
            let jobs = holders.into_iter().collect();
            return Ok(Some(Shortfall::FixedStarts { jobs, machine, at, units: units as u64 }));
        }
    }
    Ok(None)
}
