//! Moves an operation, and mends the order so that every arc points forwards again (Pearce and
//! Kelly, 2006). Times are left as they were.

use super::Graph;
use crate::general::model::{BACKWARDS, Direction, FORWARDS};
use crate::runtime::{Meter, Stopped};

/// Where a slot stands, or is to stand once it has left its own place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub unit: u32,
    pub place: u32,
}

impl Graph<'_> {
    #[inline]
    pub fn place_of(&self, slot: u32) -> Place {
        let unit = self.slots[slot as usize].unit;
        Place { unit, place: self.place_by_position(unit, self.operation_of(slot)) }
    }

    /// How many of the unit's operations stand before this one in the order.
    #[inline]
    pub fn place_by_position(&self, unit: u32, index: u32) -> u32 {
        let is_before = |&slot: &u32| {
            self.positions[self.operation_of(slot) as usize] < self.positions[index as usize]
        };
        self.units[unit as usize].slots.partition_point(is_before) as u32
    }

    /// Returns where it stood.
    #[inline]
    pub fn take_out(&mut self, slot: u32) -> Place {
        let was = self.place_of(slot);
        self.unlink(was.unit, was.place as usize);
        self.slots[slot as usize].before = [self.none; 2];
        was
    }

    /// Puts in an operation's own slot.
    #[inline]
    pub fn put_on(&mut self, index: u32, alternative: u32, to: Place) {
        if self.chosen[index as usize] != alternative {
            self.choose(index, alternative);
        }
        self.put_in(index, to);
    }

    #[inline]
    pub fn put_in(&mut self, slot: u32, to: Place) {
        self.link(slot, to.unit, to.place as usize);
    }

    /// Takes out a slot that was put at this place, whatever the order says.
    #[inline]
    pub fn take_back(&mut self, from: Place) {
        self.unlink(from.unit, from.place as usize);
    }

    /// Moves an operation that needs nothing else, unless that would close a cycle. Returns the
    /// stretch of the order within which arcs have changed.
    pub fn try_move(
        &mut self,
        index: u32,
        alternative: u32,
        to: Place,
        meter: &mut Meter,
    ) -> Option<[u32; 2]> {
        let left = self.slots[index as usize].before;
        let (chosen, was) = (self.chosen[index as usize], self.take_out(index));
        self.put_on(index, alternative, to);
        if !self.mend_order(index, meter) {
            self.take_back(to);
            self.put_on(index, chosen, was);
            self.mend_order(index, meter);
            return None;
        }
        let position =
            |other: u32| self.positions[if other == self.none { index } else { other } as usize];
        Some([
            position(left[BACKWARDS]).min(position(index)),
            position(left[FORWARDS]).max(position(index)),
        ])
    }

    /// After the arcs of one operation have changed. Returns false if they close a cycle; the order
    /// then still keeps every other arc.
    #[inline]
    pub fn mend_order(&mut self, index: u32, meter: &mut Meter) -> bool {
        meter.count(60);
        self.shift_past::<FORWARDS>(index, meter) && self.shift_past::<BACKWARDS>(index, meter)
    }

    /// Shifts an operation, with all that depends on it, past those that must come before it.
    fn shift_past<const DIRECTION: Direction>(&mut self, index: u32, meter: &mut Meter) -> bool {
        // Positions are counted in this direction.
        let last = self.none - 1;
        let turned = |position: u32| if DIRECTION == FORWARDS { position } else { last - position };
        let from = turned(self.positions[index as usize]);
        let mut to = from;
        self.visit_before(DIRECTION, index, |other| {
            if other != self.none {
                to = to.max(turned(self.positions[other as usize]));
            }
        });
        if to == from {
            return true;
        }
        meter.count(5 * (to - from) as usize);
        self.marked.clear();
        self.marked.push(index);
        self.is_marked[index as usize] = true;
        let depends = |graph: &Self, own: u32| {
            let mut depends = false;
            graph.visit_before(DIRECTION, own, |other| depends |= graph.is_marked[other as usize]);
            depends
        };
        let mut free = from;
        for position in from + 1..=to {
            let other = self.order[turned(position) as usize];
            if depends(self, other) {
                self.is_marked[other as usize] = true;
                self.marked.push(other);
            } else {
                (self.order[turned(free) as usize], self.positions[other as usize]) =
                    (other, turned(free));
                free += 1;
            }
        }
        let is_cycle = depends(self, index);
        for (position, &other) in (free..).zip(&self.marked) {
            (self.order[turned(position) as usize], self.positions[other as usize]) =
                (other, turned(position));
            self.is_marked[other as usize] = false;
        }
        !is_cycle
    }

    /// Brings the order near that of the starts, so that a place in it stands for a time.
    pub fn sort_order(&mut self, meter: &mut Meter) -> Result<(), Stopped> {
        let keyed = self
            .order
            .iter()
            .zip(0_u32..)
            .map(|(&index, position)| (self.span_of(index), position, index));
        let mut keyed: Vec<_> = keyed.collect();
        meter.sort(&mut keyed)?;
        for (position, (_, _, index)) in (0..).zip(keyed) {
            (self.order[position as usize], self.positions[index as usize]) = (index, position);
        }
        Ok(())
    }
}
