//! Sizes, seeds and bounds; `Times` and a matrix; `Machines` and a matrix.

use shopfarm_common::problem::MOST_OPERATIONS;

use super::lines::{Line, Lines};
use super::route::{Route, renumber};
use crate::message::{InputError, Log};
use crate::value::Decimal;

pub(super) fn read(mut lines: Lines, log: &Log) -> Result<Vec<Route>, InputError> {
    let sizes @ [_, machines] = lines.sizes(6, log)?;
    let times = matrix(&mut lines, "Times", sizes, log)?;
    let mut routes = Vec::new();
    for ((_, times), (line, numbers)) in
        times.into_iter().zip(matrix(&mut lines, "Machines", sizes, log)?)
    {
        let step = |(machine, duration)| Ok((line.machine(machine, log)?, duration));
        let steps = numbers.into_iter().zip(times).map(step).collect::<Result<_, _>>()?;
        routes.push(Route::new(line.number, steps));
    }
    renumber(&mut routes, machines, log);
    Ok(routes)
}

fn matrix<'a>(
    lines: &mut Lines<'a>,
    caption: &str,
    [jobs, machines]: [usize; 2],
    log: &Log,
) -> Result<Vec<(Line<'a>, Vec<Decimal>)>, InputError> {
    let line = lines.expect(|| format!("the line {caption:?}"), log)?;
    if !line.is(caption) {
        return Err(line.fatal(format!("the line {caption:?} is expected here"), log));
    }
    let mut room = MOST_OPERATIONS;
    let row = |job| {
        let line = lines.expect(|| format!("row {job} of {caption}"), log)?;
        Ok((line, line.row(machines, &mut room, log)?))
    };
    (1..=jobs).map(row).collect()
}
