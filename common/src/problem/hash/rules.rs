//! What version 2 of the formats adds to a problem's hash.
//!
//! It hashes what the rules mean, where that is cheap. So it is the same whether a holiday stands
//! on a calendar or on its machines, however shifts are cut into rows, whatever the calendars are
//! called, and in any order of the setup rows.

use foldhash::{HashMap, HashSet};

use super::recipe::Recipe;
use crate::open_time::merged;
use crate::problem::{
    Alternative, Calendar, FamilyIndex, Job, Link, Machine, MaxDuration, Need, Operation, Problem,
    Setup, Shift, StepRules, Stretch,
};
use crate::shop::takes_general_setups;
use crate::time::{Speller, Unit};

impl Problem {
    pub(super) fn add_rules(&self, recipe: &mut Recipe) {
        // Every field is named, here and below, so that no new one is left out by accident.
        let Self { name: _, time: _, machines, calendars: _, families: _, setups, jobs, whole: _ } =
            self;
        // A family says nothing on a machine that no row of the setups is for.
        let mut has_rows = vec![false; machines.len()];
        if setups.iter().any(|row| row.machine.is_none()) {
            has_rows = takes_general_setups(self);
        }
        setups.iter().filter_map(|row| row.machine).for_each(|machine| has_rows[machine] = true);

        let mut open_times = HashMap::default();
        for (machine, &has_rows) in machines.iter().zip(&has_rows) {
            let Machine { name: _, capacity, calendar, closed, family } = machine;
            recipe.count(*capacity as usize);
            recipe.optional_text(self.family_name(family.filter(|_| has_rows)));
            let digest = || self.open_time_digest(calendar.map(|it| &self.calendars[it]), closed);
            recipe.bytes(open_times.entry((calendar, closed)).or_insert_with(digest));
        }
        self.add_setups(recipe);
        for Job { name: _, release: _, deadline: _, due, weight, operations } in jobs {
            recipe.times([*due, Some(weight.millionths)]);
            operations.iter().for_each(|it| self.add_operation(it, &has_rows, recipe));
        }
    }

    fn add_operation(&self, operation: &Operation, has_rows: &[bool], recipe: &mut Recipe) {
        let StepRules {
            other_alternatives,
            needs,
            after,
            family,
            continuous,
            release,
            deadline,
            start,
        } = &*operation.rules;
        recipe.count(other_alternatives.len());
        for Alternative { machine, duration, max_duration } in operation.alternatives() {
            recipe.count(machine);
            recipe.times([Some(duration), max_duration.without_pauses(duration)]);
            recipe.count(usize::from(max_duration == MaxDuration::Unstated));
        }
        recipe.count(needs.len());
        for &Need { machine, units } in needs {
            recipe.count(machine);
            recipe.count(units as usize);
        }
        recipe.count(after.len());
        for &Link { job, operation, min_wait } in after {
            recipe.count(job);
            recipe.count(operation);
            recipe.times([Some(min_wait)]);
        }
        let family = family.filter(|_| operation.alternatives().any(|it| has_rows[it.machine]));
        recipe.optional_text(self.family_name(family));
        recipe.count(usize::from(*continuous));
        recipe.times([*release, *deadline, *start]);
    }

    fn add_setups(&self, recipe: &mut Recipe) {
        let taking_time = self.setups.iter().filter(|row| row.time != 0);
        let taking_time: HashSet<_> = taking_time.map(|it| (it.machine, it.from, it.to)).collect();
        // A matrix has a 0 where a list has no row.
        let matters = |&&Setup { machine, from, to, time }: &&Setup| {
            let wider = [(from, to), (None, to), (from, None), (None, None)];
            let mut hidden = wider.into_iter().take(if from == to { 1 } else { 4 });
            let takes_time = |(from, to)| {
                [machine, None].iter().any(|&owner| taking_time.contains(&(owner, from, to)))
            };
            time != 0 || from.is_none() || to.is_none() || hidden.any(takes_time)
        };
        let named = |&Setup { machine, from, to, time }: &Setup| {
            (machine, self.family_name(from), self.family_name(to), time)
        };
        let mut rows: Vec<_> = self.setups.iter().filter(matters).map(named).collect();
        rows.sort_unstable();
        recipe.count(rows.len());
        for (machine, from, to, time) in rows {
            recipe.count(machine.map_or(0, |index| index + 1));
            recipe.optional_text(from);
            recipe.optional_text(to);
            recipe.times([Some(time)]);
        }
    }

    fn family_name(&self, family: Option<FamilyIndex>) -> Option<&str> {
        Some(&self.families[family?])
    }

    fn open_time_digest(&self, calendar: Option<&Calendar>, own_closed: &[Stretch]) -> [u8; 32] {
        let (mut recipe, always) = (Recipe::default(), Calendar::default());
        let Calendar { name: _, shifts, open, closed } = calendar.unwrap_or(&always);
        recipe.stretches(&merged([closed, own_closed].concat()));
        let Some(shifts) = shifts else { return recipe.digest() };
        recipe.stretches(&merged(open.clone()));
        if !shifts.is_empty() {
            let Speller { unit, origin, .. } = Speller::new(&self.time);
            recipe.optional_text(unit.map(Unit::name));
            recipe.bytes(&origin.unwrap_or(0).to_le_bytes());
            recipe.stretches(&merged(
                shifts.iter().copied().flat_map(Shift::seconds_of_the_week).collect(),
            ));
        }
        recipe.digest()
    }
}
