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
use crate::insertion::meter::Meter;
use crate::shop::Shop;

/// Work is counted in the meter's ticks.
const WORK_PER_CHECKPOINT: u64 = 100_000;

pub(crate) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).ok().and_then(|v| v.parse().ok()).unwrap_or(default)
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub edge_finding: bool,
    pub chains: bool,
    pub kin: bool,
    pub order_pivot: bool,
    pub reason_side: bool,
    pub saves: bool,
    pub depth: u32,
    pub kept_glue: u32,
    pub decay: f32,
    pub point_weight: f32,
    pub room_mode: u32,
    pub first_restart: f64,
    pub restart_growth: f64,
    pub most_clauses: f64,
}

impl Settings {
    pub(crate) fn for_shop(_shop: &Shop) -> Self {
        Self {
            edge_finding: knob("EF", 1.0) > 0.0,
            chains: knob("CH", 1.0) > 0.0,
            kin: knob("KIN", 1.0) > 0.0,
            order_pivot: knob("OP", 0.0) > 0.0,
            reason_side: knob("RS", 1.0) > 0.0,
            saves: knob("SAVE", 1.0) > 0.0,
            depth: knob("DEPTH", 20.0) as u32,
            kept_glue: knob("GLUE", 2.0) as u32,
            decay: knob("DECAY", 0.95) as f32,
            point_weight: knob("PW", 0.1) as f32,
            room_mode: knob("ROOM", 2.0) as u32,
            first_restart: knob("R0", 100.0),
            restart_growth: knob("RG", 1.05),
            most_clauses: knob("MC", 2000.0),
        }
    }
}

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
    settings: Settings,
    trail: Trail,
    mates: Mates,
    agenda: Agenda,
    sweeps: Sweeps,
    clauses: Clauses,
    analysis: Analysis,
    brancher: Brancher,
    clash: Vec<Cause>,
    is_refuted: bool,
    next_restart: u64,
    work: u64,
    conflicts: u64,
    /// How much of the work a meter has been told of.
    metered: u64,
    orders_set: u64,
    orders_now: usize,
    most_orders: usize,
    decisions: u64,
}

impl<'a> Engine<'a> {
    pub(crate) fn new(
        network: &'a Network,
        settings: Settings,
        random: &mut Xoshiro256PlusPlus,
    ) -> Self {
        Self {
            network,
            settings,
            trail: Trail::new(&network.bounds, network.side_count()),
            mates: Mates::new(network),
            agenda: Agenda::new(network.first_order, network.machines.len()),
            sweeps: Sweeps::new(network.uses.len()),
            clauses: Clauses::default(),
            analysis: Analysis::default(),
            brancher: Brancher::new(network, random),
            clash: Vec::new(),
            is_refuted: network.bounds.chunks_exact(2).any(|sides| sides[0] + sides[1] > 0),
            next_restart: settings.first_restart as u64,
            work: (100 * network.uses.len() + 10 * network.orders.len()) as u64,
            conflicts: 0,
            metered: 0,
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
        for (index, pair) in network.pairs.iter().enumerate() {
            let is_reversed = span(pair.uses[1]) < span(pair.uses[0]);
            self.brancher.guide[index] =
                network.first_order + 2 * index as Side + Side::from(is_reversed);
        }
    }

    /// Each step at its earliest.
    pub(crate) fn spans(&self) -> Vec<Span> {
        let span = |&number: &u32| {
            let each = &self.network.uses[number as usize];
            let [start, end] = [each.begin(0), each.finish[0]]
                .map(|moment| self.trail.bound(moment.side) + moment.offset);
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
        self.settings.first_restart *= self.settings.restart_growth;
        self.next_restart = self.conflicts + self.settings.first_restart as u64;
        if self.clauses.count() as f64 > self.settings.most_clauses
            || self.clauses.literal_count() > 1 << 23
        {
            self.settings.most_clauses += knob("MCG", 100.0);
            self.forget_clauses();
        }
    }
}
