//! `jobs machines`, then a row of times for each job, which visits the machines in that order.

use shopfarm_common::problem::MOST_OPERATIONS;

use super::lines::Lines;
use super::route::Route;
use crate::message::{InputError, Log};

pub(super) fn read(mut lines: Lines, log: &Log) -> Result<Vec<Route>, InputError> {
    let [jobs, machines] = lines.sizes(2, log)?;
    let (mut routes, mut room) = (Vec::new(), MOST_OPERATIONS);
    for job in 1..=jobs {
        let line = lines.expect(|| format!("job {job} of {jobs}"), log)?;
        let times = line.row(machines, &mut room, log)?;
        routes.push(Route::new(line.number, times.into_iter().enumerate().collect()));
    }
    lines.next().map_or(Ok(routes), |line| Err(line.is_past(jobs, log)))
}
