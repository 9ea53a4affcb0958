//! A few good schedules that differ from each other, and the paths between them.

use rand::RngExt;
use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use super::walk::Elite;
use crate::model::Model;
use crate::runtime::{Meter, Stopped};
use crate::search::context::SearchContext;
use crate::solution::Sequence;

const FIRST_CAPACITY: usize = 2;
const MOST_CAPACITY: usize = 30;

/// Schedules are alike when their operations differ by less than this many places in a hundred.
const ALIKE_PERCENT: usize = 10;

/// A relinked sequence takes up to this many sixty-fourths more from one schedule than half.
const MOST_LEAN: Time = 18;

struct Member {
    elite: Elite,
    /// Each operation's place on its machine.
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

    /// A sequence about halfway between two members. It keeps every pair on which the two agree,
    /// because it sorts the operations by a weighted sum of their starts.
    pub(super) fn path_relink(&self, context: &mut SearchContext) -> Result<Sequence, Stopped> {
        let SearchContext { model, random, meter, .. } = context;
        let count = self.members.len() as u32;
        let first = random.random_range(0..count);
        let second = (first + random.random_range(1..count)) % count;
        let [first, second] =
            [first, second].map(|index| &self.members[index as usize].elite.starts);
        let weight = 32 + random.random_range(0..=MOST_LEAN);
        let sums =
            first.iter().zip(second).map(|(one, other)| weight * one + (64 - weight) * other);
        let spans: Vec<Span> = sums.map(|sum| Span { start: sum, end: sum }).collect();
        Sequence::of_spans(model, &spans, meter)
    }

    /// A newcomer competes with the member that it is like, or else with the worst. When it is
    /// like one and no better, the pool has closed in on itself, and makes room for a fresh start.
    pub(super) fn admit(
        &mut self,
        model: &Model,
        elite: Elite,
        meter: &mut Meter,
    ) -> Result<(), Stopped> {
        let mut places = vec![0; model.operations.len()];
        let mut counts = vec![0; model.machine_count];
        for index in Sequence::of(model, &elite.starts, meter)?.0 {
            let count = &mut counts[model.operations[index as usize].machine as usize];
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
        let alike = nearest
            .filter(|&(distance, _)| 100 * distance < ALIKE_PERCENT * model.operations.len());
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
