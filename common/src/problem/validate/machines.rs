//! The faults of machines, calendars and setup rows.

use foldhash::{HashSet, HashSetExt};

use super::fault::{Cause, Faults, Item, Place};
use crate::problem::{Calendar, Limit, Machine, Problem, Setup, Shift};
use crate::shop::{WeekGrid, open_time_of};
use crate::time::MOST_TICKS;

impl Problem {
    pub(super) fn validate_machines(&self, faults: &mut Faults) {
        let mut names = HashSet::with_capacity(self.machines.len());
        for (index, machine) in self.machines.iter().enumerate() {
            let Machine { name, capacity, calendar, closed, family } = machine;
            let place = Place::Machine(index);
            let repeated = || ("name", format!("two machines are named {name:?}"));
            faults.add(place, None, (!names.insert(name)).then(repeated));
            let cause = match *capacity as usize {
                0 => Some("capacity is 0; a machine has 1 unit or more".into()),
                units => (units > Limit::CAPACITY.most).then(|| Limit::CAPACITY.refusal()),
            };
            faults.add(place, None, cause.map(|cause| ("capacity", cause)));
            faults.add(place, None, index_fault("calendar", *calendar, &self.calendars));
            faults.add(place, None, index_fault("family", *family, &self.families));
            for (index, &stretch) in closed.iter().enumerate() {
                faults.add(place, Some(Item::Closed(index)), self.stretch_fault(stretch));
            }
        }
    }

    pub(super) fn validate_calendars(&self, faults: &mut Faults) {
        let grid = WeekGrid::new(&self.time);
        let mut names = HashSet::with_capacity(self.calendars.len());
        for (index, calendar) in self.calendars.iter().enumerate() {
            let Calendar { name, shifts, open, closed } = calendar;
            let place = Place::Calendar(index);
            let repeated = || ("name", format!("two calendars are named {name:?}"));
            faults.add(place, None, (!names.insert(name)).then(repeated));
            let of_shifts = (shifts.iter().flatten().enumerate())
                .map(|(index, shift)| (Item::Shift(index), self.shift_fault(shift, grid.as_ref())));
            let of_open = (0..).map(Item::Open).zip(open);
            let of_dated = (of_open.chain((0..).map(Item::Closed).zip(closed)))
                .map(|(item, &stretch)| (item, self.stretch_fault(stretch)));
            match of_shifts.chain(of_dated).find(|(_, cause)| cause.is_some()) {
                Some((item, cause)) => faults.add(place, Some(item), cause),
                None => faults.add(place, None, opening_fault(calendar, grid.as_ref())),
            }
        }
    }

    fn shift_fault(&self, shift: &Shift, grid: Option<&WeekGrid>) -> Option<Cause> {
        let &Shift { days, from_second, to_second } = shift;
        if !days.contains(&true) {
            return Some(("days", "the shift is on no day".into()));
        } else if from_second >= Shift::DAY_SECONDS {
            return Some(("from", "a shift begins before 24:00".into()));
        } else if to_second > Shift::DAY_SECONDS {
            return Some(("to", "a shift ends at 24:00 or before".into()));
        }
        let Some(grid) = grid else {
            let cause = "weekly shifts need time.origin, the date of time 0, and a time.unit \
                         such as minute";
            return Some(("shifts", cause.into()));
        };
        grid.stretches(shift).is_none().then(|| {
            let [from, to] = [from_second, to_second].map(Shift::clock);
            let (step, origin) = (self.time.length(1), self.time.moment(0));
            let cause = format!(
                "the shift from {from} to {to} is off the problem's grid, which has steps of \
                 {step} from {origin}; use a finer time.unit"
            );
            ("from", cause)
        })
    }

    pub(super) fn validate_setups(&self, faults: &mut Faults) {
        let mut families = HashSet::with_capacity(self.families.len());
        if let Some(name) = self.families.iter().find(|&name| !families.insert(name)) {
            let cause = ("families", format!("two families are named {name:?}"));
            faults.add(Place::Problem, None, Some(cause));
        }
        let mut cases = HashSet::with_capacity(self.setups.len());
        for (index, row) in self.setups.iter().enumerate() {
            let &Setup { machine, from, to, time } = row;
            let is_new = cases.insert((machine, from, to));
            let cause = index_fault("machine", machine, &self.machines)
                .or_else(|| index_fault("family", from.max(to), &self.families))
                .or_else(|| self.length_fault("time", time))
                .or_else(|| (!is_new).then(|| ("time", self.repeated_setup(row))));
            faults.add(Place::Setup(index), None, cause);
        }
    }

    fn repeated_setup(&self, row: &Setup) -> String {
        let [from, to] = [row.from, row.to]
            .map(|it| it.map_or("any family".into(), |it| format!("{:?}", self.families[it])));
        let name = |machine: usize| format!("{:?}", self.machines[machine].name);
        let machine = row.machine.map_or("all machines".into(), name);
        format!("another row already gives the setup from {from} to {to} on {machine}")
    }
}

fn opening_fault(calendar: &Calendar, grid: Option<&WeekGrid>) -> Option<Cause> {
    let cause = if calendar.shifts.is_none() && !calendar.open.is_empty() {
        "a calendar with no shifts is always open, so open adds nothing; to be open only then, \
         give it \"shifts\": []"
    } else if open_time_of(calendar, grid).next_open(-MOST_TICKS).is_none() {
        "the calendar never opens"
    } else {
        return None;
    };
    Some(("open", cause.into()))
}

#[inline]
pub(super) fn index_fault<T>(
    field: &'static str,
    index: Option<usize>,
    all: &[T],
) -> Option<Cause> {
    let index = index.filter(|&index| index >= all.len())?;
    Some((field, format!("there is no {field} number {index}")))
}
