//! The loop of clause learning: propagate, learn from a conflict or else decide, and restart at
//! times.

use shopfarm_common::attempt::Effort;
use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use super::branch::Brancher;
use super::core::{Analysis, Clauses, Conflict, Domains, Encoding, Reason};
use super::propagators::{Interrupt, Propagator, Propagators, propagate};
use crate::runtime::{Halt, Meter, Random, Stopped};

/// In conflicts. Each restart comes a tenth later than the last.
const FIRST_RESTART: u64 = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// Every pair has an order, and `Engine::spans` is a schedule.
    Solved,
    Refuted,
    /// The budget or the conflicts ran out. The search can go on from here.
    Unknown,
}

pub(crate) struct Engine<'a> {
    pub(super) domains: Domains<'a>,
    pub(super) clauses: Clauses,
    propagators: Propagators,
    analysis: Analysis,
    brancher: Brancher,
    is_refuted: bool,
    restarts: u64,
    restart_gap: u64,
    next_restart: u64,
    /// The most precedences that stood without a conflict.
    most_set: usize,
}

impl<'a> Engine<'a> {
    pub fn new(encoding: &'a Encoding, random: &mut Random, meter: &mut Meter) -> Self {
        meter.count(100 * encoding.intervals.len() + 10 * encoding.precedences.len());
        Self {
            domains: Domains::new(encoding),
            clauses: Clauses::new(encoding.var_count()),
            propagators: Propagators::new(encoding),
            analysis: Analysis::default(),
            brancher: Brancher::new(encoding, random),
            is_refuted: encoding
                .bounds
                .as_chunks()
                .0
                .iter()
                .any(|[lower, upper]| lower + upper > 0),
            restarts: 0,
            restart_gap: FIRST_RESTART,
            next_restart: FIRST_RESTART,
            most_set: 0,
        }
    }

    /// From now on each interval that is due must end by `limit` of that time.
    pub fn limit_ends(&mut self, limit: impl Fn(Time) -> Time, meter: &mut Meter) {
        self.domains.backtrack(0, meter);
        for &(end, due) in &self.domains.encoding.dues {
            let literal = end.negated().at_least(-limit(due));
            self.is_refuted =
                self.is_refuted || self.domains.assert(literal, Reason::Given).is_err();
        }
    }

    /// Makes each free choice agree with these spans, one for each operation that was encoded.
    pub fn guide(&mut self, spans: &[Span]) {
        self.brancher.follow(self.domains.encoding, spans);
    }

    /// Each encoded operation at its earliest.
    pub fn spans(&self) -> Vec<Span> {
        let Domains { encoding, trail, .. } = &self.domains;
        let intervals = encoding.interval_of_spec.iter().map(|&number| encoding.interval(number));
        intervals
            .map(|it| Span { start: trail.time(it.begin(0)), end: trail.time(it.finish[0]) })
            .collect()
    }

    pub fn effort(&self) -> Effort {
        let Domains { encoding, decisions, set_ever, .. } = self.domains;
        let reach = (1000 * self.most_set / encoding.pairs.len().max(1)) as u16;
        Effort { decisions, forced_posts: set_ever - decisions, reach }
    }

    /// Searches until there is a verdict, the budget is used up, or the engine has had
    /// `most_conflicts`.
    pub fn search(&mut self, most_conflicts: u64, meter: &mut Meter) -> Result<Verdict, Stopped> {
        while !self.is_refuted {
            match propagate(&mut self.propagators, &mut self.clauses, &mut self.domains, meter) {
                Err(Interrupt::Halt(Halt::Stopped)) => return Err(Stopped),
                Err(Interrupt::Halt(Halt::OutOfBudget)) => return Ok(Verdict::Unknown),
                Err(Interrupt::Conflict(conflict)) => self.learn(conflict, meter),
                Ok(()) if self.domains.conflicts >= most_conflicts => return Ok(Verdict::Unknown),
                Ok(()) if self.domains.conflicts >= self.next_restart => self.restart(meter),
                Ok(()) if self.clauses.is_full => {
                    self.clauses.reduce(&mut self.domains.trail, meter)
                }
                Ok(()) => {
                    self.most_set = self.most_set.max(self.domains.set_now);
                    let Some(choice) = self.brancher.choose(&self.domains, meter) else {
                        return Ok(Verdict::Solved);
                    };
                    self.domains.decide(choice);
                }
            }
        }
        Ok(Verdict::Refuted)
    }

    /// Learns a clause, goes back to where it first applies, and applies it.
    fn learn(&mut self, mut conflict: Conflict, meter: &mut Meter) {
        let Self { domains, clauses, analysis, .. } = self;
        domains.conflicts += 1;
        while let Some(level) = analysis.analyse(conflict, domains, clauses, meter) {
            self.brancher.reward(&analysis.involved);
            domains.backtrack(level, meter);
            let reason = clauses.add(&analysis.clause, analysis.glue);
            let Err(next) = domains.assert(analysis.clause[0].negated(), reason) else { return };
            conflict = next;
        }
        self.is_refuted = true;
    }

    fn restart(&mut self, meter: &mut Meter) {
        self.domains.backtrack(0, meter);
        self.restarts += 1;
        self.restart_gap += self.restart_gap / 10;
        self.next_restart = self.domains.conflicts + self.restart_gap;
        self.brancher.restart(self.restarts);
    }
}
