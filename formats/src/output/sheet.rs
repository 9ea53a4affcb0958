//! A schedule as rows, for CSV and xlsx alike.

use std::io::{self, Write};

use shopfarm_common::latest_start::latest_starts;
use shopfarm_common::problem::{Job, Operation, Problem};
use shopfarm_common::result::RunResult;
use shopfarm_common::schedule::{Schedule, Span};
use shopfarm_common::time::{Speller, Time};

use crate::table::delimited::Writer;
use crate::table::settings;

#[derive(Clone, Copy)]
pub enum Content<'a> {
    Empty,
    Text(&'a str),
    Count(usize),
    Moment(Time),
    Length(Time),
    /// A time as a plain number, whatever the notation.
    Number(Time),
}

/// What one row is about.
struct Line<'a> {
    job: &'a Job,
    step: usize,
    operation: &'a Operation,
    span: Span,
    latest_start: Option<Time>,
    lateness: Time,
}

type Column<'a> = (&'static str, for<'s> fn(&'s Sheet<'a>, &Line<'a>) -> Content<'s>);

pub struct Sheet<'a> {
    problem: &'a Problem,
    result: &'a RunResult,
    schedule: Option<&'a Schedule>,
    latest_starts: Vec<Option<Time>>,
    read_with: String,
    columns: Vec<Column<'a>>,
    /// The rows are those of the closest schedule.
    pub is_late: bool,
}

impl<'a> Sheet<'a> {
    pub fn new(problem: &'a Problem, result: &'a RunResult) -> Self {
        use Content::{Count, Empty, Length, Moment, Number, Text};
        let is_late = result.schedule.is_none() && result.closest.is_some();
        let speller = Speller::new(&problem.time);
        let are_numbers = speller.origin.is_none() && !speller.notation.clock;
        let has_labels = problem.operations().any(|operation| operation.step_label.is_some());
        let has_names = problem.operations().any(|operation| operation.name.is_some());
        let options = &result.options;
        let all: [(bool, Column<'a>); 14] = [
            (true, ("job", |_, line| Text(&line.job.name))),
            (true, ("step", |_, line| Count(line.step))),
            (has_labels, ("step_label", |_, line| text(&line.operation.step_label))),
            (has_names, ("operation", |_, line| text(&line.operation.name))),
            (
                true,
                ("machine", |sheet, line| {
                    Text(&sheet.problem.machines[line.operation.machine].name)
                }),
            ),
            (true, ("start", |_, line| Moment(line.span.start))),
            (true, ("end", |_, line| Moment(line.span.end))),
            (!is_late, ("latest_start", |_, line| line.latest_start.map_or(Empty, Moment))),
            (
                is_late,
                ("status", |_, line| Text(if line.lateness > 0 { "late" } else { "on time" })),
            ),
            (is_late, ("lateness", |_, line| Length(line.lateness))),
            (
                are_numbers && problem.time.unit.is_some(),
                ("unit", |sheet, _| text(&sheet.problem.time.unit)),
            ),
            // These let `check` read the problem as the run did.
            (
                options.deadline.is_some(),
                ("run_deadline", |sheet, _| sheet.result.options.deadline.map_or(Empty, Number)),
            ),
            (
                options.instance.is_some(),
                ("instance", |sheet, _| text(&sheet.result.options.instance)),
            ),
            (!options.read_with.is_empty(), ("read_with", |sheet, _| Text(&sheet.read_with))),
        ];
        Self {
            problem,
            result,
            schedule: result.schedule.as_ref().or(result.closest.as_ref()),
            latest_starts: result
                .schedule
                .as_ref()
                .map(|valid| latest_starts(problem, valid))
                .unwrap_or_default(),
            columns: all
                .into_iter()
                .filter_map(|(is_used, column)| is_used.then_some(column))
                .collect(),
            read_with: settings::join(&options.read_with),
            is_late,
        }
    }

    pub fn headers(&self) -> impl Iterator<Item = &'static str> {
        self.columns.iter().map(|&(header, _)| header)
    }

    pub fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = Content<'_>>> {
        let jobs = self.schedule.into_iter().flat_map(|schedule| schedule.by_job(self.problem));
        let lines = jobs.flat_map(|(job, spans)| {
            let lateness =
                spans.last().zip(job.deadline).map_or(0, |(last, due)| (last.end - due).max(0));
            (1..).zip(job.operations.iter().zip(spans)).map(move |(step, (operation, &span))| {
                Line { job, step, operation, span, latest_start: None, lateness }
            })
        });
        lines.enumerate().map(move |(index, line)| {
            let line =
                Line { latest_start: self.latest_starts.get(index).copied().flatten(), ..line };
            self.columns.iter().map(move |(_, content)| content(self, &line))
        })
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let is_foreign = |content| matches!(content, Content::Text(text) if !text.is_ascii());
        // Without this mark Excel takes UTF-8 for the local code page.
        if self.rows().flatten().any(is_foreign) {
            out.write_all("\u{feff}".as_bytes())?;
        }
        let speller = Speller::new(&self.problem.time);
        let mut csv = Writer::new(out, self.headers())?;
        for row in self.rows() {
            for content in row {
                match content {
                    Content::Empty => csv.text(""),
                    Content::Text(text) => csv.text(text),
                    Content::Count(count) => csv.count(count),
                    Content::Moment(time) => csv.spelt(|cell| speller.push_moment(time, cell)),
                    Content::Length(time) if speller.origin.is_some() || speller.notation.clock => {
                        csv.spelt(|cell| speller.push_length(time, cell));
                    }
                    Content::Length(time) | Content::Number(time) => {
                        csv.spelt(|cell| speller.scale.push_number(time, cell));
                    }
                }
            }
            csv.end_row()?;
        }
        csv.finish()
    }
}

fn text(text: &Option<impl AsRef<str>>) -> Content<'_> {
    text.as_ref().map_or(Content::Empty, |text| Content::Text(text.as_ref()))
}
