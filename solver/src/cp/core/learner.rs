//! The loop of clause learning: propagate, learn from a conflict or else decide, and restart at
//! times.

use super::analysis::Analysis;
use super::clauses::Clauses;
use super::literal::{Literal, SignedVar};
use super::state::{Conflict, State};
use super::trail::Reason;
use crate::runtime::{Halt, Meter, Stopped};

/// In conflicts. Each restart comes a tenth later than the last.
const FIRST_RESTART: u64 = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// Nothing is left to decide, and the earliest times are a schedule.
    Solved,
    Refuted,
    /// The budget or the conflicts ran out. The search can go on from here.
    Unknown,
}

pub enum Interrupt {
    Conflict(Conflict),
    Halt(Halt),
}

/// The propagators and the brancher of one kind of shop.
pub trait Rules<S: State> {
    /// Shows each change to the clauses and the propagators, until there is none left.
    fn propagate(
        &mut self,
        clauses: &mut Clauses,
        state: &mut S,
        meter: &mut Meter,
    ) -> Result<(), Interrupt>;

    /// Takes a step towards a schedule, mostly by a decision. Returns whether there was one to take.
    fn branch(&mut self, state: &mut S, meter: &mut Meter) -> Result<bool, Conflict>;

    /// Takes the variables of one conflict.
    fn reward(&mut self, involved: &[SignedVar], state: &S);

    fn restart(&mut self, number: u64);
}

pub struct Learner {
    pub clauses: Clauses,
    analysis: Analysis,
    is_refuted: bool,
    restarts: u64,
    restart_gap: u64,
    next_restart: u64,
}

impl Learner {
    pub fn new(state: &impl State) -> Self {
        let bounds = state.trail().lower.as_chunks().0;
        Self {
            clauses: Clauses::default(),
            analysis: Analysis::default(),
            is_refuted: bounds.iter().any(|[lower, upper]| lower + upper > 0),
            restarts: 0,
            restart_gap: FIRST_RESTART,
            next_restart: FIRST_RESTART,
        }
    }

    /// Goes back to the root, and makes these literals facts.
    pub fn impose(
        &mut self,
        facts: impl IntoIterator<Item = Literal>,
        state: &mut impl State,
        meter: &mut Meter,
    ) {
        state.backtrack(0, meter);
        for fact in facts {
            self.is_refuted = self.is_refuted || state.assert(fact, Reason::Given).is_err();
        }
    }

    /// Searches until there is a verdict, the budget is used up, or there have been `most_conflicts`.
    pub fn search<S: State>(
        &mut self,
        (state, rules): (&mut S, &mut impl Rules<S>),
        most_conflicts: u64,
        meter: &mut Meter,
    ) -> Result<Verdict, Stopped> {
        while !self.is_refuted {
            let conflicts = state.trail().conflicts;
            match rules.propagate(&mut self.clauses, state, meter) {
                Err(Interrupt::Halt(Halt::Stopped)) => return Err(Stopped),
                Err(Interrupt::Halt(Halt::OutOfBudget)) => return Ok(Verdict::Unknown),
                Err(Interrupt::Conflict(conflict)) => self.learn(conflict, state, rules, meter),
                Ok(()) if conflicts >= most_conflicts => return Ok(Verdict::Unknown),
                Ok(()) if conflicts >= self.next_restart => {
                    state.backtrack(0, meter);
                    self.restarts += 1;
                    self.restart_gap += self.restart_gap / 10;
                    self.next_restart = conflicts + self.restart_gap;
                    rules.restart(self.restarts);
                }
                Ok(()) if self.clauses.is_full => self.clauses.reduce(state.trail_mut(), meter),
                Ok(()) => match rules.branch(state, meter) {
                    Ok(true) => {}
                    Ok(false) => return Ok(Verdict::Solved),
                    Err(conflict) => self.learn(conflict, state, rules, meter),
                },
            }
        }
        Ok(Verdict::Refuted)
    }

    /// Learns a clause, goes back to where it first applies, and applies it.
    fn learn<S: State>(
        &mut self,
        mut conflict: Conflict,
        state: &mut S,
        rules: &mut impl Rules<S>,
        meter: &mut Meter,
    ) {
        let Self { clauses, analysis, .. } = self;
        state.trail_mut().conflicts += 1;
        while let Some(level) = analysis.analyse(conflict, state, clauses, meter) {
            rules.reward(&analysis.involved, state);
            state.backtrack(level, meter);
            let reason = clauses.add(&analysis.clause, analysis.glue, state.trail().lower.len());
            let Err(next) = state.assert(analysis.clause[0].negated(), reason) else { return };
            conflict = next;
        }
        self.is_refuted = true;
    }
}

impl From<Conflict> for Interrupt {
    fn from(conflict: Conflict) -> Self {
        Self::Conflict(conflict)
    }
}

impl From<Halt> for Interrupt {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}
