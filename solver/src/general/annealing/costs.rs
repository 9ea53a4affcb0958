//! What each operation's times cost, as a sum that a move changes only in part.

use shopfarm_common::objective::Goal;
use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use crate::general::graph::Graph;
use crate::general::model::{Model, Operation};
use crate::general::score::Score;
use crate::model::UNLIMITED;

/// What a tick beyond a deadline or a fixed start costs, where a sum is sought.
const FORBIDDEN: f64 = 1e60;

#[derive(Clone, Copy)]
struct Term {
    /// Up to this end it costs nothing.
    due: Time,
    weight: f64,
    /// It is forbidden to end later.
    deadline: Time,
    latest_start: Time,
}

pub(super) struct Costs {
    terms: Vec<Term>,
    /// The operations whose times can cost.
    pub sinks: Vec<u32>,
    /// Where late jobs are counted: at this lateness one costs its weight.
    half_lateness: Option<f64>,
    /// A sum is sought. Otherwise the cost is the sum of all that misses a target.
    pub is_sum: bool,
    /// The first temperature, from what it costs that one job ends later by one operation.
    pub heat: f64,
}

impl Costs {
    /// For bettering a solution with this score.
    pub fn new(model: &Model, goal: Goal, score: Score) -> Self {
        let (is_sum, targets) = (score.seeks_sum(goal), score.targets(model, goal));
        let term = |(operation, &target): (&Operation, &Time)| {
            let [due, deadline] = if is_sum { [UNLIMITED, target] } else { [target, UNLIMITED] };
            Term { due, weight: 1.0, deadline, latest_start: operation.latest_start }
        };
        let mut terms: Vec<Term> = model.operations.iter().zip(&targets).map(term).collect();
        for job in model.jobs.iter().filter(|job| is_sum && job.weight > 0) {
            let term = &mut terms[job.last() as usize];
            term.due = if goal == Goal::LeastFlowTime { job.release } else { job.due };
            term.weight = job.weight as f64 / 1e6;
        }
        let can_cost = |it: &Term| it.due.min(it.deadline).min(it.latest_start) < UNLIMITED / 2;
        let sinks: Vec<u32> =
            (0..model.count()).filter(|&it| can_cost(&terms[it as usize])).collect();
        let work: f64 = (0..model.count()).map(|it| model.least_duration(it) as f64).sum();
        let counts = is_sum && goal == Goal::LeastLateJobs;
        let half_lateness = counts.then_some(1.0 + work / model.jobs.len() as f64 / 2.0);
        let weight = sinks.iter().map(|&it| terms[it as usize].weight).sum::<f64>()
            / sinks.len().max(1) as f64;
        let duration = 1.0 + work / f64::from(model.count());
        let operations = if is_sum { half_lateness.map_or(2.5, |half| 0.7 / half) } else { 0.3 };
        let heat = weight * duration * operations;
        Self { heat, terms, sinks, half_lateness, is_sum }
    }

    /// A count of late jobs has no slope, so a job that is nearly on time costs less.
    #[inline]
    pub fn of(&self, index: u32, Span { start, end }: Span) -> f64 {
        let Term { due, weight, deadline, latest_start } = self.terms[index as usize];
        let (lateness, delay) =
            ((end - due).max(0) as f64, (start - latest_start).max(end - deadline));
        if delay > 0 {
            return if self.is_sum { FORBIDDEN } else { 4.0 * delay as f64 + lateness };
        }
        match self.half_lateness {
            Some(half) if lateness > 0.0 => weight * (0.5 + lateness / (lateness + half)),
            _ => weight * lateness,
        }
    }

    #[inline]
    pub fn now(&self, graph: &Graph, index: u32) -> f64 {
        self.of(index, graph.span_of(index))
    }

    /// Its part of the objective's own value, in floating point.
    #[inline]
    pub fn value(&self, index: u32, span: Span) -> f64 {
        let Term { due, weight, .. } = self.terms[index as usize];
        if self.half_lateness.is_none() {
            self.of(index, span)
        } else if span.end > due {
            weight
        } else {
            0.0
        }
    }

    pub fn total_value(&self, graph: &Graph) -> f64 {
        self.sinks.iter().map(|&it| self.value(it, graph.span_of(it))).sum()
    }
}
