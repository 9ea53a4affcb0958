//! The farm and its runs as the page shows them. Times are already in the user's words.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use shopfarm_common::run::{FarmStatus, Progress, RunSummary};
use shopfarm_common::statistics::Improvement;
use shopfarm_formats::{printable, spell_value};

const MOST_WORKERS: usize = 100;

/// `attempts` counts all that the farm has finished, and the page takes its rate.
pub(super) fn farm(status: &FarmStatus, attempts: u64) -> Value {
    let workers = &status.workers;
    json!({
        "workers": workers[..workers.len().min(MOST_WORKERS)],
        "worker_count": workers.len(),
        "threads": workers.iter().map(|worker| u64::from(worker.threads)).sum::<u64>(),
        "busy": workers.iter().map(|worker| u64::from(worker.busy)).sum::<u64>(),
        "attempts": attempts,
        "runs": status.runs.iter().map(listed).collect::<Vec<_>>(),
        "has_older_runs": status.next_page.is_some(),
    })
}

fn listed(summary: &RunSummary) -> Value {
    json!({
        "run": summary.run,
        "name": summary.name.as_deref().map(printable),
        "status": summary.status,
        "is_open": !summary.status.has_ended(),
        "jobs": summary.jobs,
        "machines": summary.machines,
        "operations": summary.operations,
        "submitted_unix_ms": summary.submitted_unix_ms,
    })
}

pub(super) fn progress(progress: &Progress) -> Value {
    let Progress { summary, options, workers, threads, explaining, statistics } = progress;
    let improvements: Vec<_> =
        statistics.improvements.0.iter().map(|it| plotted(it, summary)).collect();
    let statistics = statistics.summary(options);
    let forecasts = statistics.strategies.iter().filter_map(|strategy| strategy.forecast.as_ref());
    let caveats: BTreeSet<_> = forecasts.flat_map(|forecast| &forecast.caveats).collect();
    let time = &summary.time;
    let spelt = |value| spell_value(options.goal, value, time);
    json!({
        "summary": listed(summary),
        "time_limit_seconds": summary.time_limit.map(|limit| limit.as_secs_f64()),
        "makespan": summary.makespan.map(|ticks| time.moment(ticks)),
        "objective": options.goal.objective_name(),
        "value": summary.value.map(spelt),
        "lower_bound": summary.lower_bound.map(spelt),
        "target": options.target.map(spelt),
        "improvements": improvements,
        "max_lateness": summary.max_lateness.map(|ticks| time.length(ticks)),
        "workers": workers,
        "threads": threads,
        "explaining": explaining,
        "caveats": caveats.iter().map(|caveat| caveat.sentence()).collect::<Vec<_>>(),
        "statistics": statistics,
    })
}

/// Each value is a number to place it by, and the words for it.
fn plotted(improvement: &Improvement, summary: &RunSummary) -> Value {
    let point = |value| json!({"at": value as f64, "text": spell_value(summary.goal, value, &summary.time)});
    json!({
        "seconds": improvement.elapsed.as_secs_f64(),
        "value": point(improvement.value),
        "lower_bound": improvement.lower_bound.map(point),
    })
}
