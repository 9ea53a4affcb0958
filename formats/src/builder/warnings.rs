//! Points out what a valid problem says to no effect, as that is often a typing error.

use shopfarm_common::problem::Place;

use super::Builder;
use crate::message::{counted, quoted};
use crate::names::{nearest_name, warn_of_look_alikes};

/// Of each kind.
const MOST_WARNINGS: usize = 10;

impl Builder<'_> {
    pub(super) fn warn_of_what_is_unused(&self) {
        self.warn_of_unused_machines();
        self.warn_of_unused_calendars();
        let problem = &self.problem;
        if problem.setups.is_empty() {
            return;
        }
        if problem.operations().all(|operation| operation.rules.family.is_none()) {
            let text = "there are setups, but no job or operation has a family";
            self.log.warn(&self.place(Place::Setup(0), None, None), text);
        }
        warn_of_look_alikes("families", problem.families.iter().map(|name| &**name), self.log);
    }

    fn warn_of_unused_machines(&self) {
        let machines = &self.problem.machines;
        let mut is_used = vec![false; machines.len()];
        self.problem.operations().flat_map(|it| it.machines()).for_each(|it| is_used[it] = true);
        let mut unused = (0..machines.len()).filter(|&index| !is_used[index]);
        for index in unused.by_ref().take(MOST_WARNINGS) {
            let used = machines.iter().zip(&is_used).filter(|(_, is_used)| **is_used);
            let name = &machines[index].name;
            let nearest = nearest_name(name, used.map(|(it, _)| &*it.name)).unwrap_or_default();
            let row = || self.problem.setups.iter().position(|row| row.machine == Some(index));
            let mark = (self.marks.find(Place::Machine(index), None))
                .or_else(|| Some(self.marks.setups[row()?]));
            let (name, nearest) = (quoted(name), quoted(nearest));
            self.log.warn(
                &mark.map(|mark| (self.locate)(mark, None)).unwrap_or_default(),
                format!("no operation uses machine {name}; the nearest name in use is {nearest}"),
            );
        }
        if let more @ 1.. = unused.count() {
            self.log.warn("", format!("no operation uses {}", counted(more, "further machine")));
        }
    }

    /// A table may hold more calendars than today's orders need, so one in use is enough.
    fn warn_of_unused_calendars(&self) {
        let problem = &self.problem;
        if !problem.calendars.is_empty() && problem.machines.iter().all(|it| it.calendar.is_none())
        {
            let text = "no machine has a calendar; name one on each machine, or one as the default";
            self.log.warn(&self.place(Place::Calendar(0), None, None), text);
        }
    }
}
