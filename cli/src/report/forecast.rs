//! The forecast as a table.

use std::collections::BTreeSet;
use std::io::{self, Write};

use shopfarm_common::attempt::Outcome;
use shopfarm_common::statistics::{FORECAST_THREADS, Forecast, Summary};

use super::figures::{counted, percent, seconds};
use super::table::Table;
use super::text::{write_heading, write_prose};

/// From fewer trials than this a forecast is only clutter, though `--json` has it all the same.
const FEWEST_TRIALS: u64 = 3;

pub fn write_forecast(out: &mut impl Write, summary: &Summary) -> io::Result<()> {
    let is_deterministic = summary.strategies.iter().all(|entry| entry.forecast.is_none());
    if is_deterministic || summary.outcomes.count(Outcome::Infeasible) > 0 {
        return Ok(());
    }
    let forecasts: Vec<_> = (summary.strategies.iter())
        .filter_map(|entry| Some((&entry.strategy, entry.forecast.as_ref()?)))
        .filter(|(_, forecast)| forecast.trials >= FEWEST_TRIALS)
        .collect();
    if forecasts.is_empty() {
        return writeln!(out, "Too few random attempts for a forecast; --keep-going runs more.");
    }
    write_heading(out, "Forecast: time to a schedule with every thread on one strategy")?;
    let threads = FORECAST_THREADS.map(|threads| counted(threads.into(), "thread"));
    let header =
        ["strategy, chance per attempt", "time"].map(String::from).into_iter().chain(threads);
    let mut table = Table::new(2, header);
    for (strategy, forecast) in &forecasts {
        let expected =
            forecast.times.iter().map(|on| time(on.expected_seconds, on.expected_seconds_low));
        table.row([(*strategy).clone(), "expected".into()].into_iter().chain(expected));
        let p95 = forecast.times.iter().map(|on| time(on.p95_seconds, on.p95_seconds_low));
        table.row([chance(forecast), "95% by".into()].into_iter().chain(p95));
    }
    write!(out, "{table}")?;
    let caveats: BTreeSet<_> =
        forecasts.iter().flat_map(|(_, forecast)| &forecast.caveats).collect();
    caveats.into_iter().try_for_each(|caveat| write_prose(out, caveat.sentence()))
}

fn chance(forecast: &Forecast) -> String {
    let chance = forecast.chance;
    match forecast.successes {
        0 => format!("  below {}", percent(chance.high)),
        _ => format!(
            "  {} ({} to {})",
            percent(chance.estimate),
            percent(chance.low),
            percent(chance.high)
        ),
    }
}

fn time(estimate: Option<f64>, least: f64) -> String {
    estimate.map_or_else(|| format!("> {}", seconds(least)), seconds)
}
