//! A few good schedules that differ from each other, and the paths between them.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;
use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use super::walk::Elite;
use crate::control::Stopped;
use crate::meter::Meter;
use crate::soft::layout::Layout;
use crate::soft::orders::Orders;

const FIRST_CAPACITY: usize = 2;
const MOST_CAPACITY: usize = 30;

/// Schedules are alike when their steps differ by less than this many places in a hundred.
const ALIKE_PERCENT: usize = 10;

/// A blend takes up to this many sixty-fourths more from one schedule than half.
const MOST_LEAN: Time = 18;

struct Member {
    elite: Elite,
    /// Each step's place on its machine.
    places: Vec<u32>,
}

pub(super) struct Pool {
    members: Vec<Member>,
    capacity: usize,
}

impl Pool {
    pub(super) fn new() -> Self {
        Self { members: Vec::new(), capacity: FIRST_CAPACITY }
    }

    pub(super) fn is_full(&self) -> bool {
        self.members.len() == self.capacity
    }

    /// Orders about halfway between two members. They keep every pair on which the two agree,
    /// because they sort the steps by a weighted sum of their starts.
    pub(super) fn blend(
        &self,
        layout: &Layout,
        random: &mut Xoshiro256PlusPlus,
        meter: &mut Meter,
    ) -> Result<Orders, Stopped> {
        let count = self.members.len() as u32;
        let first = random.random_range(0..count);
        let second = (first + random.random_range(1..count)) % count;
        let [first, second] =
            [first, second].map(|index| &self.members[index as usize].elite.starts);
        let weight = 32 + random.random_range(0..=MOST_LEAN);
        let sums =
            first.iter().zip(second).map(|(one, other)| weight * one + (64 - weight) * other);
        let spans: Vec<Span> = sums.map(|sum| Span { start: sum, end: sum }).collect();
        Orders::of_spans(layout, &spans, meter)
    }

    /// A newcomer competes with the member that it is like, or else with the worst. When it is
    /// like one and no better, the pool has closed in on itself, and makes room for a fresh start.
    pub(super) fn admit(
        &mut self,
        layout: &Layout,
        elite: Elite,
        meter: &mut Meter,
    ) -> Result<(), Stopped> {
        let mut places = vec![0; layout.steps.len()];
        let mut counts = vec![0; layout.machine_count];
        for index in Orders::of(layout, &elite.starts, meter)?.0 {
            let count = &mut counts[layout.steps[index as usize].machine as usize];
            places[index as usize] = *count;
            *count += 1;
        }
        meter.spend(places.len() * (5 + self.members.len()))?;
        let newcomer = Member { elite, places };
        if !self.is_full() {
            self.members.push(newcomer);
            return Ok(());
        }
        let distances = self.members.iter().map(|member| member.distance(&newcomer));
        let nearest = distances.zip(0..).min();
        let alike =
            nearest.filter(|&(distance, _)| 100 * distance < ALIKE_PERCENT * layout.steps.len());
        let worst = self.members.iter().map(|member| member.elite.length).zip(0..).max();
        let rival = alike.map(|(_, index)| index).or(worst.map(|(_, index)| index)).unwrap_or(0);
        let gain = self.members[rival].elite.length - newcomer.elite.length;
        if gain > 0 || (gain == 0 && alike.is_none()) {
            self.members[rival] = newcomer;
        } else if alike.is_some() && self.capacity < MOST_CAPACITY {
            self.capacity += 1;
        } else if alike.is_some() {
            self.members.swap_remove(rival);
        }
        Ok(())
    }
}

impl Member {
    fn distance(&self, other: &Self) -> usize {
        self.places
            .iter()
            .zip(&other.places)
            .map(|(&own, &other)| own.abs_diff(other) as usize)
            .sum()
    }
}
