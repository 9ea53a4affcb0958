//! The units that take one operation at a time, with a Boolean for each order of each pair.

use shopfarm_common::time::Time;

use super::Builder;
use super::gaps::{MOST_TOURED_FAMILIES, least_gaps, least_tours};
use super::part::Role;
use crate::cp::core::{ALWAYS, SignedVar};
use crate::cp::general::encoding::{BEGIN, Demand, Encoding, Interval, Pair, Resource, Sequence};
use crate::general::model::{FORWARDS, Machine};
use crate::general::setups::{ANY_FAMILY, Family};
use crate::lists::Lists;
use crate::runtime::{Meter, Stopped};

/// Where a unit's gaps stand in `Encoding::gaps`: by rows, and then by columns. Without setups it is
/// the gap of 0 that comes first there.
#[derive(Default)]
struct GapTable {
    first: u32,
    /// Rising.
    families: Vec<Family>,
    has_shortcuts: bool,
}

impl GapTable {
    fn column(&self, family: Family) -> u32 {
        self.families.partition_point(|&other| other < family) as u32
    }

    fn rows(&self, family: Family) -> [u32; 2] {
        let count = self.families.len() as u32;
        [0, count].map(|row| self.first + (row + self.column(family)) * count)
    }
}

impl Builder<'_, '_> {
    pub(super) fn add_sequences(&mut self, meter: &mut Meter) -> Result<(), Stopped> {
        let (model, mut members) = (self.model, Vec::new());
        let is_exclusive = self.exclusive_machines();
        for (number, task) in (0..).zip(&self.encoding.tasks) {
            let own = task.options.is_empty() && model.machine(task.way.machine).is_sequenced;
            members.extend(own.then_some((task.way.machine, task.unit, task.operation, number)));
            let needs = model.needs.of(task.operation).iter().filter(|_| !task.is_option());
            let needs = needs.filter(|it| is_exclusive[it.machine as usize]);
            members.extend(needs.map(|need| (need.machine, 0, task.operation, number)));
        }
        meter.sort(&mut members)?;
        for on_unit in members.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            meter.spend(100 + 40 * on_unit.len())?;
            self.add_unit(on_unit[0].0, on_unit.iter().map(|it| it.3).collect(), meter)?;
        }
        let encoding = &mut self.encoding;
        let of_tasks = Vec::from_iter(encoding.intervals.iter().map(|it| it.task).zip(0..));
        encoding.intervals_of = Lists::new(encoding.tasks.len() as u32, &of_tasks);
        Ok(())
    }

    /// By machine: it has one unit, and all that run on it or need it take time. Then those that need
    /// it are in its sequence too, and nothing is left to count.
    pub(super) fn exclusive_machines(&self) -> Vec<bool> {
        let model = self.model;
        let mut is_exclusive = Vec::from_iter(model.machines.iter().map(|it| it.capacity == 1));
        for task in self.encoding.tasks.iter().filter(|task| task.way.duration == 0) {
            let needed = model.needs.of(task.operation).iter().map(|need| need.machine);
            let own = task.options.is_empty().then_some(task.way.machine);
            needed.chain(own).for_each(|machine| is_exclusive[machine as usize] = false);
        }
        is_exclusive
    }

    /// The tasks stand in the order of their operations. Of those outside a part, only the last before
    /// it and the first after it are in the sequence.
    fn add_unit(
        &mut self,
        number: u32,
        mut tasks: Vec<u32>,
        meter: &mut Meter,
    ) -> Result<(), Stopped> {
        let (machine, kept) = (self.model.machine(number), self.kept(tasks.iter().copied()));
        if kept.len() == tasks.len() {
            self.chain(machine, &kept, true);
            return Ok(());
        }
        let earlier = &kept[..kept.partition_point(|&it| self.role(it) == Role::Earlier)];
        let later = &kept[kept.partition_point(|&it| self.role(it) != Role::Later)..];
        self.chain(machine, earlier, true);
        self.chain(machine, later, false);
        let ends = [earlier.last(), later.first()];
        tasks.retain(|it| {
            matches!(self.role(*it), Role::Kept | Role::Free) || ends.contains(&Some(it))
        });
        let first_family = if earlier.is_empty() { machine.first_family } else { ANY_FAMILY };
        let table = self.add_gaps(machine, first_family, &tasks, meter)?;
        let first = self.encoding.intervals.len() as u32;
        self.add_sequence(number, first_family, &tasks, &table);
        self.pair_up(meter)?;

        let interval = |task: &u32| Some(first + tasks.iter().position(|it| it == task)? as u32);
        let chain =
            &kept[earlier.len().saturating_sub(1)..kept.len() - later.len().saturating_sub(1)];
        let mut orders = Vec::from_iter(
            chain.array_windows().map(|pair: &[u32; 2]| pair.each_ref().map(interval)),
        );
        let [before, after] = ends.map(|it| it.and_then(interval));
        for (free, _) in (first..).zip(&tasks).filter(|(_, it)| self.role(**it) == Role::Free) {
            orders.extend([[before, Some(free)], [Some(free), after]]);
        }
        for (first, second) in orders.into_iter().filter_map(|[first, second]| first.zip(second)) {
            let precedence =
                self.encoding.precedence(self.encoding.interval(first), second, FORWARDS);
            self.encoding.facts.push(precedence);
        }
        self.add_tours(machine, &tasks, &table, meter)
    }

    fn add_gaps(
        &mut self,
        machine: &Machine,
        first_family: Family,
        tasks: &[u32],
        meter: &mut Meter,
    ) -> Result<GapTable, Stopped> {
        let Some(setups) = &machine.setups else { return Ok(GapTable::default()) };
        let ways = tasks.iter().map(|&task| self.encoding.tasks[task as usize].way);
        let mut families = Vec::from_iter(ways.clone().map(|way| way.family));
        families.extend((first_family != ANY_FAMILY).then_some(first_family));
        families.sort_unstable();
        families.dedup();
        let (first, count) = (self.encoding.gaps.len() as u32, families.len());
        let mut table = GapTable { first, families, has_shortcuts: false };
        let mut durations: Vec<Option<Time>> = vec![None; count];
        for way in ways {
            let least = &mut durations[table.column(way.family) as usize];
            *least = Some(least.map_or(way.duration, |least| least.min(way.duration)));
        }
        let gaps = least_gaps(setups, &table.families, &durations, meter)?;
        self.encoding.gaps.extend(&gaps);
        for (column, &to) in table.families.iter().enumerate() {
            for (row, &from) in gaps.chunks(count).zip(&table.families) {
                table.has_shortcuts |= row[column] < setups.between(from, to);
                self.encoding.gaps.push(row[column]);
            }
            meter.spend(10 * count)?;
        }
        Ok(table)
    }

    /// Within any window, the unit must do its work there and the setups among its families.
    fn add_tours(
        &mut self,
        machine: &Machine,
        tasks: &[u32],
        table: &GapTable,
        meter: &mut Meter,
    ) -> Result<(), Stopped> {
        let is_worthwhile = self.part.is_none() && table.families.len() > 1;
        let Some(setups) = machine.setups.as_ref().filter(|_| is_worthwhile) else { return Ok(()) };
        let demand = |&task: &u32| {
            let column = table.column(self.encoding.task(task).way.family) as usize;
            Demand {
                family_bit: if column < MOST_TOURED_FAMILIES { 1 << column } else { 0 },
                ..Demand::of(task, 1)
            }
        };
        self.toured_units.push(Resource {
            tours: least_tours(setups, &table.families, meter)?,
            ..Resource::implied(1, machine.calendar, tasks.iter().map(demand).collect())
        });
        Ok(())
    }

    fn add_sequence(
        &mut self,
        machine: u32,
        first_family: Family,
        tasks: &[u32],
        table: &GapTable,
    ) {
        let calendar = self.model.machine(machine).calendar;
        let Encoding { intervals, sequences, precedences, .. } = &self.encoding;
        let (first, count, sequence) =
            (intervals.len() as u32, tasks.len() as u32, sequences.len() as u32);
        let (first_word, first_mask) = intervals
            .last()
            .map_or((0, 0), |it| (it.first_word + it.words, it.first_mask + it.words));
        let (first_row, words) = (precedences.len() as u32, count.div_ceil(64));
        for (place, &number) in (0..).zip(tasks) {
            let task = self.encoding.task(number);
            let interval = Interval {
                times: task.times,
                duration: task.way.duration,
                presence: task.presence,
                task: number,
                sequence,
                first,
                row: first_row + place * count,
                first_word: first_word + place * words,
                words,
                first_mask,
                gap_column: table.column(task.way.family),
                gap_rows: table.rows(task.way.family),
                calendar,
            };
            if first_family != ANY_FAMILY {
                let gap = self.encoding.gaps
                    [(table.rows(first_family)[FORWARDS] + interval.gap_column) as usize];
                let ready = self.model.after_setup(FORWARDS, calendar, self.model.origin, gap);
                let ready = ready.min(self.encoding.beyond(FORWARDS));
                self.confine(interval.times[FORWARDS][BEGIN].at_least(ready));
            }
            self.encoding.intervals.push(interval);
            self.memberships.push((number, sequence));
        }
        let Encoding { sequences, precedences, .. } = &mut self.encoding;
        precedences.resize((first_row + count * count) as usize, [ALWAYS; 2]);
        let (intervals, has_shortcuts) = (first..first + count, table.has_shortcuts);
        sequences.push(Sequence { intervals, machine, first_family, has_shortcuts });
    }

    /// Of the last sequence.
    fn pair_up(&mut self, meter: &mut Meter) -> Result<(), Stopped> {
        let (model, encoding) = (self.model, &mut self.encoding);
        let numbers = encoding.sequences[encoding.sequences.len() - 1].intervals.clone();
        let job = |it: &Interval| model.operation(encoding.tasks[it.task as usize].operation).job;
        let mut var = encoding.first_precedence + 2 * encoding.pairs.len() as SignedVar;
        for first in numbers.clone() {
            meter.spend(20 + 10 * numbers.len())?;
            for second in first + 1..numbers.end {
                let [one, other] = [first, second].map(|it| &encoding.intervals[it as usize]);
                let is_optional = one.presence != ALWAYS || other.presence != ALWAYS;
                let opposite = var + if is_optional { 2 } else { 1 };
                encoding.pairs.push(Pair { intervals: [first, second], is_optional });
                encoding.pairs.extend(
                    is_optional.then_some(Pair { intervals: [second, first], is_optional }),
                );
                encoding.precedences[(one.row + second - one.first) as usize] = [var, opposite];
                encoding.precedences[(other.row + first - one.first) as usize] = [opposite, var];
                encoding.facts.extend((job(one) == job(other)).then_some(var));
                var = (opposite | 1) + 1;
            }
        }
        Ok(())
    }
}
