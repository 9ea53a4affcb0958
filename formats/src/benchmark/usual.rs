//! `jobs machines`, then a line of `machine duration` pairs for each job, and perhaps time lags.

use shopfarm_common::problem::MOST_OPERATIONS;

use super::lines::{Line, Lines, instance_name};
use super::route::{Route, renumber};
use crate::message::{InputError, Log};
use crate::options::Format;
use crate::value::Decimal;

pub(super) fn read(mut lines: Lines, layout: Format, log: &Log) -> Result<Vec<Route>, InputError> {
    let [jobs, machines] = lines.sizes(2, log)?;
    let mut room = 2 * (MOST_OPERATIONS + 1);
    let mut routes = Vec::new();
    for job in 1..=jobs {
        let line = lines.expect(|| format!("job {job} of {jobs}"), log)?;
        let numbers = line.numbers(&mut room, log)?;
        let closed = numbers.strip_suffix(&[Decimal::from(-1); 2]);
        room += closed.map_or(0, |_| 2);
        let (pairs, []) = closed.unwrap_or(&numbers).as_chunks() else {
            return Err(line.fatal("a job is pairs of machine and duration; one is short", log));
        };
        let step = |&[machine, duration]: &[_; 2]| Ok((line.machine(machine, log)?, duration));
        let steps = pairs.iter().map(step).collect::<Result<_, _>>()?;
        routes.push(Route::new(line.number, steps));
    }
    renumber(&mut routes, machines, log);

    let mut next = lines.find(|line| !line.text.starts_with("RES="));
    if let Some(first) =
        next.and_then(|line| Some(Line { text: line.text.strip_prefix("TL=")?, ..line }))
    {
        read_lags(first, &mut lines, &mut routes, log)?;
        next = lines.next();
    } else if layout == Format::TimeLags {
        return Err(log.fatal("", "no line after the jobs begins with TL="));
    }
    match next.filter(|&line| !line.text.starts_with('+') && instance_name(line).is_none()) {
        Some(line) => Err(line.is_past(jobs, log)),
        None => Ok(routes),
    }
}

fn read_lags(
    first: Line,
    lines: &mut Lines,
    routes: &mut [Route],
    log: &Log,
) -> Result<(), InputError> {
    let mut first = Some(first).filter(|line| !line.text.is_empty());
    let mut room = 2 * MOST_OPERATIONS;
    for (job, route) in (1..).zip(routes) {
        let next = || lines.expect(|| format!("the time lags of job {job}"), log);
        let line = first.take().map(Ok).unwrap_or_else(next)?;
        let (numbers, steps) = (line.numbers(&mut room, log)?, route.steps.len());
        if numbers.len() != 2 * steps {
            let cause = format!("job {job} needs a pair of lags for each of its {steps} steps");
            return Err(line.fatal(cause, log));
        }
        route.lags = numbers.as_chunks().0.to_vec();
    }
    Ok(())
}
