//! How urgent each operation is, as the time by which it had best start.

use rand::RngExt;
use shopfarm_common::objective::Goal;
use shopfarm_common::time::Time;

use super::model::{BACKWARDS, FORWARDS, Job, Model};
use crate::model::UNLIMITED;
use crate::runtime::Random;

#[derive(Clone, Copy)]
pub(super) struct Urgency {
    /// All steps of a job are about as urgent as its last, so that whole jobs go in turn.
    pub is_by_job: bool,
    /// Under a sum, a job is wanted halfway between its turn and its due time, not at the later.
    pub is_halfway: bool,
}

pub(super) fn priorities(
    model: &Model,
    goal: Goal,
    urgency: Urgency,
    mut random: Option<&mut Random>,
) -> Vec<Time> {
    let durations: Vec<Time> = (0..model.count()).map(|it| model.least_duration(it)).collect();
    let mut ends = vec![0; durations.len()];
    for &index in &model.order {
        let before = model.predecessors[FORWARDS].of(index).iter();
        let ready = before.map(|it| ends[it.operation as usize] + it.min_wait);
        ends[index as usize] =
            ready.fold(model.operation(index).release, Time::max) + durations[index as usize];
    }
    let dates =
        model.operations.iter().map(|it| it.deadline).chain(model.jobs.iter().map(|it| it.due));
    let last_date =
        dates.filter(|&it| it < model.horizon).chain(ends.iter().copied()).max().unwrap_or(0);
    let turns = if goal.is_sum() { turns(model, goal) } else { Vec::new() };
    let mut latest: Vec<Time> = model.operations.iter().map(|it| it.deadline).collect();
    for (number, job) in model.jobs.iter().enumerate() {
        let (last, work) = (job.last() as usize, ends[job.last() as usize] - job.release);
        let due = if goal.counts_lateness() { job.due.min(last_date) } else { last_date };
        let wish = match turns.get(number) {
            Some(&turn) if goal.counts_lateness() && urgency.is_halfway => turn.midpoint(due),
            Some(&turn) if goal.counts_lateness() => turn.max(due),
            turn => turn.copied().unwrap_or(due),
        };
        let noise = random.as_mut().map_or(0, |it| it.random_range(0..=work / 2 + 1));
        latest[last] = latest[last].min(wish) - noise;
    }
    for &index in model.order.iter().rev() {
        let (at, after) = (index as usize, model.predecessors[BACKWARDS].of(index).iter());
        let end = after.map(|it| {
            latest[it.operation as usize] - if urgency.is_by_job { 0 } else { it.min_wait }
        });
        let start =
            end.fold(latest[at], Time::min) - if urgency.is_by_job { 1 } else { durations[at] };
        latest[at] = start.min(model.operation(index).latest_start);
    }
    latest
}

/// By job, when the machines get to it if those go first that weigh most for the time that they take
/// (Smith, 1956). What must come before a job is charged to it.
fn turns(model: &Model, goal: Goal) -> Vec<Time> {
    let stretches: Vec<f64> =
        model.calendars[FORWARDS].iter().map(|it| it.clock_per_work()).collect();
    let uses = |index: u32| {
        let alternatives = model.operation(index).alternatives.clone();
        let share = 1.0 / alternatives.len() as f64;
        let own = alternatives
            .map(move |it| model.alternative(it))
            .map(move |it| (it.machine, share * it.duration as f64));
        let duration = model.least_duration(index) as f64;
        let needed = model
            .needs
            .of(index)
            .iter()
            .map(move |it| (it.machine, duration * f64::from(it.units)));
        own.chain(needed).map(|(machine, work)| {
            let it = model.machine(machine);
            (machine as usize, work * stretches[it.calendar as usize] / f64::from(it.capacity))
        })
    };
    let mut costs = vec![0.0; model.operations.len()];
    for &index in &model.order {
        let before = model.predecessors[FORWARDS].of(index).iter();
        let shared = before.map(|it| {
            costs[it.operation as usize]
                / model.predecessors[BACKWARDS].of(it.operation).len() as f64
        });
        costs[index as usize] = shared.chain(uses(index).map(|(_, time)| time)).sum();
    }
    let counts = |job: &Job| job.weight > 0 && (job.due < UNLIMITED || !goal.counts_lateness());
    let ratio = |job: &Job| {
        if counts(job) { costs[job.last() as usize] / job.weight as f64 } else { f64::MAX }
    };
    let mut ranked: Vec<_> = model.jobs.iter().map(ratio).zip(0..).collect();
    ranked.sort_by(|one, other| one.0.total_cmp(&other.0));
    let (mut turns, mut busy, mut last_turn) =
        (vec![0; ranked.len()], vec![0.0; model.machines.len()], 0.0_f64);
    for (_, number) in ranked {
        for (machine, time) in model.jobs[number].operations.clone().flat_map(uses) {
            busy[machine] += time;
            last_turn = last_turn.max(busy[machine]);
        }
        last_turn += 1.0;
        turns[number] = (model.origin + last_turn.min(1e17) as Time).min(model.horizon);
    }
    turns
}
