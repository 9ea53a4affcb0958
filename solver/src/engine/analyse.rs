//! Learns a clause from a clash: the first unique implication point, then minimisation.

use shopfarm_common::time::Time;

use super::trail::{Cause, EventIndex, Literal, Reason};
use super::{Clash, Engine};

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
pub(super) struct Analysis {
    /// By event.
    notes: Vec<Note>,
    noted: Vec<EventIndex>,
    /// The clause's events from before the clash's level.
    earlier: Vec<EventIndex>,
    /// By side: its event in the clause, or 0.
    in_clause: Vec<EventIndex>,
    /// By level: its first event in the clause, or `EventIndex::MAX`.
    first_of_level: Vec<EventIndex>,
    causes: Vec<Cause>,
    clause: Vec<Literal>,
}

/// The root itself has clashed.
pub(super) struct Refuted;

impl Engine<'_> {
    /// Learns from `self.clash`, goes back to where the clause first applies, and applies it.
    pub(super) fn learn(&mut self) -> Result<(), Refuted> {
        loop {
            let levels = self.clash.iter().map(|cause| self.trail.event(cause.event).level);
            let level = levels.max().filter(|&level| level > 0).ok_or(Refuted)?;
            let mut analysis = std::mem::take(&mut self.analysis);
            let pivot = self.resolve(&mut analysis, level);
            self.minimise(&mut analysis, pivot);
            let applied = self.record(&mut analysis, pivot);
            self.analysis = analysis;
            if applied.is_ok() {
                return Ok(());
            }
        }
    }

    /// Replaces events of `level` by their causes until one is left, and returns that one.
    fn resolve(&mut self, analysis: &mut Analysis, level: u32) -> EventIndex {
        if analysis.notes.len() < self.trail.events.len() {
            analysis.notes.resize(self.trail.events.len(), BLANK);
        }
        analysis.earlier.clear();
        analysis.causes.clone_from(&self.clash);
        let mut pending = 0;
        let mut next = self.trail.events.len();
        loop {
            self.work += 20 + 15 * analysis.causes.len() as u64;
            for cause in analysis.causes.drain(..) {
                let event = self.trail.event(cause.event);
                if event.level == 0 {
                    continue;
                }
                let note = &mut analysis.notes[cause.event as usize];
                if note.needed == UNMARKED {
                    analysis.noted.push(cause.event);
                    self.brancher.reward(event.side);
                    if event.level == level {
                        pending += 1;
                    } else {
                        analysis.earlier.push(cause.event);
                    }
                }
                note.needed = note.needed.max(cause.value);
            }
            next -= 1;
            while analysis.notes[next].needed == UNMARKED {
                next -= 1;
            }
            let event = &self.trail.events[next];
            pending -= 1;
            if pending == 0 {
                return next as EventIndex;
            }
            if let Reason::Clause { start } = event.reason {
                self.clauses.reward(start);
            }
            self.explain(event, analysis.notes[next].needed, &mut analysis.causes);
        }
    }

    /// Drops the earlier events that the rest of the clause implies.
    fn minimise(&mut self, analysis: &mut Analysis, pivot: EventIndex) {
        analysis.in_clause.resize(self.network.side_count(), 0);
        analysis.first_of_level.clear();
        analysis.first_of_level.resize(self.trail.levels.len() + 1, EventIndex::MAX);
        let mut earlier = std::mem::take(&mut analysis.earlier);
        earlier.sort_unstable_by(|a, b| b.cmp(a));
        analysis.in_clause[self.trail.event(pivot).side as usize] = pivot;
        // Of two bounds on a side, the later is the stronger.
        earlier.retain(|&index| {
            let event = self.trail.event(index);
            let held = &mut analysis.in_clause[event.side as usize];
            let is_strongest = *held == 0;
            if is_strongest {
                *held = index;
                analysis.first_of_level[event.level as usize] = index;
            }
            is_strongest
        });
        let mut steps = 0;
        earlier.retain(|&index| {
            let needed = analysis.notes[index as usize].needed;
            !self.is_implied(analysis, Cause { event: index, value: needed }, 0, &mut steps)
        });
        self.work += 40 * steps;
        analysis.earlier = earlier;
    }

    /// Whether the causes of `cause` lead back to literals of the clause that are older than it.
    fn is_implied(
        &self,
        analysis: &mut Analysis,
        cause: Cause,
        depth: u32,
        steps: &mut u64,
    ) -> bool {
        let event = self.trail.event(cause.event);
        if matches!(event.reason, Reason::Given)
            || depth > MOST_DEPTH
            || cause.event <= analysis.first_of_level[event.level as usize]
        {
            return false;
        }
        *steps += 1;
        let base = analysis.causes.len();
        self.explain(event, cause.value, &mut analysis.causes);
        let is_implied = (base..analysis.causes.len()).all(|place| {
            let inner = analysis.causes[place];
            let inner_event = self.trail.event(inner.event);
            if inner_event.level == 0 {
                return true;
            }
            let held = analysis.in_clause[inner_event.side as usize];
            let note = analysis.notes[inner.event as usize];
            (held < cause.event && analysis.notes[held as usize].needed >= inner.value)
                || note.implied >= inner.value
                || (!note.is_beyond_clause && self.is_implied(analysis, inner, depth + 1, steps))
        });
        analysis.causes.truncate(base);
        analysis.noted.push(cause.event);
        let note = &mut analysis.notes[cause.event as usize];
        if is_implied {
            note.implied = note.implied.max(cause.value);
        } else {
            note.is_beyond_clause = true;
        }
        is_implied
    }

    fn record(&mut self, analysis: &mut Analysis, pivot: EventIndex) -> Result<(), Clash> {
        analysis.clause.clear();
        let (mut glue, mut last_level) = (0, 0);
        for &index in [pivot].iter().chain(&analysis.earlier) {
            let (event, value) = (self.trail.event(index), analysis.notes[index as usize].needed);
            analysis.clause.push(Literal { side: event.side, value });
            glue += u32::from(std::mem::replace(&mut last_level, event.level) != event.level);
            self.explain(event, value, &mut analysis.causes);
        }
        // What lies just behind the clause is as worth branching on as what is in it.
        for cause in analysis.causes.drain(..) {
            let (event, note) =
                (self.trail.event(cause.event), &mut analysis.notes[cause.event as usize]);
            if event.level > 0 && note.needed == UNMARKED {
                note.needed = cause.value;
                analysis.noted.push(cause.event);
                self.brancher.reward(event.side);
            }
        }
        for index in analysis.noted.drain(..) {
            analysis.notes[index as usize] = BLANK;
            analysis.in_clause[self.trail.event(index).side as usize] = 0;
        }
        self.brancher.decay();
        self.backtrack(analysis.earlier.first().map_or(0, |&index| self.trail.event(index).level));
        let reason = match &analysis.clause[..] {
            [_] => Reason::Given,
            clause => {
                Reason::Clause { start: self.clauses.add(clause, glue, self.network.side_count()) }
            }
        };
        self.assert(analysis.clause[0].negated(), reason)
    }
}
