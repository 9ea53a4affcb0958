//! One machine's setups, between the families that may come to it.

use std::sync::Arc;

use shopfarm_common::problem::{FamilyIndex, MachineIndex};
use shopfarm_common::shop::Shop;
use shopfarm_common::time::Time;

/// A place among a machine's own families.
pub(crate) type Family = u32;

/// What a unit is set up for when nothing came before and the machine states no family.
pub(crate) const ANY_FAMILY: Family = Family::MAX;

pub(crate) struct Setups {
    /// Rising.
    families: Vec<Option<FamilyIndex>>,
    /// Row by row, unless that would be too large.
    times: Vec<Time>,
    shop: Arc<Shop>,
    machine: MachineIndex,
}

impl Setups {
    /// `room` is how many more times may be written out.
    pub fn new(
        shop: &Arc<Shop>,
        machine: MachineIndex,
        mut families: Vec<Option<FamilyIndex>>,
        room: &mut usize,
    ) -> Self {
        families.sort_unstable();
        families.dedup();
        let mut times = Vec::new();
        if let Some(left) = room.checked_sub(families.len().pow(2)) {
            *room = left;
            for &from in &families {
                times.extend(families.iter().map(|&to| shop.setup(machine, from, to)));
            }
        }
        Self { families, times, shop: shop.clone(), machine }
    }

    pub fn family(&self, family: Option<FamilyIndex>) -> Family {
        self.families.partition_point(|&other| other < family) as Family
    }

    /// In the machine's open time. There is none to or from [`ANY_FAMILY`].
    #[inline]
    pub fn between(&self, from: Family, to: Family) -> Time {
        if from == ANY_FAMILY || to == ANY_FAMILY {
            return 0;
        }
        let (from, to) = (from as usize, to as usize);
        match self.times.get(from * self.families.len() + to) {
            Some(&time) => time,
            None => self.look_up(from, to),
        }
    }

    #[cold]
    fn look_up(&self, from: usize, to: usize) -> Time {
        self.shop.setup(self.machine, self.families[from], self.families[to])
    }
}
