//! Sample problems, and short ways to read and write them.
#![allow(clippy::unwrap_used, reason = "these helpers serve tests only")]

use shopfarm_common::options::RunOptions;
use shopfarm_common::problem::{Alternative, Job, Operation, Problem};
use shopfarm_common::result::{RunResult, Status};
use shopfarm_common::schedule::{Schedule, Span};
use shopfarm_formats::{
    Loaded, OutputFormat, ReadOptions, SavedResult, Source, apply_mapping, read_problem,
    write_problem_json,
};

pub const TABLE: &str = "\
job,machine,duration,max_duration,min_wait,max_wait,release,deadline
Gate,Fräse,10,14,,,0,95
Gate,Oven,25,,1,3,,
007,Fräse,8,unlimited,,,5,120
007,Oven,30,,,0,,
";

pub const DATED: &str = "\
Order;Step;Work Center;Processing Time;Release Date;Due Date
Gate;10;Saw;0:10;03.04.2027 22:00;
Gate;20;Oven;25:00;;06.04.2027
";

pub const JSON: &str = r#"{"name": "gates", "time": {"unit": "hour", "origin": "2027-01-18T06:00"},
 "jobs": [{"name": "A", "release": 1, "deadline": 20, "operations": [
   {"name": "cut", "machine": "saw", "duration": 1.5, "max_duration": 2},
   {"machine": "drill", "duration": 2, "min_wait": 0.25, "max_wait": 5}]},
  {"name": "B", "operations": [{"machine": "saw", "duration": 3, "max_duration": "unlimited"}]}]}"#;

pub const USUAL: &str = "2 2\n1 3 0 4\n0 5 1 6\n";

pub fn options(change: impl FnOnce(&mut ReadOptions)) -> ReadOptions {
    let mut options = ReadOptions::default();
    change(&mut options);
    options
}

pub fn try_load(file: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Loaded, String> {
    read_problem(&Source::new("in", file.as_ref().into()), options)
        .map_err(|error| error.to_string())
}

pub fn load_with(file: impl AsRef<[u8]>, options: &ReadOptions) -> Problem {
    try_load(file, options).unwrap().problem
}

pub fn load(file: impl AsRef<[u8]>) -> Problem {
    load_with(file, &ReadOptions::default())
}

pub fn refusal(file: impl AsRef<[u8]>) -> String {
    try_load(file, &ReadOptions::default()).unwrap_err()
}

pub fn notes(file: impl AsRef<[u8]>) -> String {
    let loaded = try_load(file, &ReadOptions::default()).unwrap();
    loaded.notes.iter().map(|note| format!("{note}\n")).collect()
}

/// Each a name and its text, as the files of a folder.
pub fn folder(tables: &[(&str, &str)]) -> Source {
    let file = |(name, text): &(&str, &str)| Source::new(format!("{name}.csv"), (*text).into());
    Source::several(tables.iter().map(file).collect())
}

/// The same as the sheets of a workbook. Cells are parted by commas, and numbers are numbers.
pub fn sheets(tables: &[(&str, &str)]) -> Source {
    let mut book = rust_xlsxwriter::Workbook::new();
    for (name, text) in tables {
        book.push_worksheet(crate::cells::sheet(text));
        book.worksheets_mut().last_mut().unwrap().set_name(*name).unwrap();
    }
    Source::new("in", book.save_to_buffer().unwrap())
}

/// From lines such as `times = "per-piece"`.
pub fn mapped(mapping: &str) -> ReadOptions {
    options(|options| {
        drop(apply_mapping(&Source::new("map", format!("{mapping}\n#").into()), options).unwrap())
    })
}

/// The problem with all that was said of it, or the refusal.
pub fn read(source: &Source, mapping: &str) -> Result<(Problem, String), String> {
    let loaded = read_problem(source, &mapped(mapping)).map_err(|error| error.to_string())?;
    Ok((loaded.problem, loaded.notes.iter().map(|note| format!("{note}\n")).collect()))
}

pub fn json(problem: &Problem) -> String {
    let mut bytes = Vec::new();
    write_problem_json(problem, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

/// Gives the notes.
#[track_caller]
pub fn assert_means(source: &Source, mapping: &str, expected: &str) -> String {
    let (problem, notes) = read(source, mapping).unwrap_or_else(|error| panic!("{error}"));
    let expected = load(expected.replace('\'', "\""));
    assert!(
        problem.hash() == expected.hash(),
        "{}is not\n{}{notes}",
        json(&problem),
        json(&expected)
    );
    notes
}

/// In short, such as `A: saw 3, (mill 4 | lathe 5); B: saw 1`.
pub fn routes(problem: &Problem) -> String {
    let step = |operation: &Operation| {
        let way = |it: Alternative| {
            format!("{} {}", problem.machines[it.machine].name, problem.time.number(it.duration))
        };
        let ways: Vec<_> = operation.alternatives().map(way).collect();
        if ways.len() > 1 { format!("({})", ways.join(" | ")) } else { ways.concat() }
    };
    let job = |job: &Job| {
        format!("{}: {}", job.name, job.operations.iter().map(step).collect::<Vec<_>>().join(", "))
    };
    problem.jobs.iter().map(job).collect::<Vec<_>>().join("; ")
}

#[track_caller]
pub fn assert_routes(source: &Source, mapping: &str, expected: &str) -> String {
    let (problem, notes) = read(source, mapping).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(routes(&problem), expected, "{notes}");
    notes
}

#[track_caller]
pub fn assert_refused(source: &Source, mapping: &str, parts: &[&str]) {
    match read(source, mapping) {
        Ok((problem, notes)) => panic!("read as {}{notes}", json(&problem)),
        Err(error) => assert_says(&error, parts),
    }
}

#[track_caller]
pub fn assert_says(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

pub fn saved(file: impl AsRef<[u8]>) -> SavedResult {
    SavedResult::read(&Source::new("out", file.as_ref().into()), &ReadOptions::default()).unwrap()
}

pub fn schedule(spans: &[(i64, i64)]) -> Schedule {
    Vec::from_iter(spans.iter().map(|&(start, end)| Span { start, end })).into()
}

/// One job after another, which breaks nothing but perhaps deadlines.
pub fn serial(problem: &Problem) -> Schedule {
    let (mut spans, mut now) = (Vec::new(), i64::MIN);
    for job in &problem.jobs {
        now = now.max(job.release);
        for operation in &job.operations {
            let start = now + operation.min_wait;
            now = start + operation.duration;
            spans.push((start, now));
        }
    }
    schedule(&spans)
}

/// Feasible if the schedule is on time, and else unknown with it as the closest.
pub fn result(problem: &Problem, schedule: Schedule) -> RunResult {
    let is_late = schedule.max_lateness(problem) > 0;
    RunResult {
        status: if is_late { Status::Unknown } else { Status::Feasible },
        run: None,
        search_version: 7,
        problem_hash: problem.hash(),
        options: RunOptions::default(),
        closest: is_late.then(|| schedule.clone()),
        schedule: (!is_late).then_some(schedule),
        winner: None,
        reproducible: None,
        lower_bound: None,
        conflict: None,
        error: None,
        statistics: Default::default(),
    }
}

pub fn bytes(format: OutputFormat, problem: &Problem, result: &RunResult) -> Vec<u8> {
    let mut bytes = Vec::new();
    format.write(problem, result, &mut bytes).unwrap();
    bytes
}

pub fn text(format: OutputFormat, problem: &Problem, result: &RunResult) -> String {
    String::from_utf8(bytes(format, problem, result)).unwrap()
}

pub fn machine_names(problem: &Problem) -> Vec<&str> {
    problem.machines.iter().map(|machine| machine.name.as_str()).collect()
}
