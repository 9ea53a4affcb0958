//! A piece as points in time, fixed edges between them, and an order for each free pair.
//!
//! Times that a fixed duration or an exact wait ties together share one point. Each rule is written
//! once, for a `Direction`: backwards it sees negated times, so that ends are starts.

use std::ops::Range;

use shopfarm_common::time::Time;

use super::piece::{Step, Window};
use super::trail::{ALWAYS, Literal, Side};
use crate::control::Stopped;
use crate::meter::Meter;

/// 0 is forwards and 1 is backwards.
pub(super) type Direction = usize;

/// A time: a side plus a constant.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Moment {
    pub side: Side,
    pub offset: Time,
}

impl Moment {
    pub fn negated(self) -> Self {
        Self { side: self.side ^ 1, offset: -self.offset }
    }

    pub fn at_least(self, time: Time) -> Literal {
        Literal { side: self.side, value: time - self.offset }
    }
}

/// A step as its machine sees it. Uses are numbered machine by machine.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Use {
    /// By direction: the end, and the negated start.
    pub finish: [Moment; 2],
    pub duration: Time,
    pub machine: u32,
    /// The number of the machine's first use.
    pub first_mate: u32,
    /// Where its row of `Network::orders` begins.
    pub row: u32,
    /// Its words of mates.
    pub first_word: u32,
    pub end_word: u32,
    pub step: u32,
}

impl Use {
    pub fn begin(&self, direction: Direction) -> Moment {
        self.finish[direction ^ 1].negated()
    }
}

/// Where a start or an end lies in its job: the sums of the least and greatest lengths before it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Mark {
    least: Time,
    most: Time,
    /// Changes at each length that has no greatest.
    stretch: u32,
    position: u32,
}

impl Mark {
    /// The least that `to` minus `self` can be, for two marks of one job.
    pub fn distance(&self, to: &Self) -> Time {
        const UNBOUNDED: Time = Time::MIN / 4;
        if to.position >= self.position {
            to.least - self.least
        } else if to.stretch == self.stretch {
            to.most - self.most
        } else {
            UNBOUNDED
        }
    }

    fn advance(&mut self, least: Time, most: Option<Time>) {
        self.position += 1;
        self.least += least;
        match most.map(|most| self.most + most).filter(|&sum| sum < Time::MAX / 8) {
            Some(sum) => self.most = sum,
            None => (self.most, self.stretch) = (0, self.stretch + 1),
        }
    }
}

/// Two uses of one machine. The even side of its variable puts `uses[0]` first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    pub uses: [u32; 2],
    /// The pairs between the same two jobs.
    pub kin_start: u32,
    pub kin_end: u32,
}

/// Lists by side, laid end to end.
#[derive(Default)]
pub(super) struct BySide<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy + Default> BySide<T> {
    fn new(side_count: usize, entries: &[(Side, T)]) -> Self {
        let mut starts = vec![0; side_count + 1];
        for &(side, _) in entries {
            starts[side as usize] += 1;
        }
        for side in 1..=side_count {
            starts[side] += starts[side - 1];
        }
        let mut items = vec![T::default(); entries.len()];
        for &(side, item) in entries.iter().rev() {
            starts[side as usize] -= 1;
            items[starts[side as usize] as usize] = item;
        }
        Self { starts, items }
    }

    #[inline]
    pub fn of(&self, side: Side) -> &[T] {
        &self.items[self.starts[side as usize] as usize..self.starts[side as usize + 1] as usize]
    }
}

#[derive(Default)]
pub(crate) struct Network {
    /// The first bounds of the points' sides.
    pub(super) bounds: Vec<Time>,
    /// The side plus the offset is at most the moment's side.
    pub(super) edges: BySide<Moment>,
    /// The uses that finish on each side, in that side's direction.
    pub(super) finishing: BySide<u32>,
    pub(super) uses: Vec<Use>,
    /// By use: its start and its end.
    pub(super) marks: Vec<[Mark; 2]>,
    pub(super) use_of_step: Vec<u32>,
    pub(super) machines: Vec<Range<usize>>,
    /// For each use and mate, the side that puts the use first.
    pub(super) orders: Vec<Side>,
    pub(super) pairs: Vec<Pair>,
    pub(super) first_order: Side,
    pub(super) dues: Vec<(Moment, Time)>,
}

impl Network {
    pub(crate) fn new(steps: &[Step], meter: &mut Meter) -> Result<Self, Stopped> {
        let mut network = Self::default();
        let mut edges = Vec::with_capacity(6 * steps.len());
        network.number_uses(steps);
        network.place_points(steps, &mut edges);
        network.keep_ranks(steps, &mut edges);
        network.first_order = network.bounds.len() as Side + 2;
        network.pair_up(steps, meter)?;
        let finishing: Vec<(Side, u32)> = (0..)
            .zip(&network.uses)
            .flat_map(|(index, each)| each.finish.map(|moment| (moment.side, index)))
            .collect();
        network.edges = BySide::new(network.first_order as usize, &edges);
        network.finishing = BySide::new(network.first_order as usize, &finishing);
        Ok(network)
    }

    pub(super) fn side_count(&self) -> usize {
        self.first_order as usize + 2 * self.pairs.len()
    }

    #[inline]
    pub(super) fn pair_index(&self, order: Side) -> usize {
        ((order - self.first_order) / 2) as usize
    }

    /// The use that this order puts first, and the other.
    #[inline]
    pub(super) fn ordered(&self, order: Side) -> (u32, u32) {
        let uses = self.pairs[self.pair_index(order)].uses;
        (uses[order as usize & 1], uses[!order as usize & 1])
    }

    /// The side that puts `first` before the use numbered `second`.
    #[inline]
    pub(super) fn order(&self, first: &Use, second: u32) -> Side {
        self.orders[(first.row + second - first.first_mate) as usize]
    }

    /// A bit for each of the first 63 pairs between the same two jobs, set if putting the other job
    /// first there would close a cycle with `order`.
    pub(super) fn implied_kin(&self, order: Side) -> u64 {
        let pair = &self.pairs[self.pair_index(order)];
        let (first, second) = self.ordered(order);
        let (first_end, second_start) =
            (&self.marks[first as usize][1], &self.marks[second as usize][0]);
        let mut implied = 0;
        for (bit, kin) in (0..63).zip(pair.kin_start..pair.kin_end) {
            let (with_first, with_second) = self.ordered(self.first_order + 2 * kin + (order & 1));
            let cycle = second_start.distance(&self.marks[with_second as usize][1])
                + self.marks[with_first as usize][0].distance(first_end);
            implied |= u64::from(cycle > 0) << bit;
        }
        implied
    }

    fn number_uses(&mut self, steps: &[Step]) {
        let mut by_machine: Vec<u32> = (0..steps.len() as u32).collect();
        let machine_of = |&step: &u32| steps[step as usize].task.machine;
        by_machine.sort_by_key(machine_of);
        self.use_of_step = vec![0; steps.len()];
        self.uses.reserve(steps.len());
        let (mut row, mut word) = (0, 0);
        for mates in by_machine.chunk_by(|a, b| machine_of(a) == machine_of(b)) {
            let (first_mate, count) = (self.uses.len(), mates.len() as u32);
            for &step in mates {
                self.use_of_step[step as usize] = self.uses.len() as u32;
                self.uses.push(Use {
                    finish: Default::default(),
                    duration: steps[step as usize].task.duration,
                    machine: self.machines.len() as u32,
                    first_mate: first_mate as u32,
                    row,
                    first_word: word,
                    end_word: word + count.div_ceil(64),
                    step,
                });
                row += count;
                word += count.div_ceil(64);
            }
            self.machines.push(first_mate..self.uses.len());
        }
        self.orders = vec![ALWAYS; row as usize];
    }

    fn place_points(&mut self, steps: &[Step], edges: &mut Vec<(Side, Moment)>) {
        self.marks = vec![Default::default(); steps.len()];
        let (mut end, mut mark) = (Moment::default(), Mark::default());
        for (index, step) in steps.iter().enumerate() {
            let task = &step.task;
            let start = if step.follows {
                mark.advance(task.min_wait, task.max_wait);
                self.moment_after(end, task.min_wait, task.max_wait, edges)
            } else {
                mark = Mark::default();
                self.new_point()
            };
            end = self.moment_after(start, task.duration, task.max_duration, edges);
            self.confine(start, step.start);
            self.confine(end, step.end);
            self.dues.extend(step.due.map(|due| (end, due)));
            let start_mark = mark;
            mark.advance(task.duration, task.max_duration);
            let number = self.use_of_step[index] as usize;
            self.uses[number].finish = [end, start.negated()];
            self.marks[number] = [start_mark, mark];
        }
    }

    fn new_point(&mut self) -> Moment {
        self.bounds.extend([Time::MIN; 2]);
        Moment { side: self.bounds.len() as Side, offset: 0 }
    }

    fn moment_after(
        &mut self,
        from: Moment,
        least: Time,
        most: Option<Time>,
        edges: &mut Vec<(Side, Moment)>,
    ) -> Moment {
        if most == Some(least) {
            return Moment { offset: from.offset + least, ..from };
        }
        let to = self.new_point();
        add_edge(edges, from, least, to);
        if let Some(most) = most {
            add_edge(edges, to, -most, from);
        }
        to
    }

    fn confine(&mut self, moment: Moment, window: Window) {
        for literal in [moment.at_least(window.earliest), moment.negated().at_least(-window.latest)]
        {
            let bound = &mut self.bounds[literal.side as usize - 2];
            *bound = literal.value.max(*bound);
        }
    }

    fn keep_ranks(&self, steps: &[Step], edges: &mut Vec<(Side, Moment)>) {
        let mut ranked = Vec::new();
        for machine in &self.machines {
            ranked.clear();
            let mates = self.uses[machine.clone()].iter();
            ranked.extend(mates.filter_map(|each| Some((steps[each.step as usize].rank?, each))));
            ranked.sort_unstable_by_key(|&(rank, _)| rank);
            for neighbours in ranked.windows(2) {
                add_edge(edges, neighbours[0].1.finish[0], 0, neighbours[1].1.begin(0));
            }
        }
    }

    /// Numbers the pairs so that those of two jobs stand together.
    fn pair_up(&mut self, steps: &[Step], meter: &mut Meter) -> Result<(), Stopped> {
        let mut job = 0;
        let job_of_step: Vec<u32> = (steps.iter())
            .map(|step| {
                job += u32::from(!step.follows);
                job
            })
            .collect();
        let facts: Vec<(u32, Option<u32>)> = (self.uses.iter())
            .map(|each| (job_of_step[each.step as usize], steps[each.step as usize].rank))
            .collect();
        let mut found = Vec::new();
        for (step, &job) in job_of_step.iter().enumerate() {
            let first = self.use_of_step[step];
            let machine = &self.machines[self.uses[first as usize].machine as usize];
            meter.spend(100 + 5 * machine.len())?;
            for second in first + 1..machine.end as u32 {
                match (steps[step].rank, facts[second as usize]) {
                    (_, (other, _)) if other == job => self.name_order(first, second, ALWAYS),
                    (Some(rank), (_, Some(other))) => {
                        self.name_order(first, second, ALWAYS ^ Side::from(other < rank));
                    }
                    (_, (other, _)) => found.push((other, [first, second])),
                }
            }
            if job_of_step.get(step + 1) != Some(&job) {
                meter.sort(&mut found)?;
                for kin in found.chunk_by(|a, b| a.0 == b.0) {
                    let kin_start = self.pairs.len() as u32;
                    for &(_, uses) in kin {
                        self.name_order(uses[0], uses[1], self.side_count() as Side);
                        let kin_end = kin_start + kin.len() as u32;
                        self.pairs.push(Pair { uses, kin_start, kin_end });
                    }
                }
                found.clear();
            }
        }
        Ok(())
    }

    fn name_order(&mut self, first: u32, second: u32, order: Side) {
        for (from, to, side) in [(first, second, order), (second, first, order ^ 1)] {
            let from = &self.uses[from as usize];
            self.orders[(from.row + to - from.first_mate) as usize] = side;
        }
    }
}

/// `to` is at least `from` plus `gap`.
fn add_edge(edges: &mut Vec<(Side, Moment)>, from: Moment, gap: Time, to: Moment) {
    let offset = from.offset + gap - to.offset;
    edges.push((from.side, Moment { side: to.side, offset }));
    edges.push((to.side ^ 1, Moment { side: from.side ^ 1, offset }));
}
