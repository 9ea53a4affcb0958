//! Taking a few jobs out of a schedule and putting each back in its best places, over and over.
//! A worse schedule is accepted now and then, as in simulated annealing.

mod side;
mod slide;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt};
use shopfarm_common::time::Time;

use self::side::{Node, Side};
use self::slide::Slider;
use super::layout::Layout;
use super::meter::Meter;
use super::orders::Orders;
use super::pursuit::Pursuit;
use crate::control::Stopped;

const LEAST_REMOVED: u32 = 1;
const MOST_REMOVED: u32 = 4;
/// The removed jobs are among this many that start one after another.
const NEARBY_JOBS: u32 = 12;
/// The temperature, in hundredths of a step's mean duration.
const HEAT_PERCENT: Time = 20;

/// Machine orders, seen forwards and backwards.
struct Sequences {
    sides: [Side; 2],
    slider: Slider,
}

impl Sequences {
    fn new(layout: &Layout, starts: &[Time], meter: &mut Meter) -> Result<Self, Stopped> {
        let sides = [Side::new(layout), Side::new(&layout.mirrored())];
        let mut sequences = Self { sides, slider: Slider::default() };
        for &index in Orders::of(layout, starts, meter)?.0.iter().rev() {
            let opening = layout.steps[index as usize].machine as usize;
            sequences.link_after(0, opening, layout.machine_count + index as usize);
        }
        Ok(sequences)
    }

    fn link_after(&mut self, direction: usize, before: usize, node: usize) {
        let side = &mut self.sides[direction];
        side.link_after(before, node);
        let [after, node] = [side.nodes[node].after as usize, node].map(|node| side.twin(node));
        self.sides[1 - direction].link_after(after, node);
    }

    /// A job's number on both sides.
    fn twins(&self, job: usize) -> [usize; 2] {
        [job, self.sides[0].routes.len() - 1 - job]
    }

    fn remove(&mut self, job: usize) {
        for (job, side) in self.twins(job).into_iter().zip(&mut self.sides) {
            side.nodes_of(job).for_each(|node| side.unlink(node));
        }
    }

    /// Finds the times of `jobs` anew. That is quickest if they are in the order of their starts.
    fn settle(&mut self, jobs: &[usize], meter: &mut Meter) -> Result<(), Stopped> {
        let [side, mirror] = &mut self.sides;
        let last = side.routes.len() - 1;
        jobs.iter().for_each(|&job| side.forget(job));
        jobs.iter().rev().for_each(|&job| mirror.forget(last - job));
        side.settle(meter)?;
        mirror.settle(meter)
    }

    fn insert(
        &mut self,
        job: usize,
        direction: usize,
        lengths: (Time, Time),
        meter: &mut Meter,
    ) -> Result<bool, Stopped> {
        let twin = self.twins(job)[direction];
        let mut sides = self.sides.each_mut();
        sides.rotate_left(direction);
        if !self.slider.slide(sides, twin, lengths, meter)? {
            return Ok(false);
        }
        for (step, node) in self.sides[direction].nodes_of(twin).enumerate().rev() {
            self.link_after(direction, self.slider.best[step], node);
        }
        self.settle(&[job], meter)?;
        Ok(true)
    }

    fn length(&self) -> Time {
        let side = &self.sides[0];
        (0..side.routes.len()).map(|job| side.job_length(job)).max().unwrap_or(0)
    }

    fn start_of(&self, job: usize) -> Time {
        let side = &self.sides[0];
        side.nodes[side.routes[job].steps.start].start
    }

    fn starts(&self, layout: &Layout) -> Vec<Time> {
        let nodes = &self.sides[0].nodes[layout.machine_count..][..layout.steps.len()];
        nodes.iter().map(|node| node.start).collect()
    }
}

/// About `-mean * ln(u)` for a uniform `u`, in whole numbers.
fn exponential(mean: Time, random: &mut Xoshiro256PlusPlus) -> Time {
    let bits = random.next_u64();
    let sixteenths = 16 * Time::from((bits as u32).leading_zeros()) + (bits >> 60) as Time;
    (i128::from(mean) * i128::from(sixteenths) / 23) as Time
}

pub(super) fn improve(
    pursuit: &mut Pursuit,
    starts: &[Time],
    random: &mut Xoshiro256PlusPlus,
) -> Result<(), Stopped> {
    let job_count = pursuit.layout.routes.len();
    let work: Time = pursuit.layout.steps.iter().map(|step| step.duration).sum();
    let heat = work * HEAT_PERCENT / (100 * starts.len() as Time);
    let mut sequences = Sequences::new(&pursuit.layout, starts, &mut pursuit.meter)?;
    let mut by_start: Vec<usize> = (0..job_count).collect();
    sequences.settle(&by_start, &mut pursuit.meter)?;
    let mut length = sequences.length();
    let mut saved: [Vec<Node>; 2] = sequences.sides.each_ref().map(|side| side.nodes.clone());
    let (mut kept, mut removed) = (Vec::new(), Vec::new());
    while pursuit.goes_on() {
        let meter = &mut pursuit.meter;
        meter.spend(200 + 4 * saved[0].len())?;
        let limit = length + exponential(heat, random);
        kept.clone_from(&by_start);
        removed.clear();
        let count = random.random_range(LEAST_REMOVED..=MOST_REMOVED).min(job_count as u32);
        let width = NEARBY_JOBS.min(job_count as u32);
        let centre = random.random_range(0..job_count as u32);
        let from = centre.saturating_sub(width / 2).min(job_count as u32 - width);
        for taken in 0..count {
            let job = kept.remove((from + random.random_range(0..width - taken)) as usize);
            sequences.remove(job);
            removed.push(job);
        }
        sequences.settle(&kept, meter)?;
        let mut is_whole = true;
        for &job in &removed {
            pursuit.decisions += 1;
            let direction = (random.next_u32() & 1) as usize;
            is_whole = sequences.insert(job, direction, (0, limit), meter)?;
            if !is_whole {
                break;
            }
        }
        if !is_whole {
            for (side, saved) in sequences.sides.iter_mut().zip(&saved) {
                side.nodes.clone_from(saved);
            }
            continue;
        }
        length = sequences.length();
        by_start.sort_by_key(|&job| sequences.start_of(job));
        if pursuit.wants(length) {
            let starts = sequences.starts(&pursuit.layout);
            if pursuit.submit(&starts) {
                sequences = Sequences::new(&pursuit.layout, &starts, &mut pursuit.meter)?;
                sequences.settle(&by_start, &mut pursuit.meter)?;
                length = sequences.length();
            }
        }
        for (side, saved) in sequences.sides.iter().zip(&mut saved) {
            saved.clone_from(&side.nodes);
        }
    }
    Ok(())
}
