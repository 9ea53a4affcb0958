//! The tables of attempts by strategy and by worker.

use std::cmp::Reverse;
use std::io::{self, Write};

use shopfarm_common::statistics::{Figures, Outcomes, Summary};

use super::figures::{counted, percent, rounded, seconds, whole};
use super::forecast::write_forecast;
use super::table::Table;
use super::text::write_heading;

const MOST_WORKERS: usize = 16;

pub fn write_statistics(out: &mut impl Write, summary: &Summary) -> io::Result<()> {
    let heading = format!(
        "Statistics: {} finished and {} cancelled in {}",
        counted(summary.attempts, "attempt"),
        whole(summary.cancelled),
        seconds(summary.elapsed_seconds),
    );
    write_heading(out, &heading)?;
    if summary.attempts == 0 {
        return Ok(());
    }
    let strategies = summary.strategies.iter().map(|entry| (&entry.strategy, &entry.figures));
    write!(out, "{}", table("strategy", &summary.outcomes, strategies))?;

    let mut workers: Vec<_> =
        summary.workers.iter().map(|entry| (&entry.worker, &entry.figures)).collect();
    let unlisted = workers.len().saturating_sub(MOST_WORKERS);
    if unlisted > 0 {
        workers.sort_by_key(|(_, figures)| Reverse(figures.attempts));
    }
    write!(
        out,
        "\n{}",
        table("worker", &summary.outcomes, workers.into_iter().take(MOST_WORKERS))
    )?;
    if unlisted > 0 {
        writeln!(out, "and {}; --json lists them all", counted(unlisted as u64, "more worker"))?;
    }
    writeln!(
        out,
        "p50, p99: time of an attempt. Medians: decisions, forced posts, reach of failed attempts."
    )?;
    write_forecast(out, summary)
}

/// Has a column for each outcome that occurred in the run.
fn table<'a>(
    subject: &str,
    outcomes: &Outcomes,
    rows: impl Iterator<Item = (&'a String, &'a Figures)>,
) -> Table {
    let outcomes = || outcomes.0.iter().map(|&(outcome, _)| outcome);
    let header = [subject].into_iter().chain(outcomes().map(|outcome| outcome.name()));
    let mut table =
        Table::new(1, header.chain(["per s", "p50", "p99", "decisions", "forced", "reach"]));
    for (name, figures) in rows {
        let counts = outcomes().map(|outcome| whole(figures.outcomes.count(outcome)));
        table.row([name.clone()].into_iter().chain(counts).chain([
            rounded(figures.attempts_per_second),
            seconds(figures.seconds.p50),
            seconds(figures.seconds.p99),
            whole(figures.decisions.p50 as u64),
            whole(figures.forced_posts.p50 as u64),
            figures.reach.map_or("-".into(), |reach| percent(reach.p50)),
        ]));
    }
    table
}
