//! Jobs as lists of machine numbers and durations.

use foldhash::HashSet;

use crate::message::Log;
use crate::value::Decimal;

/// A job as these layouts give it. Jobs and steps count from 0, and lists go step by step.
pub struct Route {
    pub line: usize,
    /// A machine's number and a duration.
    pub steps: Vec<(usize, Decimal)>,
    /// The least and the greatest wait after each step, or nothing.
    pub lags: Vec<[Decimal; 2]>,
    /// A step, and a further machine and duration for it.
    pub alternatives: Vec<(usize, (usize, Decimal))>,
    /// A step, and the job and step that must end before it.
    pub links: Vec<(usize, (usize, usize))>,
}

impl Route {
    pub fn new(line: usize, steps: Vec<(usize, Decimal)>) -> Self {
        Self { line, steps, lags: Vec::new(), alternatives: Vec::new(), links: Vec::new() }
    }

    pub fn add_step(&mut self, alternatives: &[(usize, Decimal)]) {
        let step = self.steps.len();
        self.steps.extend(alternatives.first());
        self.alternatives.extend(alternatives.iter().skip(1).map(|&other| (step, other)));
    }

    pub fn machines(&self) -> impl Iterator<Item = usize> {
        let others = self.alternatives.iter().map(|(_, other)| other);
        self.steps.iter().chain(others).map(|&(machine, _)| machine)
    }

    pub fn has_repeated_alternative(&self) -> bool {
        let mut others = HashSet::default();
        self.alternatives.iter().any(|&(step, (machine, _))| {
            machine == self.steps[step].0 || !others.insert((step, machine))
        })
    }

    pub fn visits_each_once(&self, machines: usize) -> bool {
        let mut visited: Vec<usize> = self.machines().collect();
        visited.sort_unstable();
        visited.into_iter().eq(0..machines)
    }
}

/// Checks machine numbers against their count, and shifts those that run from 1 to begin at 0.
pub fn renumber(routes: &mut [Route], machines: usize, log: &Log) {
    let used = || routes.iter().flat_map(Route::machines);
    let first = usize::from(used().min() > Some(0) && used().max() >= Some(machines));
    renumber_from(first, routes, machines, log);
}

/// No machine's number is below `first`.
pub fn renumber_from(first: usize, routes: &mut [Route], machines: usize, log: &Log) {
    for route in routes {
        let others = route.alternatives.iter_mut().map(|(_, other)| other);
        for (machine, _) in route.steps.iter_mut().chain(others) {
            if *machine - first >= machines && !log.is_full() {
                let cause =
                    format!("there is no machine {machine} among {machines} numbered from {first}");
                log.fault(&format!("line {}", route.line), cause);
            }
            *machine -= first;
        }
    }
}
