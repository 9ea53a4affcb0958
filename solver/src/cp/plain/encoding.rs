//! A shop as points in time, fixed edges between them, and a Boolean for each free pair.
//!
//! Signed variables are numbered: `ALWAYS` and its negation, then the points, then the precedences.

use std::ops::Range;

use shopfarm_common::time::Time;

use crate::cp::core::{AffineView, Direction, SignedVar};
use crate::lists::Lists;

/// An operation as its machine sees it. Intervals are numbered machine by machine.
#[derive(Clone, Copy, Debug, Default)]
pub struct Interval {
    /// By direction: the end, and the negated start.
    pub finish: [AffineView; 2],
    pub duration: Time,
    pub machine: u32,
    /// The number of the machine's first interval.
    pub first_on_machine: u32,
    /// Where its row of `Encoding::precedences` begins.
    pub row: u32,
    /// Its row of the precedence matrix.
    pub first_word: u32,
    pub end_word: u32,
    /// Its place among those that were encoded.
    pub spec: u32,
}

impl Interval {
    pub fn begin(&self, direction: Direction) -> AffineView {
        self.finish[direction ^ 1].negated()
    }
}

/// Where a start or an end lies in its job: the sums of the least and greatest lengths before it.
#[derive(Clone, Copy, Debug, Default)]
pub struct JobOffset {
    pub least: Time,
    /// Counted within a segment. A length that has no greatest begins a new one.
    pub most: Time,
    pub segment: u32,
    pub position: u32,
}

/// Two intervals of one machine. The even sign of its variable puts `intervals[0]` first.
#[derive(Clone, Debug)]
pub struct Pair {
    pub intervals: [u32; 2],
    /// The pairs between the same two jobs.
    pub of_same_jobs: Range<u32>,
}

#[derive(Default)]
pub struct Encoding {
    /// The first bounds of the points.
    pub bounds: Vec<Time>,
    /// By signed variable: it plus an entry's offset is at most the entry's variable.
    pub edges: Lists<AffineView>,
    /// The intervals that finish on each variable, in that variable's direction.
    pub finishing: Lists<u32>,
    pub intervals: Vec<Interval>,
    /// By interval: of its start and its end.
    pub job_offsets: Vec<[JobOffset; 2]>,
    pub interval_of_spec: Vec<u32>,
    pub machines: Vec<Range<usize>>,
    /// For each interval and each other of its machine, the precedence that puts it first.
    pub precedences: Vec<SignedVar>,
    pub pairs: Vec<Pair>,
    pub first_precedence: SignedVar,
    /// The ends from which lateness is counted, with their due times.
    pub dues: Vec<(AffineView, Time)>,
}

impl Encoding {
    pub fn var_count(&self) -> usize {
        self.first_precedence as usize + 2 * self.pairs.len()
    }

    #[inline]
    pub fn interval(&self, number: u32) -> &Interval {
        &self.intervals[number as usize]
    }

    #[inline]
    pub fn pair_index(&self, precedence: SignedVar) -> usize {
        ((precedence - self.first_precedence) / 2) as usize
    }

    /// The interval that this precedence puts first, and the other.
    #[inline]
    pub fn ordered(&self, precedence: SignedVar) -> [u32; 2] {
        let intervals = self.pairs[self.pair_index(precedence)].intervals;
        [intervals[precedence as usize & 1], intervals[!precedence as usize & 1]]
    }

    /// What puts `first` before the interval numbered `second`, as seen in a direction.
    #[inline]
    pub fn precedence(&self, first: &Interval, second: u32, direction: Direction) -> SignedVar {
        self.precedences[(first.row + second - first.first_on_machine) as usize] ^ direction as u32
    }
}
