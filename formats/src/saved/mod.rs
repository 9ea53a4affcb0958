//! Results read back: ours or made elsewhere, as JSON or as a table, perhaps edited.

mod date_numbers;
mod entry;
mod json;
mod matching;
mod recorded;
mod table;

use shopfarm_common::check::violations;
use shopfarm_common::objective::Goal;
use shopfarm_common::problem::Problem;
use shopfarm_common::result::RunResult;
use shopfarm_common::schedule::{Assignment, Schedule};
use shopfarm_common::time::MOST_TICKS;

use self::entry::Entry;
use self::matching::Matched;
use self::recorded::Recorded;
use crate::builder::refine;
use crate::message::{InputError, Log, Note, counted, printable, quoted};
use crate::options::ReadOptions;
use crate::read::Loaded;
use crate::score::Score;
use crate::source::Source;
use crate::table::grid::Grid;
use crate::value::Decimal;

pub struct SavedResult {
    file: String,
    body: Body,
    given: ReadOptions,
    /// The given ones, completed by those that it records.
    options: ReadOptions,
    recorded: Recorded,
    goal: Goal,
    /// On the file as a whole, such as its encoding.
    notes: Vec<Note>,
}

enum Body {
    Json(String),
    Table(Box<Grid>),
}

#[derive(Clone, Debug)]
pub struct Checked {
    /// A sentence for each broken constraint, safe to print.
    pub broken: Vec<String>,
    /// A number in the problem's unit.
    pub makespan: String,
    /// The same for people: a date, if the problem has dates.
    pub last_end: String,
    /// Its objective's name and value as JSON has them, if it has an objective.
    pub objective: Option<(&'static str, String)>,
    /// For people: that value, unless it is the makespan, and how many jobs miss their due times.
    pub remarks: Vec<String>,
    pub notes: Vec<Note>,
}

impl SavedResult {
    /// `given` are the user's options for the problem. Those about dates, decimal marks and the
    /// encoding also settle what this file leaves in doubt.
    pub fn read(source: &Source, given: &ReadOptions) -> Result<Self, InputError> {
        // We write UTF-8, whatever the problem's encoding was. A spreadsheet may have changed that.
        let is_legacy = !source.is_workbook() && str::from_utf8(&source.bytes).is_err();
        let read = |options: &ReadOptions| {
            Self::decode(source, options.encoding.as_deref().filter(|_| is_legacy), given)
        };
        let saved = read(given)?;
        let has_better_encoding = is_legacy && saved.options.encoding != given.encoding;
        Ok(has_better_encoding.then(|| read(&saved.options).ok()).flatten().unwrap_or(saved))
    }

    fn decode(
        source: &Source,
        encoding: Option<&str>,
        given: &ReadOptions,
    ) -> Result<Self, InputError> {
        let log = Log::new(&source.name);
        let body = if source.is_workbook() {
            Body::Table(table::read_workbook(&source.bytes, &log)?.into())
        } else {
            let text = source.text(encoding, &log)?;
            if crate::json::is_json(&text) {
                Body::Json(text.into())
            } else {
                Body::Table(table::read_text(&text, &log)?.into())
            }
        };
        let recorded = match &body {
            Body::Json(text) => json::recorded_options(text, &log)?,
            Body::Table(grid) => table::recorded_options(grid, &log)?,
        };
        let (options, given) = (recorded.complete(given, &log), given.clone());
        let (file, notes) = (source.name.clone(), log.finish()?);
        Ok(Self { file, body, given, options, goal: recorded.goal, recorded, notes })
    }

    /// Overrules the objective that it records.
    pub fn set_goal(&mut self, goal: Goal) {
        self.goal = goal;
    }

    /// The problem as the run saw it, but for the options that the user has given.
    pub fn problem(&self, source: &Source) -> Result<Loaded, InputError> {
        let deadline = self.recorded.deadline.clone();
        let mut loaded = self.read_problem(source, deadline, &Log::new(&self.file))?;
        let (_, note) = loaded.aim_at(self.goal);
        loaded.notes.extend(note);
        Ok(loaded)
    }

    /// The same for a new run, to which the old one's `--deadline` does not pass.
    pub fn problem_to_start(&self, source: &Source) -> Result<Loaded, InputError> {
        let log = Log::new(&self.file);
        if self.recorded.deadline.is_some() && self.given.deadline.is_none() {
            log.warn("", "it was made with a --deadline, and this run has none");
        }
        self.read_problem(source, None, &log)
    }

    fn read_problem(
        &self,
        source: &Source,
        deadline: Option<String>,
        log: &Log,
    ) -> Result<Loaded, InputError> {
        let [given, completed] = [&self.given, &self.options]
            .map(|options| ReadOptions { recorded_deadline: deadline.clone(), ..options.clone() });
        let mut loaded = self.recorded.read_problem(source, &given, completed, log)?;
        loaded.notes.splice(..0, log.finish()?);
        Ok(loaded)
    }

    pub fn check(&self, problem: &Problem) -> Result<Checked, InputError> {
        let log = Log::new(&self.file);
        let entries = self.entries(problem, &log)?;
        let times = || entries.iter().flat_map(|entry| entry.end.into_iter().chain([entry.start]));
        let mut problem = problem.clone();
        let decimals = problem.time.decimals;
        refine(&mut problem, times().map(|time| time.places).max().unwrap_or(0));
        // Calendars are worked out only within the limits on a problem's times.
        let is_too_fine = problem.time.decimals > decimals
            && problem.format_version() > 1
            && problem.validate().is_err();
        // Past this, ticks would saturate and unequal times could pass for equal.
        let is_too_far = |time: Decimal| time.ticks(problem.time.decimals).unsigned_abs() > 1 << 61;
        if is_too_fine || times().any(is_too_far) {
            return Err(log.fatal("", "a time is too large for the precision of this schedule"));
        }
        let matched = Matched::new(&problem, &entries);
        let mut broken = matched.faults(&problem);
        let mut schedule = matched.filled(&problem);
        if let Err(machine) = schedule.assign_units(&problem) {
            let name = quoted(&problem.machines[machine].name);
            let cause = format!(
                "only some operations on {name} have a unit, and there are too many ways to place \
                 the others; give a unit to all of them or to none"
            );
            return Err(log.fatal("", cause));
        }
        let real = violations(&problem, &schedule).into_iter().filter(|found| matched.backs(found));
        broken.extend(real.map(|violation| violation.describe(&problem)));
        let has_due = problem.jobs.iter().any(|job| job.due.is_some());
        let goal = if has_due && !self.goal.minimizes() { Goal::LeastTardiness } else { self.goal };
        let value = goal.value(&schedule, &problem);
        let score = Score { problem: &problem, goal, value, lower_bound: None };
        let late = has_due.then(|| counted(schedule.overdue_jobs(&problem).count(), "late job"));
        Ok(Checked {
            objective: goal.objective_name().map(|name| (name, score.number())),
            remarks: (!score.is_makespan())
                .then(|| score.phrase())
                .into_iter()
                .chain(late)
                .collect(),
            broken: broken.iter().map(|sentence| printable(sentence).into()).collect(),
            makespan: problem.time.number(schedule.makespan()),
            last_end: problem.time.moment(schedule.makespan()),
            notes: [self.notes.clone(), log.finish()?].concat(),
        })
    }

    /// A span for every operation, even if the problem has been edited since. It may break anything.
    pub fn starting_schedule(
        &self,
        problem: &Problem,
    ) -> Result<(Schedule, Vec<Note>), InputError> {
        let log = Log::new(&self.file);
        // Finer times are rounded down, which keeps every constraint in whole ticks that held.
        let entries = self.entries(problem, &log)?;
        let matched = Matched::new(problem, &entries);
        let missing = matched.missing_count();
        if missing == problem.operation_count() {
            log.warn("", "none of its entries is an operation of this problem");
        } else if missing > 0 {
            log.note(
                "",
                format!("it has no entry for {} of this problem", counted(missing, "operation")),
            );
        }
        let mut schedule = matched.filled(problem);
        for time in schedule.spans.iter_mut().flat_map(|span| [&mut span.start, &mut span.end]) {
            *time = (*time).clamp(-MOST_TICKS, MOST_TICKS);
        }
        for Assignment { machine, unit } in &mut schedule.assignments {
            let capacity = problem.machines[*machine].capacity;
            *unit = unit.filter(|unit| capacity > 1 && (1..=capacity).contains(unit));
        }
        if !problem.needs_assignments() {
            schedule.assignments.clear();
        }
        // A start may break anything, so whatever units are found will do.
        let _ = schedule.assign_units(problem);
        Ok((schedule, [self.notes.clone(), log.finish()?].concat()))
    }

    /// The run as it was recorded, without its statistics. It must have had this very problem.
    pub fn recorded(&self, problem: &Problem) -> Result<RunResult, InputError> {
        let log = Log::new(&self.file);
        let Body::Json(text) = &self.body else {
            return Err(log.fatal("", "only a result in JSON records its winning attempt"));
        };
        let result = json::recorded_run(text, problem, &log)?;
        log.stop_on_faults().map(|()| result)
    }

    fn entries(&self, problem: &Problem, log: &Log) -> Result<Vec<Entry>, InputError> {
        let entries = match &self.body {
            Body::Json(text) => json::entries(text, problem, log)?,
            Body::Table(grid) => table::entries(grid, problem, &self.options, log)?,
        };
        log.stop_on_faults()?;
        if entries
            .iter()
            .any(|entry| entry.start.was_rounded || entry.end.is_some_and(|end| end.was_rounded))
        {
            log.warn("", "some times have more than six decimal places, and are rounded");
        }
        Ok(entries)
    }
}
