//! The units that take one operation at a time, with a Boolean for each order of each pair.

use shopfarm_common::time::Time;

use super::Builder;
use super::gaps::least_gaps;
use crate::cp::core::{ALWAYS, SignedVar};
use crate::cp::general::encoding::{BEGIN, Encoding, Interval, Pair, Sequence};
use crate::general::model::{FORWARDS, Machine};
use crate::general::setups::ANY_FAMILY;
use crate::lists::Lists;
use crate::runtime::{Meter, Stopped};

/// Where a machine's gaps stand in `Encoding::gaps`: by rows, and then by columns.
#[derive(Clone, Copy, Default)]
struct GapTable {
    first: u32,
    families: u32,
    has_shortcuts: bool,
}

impl GapTable {
    fn rows(self, family: u32) -> [u32; 2] {
        [family, self.families + family].map(|row| self.first + row * self.families)
    }
}

impl Builder<'_> {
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
        for on_machine in members.chunk_by(|a, b| a.0 == b.0) {
            let tasks = Vec::from_iter(on_machine.iter().map(|it| it.3));
            let table = self.add_gaps(model.machine(on_machine[0].0), &tasks, meter)?;
            for on_unit in on_machine.chunk_by(|a, b| a.1 == b.1) {
                self.add_sequence(on_unit[0].0, on_unit.iter().map(|it| it.3), table);
                self.pair_up(meter)?;
            }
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

    fn add_gaps(
        &mut self,
        machine: &Machine,
        tasks: &[u32],
        meter: &mut Meter,
    ) -> Result<GapTable, Stopped> {
        let Some(setups) = &machine.setups else { return Ok(GapTable::default()) };
        let families = setups.family_count();
        let mut durations: Vec<Option<Time>> = vec![None; families as usize];
        for way in tasks.iter().map(|&task| self.encoding.task(task).way) {
            let least = &mut durations[way.family as usize];
            *least = Some(least.map_or(way.duration, |least| least.min(way.duration)));
        }
        let gaps = least_gaps(setups, &durations, meter)?;
        let (all, mut has_shortcuts) = (&mut self.encoding.gaps, false);
        let first = all.len() as u32;
        all.extend(&gaps);
        for to in 0..families {
            for from in 0..families {
                let gap = gaps[(from * families + to) as usize];
                has_shortcuts |= gap < setups.between(from, to);
                all.push(gap);
            }
            meter.spend(10 * families as usize)?;
        }
        Ok(GapTable { first, families, has_shortcuts })
    }

    fn add_sequence(
        &mut self,
        machine: u32,
        tasks: impl ExactSizeIterator<Item = u32>,
        table: GapTable,
    ) {
        let Machine { calendar, first_family, .. } = *self.model.machine(machine);
        let Encoding { intervals, sequences, precedences, .. } = &self.encoding;
        let (first, count, sequence) =
            (intervals.len() as u32, tasks.len() as u32, sequences.len() as u32);
        let (first_word, first_mask) = intervals
            .last()
            .map_or((0, 0), |it| (it.first_word + it.words, it.first_mask + it.words));
        let (first_row, words) = (precedences.len() as u32, count.div_ceil(64));
        for (place, number) in (0..).zip(tasks) {
            let task = self.encoding.task(number);
            let family = if table.families > 0 { task.way.family } else { 0 };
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
                family,
                gap_rows: table.rows(family),
                calendar,
            };
            if first_family != ANY_FAMILY {
                let gap =
                    self.encoding.gaps[(table.rows(first_family)[FORWARDS] + family) as usize];
                let ready = self.model.after_setup(FORWARDS, calendar, self.model.origin, gap);
                let ready = ready.min(self.encoding.beyond(FORWARDS));
                self.confine(interval.times[FORWARDS][BEGIN].at_least(ready));
            }
            self.encoding.intervals.push(interval);
            self.memberships.push((number, sequence));
        }
        let Encoding { sequences, precedences, .. } = &mut self.encoding;
        precedences.resize((first_row + count * count) as usize, [ALWAYS; 2]);
        let has_shortcuts = table.has_shortcuts;
        sequences.push(Sequence { intervals: first..first + count, machine, has_shortcuts });
    }

    /// Of the last sequence, whose intervals stand in the order of their operations.
    fn pair_up(&mut self, meter: &mut Meter) -> Result<(), Stopped> {
        let (model, encoding) = (self.model, &mut self.encoding);
        let numbers = encoding.sequences[encoding.sequences.len() - 1].intervals.clone();
        for first in numbers.clone() {
            meter.spend(20 + 10 * numbers.len())?;
            for second in first + 1..numbers.end {
                let [one, other] = [first, second].map(|it| *encoding.interval(it));
                let is_optional = one.presence != ALWAYS || other.presence != ALWAYS;
                let var = encoding.first_switch();
                let opposite: SignedVar = var + if is_optional { 2 } else { 1 };
                encoding.pairs.push(Pair { intervals: [first, second], is_optional });
                encoding.pairs.extend(
                    is_optional.then_some(Pair { intervals: [second, first], is_optional }),
                );
                encoding.precedences[(one.row + second - one.first) as usize] = [var, opposite];
                encoding.precedences[(other.row + first - one.first) as usize] = [opposite, var];
                let jobs =
                    [one, other].map(|it| model.operation(encoding.task(it.task).operation).job);
                encoding.facts.extend((jobs[0] == jobs[1]).then_some(var));
            }
        }
        Ok(())
    }
}
