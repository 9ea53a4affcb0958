//! Jobs as lists of machine numbers and durations.

use crate::message::Log;
use crate::value::Decimal;

/// A job as these layouts give it.
pub struct Route {
    pub line: usize,
    /// A machine's number and a duration.
    pub steps: Vec<(usize, Decimal)>,
    /// The least and the greatest wait after each step, or nothing.
    pub lags: Vec<[Decimal; 2]>,
}

/// Checks machine numbers against their count, and shifts those that run from 1 to begin at 0.
pub fn renumber(routes: &mut [Route], machines: usize, log: &Log) {
    let used = || routes.iter().flat_map(|route| &route.steps).map(|&(machine, _)| machine);
    let first = usize::from(used().min() > Some(0) && used().max() >= Some(machines));
    for route in routes {
        for (machine, _) in &mut route.steps {
            if *machine - first >= machines {
                let cause =
                    format!("there is no machine {machine} among {machines} numbered from {first}");
                log.fault(&format!("line {}", route.line), cause);
            }
            *machine -= first;
        }
    }
}
