//! Bounds on the objectives that add up over jobs.
//!
//! Each job scores what it would at its earliest end. Beyond that, the jobs on one resource cannot
//! all be done by a given time, and the least weight that must be left over is a fractional
//! knapsack. Tardiness and flow time are that weight summed over time. The busiest resource comes
//! first, and each job counts on one only.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::resources::Resource;
use super::windows::Windows;
use crate::objective::{Goal, Value};
use crate::problem::JobIndex;
use crate::sorting::sort_in_pieces;
use crate::time::{MOST_TICKS, Time};

/// The sums over time take about this many steps in all, or this many for each job if that is more.
const STEPS: usize = 50_000;
const STEPS_PER_JOB: usize = 4;

/// One job's work on a resource.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Share {
    /// The job scores more if the work is done later.
    due: Time,
    /// Its place by rising weight for each unit of work.
    rank: usize,
    job: JobIndex,
    /// These two are by the resource's clock.
    head: Time,
    work: Time,
    weight: Value,
}

pub(super) fn least_sum<Stop>(
    windows: &Windows,
    resources: &[Resource],
    goal: Goal,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Value, Stop> {
    let jobs = &windows.problem.jobs;
    let lasts =
        jobs.iter().zip(&windows.firsts).map(|(job, first)| first + job.operations.len() - 1);
    let ends: Vec<_> = lasts.map(|last| windows.earliest.times[last].end).collect();
    let free_until = |job: JobIndex| match goal {
        _ if jobs[job].weight.millionths == 0 => None,
        Goal::LeastLateJobs => jobs[job].due.filter(|&due| ends[job] <= due),
        Goal::LeastTardiness => jobs[job].due.map(|due| due.max(ends[job])),
        _ => Some(ends[job]),
    };
    let mut gain_of = |resource: &Resource, is_counted: &[bool]| {
        let free_until = |job| free_until(job).filter(|_| !is_counted[job]);
        let mut shares = shares(windows, resource, free_until, spend)?;
        let (gain, count) = match goal {
            Goal::LeastLateJobs => late_weight(resource, &shares, spend)?,
            _ => waiting_weight(resource, &shares, STEPS / resources.len(), spend)?,
        };
        shares.truncate(count);
        Ok((gain, shares))
    };
    let (mut gains, mut is_counted) = (Vec::new(), vec![false; jobs.len()]);
    for resource in resources {
        gains.push((gain_of(resource, &is_counted)?.0, resource));
    }
    gains.retain(|&(gain, _)| gain > 0);
    gains.sort_by_key(|&(gain, _)| Reverse(gain));
    let mut least = goal.total(jobs.iter().zip(ends.iter().copied()));
    for (_, resource) in gains {
        let (gain, shares) = gain_of(resource, &is_counted)?;
        shares.iter().for_each(|share| is_counted[share.job] = true);
        least = least.saturating_add(gain);
    }
    Ok(least)
}

/// What a resource adds to the sum, and how many of its first shares that takes.
type Gain = (Value, usize);

/// In rising order.
fn shares<Stop>(
    windows: &Windows,
    resource: &Resource,
    free_until: impl Fn(JobIndex) -> Option<Time>,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Vec<Share>, Stop> {
    let mut loads: Vec<_> =
        resource.loads.iter().map(|it| (windows.steps[it.owner].0, *it)).collect();
    sort_in_pieces(&mut loads, spend)?;
    let shares = loads.chunk_by(|one, other| one.0 == other.0).filter_map(|own| {
        let (job, first) = own[0];
        Some(Share {
            due: free_until(job)? - own.iter().map(|(_, load)| load.tail).min()?,
            rank: 0,
            job,
            head: first.earliest_start,
            work: own.iter().map(|(_, load)| load.duration).sum(),
            weight: windows.problem.jobs[job].weight.millionths.into(),
        })
    });
    let mut shares: Vec<_> = shares.collect();
    shares.sort_by(|one, other| {
        (one.weight * Value::from(other.work)).cmp(&(other.weight * Value::from(one.work)))
    });
    shares.iter_mut().enumerate().for_each(|(rank, share)| share.rank = rank);
    sort_in_pieces(&mut shares, spend)?;
    Ok(shares)
}

/// Any sum of their weights is a multiple of it.
fn common_weight(shares: &[Share]) -> Value {
    let divisor = |mut one: Value, mut other: Value| {
        while other != 0 {
            (one, other) = (other, one % other);
        }
        one
    };
    shares.iter().map(|share| share.weight).reduce(divisor).unwrap_or(1)
}

fn rounded_up(weight: Value, multiple: Value) -> Value {
    (weight + multiple - 1) / multiple * multiple
}

/// Whenever work is due that does not fit, the cheapest is given up (Moore, 1968, with fractions).
fn late_weight<Stop>(
    resource: &Resource,
    shares: &[Share],
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Gain, Stop> {
    let (mut kept, mut from, mut work, mut lost) = (BinaryHeap::new(), Time::MAX, 0, 0);
    let mut count = 0;
    for (place, share) in shares.iter().enumerate() {
        spend(100 + resource.clock_work())?;
        kept.push((Reverse(share.rank), share.work, share));
        (from, work) = (from.min(share.head), work + share.work);
        let room = resource.clock(share.due) - from;
        while work > room
            && let Some((rank, left, cheapest)) = kept.pop()
        {
            let cut = left.min(work - room);
            (work, count) = (work - cut, place + 1);
            lost += cheapest.weight * Value::from(cut) / Value::from(cheapest.work);
            kept.extend((cut < left).then_some((rank, left - cut, cheapest)));
        }
    }
    Ok((rounded_up(lost, common_weight(&shares[..count])), count))
}

/// The sum over time of the weight that is due and cannot be done. Each step takes the jobs of its
/// beginning and the room of its end.
fn waiting_weight<Stop>(
    resource: &Resource,
    shares: &[Share],
    steps: usize,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Gain, Stop> {
    let Some(first) = shares.first() else { return Ok((0, 0)) };
    let heads = shares.iter().map(|share| share.head);
    let all_done = heads.fold(0, Time::max) + shares.iter().map(|share| share.work).sum::<Time>();
    let mut length = 1;
    while length < MOST_TICKS && resource.clock(first.due + length) < all_done {
        length += length / 8 + 1;
    }
    let step = length / steps.max(STEPS_PER_JOB * shares.len()) as Time + 1;
    let (mut knapsack, multiple) = (Knapsack::new(shares.len()), common_weight(shares));
    let (mut rest, mut from, mut work, mut gain) = (shares, Time::MAX, 0, (0, 0));
    for time in (first.due..first.due + length).step_by(step as usize) {
        spend(100 + resource.clock_work())?;
        while let [share, later @ ..] = rest
            && share.due <= time
        {
            knapsack.add(share);
            (rest, from, work) = (later, from.min(share.head), work + share.work);
        }
        let excess = work - (resource.clock(time + step - 1) - from).max(0);
        if excess > 0 {
            let weight = rounded_up(knapsack.least_weight(excess), multiple);
            gain = (gain.0 + weight * Value::from(step), shares.len() - rest.len());
        }
    }
    Ok(gain)
}

/// A Fenwick tree of work and weight by rank.
struct Knapsack {
    sums: Vec<(Time, Value)>,
    items: Vec<(Time, Value)>,
}

impl Knapsack {
    fn new(count: usize) -> Self {
        Self { sums: vec![(0, 0); count + 1], items: vec![(0, 0); count] }
    }

    fn add(&mut self, &Share { rank, work, weight, .. }: &Share) {
        self.items[rank] = (work, weight);
        let mut place = rank + 1;
        while let Some(sum) = self.sums.get_mut(place) {
            *sum = (sum.0 + work, sum.1 + weight);
            place += 1 << place.trailing_zeros();
        }
    }

    /// Of items, or parts of them, that have this much of the work in all.
    fn least_weight(&self, mut work: Time) -> Value {
        let (mut whole, mut weight) = (0, 0);
        for bit in (0..=self.sums.len().ilog2()).rev() {
            if let Some(sum) = self.sums.get(whole + (1 << bit)).filter(|sum| sum.0 < work) {
                (whole, work, weight) = (whole + (1 << bit), work - sum.0, weight + sum.1);
            }
        }
        let (next_work, next_weight) = self.items[whole];
        weight
            + rounded_up(next_weight * Value::from(work), next_work.into()) / Value::from(next_work)
    }
}
