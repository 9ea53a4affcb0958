//! Adds what is said of machines: capacities, calendars, closed time and setups.

use shopfarm_common::problem::{
    Calendar, CalendarIndex, Item, Limit, MachineIndex, Place, Setup, Shift, Stretch,
};

use super::jobs::saturated;
use super::{Builder, MachineDraft, Mark, Owner, SetupDraft};
use crate::message::{InputError, quoted};
use crate::value::Decimal;

impl Builder<'_> {
    /// Once at most for a machine.
    pub fn describe_machine(&mut self, mark: Mark, draft: MachineDraft) -> Result<(), InputError> {
        let MachineDraft { name, capacity, calendar, family } = draft;
        let index = self.listed_machine(mark, name)?;
        if self.pending.machines.insert(index, (mark, calendar.map(Into::into))).is_some() {
            self.fault(mark, "name", || format!("machine {} is listed twice", quoted(name)));
        }
        self.marks.add(Place::Machine(index), None, mark);
        self.problem.machines[index].family = self.family(family);
        self.problem.machines[index].capacity = capacity.map_or(1, saturated);
        Ok(())
    }

    /// For every machine that names none.
    pub fn set_default_calendar(&mut self, mark: Mark, name: &str) {
        self.pending.default_calendar = Some((mark, name.into()));
    }

    pub fn has_calendar(&self, name: &str) -> bool {
        self.calendars.contains_key(name)
    }

    /// Declares a calendar, as adding anything to one does too. With `has_shifts` it is closed
    /// outside its shifts and its open stretches, even if it gets none.
    pub fn add_calendar(
        &mut self,
        mark: Mark,
        name: &str,
        has_shifts: bool,
    ) -> Result<CalendarIndex, InputError> {
        let index = self.calendars.get(name).copied().unwrap_or(self.problem.calendars.len());
        self.check_room(mark, index, Limit::CALENDARS)?;
        if index == self.problem.calendars.len() {
            self.is_normal = false;
            self.calendars.insert(name.into(), index);
            self.problem.calendars.push(Calendar { name: name.into(), ..Calendar::default() });
            self.marks.add(Place::Calendar(index), None, mark);
        }
        if has_shifts {
            self.problem.calendars[index].shifts.get_or_insert_default();
        }
        Ok(index)
    }

    pub fn add_shift(
        &mut self,
        mark: Mark,
        calendar: &str,
        shift: Shift,
    ) -> Result<(), InputError> {
        let index = self.add_calendar(mark, calendar, true)?;
        let shifts = self.problem.calendars[index].shifts.get_or_insert_default();
        let item = Item::Shift(push(shifts, shift));
        self.count_stretch(mark, Place::Calendar(index), item)
    }

    /// Overtime or a dated shift. The calendar must have shifts, if only none.
    pub fn add_open(
        &mut self,
        mark: Mark,
        calendar: &str,
        edges: [Decimal; 2],
    ) -> Result<(), InputError> {
        let (index, stretch) =
            (self.add_calendar(mark, calendar, false)?, self.stretch(mark, edges));
        let item = Item::Open(push(&mut self.problem.calendars[index].open, stretch));
        self.count_stretch(mark, Place::Calendar(index), item)
    }

    pub fn add_closed(
        &mut self,
        mark: Mark,
        owner: Owner,
        edges: [Decimal; 2],
    ) -> Result<(), InputError> {
        let stretch = self.stretch(mark, edges);
        let (place, closed) = match owner {
            Owner::Calendar(name) => {
                let index = self.add_calendar(mark, name, false)?;
                (Place::Calendar(index), &mut self.problem.calendars[index].closed)
            }
            Owner::Machine(name) => {
                let index = self.listed_machine(mark, name)?;
                (Place::Machine(index), &mut self.problem.machines[index].closed)
            }
        };
        let item = Item::Closed(push(closed, stretch));
        self.count_stretch(mark, place, item)
    }

    pub fn add_setup(&mut self, mark: Mark, draft: SetupDraft) -> Result<(), InputError> {
        self.check_room(mark, self.problem.setups.len(), Limit::SETUPS)?;
        self.is_normal = false;
        let [time] = self.ticks(mark, [Some(draft.time)]);
        let setup = Setup {
            machine: draft.machine.map(|name| self.listed_machine(mark, name)).transpose()?,
            from: self.family(draft.from),
            to: self.family(draft.to),
            time: time.unwrap_or(0),
        };
        self.problem.setups.push(setup);
        self.marks.setups.push(mark);
        Ok(())
    }

    fn listed_machine(&mut self, mark: Mark, name: &str) -> Result<MachineIndex, InputError> {
        self.is_normal = false;
        let index = self.machine(name);
        self.check_room(mark, index, Limit::MACHINES).map(|()| index)
    }

    fn stretch(&mut self, mark: Mark, edges: [Decimal; 2]) -> Stretch {
        let [from, to] = self.ticks(mark, edges.map(Some)).map(|edge| edge.unwrap_or(0));
        Stretch { from, to }
    }

    fn count_stretch(&mut self, mark: Mark, place: Place, item: Item) -> Result<(), InputError> {
        self.marks.add(place, Some(item), mark);
        self.stretch_count += 1;
        self.check_room(mark, self.stretch_count - 1, Limit::STRETCHES)
    }
}

/// Gives its place.
fn push<T>(list: &mut Vec<T>, item: T) -> usize {
    list.push(item);
    list.len() - 1
}
