//! The files dropped on the page, with the form beside them, as a submission.

use std::fmt::Display;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use axum::body::HttpBody;
use axum::extract::Request;
use axum::http::StatusCode;
use serde::Deserialize;
use shopfarm_common::objective::Goal;
use shopfarm_common::options::RunOptions;
use shopfarm_common::run::Submission;
use shopfarm_formats::{
    MOST_FILE_BYTES, ReadOptions, Source, apply_mapping, goal_named, read_problem, read_target,
};
use tokio_stream::StreamExt;

use super::refusal::Refusal;

/// A stalled upload gives up its turn after this long.
const PATIENCE: Duration = Duration::from_secs(30);
const MOST_TITLE_CHARACTERS: usize = 200;

/// Named as the options of `submit`.
#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(super) struct Form {
    file: String,
    /// Where the body holds several files: each one's name and size, as a list in JSON.
    parts: Option<String>,
    time_limit: Option<String>,
    minimize: Option<String>,
    target: Option<String>,
    patience: Option<String>,
    strategy: Option<String>,
    seed: Option<String>,
    deadline: Option<String>,
    instance: Option<String>,
    unit: Option<String>,
    origin: Option<String>,
    date_order: Option<String>,
    decimal: Option<String>,
    encoding: Option<String>,
    times: Option<String>,
    repeats: Option<String>,
    priority: Option<String>,
    machine_lists: Option<String>,
    /// These two have one to a line.
    column: Option<String>,
    table: Option<String>,
}

pub(super) async fn receive(request: Request) -> Result<Vec<u8>, Refusal> {
    let too_large = || {
        let message = format!("the file is larger than the limit of {} MiB", MOST_FILE_BYTES >> 20);
        Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, message)
    };
    if request.body().size_hint().lower() > MOST_FILE_BYTES as u64 {
        return Err(too_large());
    }
    let broken = || Refusal::new(StatusCode::BAD_REQUEST, "the upload broke off");
    let (mut chunks, mut bytes) = (request.into_body().into_data_stream(), Vec::new());
    while let Some(chunk) =
        tokio::time::timeout(PATIENCE, chunks.next()).await.map_err(|_| broken())?
    {
        let chunk = chunk.map_err(|_| broken())?;
        if bytes.len() + chunk.len() > MOST_FILE_BYTES {
            return Err(too_large());
        }
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes)
}

impl Form {
    /// Also gives what the reader had to say.
    pub fn read(self, bytes: Vec<u8>) -> Result<(Submission, Vec<String>), String> {
        let defaults = RunOptions::default();
        let mut options = RunOptions {
            time_limit: self.time_limit.as_deref().map_or(Ok(defaults.time_limit), time_limit)?,
            patience: self.patience.as_deref().map(patience).transpose()?,
            strategies: parsed("strategy", self.strategy)?
                .map_or(defaults.strategies, |one| vec![one]),
            seed: parsed("seed", self.seed)?.unwrap_or(defaults.seed),
            ..defaults
        };
        let asked = self.minimize.as_deref().map_or(Ok(Goal::AnySchedule), goal_named)?;
        let mut reading = ReadOptions {
            columns: lines(self.column),
            tables: lines(self.table),
            times: parsed("times", self.times)?,
            repeats: parsed("repeats", self.repeats)?,
            priority: parsed("priority", self.priority)?,
            machine_lists: parsed("machine-lists", self.machine_lists)?,
            unit: parsed("unit", self.unit)?,
            date_order: parsed("date-order", self.date_order)?,
            decimal: parsed("decimal", self.decimal)?,
            deadline: self.deadline,
            instance: self.instance,
            origin: self.origin,
            encoding: self.encoding,
            ..ReadOptions::default()
        };
        let title = short(&self.file);
        let (mut files, mut notes) = (Vec::new(), Vec::new());
        for (name, bytes) in split(&title, self.parts, bytes)? {
            let file = Source::new(&name, bytes);
            if name.to_lowercase().ends_with(".toml") {
                notes.extend(apply_mapping(&file, &mut reading).map_err(|it| it.to_string())?);
            } else {
                files.push(file);
            }
        }
        if files.is_empty() {
            return Err("a mapping needs its tables; choose or drop them together with it".into());
        }
        let mut loaded =
            read_problem(&Source::several(files), &reading).map_err(|error| error.to_string())?;
        loaded.notes.splice(..0, notes);
        loaded.problem.name.get_or_insert(title);
        let (goal, note) = loaded.aim_at(asked);
        loaded.notes.extend(note);
        let target = self.target.map(|text| read_target(&text, goal, &loaded.problem.time));
        (options.goal, options.target) = (goal, target.transpose().map_err(|it| it.to_string())?);
        (options.deadline, options.instance) = (loaded.deadline, loaded.instance);
        options.read_with = loaded.read_with;
        let submission = Submission { problem: Arc::new(loaded.problem), options, start: None };
        Ok((submission, loaded.notes.iter().map(ToString::to_string).collect()))
    }
}

fn short(name: &str) -> String {
    name.chars().take(MOST_TITLE_CHARACTERS).collect()
}

fn lines(text: Option<String>) -> Vec<String> {
    let lines = text.iter().flat_map(|text| text.lines());
    lines.filter(|line| !line.trim().is_empty()).map(Into::into).collect()
}

/// Each file's name and bytes.
fn split(
    title: &str,
    parts: Option<String>,
    bytes: Vec<u8>,
) -> Result<Vec<(String, Vec<u8>)>, &'static str> {
    const MISFIT: &str = "the list of files does not fit the upload";
    let Some(parts) = parts else { return Ok(vec![(title.into(), bytes)]) };
    let parts: Vec<(String, usize)> = serde_json::from_str(&parts).map_err(|_| MISFIT)?;
    let (mut rest, mut files) = (&bytes[..], Vec::new());
    for (name, size) in parts {
        files.push((short(&name), rest.split_off(..size).ok_or(MISFIT)?.to_vec()));
    }
    if rest.is_empty() { Ok(files) } else { Err(MISFIT) }
}

fn parsed<T: FromStr<Err: Display>>(
    option: &str,
    text: Option<String>,
) -> Result<Option<T>, String> {
    text.map(|text| text.parse().map_err(|error| format!("--{option}: {error}"))).transpose()
}

fn time_limit(text: &str) -> Result<Option<Duration>, &'static str> {
    if text == "none" {
        return Ok(None);
    }
    seconds(text).map(Some).ok_or("the time limit is a number of seconds, or none")
}

fn patience(text: &str) -> Result<Duration, &'static str> {
    seconds(text).ok_or("the patience is a number of seconds")
}

fn seconds(text: &str) -> Option<Duration> {
    text.parse().ok().filter(|seconds| (1e-3..=1e8).contains(seconds)).map(Duration::from_secs_f64)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_run_records_how_its_upload_was_read() {
        let form = json!({"file": "a.csv", "unit": "h", "column": "job=Auftrag\n"});
        let form: Form = serde_json::from_value(form).unwrap();
        let (submission, _) = form.read(b"Auftrag,machine,duration\nA,saw,2".into()).unwrap();
        assert_eq!(submission.options.read_with, ["unit=hour", "column=job=Auftrag"]);
    }

    #[test]
    fn several_files_are_read_together_by_the_mapping_among_them() {
        let files = [
            ("orders.csv", "Order,Product,Qty\nA,stool,3\n"),
            ("export.toml", "times = 'per-piece'\n"),
            ("routing.csv", "Product,Machine,Minutes\nstool,saw,2\n"),
        ];
        let read = |extra: usize| {
            let parts = json!(files.map(|(name, text)| (name, text.len() + extra))).to_string();
            let form: Form = serde_json::from_value(json!({"file": "a", "parts": parts})).unwrap();
            form.read(files.map(|(_, text)| text).concat().into())
        };
        let (submission, notes) = read(0).unwrap();
        assert_eq!(submission.problem.jobs[0].operations[0].duration, 6);
        assert!(notes.concat().contains("\"orders.csv\": read as orders"), "{notes:?}");
        assert!(read(1).is_err());
    }
}
