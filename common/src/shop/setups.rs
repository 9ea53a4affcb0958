//! Which row of the setups holds between two families on a machine.

use foldhash::HashMap;

use crate::problem::{FamilyIndex, MachineIndex, Problem};
use crate::time::Time;

type Case = (Option<MachineIndex>, Option<FamilyIndex>, Option<FamilyIndex>);

#[derive(Default)]
pub(super) struct Setups {
    rows: HashMap<Case, Time>,
    /// By machine. These are empty if there are no rows.
    takes_general: Vec<bool>,
    longest: Vec<Time>,
}

impl Setups {
    pub fn new(problem: &Problem) -> Self {
        if problem.setups.is_empty() {
            return Self::default();
        }
        let takes_general = takes_general_setups(problem);
        let general = problem.setups.iter().filter(|row| row.machine.is_none());
        let general = general.map(|row| row.time).max().unwrap_or(0);
        let mut longest: Vec<Time> =
            takes_general.iter().map(|&takes| if takes { general } else { 0 }).collect();
        for (machine, row) in problem.setups.iter().filter_map(|row| Some((row.machine?, row))) {
            longest[machine] = longest[machine].max(row.time);
        }
        let rows = problem.setups.iter().map(|row| ((row.machine, row.from, row.to), row.time));
        Self { rows: rows.collect(), takes_general, longest }
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    #[inline]
    pub fn longest(&self, machine: MachineIndex) -> Time {
        self.longest.get(machine).copied().unwrap_or(0)
    }

    pub fn between(
        &self,
        machine: MachineIndex,
        from: Option<FamilyIndex>,
        to: Option<FamilyIndex>,
    ) -> Time {
        if self.longest(machine) == 0 {
            return 0;
        }
        let differ = from != to;
        // From the row that wins to the row that loses.
        let cases = [
            (from.is_some() && to.is_some(), from, to),
            (differ && to.is_some(), None, to),
            (differ && from.is_some(), from, None),
            (differ, None, None),
        ];
        let of_owner = |owner| {
            let mut fitting = cases.iter().filter(|&&(fits, ..)| fits);
            fitting.find_map(|&(_, from, to)| self.rows.get(&(owner, from, to)).copied())
        };
        let general = || self.takes_general[machine].then(|| of_owner(None)).flatten();
        of_owner(Some(machine)).or_else(general).unwrap_or(0)
    }
}

/// By machine, whether rows that name no machine are for it. They are not for crews and buffers.
pub(crate) fn takes_general_setups(problem: &Problem) -> Vec<bool> {
    let mut takes = vec![false; problem.machines.len()];
    if let Some(whole) = &problem.whole {
        takes.iter_mut().zip(&whole.takes_general_setups).for_each(|(own, its)| *own = *its);
        return takes;
    }
    for alternative in problem.operations().flat_map(|operation| operation.alternatives()) {
        takes[alternative.machine] |= alternative.duration > 0;
    }
    for need in problem.operations().flat_map(|operation| &operation.rules.needs) {
        takes[need.machine] = false;
    }
    takes
}
