//! Writes any problem as a literal workbook, with a sheet for each kind of table that it needs.

use std::borrow::Cow;
use std::cell::Cell;

use rust_xlsxwriter::{Workbook, XlsxError};
use shopfarm_common::problem::{
    Alternative, Job, Machine, MaxDuration, Operation, Problem, Setup, Shift, Stretch,
};
use shopfarm_common::time::{Notation, Speller, Time};

use super::cells::{Spelling, in_quotes, name};
use super::csv::weight;
use crate::output::{Content, MOST_CELL_CHARACTERS, Sheet, add_sheet};
use crate::table::words::{ALWAYS, LITERAL};

/// Below its header.
const MOST_ROWS: usize = (1 << 20) - 1;
/// A spreadsheet that saves the workbook again keeps no more.
const MOST_DIGITS: usize = 15;
const DAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

struct Tables<'a> {
    problem: &'a Problem,
    speller: Speller<'a>,
    spelling: Spelling<'a>,
    has_long_text: Cell<bool>,
}

/// One alternative of one step.
#[derive(Clone, Copy)]
struct Way<'a> {
    job: usize,
    place: usize,
    operation: &'a Operation,
    alternative: Alternative,
}

#[derive(Clone, Copy)]
enum Open {
    Always,
    Weekly(Shift),
    Dated(Stretch),
}

pub fn problem_workbook(problem: &Problem) -> Result<Vec<u8>, String> {
    let speller = Speller { notation: Notation::default(), ..Speller::new(&problem.time) };
    let tables = Tables {
        problem,
        speller,
        spelling: Spelling::new(problem),
        has_long_text: Cell::new(false),
    };
    let ways = problem.operations().map(|operation| operation.alternatives().count()).sum();
    let refuse =
        |cause: String| format!("a workbook cannot hold this problem: {cause}; use --to json");
    if problem.setups.len().max(ways) > MOST_ROWS {
        return Err(refuse(format!("a sheet has at most {MOST_ROWS} rows")));
    }
    let mut book = Workbook::new();
    tables.add_all(&mut book).map_err(|error| refuse(error.to_string()))?;
    if tables.has_long_text.get() {
        return Err(refuse(format!("a cell has at most {MOST_CELL_CHARACTERS} characters")));
    }
    book.save_to_buffer().map_err(|error| refuse(error.to_string()))
}

impl<'a> Tables<'a> {
    fn add_all(&'a self, book: &mut Workbook) -> Result<(), XlsxError> {
        fn add<Row: Clone>(
            book: &mut Workbook,
            sheet: Sheet<Row>,
            speller: Speller,
        ) -> Result<(), XlsxError> {
            if sheet.rows.is_empty() { Ok(()) } else { add_sheet(book, &sheet, speller) }
        }
        add(book, self.orders(), self.speller)?;
        add(book, self.operations(), self.speller)?;
        add(book, self.machines(), self.speller)?;
        add(book, self.shifts(), self.speller)?;
        add(book, self.closed(), self.speller)?;
        add(book, self.setups(), self.speller)?;
        add(book, self.settings(), self.speller)
    }

    fn text(&self, text: Option<impl Into<Cow<'a, str>>>) -> Content<'a> {
        let Some(text) = text.map(Into::into) else { return Content::Empty };
        let is_long =
            text.len() > MOST_CELL_CHARACTERS && text.encode_utf16().count() > MOST_CELL_CHARACTERS;
        self.has_long_text.set(self.has_long_text.get() || is_long);
        Content::Text(text)
    }

    fn name(&self, text: Option<&'a str>) -> Content<'a> {
        self.text(text.map(name))
    }

    fn machine(&self, machine: Option<usize>) -> Content<'a> {
        self.name(machine.map(|it| &*self.problem.machines[it].name))
    }

    fn family(&self, family: Option<usize>) -> Content<'a> {
        self.name(family.map(|it| &*self.problem.families[it]))
    }

    /// In the unit of the settings.
    fn length(&self, time: Option<Time>) -> Content<'a> {
        number(time.map(|time| self.problem.time.number(time)))
    }

    fn moment(&self, time: Option<Time>) -> Content<'a> {
        let is_date =
            |&time: &Time| self.speller.date(time).is_some_and(|date| date.year() >= 1000);
        time.filter(is_date).map_or_else(|| self.length(time), Content::Moment)
    }

    fn orders(&'a self) -> Sheet<'a, &'a Job> {
        Sheet::new("Orders", self.problem.jobs.iter().collect::<Vec<_>>())
            .column("job", |&job: &&Job| self.name(Some(&job.name)))
            .column("release", |job| self.moment(Some(job.release)))
            .column_if_used("due", |job| self.moment(job.due))
            .column_if_used("deadline", |job| self.moment(job.deadline))
            .column_if_used("weight", |job| number(weight(job.weight)))
    }

    fn operations(&'a self) -> Sheet<'a, Way<'a>> {
        let mut ways = Vec::new();
        for (job, Job { operations, .. }) in self.problem.jobs.iter().enumerate() {
            for (place, operation) in operations.iter().enumerate() {
                ways.extend(operation.alternatives().map(|alternative| Way {
                    job,
                    place,
                    operation,
                    alternative,
                }));
            }
        }
        let step = |it: &Way| {
            let label = self.spelling.step(it.job, it.place);
            let count = label.parse().ok().filter(|count: &u32| count.to_string() == label);
            count.map_or(Content::Text(label), |count| Content::Count(count as usize))
        };
        let most = |it: &Way| match it.alternative.max_duration {
            MaxDuration::Unstated => Content::Empty,
            MaxDuration::AtMost(most) => self.length(Some(most)),
            MaxDuration::Unlimited => self.text(Some("unlimited")),
        };
        Sheet::new("Operations", ways)
            .column("job", |it: &Way| self.name(Some(&self.problem.jobs[it.job].name)))
            .column("step", step)
            .column_if_used("operation", |it| self.name(it.operation.name.as_deref()))
            .column("machine", |it| self.machine(Some(it.alternative.machine)))
            .column("duration", |it| self.length(Some(it.alternative.duration)))
            .column_if_used("max_duration", most)
            .column_if_used("min_wait", |it| {
                self.length(Some(it.operation.min_wait).filter(|&it| it != 0))
            })
            .column_if_used("max_wait", |it| self.length(it.operation.max_wait))
            .column_if_used("family", |it| self.family(it.operation.rules.family))
            .column_if_used("needs", |it| self.text(self.spelling.needs(&it.operation.rules.needs)))
            .column_if_used("continuous", |it| {
                self.text(it.operation.rules.continuous.then_some("yes"))
            })
            .column_if_used("after", |it| self.text(self.spelling.links(&it.operation.rules.after)))
            .column_if_used("fixed_start", |it| self.moment(it.operation.rules.start))
            .column_if_used("step_release", |it| self.moment(it.operation.rules.release))
            .column_if_used("step_deadline", |it| self.moment(it.operation.rules.deadline))
    }

    /// Every machine is listed, so that no name is taken for a list.
    fn machines(&'a self) -> Sheet<'a, &'a Machine> {
        let calendar =
            |it: &&Machine| self.name(it.calendar.map(|it| &*self.problem.calendars[it].name));
        Sheet::new("Machines", self.problem.machines.iter().collect::<Vec<_>>())
            .column("machine", |&it: &&Machine| self.name(Some(&it.name)))
            .column("capacity", |it| Content::Count(it.capacity as usize))
            .column_if_used("calendar", calendar)
            .column_if_used("family", |it| self.family(it.family))
    }

    fn shifts(&'a self) -> Sheet<'a, (&'a str, Open)> {
        let mut rows = Vec::new();
        for calendar in &self.problem.calendars {
            let weekly = calendar.shifts.iter().flatten().copied().map(Open::Weekly);
            let dated = calendar.open.iter().copied().map(Open::Dated);
            let always = calendar.shifts.is_none().then_some(Open::Always);
            rows.extend(weekly.chain(dated).chain(always).map(|open| (&*calendar.name, open)));
        }
        let days = |&(_, open): &(&str, Open)| match open {
            Open::Always => self.text(Some(ALWAYS)),
            Open::Weekly(shift) => self.text(Some(days(shift.days))),
            Open::Dated(_) => Content::Empty,
        };
        let edge = move |open, is_end: bool| match open {
            Open::Always => Content::Empty,
            // Without quotes, a day's last minute is read as its end.
            Open::Weekly(Shift { to_second: to @ 86_340..86_400, .. }) if is_end => {
                self.text(Some(in_quotes(&Shift::clock(to))))
            }
            Open::Weekly(it) => {
                self.text(Some(Shift::clock(if is_end { it.to_second } else { it.from_second })))
            }
            Open::Dated(it) => self.moment(Some(if is_end { it.to } else { it.from })),
        };
        Sheet::new("Shifts", rows)
            .column("calendar", |&(name, _): &(&str, Open)| self.name(Some(name)))
            .column("days", days)
            .column("from", move |&(_, open)| edge(open, false))
            .column("to", move |&(_, open)| edge(open, true))
    }

    /// Each row is of a calendar or of a machine.
    fn closed(&'a self) -> Sheet<'a, ([Option<&'a str>; 2], Stretch)> {
        let of_calendars =
            self.problem.calendars.iter().map(|it| ([Some(&*it.name), None], &it.closed));
        let of_machines =
            self.problem.machines.iter().map(|it| ([None, Some(&*it.name)], &it.closed));
        let rows = of_calendars
            .chain(of_machines)
            .flat_map(|(owner, all)| all.iter().map(move |&it| (owner, it)));
        Sheet::new("Closed", rows.collect::<Vec<_>>())
            .column_if_used("calendar", |&(owner, _): &([_; 2], Stretch)| self.name(owner[0]))
            .column_if_used("machine", |&(owner, _)| self.name(owner[1]))
            .column("from", |(_, it)| self.moment(Some(it.from)))
            .column("to", |(_, it)| self.moment(Some(it.to)))
    }

    fn setups(&'a self) -> Sheet<'a, Setup> {
        Sheet::new("Setups", &self.problem.setups[..])
            .column("machine", |it: &Setup| self.machine(it.machine))
            .column("from", |it| self.family(it.from))
            .column("to", |it| self.family(it.to))
            .column("time", |it| self.length(Some(it.time)))
    }

    fn settings(&'a self) -> Sheet<'a, (&'static str, Cow<'a, str>)> {
        let Problem { name: title, time, .. } = self.problem;
        let unit = self.speller.unit.map(|it| it.name().into()).or(time.unit.as_deref().map(name));
        let origin = self.speller.origin.map(|_| self.speller.moment(0).into());
        let all = [
            ("name", title.as_deref().map(name)),
            ("unit", unit),
            ("origin", origin),
            (LITERAL, Some("yes".into())),
        ];
        let rows: Vec<_> =
            all.into_iter().filter_map(|(name, value)| Some((name, value?))).collect();
        Sheet::new("Settings", rows)
            .column("setting", |(name, _): &(_, Cow<str>)| self.text(Some(*name)))
            .column("value", |(_, value)| self.text(Some(value.clone())))
    }
}

fn number<'a>(text: Option<String>) -> Content<'a> {
    match text {
        Some(text) if text.bytes().filter(u8::is_ascii_digit).count() > MOST_DIGITS => {
            Content::Text(text.into())
        }
        text => text.map_or(Content::Empty, Content::Number),
    }
}

/// Such as `Mon-Wed, Fri`.
fn days(days: [bool; 7]) -> String {
    let named: Vec<_> = DAYS.into_iter().zip(days).collect();
    let runs = named.chunk_by(|a, b| a.1 == b.1).filter(|run| run[0].1).map(|run| match run {
        [(first, _), .., (last, _)] => format!("{first}-{last}"),
        _ => run[0].0.into(),
    });
    runs.collect::<Vec<_>>().join(", ")
}
