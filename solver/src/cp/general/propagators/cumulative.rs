//! Time-tabling: the units that tasks are sure to hold leave no room for others (Schutt, Feydy,
//! Stuckey and Wallace, 2011).

use shopfarm_common::time::Time;

use crate::cp::core::{ALWAYS, Conflict, Direction, Literal, Reason};
use crate::cp::general::domains::Domains;
use crate::cp::general::encoding::{BEGIN, Demand, FINISH, Resource};
use crate::runtime::Meter;

/// From one moment to another, as seen in one direction.
#[derive(Clone, Copy)]
struct Stretch {
    from: Time,
    to: Time,
    units: u64,
}

impl Stretch {
    fn mirror(&mut self) {
        (self.from, self.to) = (-self.to, -self.from);
    }

    fn covers(&self, other: &Self) -> bool {
        self.from <= other.from && other.to <= self.to
    }
}

#[derive(Default)]
pub struct TimeTable {
    /// By demand: from its latest begin to its earliest finish, with no units if that is no time.
    parts: Vec<Stretch>,
    changes: Vec<(Time, i64)>,
    /// The stretches of the profile that leave no room for the greatest demand.
    full: Vec<Stretch>,
}

impl TimeTable {
    pub fn propagate(
        &mut self,
        resource: &Resource,
        domains: &mut Domains,
        meter: &mut Meter,
    ) -> Result<(), Conflict> {
        self.build_profile(resource, domains);
        meter.count(6 * self.parts.len() + 15 * self.changes.len());
        if let Some(over) = self.full.iter().find(|it| it.units > resource.capacity) {
            let from = over.from.midpoint(over.to - 1);
            let moment = Stretch { from, to: from + 1, units: resource.capacity + 1 };
            let reason = self.explain(resource, moment, (usize::MAX, 0), &[], domains);
            return Err(Conflict { literal: Literal::FALSE, reason });
        }
        for direction in (0..2).take(if self.full.is_empty() { 0 } else { 2 }) {
            meter.count(8 * self.parts.len());
            for place in 0..self.parts.len() {
                self.push_past_full(resource, (place, direction), domains, meter)?;
            }
            self.parts.iter_mut().chain(&mut self.full).for_each(Stretch::mirror);
            self.full.reverse();
        }
        Ok(())
    }

    fn build_profile(&mut self, resource: &Resource, domains: &Domains) {
        let mut greatest = 0;
        self.parts.clear();
        self.changes.clear();
        for demand in &resource.demands {
            let task = domains.encoding.task(demand.task);
            let (from, to) = (
                -domains.trail.time(task.times[1][FINISH]),
                domains.trail.time(task.times[0][FINISH]),
            );
            let units = if from < to && domains.is_true(task.presence) { demand.units } else { 0 };
            self.parts.push(Stretch { from, to, units: units.into() });
            if units > 0 {
                self.changes.extend([(from, units.into()), (to, -i64::from(units))]);
            }
            greatest = greatest.max(demand.units.into());
        }
        self.changes.sort_unstable_by_key(|change| change.0);
        self.full.clear();
        let mut height = 0;
        for &[(from, change), (to, _)] in self.changes.array_windows() {
            height += change;
            if from < to && height as u64 + greatest > resource.capacity {
                self.full.push(Stretch { from, to, units: height as u64 });
            }
        }
    }

    fn push_past_full(
        &self,
        resource: &Resource,
        (place, direction): (usize, Direction),
        domains: &mut Domains,
        meter: &mut Meter,
    ) -> Result<(), Conflict> {
        let (Demand { task, units, lasts, .. }, own) = (resource.demands[place], self.parts[place]);
        let task = domains.encoding.task(task);
        let [begin, finish] = task.times[direction];
        let (mut from, mut to) =
            (domains.trail.time(task.times[direction][BEGIN]), domains.trail.time(finish));
        if from == own.from || !domains.is_true(lasts) || domains.is_true(task.presence ^ 1) {
            return Ok(());
        }
        let room = resource.capacity - u64::from(units);
        for full in &self.full[self.full.partition_point(|it| it.to <= from)..] {
            meter.count(3);
            if full.from >= to {
                break;
            } else if full.units <= room || (own.units > 0 && own.covers(full)) {
                continue;
            }
            from = full.to;
            if !domains.may_push(begin.at_least(from)) {
                break;
            }
            // It ends within or after the blocked stretch, so it cannot begin before that is over.
            let blocked = Stretch { from: to.min(full.to) - 1, to: full.to, units: room + 1 };
            let also = [finish.at_least(blocked.from + 1), Literal::boolean(lasts)];
            let reason = self.explain(resource, blocked, (place, direction), &also, domains);
            meter.count(30 + 2 * self.parts.len());
            domains.raise(begin.at_least(from), reason)?;
            to = domains.trail.time(finish);
        }
        Ok(())
    }

    /// Stores that demands but for one hold the units of `stretch` throughout it.
    fn explain(
        &self,
        resource: &Resource,
        stretch: Stretch,
        (except, direction): (usize, Direction),
        also: &[Literal],
        domains: &mut Domains,
    ) -> Reason {
        let (encoding, mut units) = (domains.encoding, 0);
        let parts = self.parts.iter().zip(&resource.demands).enumerate();
        let covering = parts.filter(|(place, (part, _))| {
            *place != except && part.units > 0 && part.covers(&stretch)
        });
        let enough = covering.take_while(|(_, (part, _))| {
            units += part.units;
            units - part.units < stretch.units
        });
        let causes = enough.flat_map(|(_, (_, demand))| {
            let task = encoding.task(demand.task);
            let begins = task.times[direction ^ 1][FINISH].at_least(-stretch.from);
            [
                begins,
                task.times[direction][FINISH].at_least(stretch.to),
                Literal::boolean(task.presence),
            ]
        });
        domains.store(causes.chain(also.iter().copied()).filter(|it| it.var != ALWAYS))
    }
}
