//! FJSPLIB: `jobs machines` and perhaps a third number. Then for each job its number of operations,
//! and for each of these a count and that many `machine duration` pairs.

use shopfarm_common::problem::Limit;

use super::lines::Lines;
use super::numbers::Numbers;
use super::route::{Route, renumber_from};
use crate::message::{InputError, Log};

pub(super) struct Flexible {
    pub routes: Vec<Route>,
    /// Every job ends where a line does.
    pub keeps_to_lines: bool,
}

pub(super) fn read(mut lines: Lines, log: &Log) -> Result<Flexible, InputError> {
    let [jobs, machines] = lines.sizes(3, log)?;
    let mut numbers = Numbers::new(lines, log);
    let (mut routes, mut keeps_to_lines, mut operations) = (Vec::new(), true, 0_usize);
    for job in 1..=jobs {
        let steps =
            numbers.whole(&format!("the number of operations of job {job} of {jobs}"), 1)?;
        operations = operations.saturating_add(steps);
        numbers.check(operations, Limit::OPERATIONS)?;
        let mut route = Route::new(numbers.line.number, Vec::new());
        for _ in 0..steps {
            route.add_step(&numbers.alternatives()?);
        }
        routes.push(route);
        keeps_to_lines &= numbers.is_at_line_end();
    }
    numbers.end(format!("{jobs} jobs"))?;
    // Some files declare more machines than they use, so the greatest number tells nothing.
    let first = usize::from(routes.iter().flat_map(Route::machines).all(|machine| machine > 0));
    renumber_from(first, &mut routes, machines, log);
    Ok(Flexible { routes, keeps_to_lines })
}
