//! A saved result in JSON. Fields that we do not know are passed over, as others write results too.

use foldhash::HashMap;
use shopfarm_common::infeasible_subset::InfeasibleSubset;
use shopfarm_common::objective::Goal;
use shopfarm_common::problem::{MOST_OPERATIONS, Problem};
use shopfarm_common::result::RunResult;
use shopfarm_common::time::{Speller, TimeScale};

use super::entry::{Entry, reads_units};
use super::matching::Matched;
use super::recorded::{Recorded, known_goal};
use crate::builder::too_many_operations;
use crate::json::document::{Document, Others};
use crate::json::object::{Field, Object};
use crate::json::record::{ConflictRecord, LatenessRecord, Number, OptionsRecord, WinnerRecord};
use crate::json::{check_version, read_time_scale};
use crate::message::{InputError, Log};
use crate::value::{Date, Decimal, Value};

/// `None` for a bare list of entries.
fn top<'a>(document: &Document<'a>) -> Result<Option<Object<'a>>, InputError> {
    if document.root().json.trim_start().starts_with('[') {
        return document.parse::<serde::de::IgnoredAny>(document.root()).map(|_| None);
    }
    let top = document.object(document.root())?;
    check_version(document, top.first("format_version"))?;
    Ok(Some(top))
}

pub(super) fn recorded_options(text: &str, log: &Log) -> Result<Recorded, InputError> {
    let document = Document::new(text, log);
    let Some(top) = top(&document)? else { return Ok(Recorded::default()) };
    let options = top.first("options").map(|field| document.object(field)).transpose()?;
    let goal = recorded_goal(&document, &top, options.as_ref())?;
    let Some(options) = options else { return Ok(Recorded { goal, ..Recorded::default() }) };
    let deadline = options.first("deadline").filter(|&field| document.number(field).is_some());
    let instance = options.first("instance").and_then(|field| document.text(field));
    Ok(Recorded {
        goal,
        deadline: deadline.map(|field| field.json.into()),
        instance: instance.map(Into::into),
        read_with: optional(&document, &options, "read_with")?.unwrap_or_default(),
        problem_hash: top.first("problem_hash").map(|field| field.json.trim_matches('"').into()),
    })
}

/// Other programs write a bare number as their `objective`, which says nothing to us.
fn recorded_goal<'a>(
    document: &Document<'a>,
    top: &Object<'a>,
    options: Option<&Object<'a>>,
) -> Result<Goal, InputError> {
    let objective = top.first("objective").filter(|field| field.json.starts_with('{'));
    let objective = objective.map(|field| document.object(field)).transpose()?;
    let names =
        [objective.and_then(|it| it.first("name")), options.and_then(|it| it.first("minimize"))];
    let name = names.into_iter().flatten().find(|name| name.json.starts_with('"'));
    let name = name.and_then(|name| document.text(name));
    Ok(name.map_or(Goal::AnySchedule, |name| known_goal(&name, document.log)))
}

pub(super) fn entries(text: &str, problem: &Problem, log: &Log) -> Result<Vec<Entry>, InputError> {
    let document = Document::new(text, log);
    let Some(top) = top(&document)? else {
        return read_entries(&document, document.root(), &problem.time, problem);
    };
    let [schedule, closest, time] =
        document.pick(&top, ["schedule", "closest", "time"], Others::Ignored);
    let schedule = match (schedule, closest) {
        (None, Some(closest)) => {
            log.note("", "it has no schedule, so its closest one is taken");
            document.object(closest)?.first("schedule")
        }
        _ => schedule,
    };
    let schedule = schedule.ok_or_else(|| log.fatal("", "this holds no schedule"))?;
    let saved = read_time_scale(&document, time, Others::Ignored)?;
    read_entries(&document, schedule, &saved, problem)
}

fn read_entries<'a>(
    document: &Document<'a>,
    schedule: Field<'a>,
    saved: &TimeScale,
    problem: &Problem,
) -> Result<Vec<Entry>, InputError> {
    let (saved, own) = (Speller::new(saved), Speller::new(&problem.time));
    let reads_units = reads_units(problem);
    let time = |field: Field| Some(rescale(document.number(field)?, &saved, &own));
    let mut entries = Vec::new();
    document.each_object(schedule, |entry| {
        let names = ["job", "step", "step_label", "machine", "unit", "start", "end"];
        let [job, step, step_label, machine, unit, start, end] =
            document.pick(entry, names, Others::Ignored);
        let text = |field: Option<Field<'a>>| document.text(field?).map(|text| (*text).into());
        let job = text(document.require(entry, "job", job));
        let start = document.require(entry, "start", start).and_then(time);
        let [step, step_label, machine] = [step, step_label, machine].map(text);
        let unit = unit.filter(|_| reads_units).and_then(|field| document.count(field));
        let (unit, end) =
            (unit.map(|unit| unit.try_into().unwrap_or(u32::MAX)), end.and_then(time));
        if let Some((job, start)) = job.zip(start) {
            entries.push(Entry { job, step, step_label, machine, unit, start, end });
        }
        if entries.len() > MOST_OPERATIONS {
            return Err(document.log.fatal("", too_many_operations()));
        }
        if document.log.is_full() { Err(document.log.error()) } else { Ok(()) }
    })?;
    Ok(entries)
}

/// An edit to a table can move its origin or change its unit, but the saved dates stay meant.
fn rescale(number: Decimal, saved: &Speller, own: &Speller) -> Decimal {
    let Some(unit) = saved.unit.filter(|_| (saved.unit, saved.origin) != (own.unit, own.origin))
    else {
        return number;
    };
    let value = match saved.origin.filter(|_| own.origin.is_some()) {
        Some(origin) => {
            Value::Date(Date { nanos: origin + number.nanos(unit), has_time: true, zone: None })
        }
        None => Value::Bare(number).or_in(Some(unit)),
    };
    value.moment(own).unwrap_or(number)
}

pub(super) fn recorded_run(
    text: &str,
    problem: &Problem,
    log: &Log,
) -> Result<RunResult, InputError> {
    let document = Document::new(text, log);
    let top = document.object(document.root())?;
    let required = |name| {
        top.first(name).ok_or_else(|| {
            log.fatal("", format!("it has no {name}, so it is no whole result of a run"))
        })
    };
    let problem_hash = problem.hash();
    if document.parse::<String>(required("problem_hash")?)? != problem_hash.to_string() {
        return Err(log.fatal("", "it is the result of another problem: the problem_hash differs"));
    }
    let (scale, refuse) = (&problem.time, |cause: String| log.fatal("", cause));
    let options =
        document.parse::<OptionsRecord>(required("options")?)?.restore(scale).map_err(refuse)?;
    let goal = options.goal;
    let winner: Option<WinnerRecord> = optional(&document, &top, "winner")?;
    let lower_bound: Option<Number> = optional(&document, &top, "lower_bound")?;
    let conflict: Option<ConflictRecord> = optional(&document, &top, "conflict")?;
    let entries = top
        .first("schedule")
        .map(|field| read_entries(&document, field, scale, problem))
        .transpose()?;
    let matched = entries.map(|entries| Matched::new(problem, &entries));
    if let Some(fault) = matched.iter().flat_map(|matched| matched.faults(problem)).next() {
        return Err(refuse(fault));
    }
    Ok(RunResult {
        status: document.parse(required("status")?)?,
        run: None,
        search_version: document.parse(required("search_version")?)?,
        problem_hash,
        schedule: matched.map(|matched| matched.filled(problem)),
        winner: winner.map(|won| won.restore(goal, problem)).transpose().map_err(refuse)?,
        options,
        reproducible: optional(&document, &top, "reproducible")?,
        lower_bound: lower_bound.map(|it| it.value(goal, scale)).transpose().map_err(refuse)?,
        conflict: conflict.map(|record| restore_conflict(record, problem)),
        closest: None,
        error: None,
        statistics: Default::default(),
    })
}

fn optional<'a, T: serde::Deserialize<'a>>(
    document: &Document<'a>,
    top: &Object<'a>,
    name: &'static str,
) -> Result<Option<T>, InputError> {
    top.first(name).map(|field| document.parse(field)).transpose()
}

fn restore_conflict(record: ConflictRecord, problem: &Problem) -> InfeasibleSubset {
    let jobs: HashMap<_, _> = problem.jobs.iter().map(|job| &job.name).zip(0..).collect();
    let machines: HashMap<_, _> = problem.machines.iter().map(|it| &it.name).zip(0..).collect();
    let late = |LatenessRecord { job, lateness }: &LatenessRecord| {
        Some((*jobs.get(job)?, lateness.ticks(&problem.time).ok()?))
    };
    InfeasibleSubset {
        jobs: record.jobs.iter().filter_map(|name| jobs.get(name).copied()).collect(),
        machines: record.machines.iter().filter_map(|name| machines.get(name).copied()).collect(),
        minimal: record.minimal,
        message: record.message,
        late_alone: record.late_alone.map(|all| all.iter().filter_map(late).collect()),
    }
}
