//! Names on the wire, as places in a problem's lists.

use std::collections::HashMap;

use shopfarm_common::problem::{FamilyIndex, MachineIndex, Problem};

/// Numbers the names that are listed, and then the others as they are first met.
pub(super) struct Names {
    pub list: Vec<String>,
    places: HashMap<String, usize>,
}

impl Names {
    pub(super) fn new(list: Vec<String>) -> Self {
        Self { places: list.iter().cloned().zip(0..).collect(), list }
    }

    pub(super) fn place(&mut self, name: String) -> usize {
        *self.places.entry(name).or_insert_with_key(|name| {
            self.list.push(name.clone());
            self.list.len() - 1
        })
    }

    /// An empty name is a missing field, unless it is listed.
    pub(super) fn machine(&mut self, name: String) -> Result<usize, String> {
        if name.is_empty() && !self.places.contains_key(&name) {
            return Err("machine is missing".into());
        }
        Ok(self.place(name))
    }
}

pub(super) fn machine_name(problem: &Problem, machine: MachineIndex) -> String {
    problem.machines.get(machine).map(|it| it.name.clone()).unwrap_or_default()
}

pub(super) fn family_name(problem: &Problem, family: Option<FamilyIndex>) -> Option<String> {
    problem.families.get(family?).cloned()
}
