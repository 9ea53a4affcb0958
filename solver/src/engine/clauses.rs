//! Learnt clauses, kept as literals that cannot all hold. The first two of each are watched.

use shopfarm_common::time::Time;

use super::trail::{Literal, Reason, Side};
use super::{Clash, Engine};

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

#[derive(Default)]
pub(super) struct Clauses {
    /// Each clause follows a header, whose side is its length and whose value is its number.
    arena: Vec<Literal>,
    records: Vec<Record>,
    /// By side.
    watches: Vec<Vec<Watch>>,
    bump: f32,
}

impl Clauses {
    pub fn count(&self) -> usize {
        self.records.len()
    }

    pub fn literal_count(&self) -> usize {
        self.arena.len()
    }

    #[inline]
    pub fn literals(&self, start: u32) -> &[Literal] {
        let start = start as usize;
        &self.arena[start..start + self.arena[start - 1].side as usize]
    }

    #[cfg(test)]
    pub fn all(&self) -> impl Iterator<Item = &[Literal]> {
        self.records.iter().map(|record| self.literals(record.start))
    }

    /// Takes two literals or more, and returns where they start.
    pub fn add(&mut self, literals: &[Literal], glue: u32, side_count: usize) -> u32 {
        if self.watches.is_empty() {
            self.watches.resize_with(side_count, Vec::new);
            self.bump = 1.0;
        }
        self.bump *= 1.001;
        if self.bump > 1e20 {
            self.bump *= 1e-20;
            self.records.iter_mut().for_each(|record| record.activity *= 1e-20);
        }
        self.insert(literals, glue, self.bump)
    }

    pub fn reward(&mut self, start: u32) {
        self.records[self.arena[start as usize - 1].value as usize].activity += self.bump;
    }

    fn insert(&mut self, literals: &[Literal], glue: u32, activity: f32) -> u32 {
        let header = Literal { side: literals.len() as u32, value: self.records.len() as Time };
        self.arena.push(header);
        let start = self.arena.len() as u32;
        self.arena.extend(literals);
        self.records.push(Record { start, glue, activity });
        for (watched, blocker) in [(literals[0], literals[1]), (literals[1], literals[0])] {
            self.watches[watched.side as usize].push(Watch {
                value: watched.value,
                blocker,
                start,
            });
        }
        start
    }
}

impl Engine<'_> {
    /// Visits the clauses that watch a literal which `side` has made true since it was at `before`.
    #[inline]
    pub(super) fn wake_clauses(&mut self, side: Side, before: Time) -> Result<(), Clash> {
        match self.clauses.watches.get_mut(side as usize) {
            Some(watches) if !watches.is_empty() => {
                let mut watches = std::mem::take(watches);
                let result = self.visit(&mut watches, side, before);
                self.clauses.watches[side as usize] = watches;
                result
            }
            _ => Ok(()),
        }
    }

    fn visit(&mut self, watches: &mut Vec<Watch>, side: Side, before: Time) -> Result<(), Clash> {
        let bound = self.trail.bound(side);
        self.work += 10 + 2 * watches.len() as u64;
        let mut next = 0;
        while let Some(watch) = watches.get_mut(next) {
            next += 1;
            if (watch.value > bound) | (watch.value <= before) || self.trail.fails(watch.blocker) {
                continue;
            }
            self.work += 30;
            let start = watch.start as usize;
            let length = self.clauses.arena[start - 1].side as usize;
            let literals = &mut self.clauses.arena[start..start + length];
            // A clause has at most one literal on a side.
            if literals[0].side == side {
                literals.swap(0, 1);
            }
            let other = literals[0];
            watch.blocker = other;
            if self.trail.fails(other) {
                continue;
            }
            match literals[2..].iter().position(|&literal| !self.trail.holds(literal)) {
                Some(place) => {
                    literals.swap(1, place + 2);
                    let Literal { side, value } = literals[1];
                    self.clauses.watches[side as usize].push(Watch { value, ..*watch });
                    next -= 1;
                    watches.swap_remove(next);
                }
                None => self.assert(other.negated(), Reason::Clause { start: watch.start })?,
            }
        }
        Ok(())
    }

    /// Keeps the more useful half of the clauses, less what the root has settled.
    /// The engine must be at the root, with nothing left to propagate.
    pub(super) fn forget_clauses(&mut self) {
        let arena = std::mem::take(&mut self.clauses.arena);
        let mut records = std::mem::take(&mut self.clauses.records);
        self.work += 10 * arena.len() as u64;
        let worth = |record: &Record| {
            if record.glue <= KEPT_GLUE { f32::MAX } else { record.activity / record.glue as f32 }
        };
        records.sort_by(|a, b| worth(b).total_cmp(&worth(a)).then(b.start.cmp(&a.start)));
        records.truncate(records.len() / 2);
        self.clauses.watches.iter_mut().for_each(Vec::clear);
        let mut kept = Vec::new();
        for record in records {
            let start = record.start as usize;
            let literals = &arena[start..start + arena[start - 1].side as usize];
            kept.clear();
            kept.extend(literals.iter().filter(|&&literal| !self.trail.holds(literal)));
            if kept.len() >= 2 && !kept.iter().any(|&literal| self.trail.fails(literal)) {
                self.clauses.insert(&kept, record.glue, record.activity);
            }
        }
    }
}
