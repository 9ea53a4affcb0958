//! A shop with any rules as points in time, fixed edges between them, and Booleans.
//!
//! Signed variables are numbered: `ALWAYS` and its negation, the points, the presences, the
//! precedences, and last the switches, to which a search adds.

use std::ops::Range;

use shopfarm_common::objective::{Goal, Value};
use shopfarm_common::time::Time;

use super::switches::Switch;
use crate::cp::core::{ALWAYS, AffineView, Direction, SignedVar};
use crate::general::model::{ALWAYS_OPEN, Alternative, Model};
use crate::general::setups::Family;
use crate::lists::Lists;

/// The value of an absent option's variables.
pub const ABSENT: Time = 1 << 61;

/// Where a task begins, or where it finishes, as seen in a direction.
pub type Side = usize;
pub const BEGIN: Side = 0;
pub const FINISH: Side = 1;

/// By direction and side.
pub type Times = [[AffineView; 2]; 2];

/// An operation, or one option for it: an alternative, with a unit if that matters.
///
/// An option has its own variable for each direction, which is the operation's time if the option is
/// present and [`ABSENT`] if not. So its lower bound is one that holds if it is present.
#[derive(Clone, Debug)]
pub struct Task {
    pub times: Times,
    pub presence: SignedVar,
    pub operation: u32,
    /// The tasks among which it chooses. With one way to run, an operation has none.
    pub options: Range<u32>,
    /// How it runs. Of an operation with options, only the duration counts, which is their least.
    pub way: Alternative,
    /// A place in [`Model::alternatives`].
    pub alternative: u32,
    pub unit: u32,
}

impl Task {
    pub fn may_pause(&self) -> bool {
        self.way.calendar != ALWAYS_OPEN
    }

    pub fn is_option(&self) -> bool {
        self.presence != ALWAYS
    }
}

/// A task as one unit of a sequenced machine sees it. Intervals are numbered unit by unit.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    pub times: Times,
    pub duration: Time,
    pub presence: SignedVar,
    pub task: u32,
    pub sequence: u32,
    /// The number of the sequence's first interval.
    pub first: u32,
    /// Where its row of `Encoding::precedences` begins.
    pub row: u32,
    /// Its row of the precedence matrix, and where the sequence's own words begin.
    pub first_word: u32,
    pub words: u32,
    pub first_mask: u32,
    /// Its column of `Encoding::gaps`, and by direction its row.
    pub gap_column: u32,
    pub gap_rows: [u32; 2],
    /// The machine's.
    pub calendar: u32,
}

/// One unit of a machine, which takes its intervals one after another.
pub struct Sequence {
    pub intervals: Range<u32>,
    pub machine: u32,
    /// What it is set up for at the origin, if the first of its intervals follows that directly.
    pub first_family: Family,
    /// Some setup is longer than a way round it, so it matters who follows whom directly.
    pub has_shortcuts: bool,
}

/// The even sign of its Boolean says that `intervals[0]` comes first, if both are present.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    pub intervals: [u32; 2],
    /// Then the other order has a Boolean of its own, and the odd sign says that both are present.
    pub is_optional: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Demand {
    pub task: u32,
    pub units: u32,
    /// That the operation ends after it starts. Otherwise it takes nothing.
    pub lasts: SignedVar,
    /// In `Resource::tours`.
    pub family_bit: u16,
}

impl Demand {
    pub fn of(task: u32, units: u32) -> Self {
        Self { task, units, lasts: ALWAYS, family_bit: 0 }
    }
}

/// Units of which only the count in use matters.
pub struct Resource {
    pub capacity: u64,
    pub calendar: u32,
    pub demands: Vec<Demand>,
    /// By set of families, the least that their setups take. Empty if setups do not count.
    pub tours: Vec<Time>,
    /// Other rules imply it, so only its energy is checked.
    pub is_implied: bool,
}

impl Resource {
    pub fn implied(capacity: u64, calendar: u32, demands: Vec<Demand>) -> Self {
        Self { capacity, calendar, demands, tours: Vec::new(), is_implied: true }
    }
}

/// Jobs that are alike, and start in their order.
pub struct Twins {
    /// Their first operations.
    pub firsts: Vec<u32>,
    pub steps: u32,
    /// Every step does so, and not only the first.
    pub is_stepwise: bool,
}

/// A part of a sum: the weight times the amount, if that is above 0.
#[derive(Clone, Copy, Debug)]
pub struct Term {
    pub amount: AffineView,
    pub weight: Value,
}

pub(crate) struct Encoding<'a> {
    pub(super) model: &'a Model,
    pub(super) goal: Goal,
    /// Otherwise it is a part of one schedule, and a refutation proves nothing of the shop.
    pub(super) is_whole: bool,
    pub(super) twins: Vec<Twins>,
    /// The first bounds of the points.
    pub(super) bounds: Vec<Time>,
    /// By signed variable: it plus an entry's offset is at most the entry's variable.
    pub(super) edges: Lists<AffineView>,
    /// The operations in their own order, and then the options.
    pub(super) tasks: Vec<Task>,
    /// By variable, the task of a point.
    pub(super) owners: Vec<u32>,
    pub(super) intervals: Vec<Interval>,
    /// By task.
    pub(super) intervals_of: Lists<u32>,
    pub(super) sequences: Vec<Sequence>,
    /// For each interval, each other of its sequence and each direction, what puts it first.
    pub(super) precedences: Vec<[SignedVar; 2]>,
    pub(super) pairs: Vec<Pair>,
    /// The least open time between two families, whatever comes between them.
    pub(super) gaps: Vec<Time>,
    pub(super) resources: Vec<Resource>,
    /// By task, the constraints that it is in: sequences, then resources, then the sum.
    pub(super) constraints_of: Lists<u32>,
    pub(super) switches: Vec<Switch>,
    /// Booleans that hold in every schedule.
    pub(super) facts: Vec<SignedVar>,
    /// The objective is their sum times `scale`, or else their greatest amount.
    pub(super) terms: Vec<Term>,
    pub(super) scale: Value,
    pub(super) first_presence: SignedVar,
    pub(super) first_precedence: SignedVar,
}

impl Encoding<'_> {
    #[inline]
    pub(super) fn first_switch(&self) -> SignedVar {
        self.first_precedence + 2 * self.pairs.len() as SignedVar
    }

    pub(super) fn sum_constraint(&self) -> u32 {
        (self.sequences.len() + self.resources.len()) as u32
    }

    #[inline]
    pub(super) fn task(&self, number: u32) -> &Task {
        &self.tasks[number as usize]
    }

    #[inline]
    pub(super) fn options(&self, operation: &Task) -> &[Task] {
        &self.tasks[operation.options.start as usize..operation.options.end as usize]
    }

    #[inline]
    pub(super) fn owner(&self, point: SignedVar) -> u32 {
        self.owners[point as usize / 2]
    }

    /// The option whose presence this is, or whose absence.
    #[inline]
    pub(super) fn option_of(&self, presence: SignedVar) -> u32 {
        self.model.count() + (presence - self.first_presence) / 2
    }

    #[inline]
    pub(super) fn interval(&self, number: u32) -> &Interval {
        &self.intervals[number as usize]
    }

    #[inline]
    pub(super) fn pair(&self, precedence: SignedVar) -> Pair {
        self.pairs[((precedence - self.first_precedence) / 2) as usize]
    }

    /// The interval that this precedence puts first, and the other.
    #[inline]
    pub(super) fn ordered(&self, precedence: SignedVar) -> [u32; 2] {
        let intervals = self.pair(precedence).intervals;
        [intervals[precedence as usize & 1], intervals[!precedence as usize & 1]]
    }

    /// What puts `first` before the interval numbered `second`, as seen in a direction.
    #[inline]
    pub(super) fn precedence(
        &self,
        first: &Interval,
        second: u32,
        direction: Direction,
    ) -> SignedVar {
        self.precedences[(first.row + second - first.first) as usize][direction]
    }

    #[inline]
    pub(super) fn gap(&self, first: &Interval, second: &Interval, direction: Direction) -> Time {
        self.gaps[(first.gap_rows[direction] + second.gap_column) as usize]
    }

    /// The first time that is too late for anything, as seen in a direction.
    #[inline]
    pub(super) fn beyond(&self, direction: Direction) -> Time {
        1 + [self.model.horizon, -self.model.origin][direction]
    }
}
