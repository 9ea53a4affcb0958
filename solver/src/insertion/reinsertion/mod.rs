//! Taking a few jobs out of a schedule and putting each back in its best places, over and over.
//! A worse schedule is accepted now and then, as in simulated annealing.

mod sequences;
mod side;
mod slide;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};
use shopfarm_common::time::Time;

use self::sequences::{Blocker, Sequences};
use crate::control::Stopped;
use crate::meter::Meter;
use crate::soft::layout::Layout;
use crate::soft::pursuit::Pursuit;

const MOST_REMOVED: u32 = 4;
/// The removed jobs are among this many that start one after another.
const NEARBY_JOBS: u32 = 12;
/// How often a job on a critical path is removed, and made to give way.
const FORCED_PERCENT: u32 = 65;

/// The first temperature, in hundredths of a step's mean duration.
const FIRST_HEAT_PERCENT: Time = 10;
/// The temperature settles where one round in this many makes the schedule worse.
const ROUNDS_PER_LOSS: Time = 20;
/// Each other round raises the temperature by one part in this many.
const WARMING_PARTS: Time = 1000;

/// A temperature that needs no knowledge of the problem's kind or unit of time.
struct Thermostat {
    /// In 65,536ths of the shop's unit.
    heat: i128,
    most_heat: i128,
}

impl Thermostat {
    fn new(layout: &Layout) -> Self {
        let work: Time = layout.steps.iter().map(|step| step.min_wait + step.duration).sum();
        let mean = (i128::from(work) << 16) / layout.steps.len() as i128;
        Self { heat: mean * i128::from(FIRST_HEAT_PERCENT) / 100, most_heat: 4 * mean }
    }

    /// About `-heat * ln(u)` for a uniform `u`, in whole numbers.
    fn allowance(&self, random: &mut Xoshiro256PlusPlus) -> Time {
        let bits = random.next_u64();
        let sixteenths = 16 * (bits as u32).leading_zeros() + (bits >> 60) as u32;
        ((self.heat * i128::from(sixteenths) / 23) >> 16) as Time
    }

    fn observe(&mut self, is_loss: bool) {
        let change = self.heat / i128::from(WARMING_PARTS) + 1;
        self.heat += if is_loss { -change * i128::from(ROUNDS_PER_LOSS) } else { change };
        self.heat = self.heat.clamp(0, self.most_heat);
    }
}

/// A whole schedule, with what the next round wants to know of it.
struct Current {
    sequences: Sequences,
    length: Time,
    blockers: Vec<Blocker>,
    kept: Vec<usize>,
    removed: Vec<usize>,
}

impl Current {
    fn new(layout: &Layout, starts: &[Time], meter: &mut Meter) -> Result<Self, Stopped> {
        let mut current = Self {
            sequences: Sequences::new(layout, starts, meter)?,
            length: 0,
            blockers: Vec::new(),
            kept: Vec::new(),
            removed: Vec::new(),
        };
        current.accept();
        Ok(current)
    }

    fn accept(&mut self) {
        self.sequences.commit();
        self.length = self.sequences.length();
        self.sequences.find_blockers(self.length, &mut self.blockers);
    }

    /// Removes `first`, or any job, and a few that start near it.
    fn remove_jobs(&mut self, first: Option<usize>, random: &mut Xoshiro256PlusPlus) {
        self.sequences.by_start().clone_into(&mut self.kept);
        let jobs = self.kept.len() as u32;
        let centre = self.kept.iter().position(|&job| Some(job) == first);
        let centre = centre.map_or_else(|| random.random_range(0..jobs), |centre| centre as u32);
        let width = NEARBY_JOBS.min(jobs);
        let from = centre.saturating_sub(width / 2).min(jobs - width);
        self.removed.clear();
        for taken in 0..random.random_range(1..=MOST_REMOVED).min(jobs) {
            let place =
                if taken == 0 { centre } else { from + random.random_range(0..width - taken) };
            let job = self.kept.remove(place as usize);
            self.sequences.remove(job);
            self.removed.push(job);
        }
    }

    /// Moves to a neighbouring schedule within `limit`, or stays.
    fn round(
        &mut self,
        limit: Time,
        random: &mut Xoshiro256PlusPlus,
        meter: &mut Meter,
    ) -> Result<(), Stopped> {
        let is_forced = random.random_ratio(FORCED_PERCENT, 100);
        let mut blocker = self.blockers.choose(random).copied().filter(|_| is_forced);
        self.remove_jobs(blocker.map(|blocker| self.sequences.job_of(blocker)), random);
        self.sequences.settle(&self.kept, meter)?;
        for &job in &self.removed {
            let (direction, overtaken) = match blocker.take() {
                Some(blocker) => {
                    (blocker.direction, self.sequences.overtaking(blocker, &self.removed))
                }
                None => (usize::from(random.random::<bool>()), None),
            };
            if !self.sequences.insert(job, direction, overtaken, limit, meter)? {
                self.sequences.roll_back();
                return Ok(());
            }
        }
        self.accept();
        Ok(())
    }
}

/// Improves a valid schedule until `patience` rounds in a row have not bettered the best of them.
pub(super) fn improve(
    pursuit: &mut Pursuit,
    starts: &[Time],
    patience: usize,
    random: &mut Xoshiro256PlusPlus,
) -> Result<(), Stopped> {
    let mut current = Current::new(&pursuit.layout, starts, &mut pursuit.meter)?;
    let mut thermostat = Thermostat::new(&pursuit.layout);
    let (mut least, mut rounds_left) = (Time::MAX, patience);
    loop {
        if pursuit.wants(current.length) {
            let starts = current.sequences.starts(&pursuit.layout);
            if pursuit.submit(&starts) {
                current = Current::new(&pursuit.layout, &starts, &mut pursuit.meter)?;
            }
        }
        if current.length < least {
            (least, rounds_left) = (current.length, patience);
        }
        if rounds_left == 0 || !pursuit.goes_on() {
            return Ok(());
        }
        let length = current.length;
        current.round(length + thermostat.allowance(random), random, &mut pursuit.meter)?;
        thermostat.observe(current.length > length);
        pursuit.meter.spend(200 + 4 * (starts.len() + pursuit.layout.machine_count))?;
        pursuit.decisions += current.removed.len() as u64;
        rounds_left -= 1;
    }
}
