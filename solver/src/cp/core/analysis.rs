//! Learns a clause from a conflict: the first unique implication point, then minimisation.

use shopfarm_common::time::Time;

use super::clauses::Clauses;
use super::explain::{explain, explain_conflict};
use super::literal::{Literal, SignedVar};
use super::state::{Conflict, State};
use super::trail::{Cause, EventIndex, Reason};
use crate::runtime::Meter;

/// Looking further back for a reason to drop a literal costs more than it saves.
const MOST_DEPTH: u32 = 6;
const UNMARKED: Time = Time::MIN;

#[derive(Clone, Copy)]
struct Note {
    /// How much of the event the clause rests on.
    needed: Time,
    /// The clause implies this much of it.
    implied: Time,
    is_beyond_clause: bool,
}

const BLANK: Note = Note { needed: UNMARKED, implied: UNMARKED, is_beyond_clause: false };

#[derive(Default)]
pub struct Analysis {
    /// By event.
    notes: Vec<Note>,
    noted: Vec<EventIndex>,
    /// The clause's events from before the conflict's level.
    earlier: Vec<EventIndex>,
    /// By signed variable: its event in the clause, or 0.
    in_clause: Vec<EventIndex>,
    /// By level: its first event in the clause, or `EventIndex::MAX`.
    first_of_level: Vec<EventIndex>,
    causes: Vec<Cause>,
    /// The last result: literals that cannot all hold, the one of the conflict's level first.
    pub clause: Vec<Literal>,
    /// How many levels the clause spans.
    pub glue: u32,
    /// The variables that led to the conflict.
    pub involved: Vec<SignedVar>,
}

impl Analysis {
    /// Returns the level at which the clause first applies, or `None` if the root has the conflict.
    pub fn analyse(
        &mut self,
        conflict: Conflict,
        state: &impl State,
        clauses: &mut Clauses,
        meter: &mut Meter,
    ) -> Option<u32> {
        explain_conflict(state, clauses, conflict, &mut self.causes);
        let level_of = |event| state.trail().event(event).level;
        let level = self.causes.iter().map(|it| level_of(it.event)).max().filter(|&it| it > 0)?;
        let pivot = self.resolve(level, state, clauses, meter);
        self.minimise(pivot, state, clauses, meter);
        self.write_clause(pivot, state, clauses);
        Some(self.earlier.first().map_or(0, |&event| level_of(event)))
    }

    /// Replaces events of `level` by their causes until one is left, and returns that one.
    fn resolve(
        &mut self,
        level: u32,
        state: &impl State,
        clauses: &mut Clauses,
        meter: &mut Meter,
    ) -> EventIndex {
        let (trail, mut pending, mut next) = (state.trail(), 0, state.trail().events.len());
        self.notes.resize(next.max(self.notes.len()), BLANK);
        self.earlier.clear();
        self.involved.clear();
        loop {
            meter.count(20 + 15 * self.causes.len());
            for cause in self.causes.drain(..) {
                let event = trail.event(cause.event);
                if event.level == 0 {
                    continue;
                }
                let note = &mut self.notes[cause.event as usize];
                if note.needed == UNMARKED {
                    self.noted.push(cause.event);
                    self.involved.push(event.var);
                    if event.level == level { pending += 1 } else { self.earlier.push(cause.event) }
                }
                note.needed = note.needed.max(cause.value);
            }
            next -= 1;
            while self.notes[next].needed == UNMARKED {
                next -= 1;
            }
            pending -= 1;
            if pending == 0 {
                return next as EventIndex;
            }
            let event = &trail.events[next];
            if let Reason::Clause { start } = event.reason {
                clauses.reward(start);
            }
            explain(state, clauses, event, self.notes[next].needed, &mut self.causes);
        }
    }

    /// Drops the earlier events that the rest of the clause implies.
    fn minimise(
        &mut self,
        pivot: EventIndex,
        state: &impl State,
        clauses: &Clauses,
        meter: &mut Meter,
    ) {
        let (trail, mut earlier) = (state.trail(), std::mem::take(&mut self.earlier));
        self.in_clause.resize(trail.lower.len(), 0);
        self.first_of_level.clear();
        self.first_of_level.resize(trail.levels.len() + 1, EventIndex::MAX);
        earlier.sort_unstable_by(|a, b| b.cmp(a));
        self.in_clause[trail.event(pivot).var as usize] = pivot;
        // Of two bounds on a variable, the later is the stronger.
        earlier.retain(|&index| {
            let event = trail.event(index);
            let held = &mut self.in_clause[event.var as usize];
            let is_strongest = *held == 0;
            if is_strongest {
                (*held, self.first_of_level[event.level as usize]) = (index, index);
            }
            is_strongest
        });
        earlier.retain(|&event| {
            let cause = Cause { event, value: self.notes[event as usize].needed };
            !self.is_implied(cause, 0, state, clauses, meter)
        });
        self.earlier = earlier;
    }

    /// Whether the causes of `cause` lead back to literals of the clause that are older than it.
    fn is_implied(
        &mut self,
        cause: Cause,
        depth: u32,
        state: &impl State,
        clauses: &Clauses,
        meter: &mut Meter,
    ) -> bool {
        let event = state.trail().event(cause.event);
        if matches!(event.reason, Reason::Given)
            || depth > MOST_DEPTH
            || cause.event <= self.first_of_level[event.level as usize]
        {
            return false;
        }
        meter.count(40);
        let base = self.causes.len();
        explain(state, clauses, event, cause.value, &mut self.causes);
        let is_implied = (base..self.causes.len()).all(|place| {
            let inner = self.causes[place];
            let inner_event = state.trail().event(inner.event);
            if inner_event.level == 0 {
                return true;
            }
            let held = self.in_clause[inner_event.var as usize];
            let note = self.notes[inner.event as usize];
            (held < cause.event && self.notes[held as usize].needed >= inner.value)
                || note.implied >= inner.value
                || (!note.is_beyond_clause
                    && self.is_implied(inner, depth + 1, state, clauses, meter))
        });
        self.causes.truncate(base);
        self.noted.push(cause.event);
        let note = &mut self.notes[cause.event as usize];
        if is_implied {
            note.implied = note.implied.max(cause.value);
        } else {
            note.is_beyond_clause = true;
        }
        is_implied
    }

    fn write_clause(&mut self, pivot: EventIndex, state: &impl State, clauses: &Clauses) {
        let (trail, mut last_level) = (state.trail(), 0);
        self.clause.clear();
        self.glue = 0;
        for &index in [pivot].iter().chain(&self.earlier) {
            let (event, value) = (trail.event(index), self.notes[index as usize].needed);
            self.clause.push(Literal { var: event.var, value });
            self.glue += u32::from(std::mem::replace(&mut last_level, event.level) != event.level);
            explain(state, clauses, event, value, &mut self.causes);
        }
        // What lies just behind the clause is as worth branching on as what is in it.
        for cause in self.causes.drain(..) {
            let (event, note) = (trail.event(cause.event), &mut self.notes[cause.event as usize]);
            if event.level > 0 && note.needed == UNMARKED {
                note.needed = cause.value;
                self.noted.push(cause.event);
                self.involved.push(event.var);
            }
        }
        for index in self.noted.drain(..) {
            self.notes[index as usize] = BLANK;
            self.in_clause[trail.event(index).var as usize] = 0;
        }
    }
}
