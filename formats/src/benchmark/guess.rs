//! Tells apart the layouts that all begin with a line of sizes.

use super::lines::Lines;
use super::route::Route;
use super::{assembly, flexible, flow_shop, usual};
use crate::message::{InputError, Log};
use crate::options::Format;

pub(super) fn read(lines: Lines, log: &Log) -> Result<Vec<Route>, InputError> {
    if trial(log, |log| flow_shop::read(lines.clone(), log)).is_some() {
        let text = "each row has as many numbers as there are machines; if they are the times of \
                    a flow shop, give --format flowshop";
        log.warn_of_cause("", text);
    }
    let is_named_flexible = log.file().to_ascii_lowercase().ends_with(".fjs");
    let as_usual = || trial(log, |log| usual::read(lines.clone(), Format::Usual, log));
    let is_job_shop = |routes: &Vec<Route>| {
        let sizes = trial(log, |log| lines.clone().sizes(2, log));
        sizes.is_some_and(|[_, machines]| routes.iter().all(|it| it.visits_each_once(machines)))
    };
    let as_flexible = trial(log, |log| flexible::read(lines.clone(), log));
    if let Some(flexible) =
        as_flexible.filter(|it| !it.routes.iter().any(Route::has_repeated_alternative))
    {
        return Ok(match as_usual().filter(|_| !is_named_flexible) {
            Some(routes) if is_job_shop(&routes) || !flexible.keeps_to_lines => routes,
            Some(_) => {
                log.note("", "read as a flexible job shop; --format usual reads it as a plain one");
                flexible.routes
            }
            None => flexible.routes,
        });
    }
    let [sizes, next] = [0, 1].map(|n| lines.clone().nth(n).map(|it| it.words().take(4).count()));
    if sizes == Some(3) {
        if let Some(routes) = trial(log, |log| assembly::read(lines.clone(), log)) {
            return Ok(routes);
        }
        let is_assembly = next == Some(2) && !is_named_flexible;
        let layout = if is_assembly { "assembly" } else { "flexible" };
        let place = format!("line {}", lines.clone().next().map_or(1, |line| line.number));
        log.warn_of_cause(&place, format!("three sizes are read as --format {layout}"));
        if is_assembly {
            return assembly::read(lines, log);
        }
    } else if !is_named_flexible {
        return usual::read(lines, Format::Usual, log);
    } else if let Some(routes) = as_usual().filter(is_job_shop) {
        return Ok(routes);
    }
    flexible::read(lines, log).map(|flexible| flexible.routes)
}

/// What a reading gives if it finds no fault. Nothing of it is logged.
fn trial<T>(log: &Log, read: impl FnOnce(&Log) -> Result<T, InputError>) -> Option<T> {
    let log = log.fresh();
    read(&log).ok().filter(|_| log.stop_on_faults().is_ok())
}
