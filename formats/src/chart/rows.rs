//! The rows of the view by machine: one for each unit in use, and one for a crew's load.

use shopfarm_common::problem::MachineIndex;
use shopfarm_common::schedule::Entry;
use shopfarm_common::time::Time;

use super::content::Chart;
use crate::shown::Holding;

pub struct Row<'a> {
    pub machine: MachineIndex,
    /// What follows the machine's name: its unit, or a crew's size.
    pub suffix: String,
    /// In order of time.
    pub bars: Vec<&'a Entry<'a>>,
    /// Of a crew: each moment at which the units in use change, and how many they then are.
    pub load: Vec<(Time, i64)>,
}

/// Machines by name. Those of a conflict outlast the limit. Also says how many machines have a row.
pub fn machine_rows<'a>(chart: &'a Chart, most: usize) -> (Vec<Row<'a>>, usize) {
    let mut rows = Vec::new();
    for (machine, holdings) in chart.shown.by_machine() {
        let capacity = chart.problem.machines[machine].capacity;
        let row = |suffix, bars, load| Row { machine, suffix, bars, load };
        let own = holdings.iter().filter(|it| it.needed_units.is_none()).map(|it| it.entry);
        let mut own: Vec<_> = own.collect();
        if own.len() < holdings.len() {
            rows.push(row(format!(" ({capacity})"), Vec::new(), load(&holdings)));
        } else if own.is_empty() {
            rows.push(row(String::new(), Vec::new(), Vec::new()));
        }
        // An operation of length 0 has no unit, and is drawn on the first.
        let unit = |entry: &Entry| entry.unit.unwrap_or(1);
        own.sort_by_key(|entry| unit(entry));
        for bars in own.chunk_by(|one, other| unit(one) == unit(other)) {
            let suffix = if capacity > 1 { format!(" #{}", unit(bars[0])) } else { String::new() };
            rows.push(row(suffix, bars.to_vec(), Vec::new()));
        }
    }
    if rows.len() > most {
        rows.sort_by_key(|row| !chart.conflict_machines[row.machine]);
        rows.truncate(most);
    }
    let machines = rows.chunk_by(|one, other| one.machine == other.machine).count();
    (rows, machines)
}

fn load(holdings: &[Holding]) -> Vec<(Time, i64)> {
    let changes = holdings.iter().flat_map(|it| {
        let (span, units) = (it.entry.span, i64::from(it.units()));
        [(span.start, units), (span.end, -units)]
    });
    let mut changes: Vec<_> = changes.collect();
    changes.sort_unstable();
    let mut in_use = 0;
    let level = |together: &[(Time, i64)]| {
        in_use += together.iter().map(|&(_, change)| change).sum::<i64>();
        (together[0].0, in_use)
    };
    changes.chunk_by(|one, other| one.0 == other.0).map(level).collect()
}
