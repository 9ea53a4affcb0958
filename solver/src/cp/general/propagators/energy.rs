//! The work and the setups that must be done within a window fit a resource's units there, in its open time.

use shopfarm_common::time::Time;

use super::open_clock::OpenClock;
use crate::cp::core::{ALWAYS, Conflict, Literal};
use crate::cp::general::domains::Domains;
use crate::cp::general::encoding::{BEGIN, Encoding, Resource};
use crate::runtime::Meter;

/// A check that finds nothing is made ever more rarely, down to once in this many calls.
const MOST_REST: u32 = 256;
/// No more ends of windows are tried, as each costs a pass over the demands.
const MOST_LIMITS: usize = 200;

#[derive(Clone, Copy)]
struct Load {
    from: Time,
    to: Time,
    energy: i128,
    task: u32,
    family_bit: u16,
}

#[derive(Clone, Copy, Default)]
struct Rest {
    length: u32,
    left: u32,
}

pub struct Energy {
    /// By resource.
    rests: Vec<Rest>,
    loads: Vec<Load>,
    limits: Vec<Time>,
}

impl Energy {
    pub fn new(encoding: &Encoding) -> Self {
        Self {
            rests: vec![Rest::default(); encoding.resources.len()],
            loads: Vec::new(),
            limits: Vec::new(),
        }
    }

    pub fn propagate(
        &mut self,
        place: usize,
        domains: &mut Domains,
        meter: &mut Meter,
    ) -> Result<(), Conflict> {
        let Rest { length, left } = self.rests[place];
        if left > 0 && domains.trail.level() > 0 {
            self.rests[place].left -= 1;
            return Ok(());
        }
        let outcome = self.check(&domains.encoding.resources[place], domains, meter);
        let length = if outcome.is_ok() { (length + 1).min(16 * MOST_REST) } else { length / 4 };
        self.rests[place] = Rest { length, left: length / 16 };
        outcome
    }

    fn check(
        &mut self,
        resource: &Resource,
        domains: &mut Domains,
        meter: &mut Meter,
    ) -> Result<(), Conflict> {
        let (encoding, clock) =
            (domains.encoding, OpenClock::new(domains.encoding, resource.calendar));
        self.loads.clear();
        for demand in &resource.demands {
            let task = encoding.task(demand.task);
            let [from, to] =
                [0, 1].map(|it| clock.reading(it, domains.trail.time(task.times[it][BEGIN])));
            let energy = i128::from(task.way.duration) * i128::from(demand.units);
            if energy > 0 && domains.is_true(task.presence) {
                self.loads.push(Load {
                    from,
                    to: -to,
                    energy,
                    task: demand.task,
                    family_bit: demand.family_bit,
                });
            }
        }
        self.loads.sort_unstable_by_key(|load| (-load.from, load.task));
        self.limits.clear();
        self.limits.extend(self.loads.iter().map(|load| -load.to));
        self.limits.sort_unstable();
        self.limits.dedup();
        meter.count((50 + 2 * self.limits.len().min(MOST_LIMITS)) * resource.demands.len());
        let capacity = i128::from(resource.capacity);
        for limit in self
            .limits
            .iter()
            .step_by(self.limits.len().div_ceil(MOST_LIMITS).max(1))
            .map(|it| -it)
            .rev()
        {
            let (mut work, mut families) = (0, 0);
            for (place, load) in self.loads.iter().enumerate().filter(|(_, load)| load.to <= limit)
            {
                (work, families) = (work + load.energy, families | load.family_bit);
                let energy = work
                    + i128::from(resource.tours.get(usize::from(families)).copied().unwrap_or(0));
                if energy <= capacity * i128::from(limit - load.from) {
                    continue;
                }
                let closing = load.from + ((energy - 1) / capacity) as Time;
                let causes =
                    self.loads[..=place].iter().filter(|it| it.to <= limit).flat_map(|it| {
                        let task = encoding.task(it.task);
                        let within = |direction: usize, reading| {
                            clock.at_least(direction, task.times[direction][BEGIN], reading)
                        };
                        [within(0, load.from), within(1, -closing), Literal::boolean(task.presence)]
                    });
                let reason = domains.store(causes.filter(|it| it.var != ALWAYS));
                return Err(Conflict { literal: Literal::FALSE, reason });
            }
        }
        Ok(())
    }
}
