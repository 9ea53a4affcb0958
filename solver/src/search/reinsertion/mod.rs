//! Taking a few jobs out of a schedule and putting each back in its best places, over and over.
//! A worse schedule is accepted now and then, as in simulated annealing.

mod graph;
mod partial;
mod slide;
#[cfg(test)]
mod tests;

use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};
use shopfarm_common::time::Time;

use self::partial::{Blocker, PartialSchedule};
use crate::model::Model;
use crate::runtime::{Meter, Random, Stopped};
use crate::search::context::SearchContext;

const MOST_REMOVED: u32 = 4;
/// The removed jobs are among this many that start one after another.
const NEARBY_JOBS: u32 = 12;
/// How often a job on a critical path is removed, and made to give way.
const FORCED_PERCENT: u32 = 65;

/// The first temperature, in hundredths of an operation's mean duration.
const FIRST_HEAT_PERCENT: Time = 10;
/// The temperature settles where one round in this many makes the schedule worse.
const ROUNDS_PER_LOSS: Time = 20;
/// Each other round raises the temperature by one part in this many.
const WARMING_PARTS: Time = 1000;

/// A temperature that needs no knowledge of the problem's kind or unit of time.
struct Temperature {
    /// In 65,536ths of the shop's unit.
    heat: i128,
    most_heat: i128,
}

impl Temperature {
    fn new(model: &Model) -> Self {
        let work: Time =
            model.operations.iter().map(|operation| operation.min_wait + operation.duration).sum();
        let mean = (i128::from(work) << 16) / model.operations.len() as i128;
        Self { heat: mean * i128::from(FIRST_HEAT_PERCENT) / 100, most_heat: 4 * mean }
    }

    /// About `-heat * ln(u)` for a uniform `u`, in whole numbers.
    fn allowance(&self, random: &mut Random) -> Time {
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
    schedule: PartialSchedule,
    length: Time,
    blockers: Vec<Blocker>,
    kept: Vec<usize>,
    removed: Vec<usize>,
}

impl Current {
    fn new(model: &Model, starts: &[Time], meter: &mut Meter) -> Result<Self, Stopped> {
        let mut current = Self {
            schedule: PartialSchedule::new(model, starts, meter)?,
            length: 0,
            blockers: Vec::new(),
            kept: Vec::new(),
            removed: Vec::new(),
        };
        current.accept();
        Ok(current)
    }

    fn accept(&mut self) {
        self.schedule.commit();
        self.length = self.schedule.length();
        self.schedule.find_blockers(self.length, &mut self.blockers);
    }

    /// Removes `first`, or any job, and a few that start near it.
    fn remove_jobs(&mut self, first: Option<usize>, random: &mut Random) {
        self.schedule.by_start().clone_into(&mut self.kept);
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
            self.schedule.remove(job);
            self.removed.push(job);
        }
    }

    /// Moves to a neighbouring schedule within `limit`, or stays.
    fn round(
        &mut self,
        limit: Time,
        random: &mut Random,
        meter: &mut Meter,
    ) -> Result<(), Stopped> {
        let is_forced = random.random_ratio(FORCED_PERCENT, 100);
        let mut blocker = self.blockers.choose(random).copied().filter(|_| is_forced);
        self.remove_jobs(blocker.map(|blocker| self.schedule.job_of(blocker)), random);
        self.schedule.settle(&self.kept, meter)?;
        for &job in &self.removed {
            let (direction, overtaken) = match blocker.take() {
                Some(blocker) => {
                    (blocker.direction, self.schedule.overtaking(blocker, &self.removed))
                }
                None => (usize::from(random.random::<bool>()), None),
            };
            if !self.schedule.insert(job, direction, overtaken, limit, meter)? {
                self.schedule.roll_back();
                return Ok(());
            }
        }
        self.accept();
        Ok(())
    }
}

/// Improves a valid schedule until `patience` rounds in a row have not bettered the best of them.
pub(super) fn improve(
    context: &mut SearchContext,
    starts: &[Time],
    patience: usize,
) -> Result<(), Stopped> {
    let mut current = Current::new(&context.model, starts, &mut context.meter)?;
    let mut temperature = Temperature::new(&context.model);
    let (mut least, mut rounds_left) = (Time::MAX, patience);
    loop {
        if context.wants(current.length) {
            let starts = current.schedule.starts(&context.model);
            if context.submit(&starts) {
                current = Current::new(&context.model, &starts, &mut context.meter)?;
            }
        }
        if current.length < least {
            (least, rounds_left) = (current.length, patience);
        }
        if rounds_left == 0 || !context.goes_on()? {
            return Ok(());
        }
        let length = current.length;
        let limit = length + temperature.allowance(&mut context.random);
        current.round(limit, &mut context.random, &mut context.meter)?;
        temperature.observe(current.length > length);
        context.meter.spend(200 + 4 * (starts.len() + context.model.machine_count))?;
        context.decisions += current.removed.len() as u64;
        rounds_left -= 1;
    }
}
