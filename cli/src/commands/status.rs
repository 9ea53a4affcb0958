//! `status`: the farm's workers and runs, or one run's progress.

use std::io::{self, Write};

use clap::Args;
use serde_json::{Value, json};
use shopfarm_common::objective::Goal;
use shopfarm_common::run::{FarmStatus, Page, Progress, RunSummary};
use shopfarm_common::time::Time;
use shopfarm_formats::{StatisticsRecord, printable, spell_value, write_result_json};
use shopfarm_proto::Client;

use crate::arguments::ConnectionArguments;
use crate::failure::{Exit, Failure};
use crate::report::figures::{counted, seconds, whole};
use crate::report::{self, Table};
use crate::{progress, terminal};

const EXAMPLES: &str = "\
Examples:
  shopfarm status
  shopfarm status --limit 200 --json
  shopfarm status $run";

#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Status {
    /// The run to show
    run: Option<String>,
    /// How many runs to list, newest first; open runs are on the first page in any case
    #[arg(long, value_name = "N", conflicts_with = "run", value_parser = clap::value_parser!(u32).range(1..))]
    limit: Option<u32>,
    /// List the next page: give the `next_page` of the one before
    #[arg(long, value_name = "PAGE", conflicts_with = "run")]
    after: Option<String>,
    /// Print the answer, or the error, as one JSON value
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    connection: ConnectionArguments,
}

impl Status {
    pub async fn run(self) -> Result<Exit, Failure> {
        let client = self.connection.connect().await?;
        if let Some(run) = &self.run {
            show_run(&client, run, self.json).await?;
            return Ok(Exit::Success);
        }
        let farm =
            client.status(&Page { size: self.limit.unwrap_or(0), after: self.after }).await?;
        if self.json {
            let runs: Vec<_> = farm.runs.iter().map(run_json).collect();
            terminal::print_json(
                &json!({"workers": farm.workers, "runs": runs, "next_page": farm.next_page}),
            )?;
        } else {
            terminal::print(|out| write_farm(out, &farm))?;
        }
        Ok(Exit::Success)
    }
}

async fn show_run(client: &Client, run: &str, json: bool) -> Result<(), Failure> {
    let progress = client.progress(run).await?;
    if progress.summary.status.has_ended() {
        let (problem, result) = (client.problem(run).await?, client.wait(run, |_| {}).await?);
        return terminal::print(|out| match json {
            true => write_result_json(&problem, &result, out),
            false => report::write_result(out, &problem, &result, &[]),
        });
    }
    if !json {
        return terminal::print(|out| write_open_run(out, &progress));
    }
    let mut value = run_json(&progress.summary);
    value["threads"] = progress.threads.into();
    value["statistics"] = json!(StatisticsRecord::new(
        &progress.statistics,
        &progress.options,
        &progress.summary.time
    ));
    terminal::print_json(&value)
}

fn run_json(run: &RunSummary) -> Value {
    let number = |time: Option<Time>| serde_json::from_str::<Value>(&run.time.number(time?)).ok();
    let scored = |value| serde_json::from_str::<Value>(&run.goal.number(value, &run.time)).ok();
    let objective = run
        .goal
        .objective_name()
        .map(|name| json!({"name": name, "value": run.value.and_then(scored)}));
    json!({
        "run": run.run,
        "status": run.status,
        "name": run.name,
        "jobs": run.jobs,
        "machines": run.machines,
        "operations": run.operations,
        "submitted": submitted(run),
        "elapsed_seconds": run.elapsed.as_secs_f64(),
        "attempts": run.attempts,
        "makespan": number(run.makespan),
        "objective": objective,
        "lower_bound": run.lower_bound.and_then(scored),
        "max_lateness": number(run.max_lateness),
    })
}

fn submitted(run: &RunSummary) -> String {
    let moment = jiff::Timestamp::from_second((run.submitted_unix_ms / 1000).cast_signed());
    moment.map(|moment| moment.to_string()).unwrap_or_default()
}

fn write_open_run(out: &mut impl Write, progress: &Progress) -> io::Result<()> {
    let run = &progress.summary;
    let state = match progress.workers {
        0 => "waiting for workers".to_owned(),
        _ => format!("{}; {}", counted(progress.threads, "thread"), progress::news(progress)),
    };
    writeln!(out, "{}", printable(&format!("run {} is {}: {state}", run.run, run.status.name())))?;
    report::write_statistics(out, &progress.statistics.summary(&progress.options))
}

fn write_farm(out: &mut impl Write, farm: &FarmStatus) -> io::Result<()> {
    let mut workers = Table::new(1, ["worker", "threads", "busy"]);
    for worker in &farm.workers {
        workers.row([worker.name.clone(), whole(worker.threads.into()), whole(worker.busy.into())]);
    }
    match farm.workers.len() {
        0 => writeln!(out, "No workers are connected. Start one with `shopfarm worker`.\n")?,
        _ => writeln!(out, "{workers}")?,
    }
    let objective = |run: &RunSummary| {
        let name = run.goal.objective_name().filter(|_| run.goal != Goal::LeastMakespan)?;
        Some(format!("{name} {}", spell_value(run.goal, run.value?, &run.time)))
    };
    let has_objectives = farm.runs.iter().any(|run| objective(run).is_some());
    let header =
        ["run", "status", "name", "submitted", "operations", "time", "attempts", "makespan"];
    let mut runs = Table::new(4, header.into_iter().chain(has_objectives.then_some("objective")));
    for run in &farm.runs {
        let cells = [
            run.run.clone(),
            run.status.name().into(),
            run.name.clone().unwrap_or_default(),
            submitted(run),
            whole(run.operations),
            seconds(run.elapsed.as_secs_f64()),
            whole(run.attempts),
            run.makespan.map(|makespan| run.time.moment(makespan)).unwrap_or_default(),
        ];
        let last = has_objectives.then(|| objective(run).unwrap_or_default());
        runs.row(cells.into_iter().chain(last));
    }
    match farm.runs.len() {
        0 => writeln!(out, "No runs.")?,
        _ => write!(out, "{runs}")?,
    }
    match &farm.next_page {
        Some(page) => writeln!(out, "\nOlder runs: shopfarm status --after {}", printable(page)),
        None => Ok(()),
    }
}
