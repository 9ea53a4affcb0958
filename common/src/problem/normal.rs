//! One form for what a file can say in several ways, so that it has one hash and one answer.

use std::cmp::Reverse;

use super::{Machine, MachineIndex, Problem};

impl Problem {
    /// Every reader does this to a valid problem.
    ///
    /// Machines are numbered as the jobs first use them. The others follow by name, but for those
    /// of which nothing is said. Needs and links are sorted, and idle maxima dropped.
    pub fn normalise(&mut self) {
        let operations = self.jobs.iter_mut().flat_map(|job| &mut job.operations);
        for operation in operations.filter(|it| !it.is_plain()) {
            let rules = &mut *operation.rules;
            rules.needs.sort_by_key(|need| &self.machines[need.machine].name);
            rules.after.sort_by_key(|link| (link.job, link.operation, Reverse(link.min_wait)));
            rules.after.dedup_by_key(|link| (link.job, link.operation));
        }
        self.renumber_machines(&self.machine_order());
        self.drop_idle_maxima();
    }

    fn machine_order(&self) -> Vec<MachineIndex> {
        let mut is_placed = vec![false; self.machines.len()];
        let mut is_new = |&machine: &usize| !std::mem::replace(&mut is_placed[machine], true);
        let mut order: Vec<_> =
            self.operations().flat_map(|it| it.machines()).filter(&mut is_new).collect();
        let used = order.len();
        let described = (0..self.machines.len()).filter(|&it| !self.machines[it].is_plain());
        let with_setups = self.setups.iter().filter_map(|row| row.machine);
        order.extend(described.chain(with_setups).filter(is_new));
        order[used..].sort_by_key(|&machine| &self.machines[machine].name);
        order
    }

    fn renumber_machines(&mut self, order: &[MachineIndex]) {
        let mut numbers = vec![0; self.machines.len()];
        order.iter().enumerate().for_each(|(new, &old)| numbers[old] = new);
        let take = |&old: &usize| std::mem::replace(&mut self.machines[old], Machine::from(""));
        self.machines = order.iter().map(take).collect();
        for machine in self.setups.iter_mut().filter_map(|row| row.machine.as_mut()) {
            *machine = numbers[*machine];
        }
        for operation in self.jobs.iter_mut().flat_map(|job| &mut job.operations) {
            operation.change_alternatives(|it| it.machine = numbers[it.machine]);
            if !operation.rules.needs.is_empty() {
                operation.rules.needs.iter_mut().for_each(|it| it.machine = numbers[it.machine]);
            }
        }
    }
}
