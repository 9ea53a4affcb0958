//! Learnt clauses, kept as literals that cannot all hold. The first two of each are watched.

use shopfarm_common::time::Time;

use super::literal::{Literal, SignedVar};
use super::state::{Conflict, State};
use super::trail::{Reason, Trail};
use crate::runtime::Meter;

/// The clauses are reduced at this count, which grows each time.
const FIRST_MOST_CLAUSES: usize = 2000;
const MOST_CLAUSES_GROWTH: usize = 500;
/// They are also reduced at this many literals, to bound the memory.
const MOST_LITERALS: usize = 1 << 22;
/// Clauses that span this few levels are the last to be forgotten.
const KEPT_GLUE: u32 = 2;

#[derive(Clone, Copy)]
struct Watch {
    /// The watched literal holds from this bound on.
    value: Time,
    /// While this fails, the clause has nothing to say.
    blocker: Literal,
    start: u32,
}

struct Record {
    start: u32,
    /// How many levels its literals spanned.
    glue: u32,
    activity: f32,
}

pub struct Clauses {
    /// Each clause follows a header, whose variable is its length and whose value is its number.
    arena: Vec<Literal>,
    records: Vec<Record>,
    /// By signed variable.
    watches: Vec<Vec<Watch>>,
    bump: f32,
    pub most_clauses: usize,
    /// Only a new clause sets it, so the search goes on even if `reduce` could drop nothing.
    pub is_full: bool,
}

impl Default for Clauses {
    fn default() -> Self {
        Self {
            arena: Vec::new(),
            records: Vec::new(),
            watches: Vec::new(),
            bump: 1.0,
            most_clauses: FIRST_MOST_CLAUSES,
            is_full: false,
        }
    }
}

impl Clauses {
    #[inline]
    pub fn literals(&self, start: u32) -> &[Literal] {
        let start = start as usize;
        &self.arena[start..start + self.arena[start - 1].var as usize]
    }

    #[cfg(test)]
    pub fn all(&self) -> impl Iterator<Item = &[Literal]> {
        self.records.iter().map(|record| self.literals(record.start))
    }

    /// Returns the reason for the first literal to fail. One alone is a fact, and is not kept.
    pub fn add(&mut self, literals: &[Literal], glue: u32, var_count: usize) -> Reason {
        if literals.len() == 1 {
            return Reason::Given;
        }
        // Most engines of a neighbourhood search never get here.
        self.watches.resize_with(var_count, Vec::new);
        self.is_full = self.records.len() >= self.most_clauses || self.arena.len() >= MOST_LITERALS;
        self.bump *= 1.001;
        if self.bump > 1e20 {
            self.bump *= 1e-20;
            self.records.iter_mut().for_each(|record| record.activity *= 1e-20);
        }
        Reason::Clause { start: self.insert(literals, glue, self.bump) }
    }

    pub fn reward(&mut self, start: u32) {
        self.records[self.arena[start as usize - 1].value as usize].activity += self.bump;
    }

    fn insert(&mut self, literals: &[Literal], glue: u32, activity: f32) -> u32 {
        let header = Literal { var: literals.len() as u32, value: self.records.len() as Time };
        self.arena.push(header);
        let start = self.arena.len() as u32;
        self.arena.extend(literals);
        self.records.push(Record { start, glue, activity });
        for (Literal { var, value }, blocker) in
            [(literals[0], literals[1]), (literals[1], literals[0])]
        {
            self.watches[var as usize].push(Watch { value, blocker, start });
        }
        start
    }

    /// Visits the clauses that watch a literal which `var` has made true since it was at `before`.
    #[inline]
    pub fn propagate(
        &mut self,
        var: SignedVar,
        before: Time,
        state: &mut impl State,
        meter: &mut Meter,
    ) -> Result<(), Conflict> {
        match self.watches.get(var as usize) {
            Some(watches) if !watches.is_empty() => {
                let mut watches = std::mem::take(&mut self.watches[var as usize]);
                let result = self.visit(&mut watches, (var, before), state, meter);
                self.watches[var as usize] = watches;
                result
            }
            _ => Ok(()),
        }
    }

    fn visit(
        &mut self,
        watches: &mut Vec<Watch>,
        (var, before): (SignedVar, Time),
        state: &mut impl State,
        meter: &mut Meter,
    ) -> Result<(), Conflict> {
        let (bound, mut next) = (state.trail().bound(var), 0);
        meter.count(10 + 2 * watches.len());
        while let Some(watch) = watches.get_mut(next) {
            next += 1;
            if (watch.value > bound) | (watch.value <= before) || state.trail().fails(watch.blocker)
            {
                continue;
            }
            meter.count(30);
            let start = watch.start as usize;
            let length = self.arena[start - 1].var as usize;
            let literals = &mut self.arena[start..start + length];
            // A clause has at most one literal on a signed variable.
            if literals[0].var == var {
                literals.swap(0, 1);
            }
            let other = literals[0];
            watch.blocker = other;
            if state.trail().fails(other) {
                continue;
            }
            match literals[2..].iter().position(|&literal| !state.trail().holds(literal)) {
                Some(place) => {
                    literals.swap(1, place + 2);
                    let Literal { var, value } = literals[1];
                    self.watches[var as usize].push(Watch { value, ..*watch });
                    next -= 1;
                    watches.swap_remove(next);
                }
                None => state.assert(other.negated(), Reason::Clause { start: watch.start })?,
            }
        }
        Ok(())
    }

    /// Keeps the more useful half of the clauses, and those that are reasons now, less what the root
    /// has settled. Nothing must be left to propagate.
    pub fn reduce(&mut self, trail: &mut Trail, meter: &mut Meter) {
        let (arena, mut records) =
            (std::mem::take(&mut self.arena), std::mem::take(&mut self.records));
        meter.count(10 * arena.len());
        self.most_clauses += MOST_CLAUSES_GROWTH;
        self.is_full = false;
        self.watches.iter_mut().for_each(Vec::clear);
        let mut reason_of = vec![None; records.len()];
        for (index, event) in trail.events.iter().enumerate().filter(|(_, event)| event.level > 0) {
            if let Reason::Clause { start } = event.reason {
                reason_of[arena[start as usize - 1].value as usize] = Some(index);
            }
        }
        let worth = |record: &Record| {
            if record.glue <= KEPT_GLUE { f32::MAX } else { record.activity / record.glue as f32 }
        };
        records.sort_by(|a, b| worth(b).total_cmp(&worth(a)).then(b.start.cmp(&a.start)));
        let mut kept = Vec::new();
        for (rank, record) in records.iter().enumerate() {
            let (start, header) = (record.start as usize, arena[record.start as usize - 1]);
            let (literals, event) =
                (&arena[start..][..header.var as usize], reason_of[header.value as usize]);
            let is_useful = || {
                rank < records.len() / 2 && !literals.iter().any(|it| trail.is_fact(it.negated()))
            };
            if event.is_some() || is_useful() {
                kept.clear();
                kept.extend(
                    literals[..2]
                        .iter()
                        .chain(literals[2..].iter().filter(|&&it| !trail.is_fact(it))),
                );
                let start = self.insert(&kept, record.glue, record.activity);
                event.inspect(|&index| trail.events[index].reason = Reason::Clause { start });
            }
        }
    }
}
