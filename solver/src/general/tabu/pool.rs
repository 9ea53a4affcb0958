//! A few good solutions that differ from each other, and the paths between them.

use rand::RngExt;
use shopfarm_common::time::Time;

use crate::general::construct::Scored;
use crate::general::model::Model;
use crate::general::solution::{Placement, Solution, in_order};
use crate::runtime::{Meter, Random, Stopped};

const FIRST_CAPACITY: usize = 2;
const MOST_CAPACITY: usize = 30;

/// Solutions are alike when their operations differ by less than this many places in a hundred.
const ALIKE_PERCENT: usize = 10;

/// A relinked solution takes up to this many sixty-fourths more from one member than half.
const MOST_LEAN: Time = 18;

struct Member {
    elite: Scored,
    /// Each operation's place on its machine.
    places: Vec<u32>,
}

pub(super) struct Pool {
    members: Vec<Member>,
    capacity: usize,
}

impl Pool {
    pub fn new() -> Self {
        Self { members: Vec::new(), capacity: FIRST_CAPACITY }
    }

    pub fn is_full(&self) -> bool {
        self.members.len() == self.capacity
    }

    /// Between two members. It keeps every machine and every pair's order on which the two agree.
    pub fn path_relink(&self, random: &mut Random) -> Solution {
        let count = self.members.len() as u32;
        let first = random.random_range(0..count);
        let second = (first + random.random_range(1..count)) % count;
        let [first, second] = [first, second].map(|it| &self.members[it as usize].elite.solution);
        let weight: Time = 32 + random.random_range(0..=MOST_LEAN);
        let between = |(one, other): (&Placement, &Placement)| {
            let mix = |one: Time, other: Time| {
                other + ((i128::from(one - other) * i128::from(weight)) >> 6) as Time
            };
            let place = if random.random_range(0..64) < weight { one } else { other };
            Placement { start: mix(one.start, other.start), end: mix(one.end, other.end), ..*place }
        };
        first.iter().zip(second).map(between).collect()
    }

    /// A newcomer competes with the member that it is like, or else with the worst. When it is
    /// like one and no better, the pool has closed in on itself, and makes room for a fresh start.
    pub fn admit(
        &mut self,
        model: &Model,
        elite: Scored,
        meter: &mut Meter,
    ) -> Result<(), Stopped> {
        let (mut places, mut counts) =
            (vec![0; elite.solution.len()], vec![0; model.machines.len()]);
        for index in in_order(model, &elite.solution, meter)? {
            let count = &mut counts
                [model.alternative(elite.solution[index as usize].alternative).machine as usize];
            places[index as usize] = *count;
            *count += 1;
        }
        meter.spend(places.len() * (5 + 2 * self.members.len()))?;
        let newcomer = Member { elite, places };
        if !self.is_full() {
            self.members.push(newcomer);
            return Ok(());
        }
        let nearest = self.members.iter().map(|member| member.distance(&newcomer)).zip(0..).min();
        let alike =
            nearest.filter(|&(distance, _)| 100 * distance < ALIKE_PERCENT * newcomer.places.len());
        let worst = self.members.iter().map(|member| member.elite.score).zip(0..).max();
        let rival = alike.map(|(_, index)| index).or(worst.map(|(_, index)| index)).unwrap_or(0);
        let (theirs, own) = (self.members[rival].elite.score, newcomer.elite.score);
        if own < theirs || (own == theirs && alike.is_none()) {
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
        let of_operation = |index: usize| {
            let [own, theirs] = [self, other].map(|it| it.elite.solution[index].alternative);
            if own == theirs {
                self.places[index].abs_diff(other.places[index]) as usize
            } else {
                2
            }
        };
        (0..self.places.len()).map(of_operation).sum()
    }
}
