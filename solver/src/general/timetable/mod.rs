//! Builds a solution block by block, each operation in the earliest gap that fits it: the serial
//! scheme of project scheduling. What has been placed never moves.

mod blocks;
mod gaps;
mod profile;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::RngExt;
use shopfarm_common::time::Time;

pub(crate) use self::blocks::Blocks;
use self::gaps::Bookings;
use super::calendar::NEVER;
use super::context::Context;
use super::model::{Direction, FORWARDS, Model};
use super::solution::{Placement, Solution};
use crate::model::UNLIMITED;
use crate::runtime::Stopped;

/// A block has this many tries for each of its operations at each stage: among the others, after
/// all of them, and then on machines drawn at random.
const TRIES_PER_STAGE: usize = 100;
/// In [`Rule::alternatives`], one that is left to choose.
pub(crate) const ANY_ALTERNATIVE: u32 = u32::MAX;

/// How the next block and its machines are chosen.
pub(crate) struct Rule<'a> {
    /// Backwards, the model has no maximum waits and no fixed starts.
    pub direction: Direction,
    /// By operation. The least goes first.
    pub priorities: &'a [Time],
    /// How many eighths of a priority are replaced by the time at which the operation is ready.
    pub promptness: Time,
    /// By operation, or empty to choose them all.
    pub alternatives: &'a [u32],
    /// An alternative counts as ending later by this many quarters of the machine's time it takes.
    pub thrift: Time,
    /// By operation, in place of the model's. It may be empty.
    pub releases: &'a [Time],
}

impl<'a> Rule<'a> {
    pub fn by(priorities: &'a [Time]) -> Self {
        Self {
            direction: FORWARDS,
            priorities,
            promptness: 0,
            alternatives: &[],
            thrift: 0,
            releases: &[],
        }
    }
}

pub(crate) struct Timetable<'a> {
    model: &'a Model,
    blocks: &'a Blocks,
    bookings: Bookings<'a>,
    /// In the times of the rule's direction.
    pub solution: Solution,
    /// By operation: where it is booked ahead of its turn, for its fixed start.
    is_reserved: Vec<bool>,
    /// By operation, from the maximum wait that follows it.
    least_ends: Vec<Time>,
    /// By block, its precedences from operations that are yet to be placed.
    waiting: Vec<u32>,
    ready: BinaryHeap<Reverse<(Time, u32)>>,
    last_end: Time,
}

impl<'a> Timetable<'a> {
    pub fn new(context: &Context<'a>) -> Self {
        let (model, count) = (context.model, context.model.operations.len());
        Self {
            model,
            blocks: &context.instance.blocks,
            bookings: Bookings::new(model),
            solution: vec![Placement::default(); count],
            is_reserved: vec![false; count],
            least_ends: vec![Time::MIN; count],
            waiting: Vec::new(),
            ready: BinaryHeap::new(),
            last_end: 0,
        }
    }

    /// Returns whether every operation has found a place. It may have missed a fixed start.
    pub fn build(&mut self, rule: &Rule, context: &mut Context) -> Result<bool, Stopped> {
        let Self { model, blocks, .. } = *self;
        self.bookings.clear(rule.direction);
        self.last_end = model.origin;
        self.reserve_fixed_starts(rule, context)?;
        self.ready.clear();
        self.waiting.clear();
        self.waiting.resize(blocks.members.count() as usize, 0);
        for (index, &block) in (0..).zip(&blocks.block) {
            let before = model.predecessors[rule.direction].of(index).iter();
            let outside = before.filter(|it| blocks.block[it.operation as usize] != block);
            self.waiting[block as usize] += outside.count() as u32;
        }
        for block in 0..blocks.members.count() {
            self.enqueue_if_ready(block, rule);
        }
        context.meter.spend(10 * (model.operations.len() + model.machines.len()))?;
        while let Some(Reverse((_, block))) = self.ready.pop() {
            if !self.place_block(blocks.members.of(block), rule, context)? {
                return Ok(false);
            }
            for &index in blocks.members.of(block) {
                for next in model.predecessors[rule.direction ^ 1].of(index) {
                    let next = blocks.block[next.operation as usize];
                    if next != block {
                        self.waiting[next as usize] -= 1;
                        self.enqueue_if_ready(next, rule);
                    }
                }
            }
        }
        context.decisions += model.operations.len() as u64;
        Ok(true)
    }

    #[inline]
    fn enqueue_if_ready(&mut self, block: u32, rule: &Rule) {
        if self.waiting[block as usize] == 0 {
            let first = self.blocks.members.of(block)[0];
            let mut key = rule.priorities[first as usize];
            if rule.promptness > 0 {
                key += (self.ready_time(first, rule) - key) / 8 * rule.promptness;
            }
            self.ready.push(Reverse((key, block)));
        }
    }

    #[inline]
    fn ready_time(&self, index: u32, rule: &Rule) -> Time {
        let release =
            rule.releases.get(index as usize).unwrap_or(&self.model.operation(index).release);
        let before = self.model.predecessors[rule.direction].of(index).iter();
        before
            .map(|it| self.solution[it.operation as usize].end + it.min_wait)
            .fold(*release, Time::max)
    }

    /// Keeps others out of their places. One that has none yet may find one in its turn.
    fn reserve_fixed_starts(&mut self, rule: &Rule, context: &mut Context) -> Result<(), Stopped> {
        if !self.model.has_fixed_starts {
            return Ok(());
        }
        let fixed = (0..).zip(&self.model.operations).filter(|(_, it)| it.latest_start < UNLIMITED);
        let mut fixed: Vec<_> =
            fixed.map(|(index, it)| (it.release, it.alternatives.len(), index)).collect();
        context.meter.sort(&mut fixed)?;
        for (start, _, index) in fixed {
            let found = self.best_place(index, start, rule, false, context)?;
            self.is_reserved[index as usize] = found.start == start;
            if found.start == start {
                self.bookings.book(index, found);
                self.solution[index as usize] = found;
            }
        }
        Ok(())
    }

    /// An operation that would wait too long makes the one before it end later, and all from that
    /// one on are placed again.
    fn place_block(
        &mut self,
        members: &[u32],
        rule: &Rule,
        context: &mut Context,
    ) -> Result<bool, Stopped> {
        let (stage, mut tries, mut next) = (TRIES_PER_STAGE * members.len(), 0, 0);
        let mut floor = Time::MIN;
        while let Some(&index) = members.get(next) {
            let (earliest, at) = (self.ready_time(index, rule), index as usize);
            let is_fixed = self.model.operation(index).latest_start < UNLIMITED;
            let found = if std::mem::take(&mut self.is_reserved[at]) {
                // On another unit it would leave two neighbours whose setup was never checked.
                let was = self.solution[at];
                self.bookings.cancel(index, was);
                let bounds = [earliest, self.least_ends[at]];
                self.bookings
                    .first_gap(index, was.alternative, was.unit, bounds, NEVER, &mut context.meter)
                    .0
            } else {
                let earliest = if is_fixed { earliest } else { earliest.max(floor) };
                self.best_place(index, earliest, rule, tries > 2 * stage, context)?
            };
            let least_end = found.start - self.model.operation(index).max_wait;
            let waits_too_long =
                members.len() > 1 && index > 0 && least_end > self.solution[at - 1].end;
            if found.end >= NEVER || tries > 3 * stage {
                break;
            } else if !waits_too_long {
                self.bookings.book(index, found);
                (self.solution[at], next) = (found, next + 1);
                self.last_end = self.last_end.max(found.end);
                continue;
            }
            (self.least_ends[at - 1], tries) = (least_end, tries + 1);
            let starts_over = tries == stage;
            while next > 0 && (starts_over || members[next] != index - 1) {
                next -= 1;
                self.bookings.cancel(members[next], self.solution[members[next] as usize]);
            }
            if starts_over {
                floor = self.last_end;
            }
        }
        members.iter().for_each(|&index| self.least_ends[index as usize] = Time::MIN);
        Ok(next == members.len())
    }

    #[inline]
    fn best_place(
        &self,
        index: u32,
        earliest: Time,
        rule: &Rule,
        is_random: bool,
        context: &mut Context,
    ) -> Result<Placement, Stopped> {
        let (model, mut alternatives) =
            (self.model, self.model.operation(index).alternatives.clone());
        let all = alternatives.clone();
        match rule.alternatives.get(index as usize) {
            _ if is_random => {
                let drawn = context.random.random_range(alternatives);
                alternatives = drawn..drawn + 1;
            }
            Some(&kept) if kept != ANY_ALTERNATIVE => alternatives = kept..kept + 1,
            _ => {}
        }
        let bounds = [earliest, self.least_ends[index as usize]];
        let latest_start = model.operation(index).latest_start;
        let mut best = (NEVER, Placement { start: NEVER, end: NEVER, ..Placement::default() });
        for candidates in [alternatives, all] {
            for alternative in candidates {
                let own = model.alternative(alternative);
                let cost = own.duration * rule.thrift / 4;
                for unit in 0..self.bookings.units_to_try(own.machine) {
                    let (found, setup) = self.bookings.first_gap(
                        index,
                        alternative,
                        unit,
                        bounds,
                        best.0 - cost,
                        &mut context.meter,
                    );
                    let delay = if found.start > latest_start { NEVER / 2 } else { 0 };
                    let key = found.end + cost + setup * rule.thrift / 4 + delay;
                    if key < best.0 && found.end < NEVER {
                        best = (key, found);
                    }
                }
            }
            if best.0 < NEVER / 2 {
                break;
            }
        }
        context.meter.spend(50)?;
        Ok(best.1)
    }
}
