//! From any file to a valid problem.

use shopfarm_common::problem::Problem;
use shopfarm_common::time::{MOST_TICKS, Speller, Time, Unit};

use crate::builder::refine;
use crate::choice::{Found, choose};
use crate::message::{InputError, Log, Note, quoted};
use crate::options::{Format, ReadOptions};
use crate::progress::Progress;
use crate::source::{MOST_FILE_BYTES, Source, too_large};
use crate::value::{Date, Decimal, Dialect, ROUNDED, Value, origin_text, read_origin};
use crate::{benchmark, json, table};

#[derive(Clone, Debug)]
pub struct Loaded {
    /// Valid, and with the deadline imposed.
    pub problem: Problem,
    pub deadline: Option<Time>,
    /// What picked it from among several.
    pub instance: Option<String>,
    /// The other options that it was read with, for its result to record.
    pub read_with: Vec<String>,
    pub progress: Progress,
    pub notes: Vec<Note>,
}

pub fn read_problem(source: &Source, options: &ReadOptions) -> Result<Loaded, InputError> {
    let log = Log::new(&source.name);
    let Found { mut problem, instance, own_unit, progress } =
        read_format(source, options, &mut Vec::new(), &log)?;
    if let (None, Some(wanted)) = (&instance, &options.instance) {
        let name = problem.name.as_deref().unwrap_or("1");
        choose("--instance", Some(wanted), &[(name, String::new())], &log)?;
    }
    apply_scale_options(&mut problem, options, &log)?;
    let deadline = read_deadline(&problem, options, own_unit, &log)
        .and_then(|deadline| deadline.map(|at| impose(&mut problem, at)).transpose())
        .map_err(|cause| log.fatal("--deadline", cause))?;
    let (read_with, notes) = (options.settings(), log.finish()?);
    Ok(Loaded { problem, deadline, instance, read_with, progress, notes })
}

/// `guesses` gets what each table was taken for.
pub(crate) fn read_format(
    source: &Source,
    options: &ReadOptions,
    guesses: &mut Vec<table::Guess>,
    log: &Log,
) -> Result<Found, InputError> {
    if source.size() > MOST_FILE_BYTES {
        return Err(log.fatal("", too_large()));
    }
    let is_workbook = options.format.map_or(source.is_workbook(), |format| format == Format::Xlsx);
    if is_workbook || !source.parts.is_empty() {
        return table::read(source, None, options, guesses, log);
    }
    let text = source.text(options.encoding.as_deref(), log)?;
    match options.format.unwrap_or_else(|| detect(&text)) {
        Format::Json => json::read_problem(&text, log).map(Found::from),
        Format::Csv | Format::Tsv | Format::Xlsx => {
            table::read(source, Some(&text), options, guesses, log)
        }
        layout => benchmark::read(&text, layout, options, log),
    }
}

fn detect(text: &str) -> Format {
    if json::is_json(text) {
        return Format::Json;
    }
    // A table's title may be two numbers, but a benchmark has no header.
    let has_words = || text.bytes().take(4096).any(|byte| byte.is_ascii_alphabetic());
    let layout = benchmark::detect(text).filter(|_| !(has_words() && table::has_header(text)));
    layout.unwrap_or(Format::Csv)
}

/// Gives a unit and an origin to a problem whose file has none.
fn apply_scale_options(
    problem: &mut Problem,
    options: &ReadOptions,
    log: &Log,
) -> Result<(), InputError> {
    let time = &mut problem.time;
    // A table has applied both options itself, and is the only format with a notation.
    if time.notation.is_some() {
        return Ok(());
    }
    if let Some(unit) = options.unit {
        let own = time.unit.get_or_insert_with(|| unit.name().into());
        if Unit::named(own) != Some(unit) {
            return Err(log.fatal("--unit", format!("the file's own unit is {}", quoted(own))));
        }
    }
    if let Some(text) = &options.origin {
        let origin = read_origin(text, &Dialect::new(options, true))
            .map_err(|cause| log.fatal("--origin", cause))?;
        time.origin = time.origin.take().or_else(|| origin_text(origin));
        if Speller::new(time).origin.is_some_and(|own| own != origin) {
            return Err(log.fatal("--origin", "the file has another origin of its own"));
        }
    }
    if time.origin.is_some() && Speller::new(time).unit.is_none() {
        let units = Unit::NAMES.join(", ");
        return Err(log.fatal("", format!("an origin needs time.unit or --unit: one of {units}")));
    }
    Ok(())
}

fn read_deadline(
    problem: &Problem,
    options: &ReadOptions,
    own_unit: Option<Unit>,
    log: &Log,
) -> Result<Option<Decimal>, String> {
    let Some(text) = options.deadline.as_deref().map(str::trim) else {
        return Ok(options.recorded_deadline.as_deref().and_then(Decimal::parse));
    };
    let scale = Speller::new(&problem.time);
    let mut dialect = Dialect::new(options, true);
    dialect.learn(text);
    dialect.fall_back_on(scale.notation);
    let value = dialect.read(text)?.or_in(own_unit);
    let deadline = (value.as_deadline().moment(&scale))
        .map_err(|cause| format!("{} {cause}", quoted(text)))?;
    match value {
        Value::Date(Date { zone: Some(_), .. }) => return Err("dates have no time zone".into()),
        Value::Date(Date { has_time: false, .. }) => {
            log.note("--deadline", "a date with no time of day is read as the end of that day");
        }
        Value::Bare(_) if deadline.was_rounded => log.warn("--deadline", ROUNDED),
        _ => {}
    }
    if deadline.was_rounded && !matches!(value, Value::Bare(_)) {
        // All other times are whole ticks, so rounding this one down to a tick loses no schedule.
        let ticks = deadline.ticks(problem.time.decimals);
        let at = scale.moment(ticks);
        log.note(
            "--deadline",
            format!("it is read as {at}, the last time of the problem's own precision"),
        );
        return Ok(Decimal::parse(&problem.time.number(ticks)));
    }
    Ok(Some(deadline))
}

fn impose(problem: &mut Problem, deadline: Decimal) -> Result<Time, String> {
    if deadline.places > problem.time.decimals {
        refine(problem, deadline.places);
        if let Err(faults) = problem.validate() {
            return Err(format!("with its decimal places, {}", faults[0]));
        }
    }
    let ticks = deadline.ticks(problem.time.decimals);
    if ticks.unsigned_abs() > MOST_TICKS.unsigned_abs() {
        let limit = problem.time.number(MOST_TICKS);
        return Err(format!("it is past {limit}, the limit at this precision"));
    }
    problem.impose_deadline(ticks);
    Ok(ticks)
}
