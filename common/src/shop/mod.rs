//! What a problem's calendars and setup rows mean for each machine.

mod setups;
mod shifts;

use foldhash::HashMap;

use self::setups::Setups;
pub(crate) use self::setups::takes_general_setups;
pub use self::shifts::WeekGrid;
use crate::open_time::OpenTime;
use crate::problem::{
    Calendar, CalendarIndex, FamilyIndex, MachineIndex, MaxDuration, Need, Problem, Stretch,
};
use crate::time::Time;

/// A place in [`Shop::open_times`]. The first is always open.
pub type OpenTimeIndex = usize;

/// Made from a problem whose indices and times are in range. A plain one costs next to nothing.
pub struct Shop {
    open_times: Vec<OpenTime>,
    /// By machine. Empty if none is ever closed.
    of_machine: Vec<OpenTimeIndex>,
    /// The intersection of two, for an operation with needs.
    of_pair: HashMap<[OpenTimeIndex; 2], OpenTimeIndex>,
    week: Option<Time>,
    setups: Setups,
}

impl Shop {
    pub fn new(problem: &Problem) -> Self {
        let has_shifts = |it: &Calendar| it.shifts.as_ref().is_some_and(|all| !all.is_empty());
        let grid = problem.calendars.iter().any(has_shifts).then(|| WeekGrid::new(&problem.time));
        let grid = grid.flatten();
        let mut shop = Self {
            open_times: vec![OpenTime::always()],
            of_machine: Vec::new(),
            of_pair: HashMap::default(),
            week: grid.as_ref().map(WeekGrid::week),
            setups: Setups::new(problem),
        };
        if problem.machines.iter().any(|it| it.calendar.is_some() || !it.closed.is_empty()) {
            shop.open_machines(problem, grid.as_ref());
            shop.open_needs(problem);
        }
        shop
    }

    fn open_machines(&mut self, problem: &Problem, grid: Option<&WeekGrid>) {
        let calendars: Vec<_> = problem.calendars.iter().map(|it| open_time_of(it, grid)).collect();
        let mut known: HashMap<(Option<CalendarIndex>, &[Stretch]), OpenTimeIndex> =
            HashMap::default();
        for machine in &problem.machines {
            let index = *known.entry((machine.calendar, &machine.closed)).or_insert_with(|| {
                let own = OpenTime::except(&machine.closed);
                self.add(machine.calendar.map(|it| calendars[it].intersection(&own)).unwrap_or(own))
            });
            self.of_machine.push(index);
        }
    }

    fn open_needs(&mut self, problem: &Problem) {
        for operation in problem.operations().filter(|it| !it.rules.needs.is_empty()) {
            for alternative in operation.alternatives() {
                let mut index = self.of_machine[alternative.machine];
                for need in &operation.rules.needs {
                    let other = self.of_machine[need.machine];
                    index = self.known_intersection(index, other).unwrap_or_else(|| {
                        let both =
                            self.add(self.open_times[index].intersection(&self.open_times[other]));
                        self.of_pair.insert([index, other], both);
                        both
                    });
                }
            }
        }
    }

    fn add(&mut self, open_time: OpenTime) -> OpenTimeIndex {
        if open_time.is_always() {
            return 0;
        }
        self.open_times.push(open_time);
        self.open_times.len() - 1
    }

    fn known_intersection(
        &self,
        one: OpenTimeIndex,
        other: OpenTimeIndex,
    ) -> Option<OpenTimeIndex> {
        if one == 0 || other == 0 || one == other {
            return Some(one.max(other));
        }
        self.of_pair.get(&[one, other]).copied()
    }

    /// Whether nothing is ever closed, and there are no setup rows.
    pub fn is_plain(&self) -> bool {
        self.open_times.len() == 1 && self.setups.is_empty()
    }

    /// In ticks, if some calendar has weekly shifts.
    pub fn week(&self) -> Option<Time> {
        self.week
    }

    pub fn open_times(&self) -> &[OpenTime] {
        &self.open_times
    }

    /// Of an operation of the problem on one of its alternatives, or of a machine with no needs.
    #[inline]
    pub fn open_time_index(&self, machine: MachineIndex, needs: &[Need]) -> OpenTimeIndex {
        let Some(&own) = self.of_machine.get(machine) else { return 0 };
        needs.iter().fold(own, |index, need| {
            let both = self.known_intersection(index, self.of_machine[need.machine]);
            both.expect("every operation's machines were intersected")
        })
    }

    #[inline]
    pub fn open_time(&self, machine: MachineIndex) -> &OpenTime {
        self.working_time(machine, &[])
    }

    /// When an operation of the problem can work: while its machine and all its needs are open.
    #[inline]
    pub fn working_time(&self, machine: MachineIndex, needs: &[Need]) -> &OpenTime {
        &self.open_times[self.open_time_index(machine, needs)]
    }

    /// Between two operations that follow each other directly on one unit.
    pub fn setup(
        &self,
        machine: MachineIndex,
        from: Option<FamilyIndex>,
        to: Option<FamilyIndex>,
    ) -> Time {
        self.setups.between(machine, from, to)
    }

    /// Of the rows that apply to the machine.
    #[inline]
    pub fn longest_setup(&self, machine: MachineIndex) -> Time {
        self.setups.longest(machine)
    }

    #[inline]
    pub fn has_setups(&self, machine: MachineIndex) -> bool {
        self.longest_setup(machine) > 0
    }
}

/// Weekly shifts are left out if there is no grid, or if they do not lie on it.
pub fn open_time_of(calendar: &Calendar, grid: Option<&WeekGrid>) -> OpenTime {
    let Calendar { name: _, shifts, open, closed } = calendar;
    let Some(shifts) = shifts else { return OpenTime::except(closed) };
    let weekly = shifts.iter().filter_map(|shift| grid?.stretches(shift)).flatten();
    OpenTime::weekly(grid.map_or(1, WeekGrid::week), weekly, open)
        .intersection(&OpenTime::except(closed))
}

impl Problem {
    /// Drops each `max_duration` that equals its duration where the operation cannot pause, as it
    /// says nothing there. Every reader does this to a valid problem, so that all give one hash.
    pub fn drop_idle_maxima(&mut self) {
        let shop = Shop::new(self);
        for operation in self.jobs.iter_mut().flat_map(|job| &mut job.operations) {
            let needs = operation.rules.needs.clone();
            operation.change_alternatives(|it| {
                if it.max_duration == MaxDuration::AtMost(it.duration)
                    && (it.duration == 0 || shop.working_time(it.machine, &needs).is_always())
                {
                    it.max_duration = MaxDuration::Unstated;
                }
            });
        }
    }
}
