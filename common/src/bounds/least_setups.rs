//! Setups that no order avoids. They hold without the triangle inequality.

use foldhash::HashMap;

use super::chain::ANY_TIME;
use crate::problem::{FamilyIndex, MachineIndex, Problem};
use crate::shop::Shop;
use crate::sorting::sort_in_pieces;
use crate::time::Time;

/// On a machine with more, pairs of families are not compared.
const MOST_FAMILIES: usize = 128;

#[derive(Clone, Copy)]
pub(super) struct LeastSetup {
    /// From any other family.
    pub entry: Time,
    /// No step of the family starts on the machine before then. `None` is never.
    pub first_start: Option<Time>,
}

pub(super) struct LeastSetups(HashMap<(MachineIndex, Option<FamilyIndex>), LeastSetup>);

impl LeastSetups {
    pub fn new<Stop>(
        problem: &Problem,
        shop: &Shop,
        spend: &mut impl FnMut(usize) -> Result<(), Stop>,
    ) -> Result<Self, Stop> {
        let mut cases = Vec::new();
        for operation in problem.operations().take_while(|_| !problem.setups.is_empty()) {
            let machines = operation.alternatives().map(|it| it.machine);
            cases.extend(
                machines.filter(|&it| shop.has_setups(it)).map(|it| (it, operation.rules.family)),
            );
        }
        sort_in_pieces(&mut cases, spend)?;
        cases.dedup();
        let (mut least, first_release) = (HashMap::default(), problem.first_release());
        for cases in cases.chunk_by(|one, other| one.0 == other.0) {
            let (machine, families) = (cases[0].0, || cases.iter().map(|&(_, family)| family));
            let first = problem.machines[machine].family;
            let exit =
                families().filter(|&to| to != first).map(|to| shop.setup(machine, first, to)).min();
            for family in families() {
                spend(50 * cases.len().min(MOST_FAMILIES))?;
                let others = families().filter(|&from| from != family);
                let entry = match cases.len() {
                    ..=MOST_FAMILIES => others.map(|from| shop.setup(machine, from, family)).min(),
                    _ => Some(0),
                };
                // A step of another family in between takes a tick at least.
                let bridged = exit.zip(entry).map_or(Time::MAX, |(exit, entry)| exit + 1 + entry);
                let setup = shop.setup(machine, first, family).min(bridged);
                let first_start = match first {
                    Some(_) => shop.open_time(machine).finish(first_release, setup),
                    None => Some(ANY_TIME),
                };
                least.insert(
                    (machine, family),
                    LeastSetup { entry: entry.unwrap_or(0), first_start },
                );
            }
        }
        Ok(Self(least))
    }

    pub fn of(&self, machine: MachineIndex, family: Option<FamilyIndex>) -> LeastSetup {
        let none = LeastSetup { entry: 0, first_start: Some(ANY_TIME) };
        self.0.get(&(machine, family)).copied().unwrap_or(none)
    }
}
