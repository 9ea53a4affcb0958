//! Clause learning over machine orders and time bounds.
//!
//! A Boolean for each pair on a machine switches on one of two edges between points in time. Only
//! bounds are propagated, never all distances. A clash is traced back to a clause over orders and
//! bounds, as in lazy clause generation (Ohrimenko, Stuckey and Codish, 2009).

mod analyse;
mod branch;
mod clauses;
mod explain;
mod machine;
mod mates;
mod network;
pub(crate) mod piece;
mod propagate;
#[cfg(test)]
mod tests;
mod trail;

use rand::rngs::Xoshiro256PlusPlus;
use shopfarm_common::attempt::Effort;
use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use self::analyse::Analysis;
use self::branch::Brancher;
use self::clauses::Clauses;
use self::machine::Sweeps;
use self::mates::Mates;
pub(crate) use self::network::Network;
use self::propagate::Agenda;
use self::trail::{Cause, Literal, Reason, Side, Trail};
use crate::control::Stopped;
use crate::meter::Meter;

/// Work is counted in the meter's ticks.
const WORK_PER_CHECKPOINT: u64 = 100_000;

/// In clashes. Each restart comes a tenth later than the last.
const FIRST_RESTART: u64 = 30;
/// Clauses are thinned out at this count, which grows each time.
const FIRST_MOST_CLAUSES: usize = 1000;
const MOST_CLAUSES_GROWTH: usize = 100;
/// They are also thinned out at this many literals, to bound the memory.
const MOST_LITERALS: usize = 1 << 22;

/// Something cannot hold. `Engine::clash` has the causes.
struct Clash;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// Every pair has an order, and `Engine::spans` is a schedule.
    Solved,
    Refuted,
    /// The work reached its limit. The search can go on from here.
    Paused,
}

#[derive(Clone, Copy)]
pub(crate) enum Limit {
    Ticks(u64),
    Conflicts(u64),
}

pub(crate) struct Engine<'a> {
    network: &'a Network,
    trail: Trail,
    mates: Mates,
    agenda: Agenda,
    /// By order, from the first: what `Network::implied_kin` gives.
    implied_kin: Vec<u64>,
    sweeps: Sweeps,
    clauses: Clauses,
    analysis: Analysis,
    brancher: Brancher,
    clash: Vec<Cause>,
    is_refuted: bool,
    next_restart: u64,
    restart_gap: u64,
    restarts: u64,
    most_clauses: usize,
    work: u64,
    conflicts: u64,
    /// How much of the work a meter has been told of.
    metered: u64,
    /// Orders set in all, those standing now, and the most that stood without a clash.
    orders_set: u64,
    orders_now: usize,
    most_orders: usize,
    decisions: u64,
}

impl<'a> Engine<'a> {
    pub(crate) fn new(network: &'a Network, random: &mut Xoshiro256PlusPlus) -> Self {
        Self {
            network,
            trail: Trail::new(&network.bounds, network.side_count()),
            mates: Mates::new(network),
            agenda: Agenda::new(network.first_order, network.machines.len()),
            implied_kin: vec![propagate::UNKNOWN_KIN; 2 * network.pairs.len()],
            sweeps: Sweeps::new(network.uses.len()),
            clauses: Clauses::default(),
            analysis: Analysis::default(),
            brancher: Brancher::new(network, random),
            clash: Vec::new(),
            is_refuted: network.bounds.chunks_exact(2).any(|sides| sides[0] + sides[1] > 0),
            next_restart: FIRST_RESTART,
            restart_gap: FIRST_RESTART,
            most_clauses: FIRST_MOST_CLAUSES,
            work: (100 * network.uses.len() + 10 * network.orders.len()) as u64,
            conflicts: 0,
            metered: 0,
            restarts: 0,
            orders_set: 0,
            orders_now: 0,
            most_orders: 0,
            decisions: 0,
        }
    }

    /// From now on each step that is due must end by `limit` of that time.
    pub(crate) fn limit_ends(&mut self, limit: impl Fn(Time) -> Time) {
        self.backtrack(0);
        for &(end, due) in &self.network.dues {
            let literal = end.negated().at_least(-limit(due));
            self.is_refuted = self.is_refuted || self.assert(literal, Reason::Given).is_err();
        }
    }

    /// Makes each free choice agree with these spans of the steps.
    pub(crate) fn guide(&mut self, spans: &[Span]) {
        let network = self.network;
        let span = |number: u32| spans[network.uses[number as usize].step as usize];
        let orders = (network.first_order..).step_by(2).zip(&network.pairs);
        self.brancher.guide = orders
            .map(|(order, pair)| order ^ Side::from(span(pair.uses[1]) < span(pair.uses[0])))
            .collect();
        self.brancher.seeks_proof = false;
    }

    /// Each step at its earliest.
    pub(crate) fn spans(&self) -> Vec<Span> {
        let span = |&number: &u32| {
            let each = &self.network.uses[number as usize];
            let [start, end] =
                [each.begin(0), each.finish[0]].map(|moment| self.trail.time(moment));
            Span { start, end }
        };
        self.network.use_of_step.iter().map(span).collect()
    }

    pub(crate) fn effort(&self) -> Effort {
        let set = self.network.pairs.len().max(1);
        let reach = (1000 * self.most_orders / set) as u16;
        Effort { decisions: self.decisions, forced_posts: self.orders_set - self.decisions, reach }
    }

    /// Searches until there is a verdict or the engine's whole life reaches `limit`.
    pub(crate) fn search(&mut self, limit: Limit, meter: &mut Meter) -> Result<Verdict, Stopped> {
        let (most_work, most_conflicts) = match limit {
            Limit::Ticks(ticks) => (ticks, u64::MAX),
            Limit::Conflicts(conflicts) => (u64::MAX, conflicts),
        };
        loop {
            let pause = most_work.min(self.work + WORK_PER_CHECKPOINT);
            let verdict = self.search_until(pause, most_conflicts);
            meter.spend((self.work - std::mem::replace(&mut self.metered, self.work)) as usize)?;
            if verdict != Verdict::Paused
                || self.work >= most_work
                || self.conflicts >= most_conflicts
            {
                return Ok(verdict);
            }
        }
    }

    fn search_until(&mut self, pause: u64, most_conflicts: u64) -> Verdict {
        while !self.is_refuted {
            match self.propagate(pause) {
                Ok(false) => return Verdict::Paused,
                Err(Clash) => {
                    self.conflicts += 1;
                    self.is_refuted = self.learn().is_err();
                }
                Ok(true) if self.conflicts >= most_conflicts => return Verdict::Paused,
                Ok(true) if self.conflicts >= self.next_restart => self.restart(),
                Ok(true) => {
                    self.most_orders = self.most_orders.max(self.orders_now);
                    let Some(order) = self.choose() else { return Verdict::Solved };
                    self.decisions += 1;
                    self.trail.levels.push((self.trail.events.len(), self.trail.store.len()));
                    let _ = self.assert(Literal::order(order), Reason::Given);
                }
            }
        }
        Verdict::Refuted
    }

    fn restart(&mut self) {
        self.backtrack(0);
        self.restarts += 1;
        self.restart_gap += self.restart_gap / 10;
        self.next_restart = self.conflicts + self.restart_gap;
        // Most stretches seek a proof, unless there is a good schedule to search near.
        let period = if self.brancher.guide.is_empty() { 8 } else { 2 };
        self.brancher.seeks_proof = !self.restarts.is_multiple_of(period);
        if self.clauses.count() > self.most_clauses || self.clauses.literal_count() > MOST_LITERALS
        {
            self.most_clauses += MOST_CLAUSES_GROWTH;
            self.forget_clauses();
        }
    }
}
