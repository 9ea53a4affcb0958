//! Holds a problem to its limits.

use foldhash::HashMap;

use crate::problem::{Calendar, Limit, Problem};
use crate::time::MOST_DECIMALS;

impl Problem {
    pub(super) fn size_fault(&self) -> Option<String> {
        if self.jobs.is_empty() {
            return Some("the problem has no jobs".into());
        } else if self.time.decimals > MOST_DECIMALS {
            return Some(format!("times have at most {MOST_DECIMALS} decimal places"));
        }
        let (mut alternatives, mut links) = (0, 0);
        for operation in self.operations() {
            alternatives += operation.rules.other_alternatives.len();
            links += operation.rules.after.len();
        }
        // A single capacity that is too large gets a fault with its place.
        let units = self.machines.iter().map(|it| Limit::CAPACITY.most.min(it.capacity as usize));
        let of_machines = self.machines.iter().map(|machine| machine.closed.len());
        let of_calendars = self.calendars.iter().map(|it| Size::of(it).stretches());
        let counts = [
            (Limit::OPERATIONS, self.operation_count()),
            (Limit::MACHINES, self.machines.len()),
            (Limit::ALTERNATIVES, alternatives),
            (Limit::LINKS, links),
            (Limit::UNITS, units.sum()),
            (Limit::FAMILIES, self.families.len()),
            (Limit::SETUPS, self.setups.len()),
            (Limit::CALENDARS, self.calendars.len()),
            (Limit::STRETCHES, of_calendars.chain(of_machines).sum()),
        ];
        let (Limit { most, of }, count) =
            counts.into_iter().find(|(it, count)| *count > it.most)?;
        Some(format!("the problem has {count} {of}; the limit is {most}"))
    }

    /// Counts what [`crate::shop::Shop`] would work out, before it does.
    pub(super) fn open_time_size_fault(&self) -> Option<String> {
        // Of each open time: always, then the calendars, then their combinations.
        let mut sizes: Vec<Size> =
            [Size::default()].into_iter().chain(self.calendars.iter().map(Size::of)).collect();
        let mut of_machine = Vec::with_capacity(self.machines.len());
        for machine in &self.machines {
            let calendar = machine.calendar.map_or(0, |index| index + 1);
            of_machine.push(if machine.closed.is_empty() { calendar } else { sizes.len() });
            if !machine.closed.is_empty() {
                sizes.push(sizes[calendar].and(Size { dated: machine.closed.len(), ..sizes[0] }));
            }
        }
        let limit = Limit::COMBINED_STRETCHES;
        let mut total: usize = sizes.iter().map(|size| size.stretches()).sum();
        if total == 0 {
            return None;
        }
        let mut of_pair = HashMap::default();
        for operation in self.operations().filter(|it| !it.rules.needs.is_empty()) {
            for alternative in operation.alternatives() {
                let mut own = of_machine[alternative.machine];
                for other in operation.rules.needs.iter().map(|need| of_machine[need.machine]) {
                    if sizes[own].stretches() == 0 {
                        own = other;
                    } else if sizes[other].stretches() > 0 && own != other {
                        own = *of_pair.entry([own, other]).or_insert_with(|| {
                            let both = sizes[own].and(sizes[other]);
                            total += both.stretches();
                            sizes.push(both);
                            sizes.len() - 1
                        });
                    }
                    if sizes[own].with_overtime > Limit::WITH_OVERTIME.most {
                        return Some(Limit::WITH_OVERTIME.refusal());
                    }
                }
                if total > limit.most {
                    return Some(limit.refusal());
                }
            }
        }
        (total > limit.most).then(|| limit.refusal())
    }
}

/// Of one calendar, or of several that are laid over each other.
#[derive(Clone, Copy, Default)]
struct Size {
    dated: usize,
    weekly: usize,
    /// How many have both shifts and `open`. Each doubles the kinds of week.
    with_overtime: usize,
}

impl Size {
    fn of(Calendar { name: _, shifts, open, closed }: &Calendar) -> Self {
        let days = shifts.iter().flatten().flat_map(|shift| shift.days);
        let weekly = days.filter(|&is_on| is_on).count();
        let with_overtime = usize::from(weekly > 0 && !open.is_empty());
        Self { dated: open.len() + closed.len(), weekly, with_overtime }
    }

    fn and(self, other: Self) -> Self {
        Self {
            dated: self.dated + other.dated,
            weekly: self.weekly + other.weekly,
            with_overtime: self.with_overtime + other.with_overtime,
        }
    }

    /// A single calendar's second kind of week is always open, and so has none.
    fn stretches(self) -> usize {
        self.dated + (self.weekly << self.with_overtime.saturating_sub(1))
    }
}
