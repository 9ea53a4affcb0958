//! One view of a chart, by machine or by job, drawn as three pieces of SVG.

use std::fmt;

use shopfarm_common::problem::JobIndex;
use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;
use unicode_width::UnicodeWidthStr;

use super::axis::ticks;
use super::content::{Bar, Chart};
use super::markup::{CHARACTER_WIDTH, Escaped, fitted, put};

pub const AXIS_HEIGHT: usize = 24;
/// As many as the style sheet has.
const COLOURS: usize = 12;
/// Past this a browser slows down, so bars merge into stretches of busy time.
const MOST_DETAILED_BARS: usize = 20_000;
/// The page hides bars that are out of view in groups of this many.
const TILE_BARS: usize = 25;
const MOST_NAME_COLUMNS: usize = 28;
const LEAST_LABEL_COLUMNS: usize = 4;

/// How wide the plot is drawn.
#[derive(Clone, Copy)]
pub struct Frame {
    /// The least width before any zoom, in pixels.
    pub width: f64,
    /// With 0, positions are pixels. Otherwise they are shares of a plot whose width a page may
    /// double this many times.
    pub zooms: u32,
}

#[derive(Default)]
pub struct Panel {
    pub caption: &'static str,
    pub names: String,
    pub names_width: usize,
    pub axis: String,
    pub plot: String,
    pub height: usize,
    /// What had to be left out.
    pub remark: String,
}

struct X(f64, Frame);

impl fmt::Display for X {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.1.zooms {
            0 => write!(formatter, "{:.2}", self.0 * self.1.width),
            _ => write!(formatter, "{:.4}%", self.0 * 100.0),
        }
    }
}

pub(super) struct Painter<'a> {
    chart: &'a Chart<'a>,
    frame: Frame,
    row_height: usize,
    is_detailed: bool,
    has_conflict: bool,
    shows_slack: bool,
    panel: Panel,
}

impl<'a> Painter<'a> {
    pub fn machines(chart: &'a Chart, frame: Frame, most_rows: usize) -> Panel {
        let rows = chart.machine_rows(most_rows);
        let bars = rows.iter().map(|(_, bars)| bars.len()).sum();
        let mut painter =
            Self::new(chart, frame, "Machines", [rows.len(), chart.problem.machines.len()], bars);
        for (row, (machine, bars)) in rows.iter().enumerate() {
            let top = row * painter.row_height;
            let tag = if chart.conflict_machines[*machine] { "conflict" } else { "" };
            painter.name(top, &chart.problem.machines[*machine].name, tag);
            painter.bars(top, bars, |bar| &chart.problem.jobs[bar.job].name);
        }
        painter.panel
    }

    pub fn jobs(chart: &'a Chart, frame: Frame, most_rows: usize) -> Panel {
        let rows = chart.job_rows(most_rows);
        let bars = rows.iter().map(|&job| chart.bars[job].len()).sum();
        let mut painter = Self::new(chart, frame, "Jobs", [rows.len(), chart.bars.len()], bars);
        painter.shows_slack = true;
        for (row, &job) in rows.iter().enumerate() {
            let top = row * painter.row_height;
            let late = Some(chart.lateness[job]).filter(|&lateness| lateness > 0);
            let late = late.map(|lateness| format!("{} late", chart.speller.length(lateness)));
            let tags: Vec<_> = chart.conflict_jobs[job]
                .then(|| "conflict".into())
                .into_iter()
                .chain(late)
                .collect();
            painter.name(top, &chart.problem.jobs[job].name, &tags.join(", "));
            painter.window(top, job);
            painter.bars(top, &chart.bars[job], |bar| {
                &chart.problem.machines[bar.operation.machine].name
            });
            painter.limits(top, job);
        }
        painter.panel
    }

    fn new(
        chart: &'a Chart,
        frame: Frame,
        caption: &'static str,
        [rows, all_rows]: [usize; 2],
        bars: usize,
    ) -> Self {
        let row_height = if rows <= 30 { 32 } else { 22 };
        let mut panel =
            Panel { caption, names_width: 90, height: rows * row_height, ..Panel::default() };
        let is_detailed = bars <= MOST_DETAILED_BARS;
        if rows < all_rows {
            put!(panel.remark, "{rows} of {all_rows} {} are shown. ", caption.to_lowercase());
        }
        if !is_detailed {
            put!(panel.remark, "Past {MOST_DETAILED_BARS} operations, only busy time is shown.");
        }
        let has_conflict = chart.conflict_jobs.contains(&true);
        let mut painter =
            Self { chart, frame, row_height, is_detailed, has_conflict, shows_slack: false, panel };
        for top in (0..rows).step_by(2).map(|row| row * row_height) {
            put!(
                painter.panel.plot,
                r#"<rect class="band" y="{top}" width="{}" height="{row_height}"/>"#,
                X(1.0, frame)
            );
        }
        (0..=frame.zooms).for_each(|zoom| painter.axis(zoom));
        painter
    }

    fn x(&self, time: Time) -> X {
        X(self.chart.fraction(time), self.frame)
    }

    fn pixels(&self, from: Time, to: Time) -> f64 {
        (self.chart.fraction(to) - self.chart.fraction(from)) * self.frame.width
    }

    fn axis(&mut self, zoom: u32) {
        let width = self.frame.width * f64::from(1 << zoom);
        let (mut labels, mut lines) = (String::new(), String::new());
        for tick in ticks(self.chart, (width / CHARACTER_WIDTH) as usize) {
            let x = self.x(tick.time);
            put!(lines, r#"<line x1="{x}" x2="{x}" y2="{}"/>"#, self.panel.height);
            put!(labels, r#"<line x1="{x}" x2="{x}" y1="8" y2="{AXIS_HEIGHT}"/>"#);
            if (1.0 - x.0) * width > (tick.label.len() + 1) as f64 * CHARACTER_WIDTH {
                put!(labels, r#"<text x="{x}" dx="4" y="17">{}</text>"#, tick.label);
            }
        }
        put!(self.panel.plot, r#"<g class="grid t{zoom}">{lines}</g>"#);
        put!(self.panel.axis, r#"<g class="grid t{zoom}">{labels}</g>"#);
    }

    fn name(&mut self, top: usize, name: &str, tag: &str) {
        let (short, y) = (fitted(name, MOST_NAME_COLUMNS), top + self.row_height / 2 + 4);
        let columns = short.width() + tag.len() + 3;
        self.panel.names_width =
            self.panel.names_width.max((columns as f64 * (CHARACTER_WIDTH + 0.5)) as usize);
        put!(self.panel.names, r#"<text class="name" y="{y}">{}"#, Escaped(&short));
        if !tag.is_empty() {
            put!(self.panel.names, r#" <tspan class="tag" dx="3">{tag}</tspan>"#);
        }
        if short != name {
            put!(self.panel.names, "<title>{}</title>", Escaped(name));
        }
        self.panel.names += "</text>\n";
    }

    fn rectangle(&mut self, class: &str, from: Time, to: Time, y: usize, height: usize) {
        let (x, width) = (self.x(from), X(self.pixels(from, to) / self.frame.width, self.frame));
        put!(
            self.panel.plot,
            r#"<rect class="{class}" x="{x}" y="{y}" width="{width}" height="{height}"/>"#
        );
    }

    /// What lies behind a job's bars: the time that it may use, and its waits.
    fn window(&mut self, top: usize, job: JobIndex) {
        let (chart, middle) = (self.chart, top + self.row_height / 2);
        let (own, bars) = (&chart.problem.jobs[job], &chart.bars[job]);
        if let Some(deadline) = own.deadline {
            self.rectangle(
                "window",
                own.release.min(deadline),
                deadline,
                top + 2,
                self.row_height - 4,
            );
            if chart.lateness[job] > 0 {
                self.rectangle(
                    "overrun",
                    deadline,
                    deadline + chart.lateness[job],
                    top + 2,
                    self.row_height - 4,
                );
            }
        }
        if let [first, .., last] = &bars[..] {
            self.rectangle("wait", first.span.end, last.span.start, middle - 1, 1);
        }
    }

    fn limits(&mut self, top: usize, job: JobIndex) {
        let (chart, bottom) = (self.chart, top + self.row_height - 1);
        let own = &chart.problem.jobs[job];
        for (class, time) in [("release", Some(own.release)), ("deadline", own.deadline)] {
            let Some(time) = time else { continue };
            let (x, when) = (self.x(time), chart.speller.moment(time));
            let beyond = if (chart.from..=chart.to).contains(&time) { "" } else { " beyond" };
            put!(
                self.panel.plot,
                r#"<line class="{class}{beyond}" x1="{x}" x2="{x}" y1="{}" y2="{bottom}"><title>{class} {when}</title></line>"#,
                top + 1
            );
        }
    }

    fn bars(&mut self, top: usize, bars: &[Bar<'a>], label: impl Fn(&Bar) -> &'a str) {
        let (y, height) = (top + self.row_height / 6, self.row_height * 2 / 3);
        if self.is_detailed {
            for tile in bars.chunks(TILE_BARS) {
                let reach = tile
                    .iter()
                    .map(|bar| bar.span.end.max(bar.latest_start.unwrap_or(bar.span.end)))
                    .max();
                let [from, to] = [Some(tile[0].span.start), reach]
                    .map(|time| self.chart.fraction(time.unwrap_or_default()));
                put!(self.panel.plot, r#"<g data-tile="{top} {from:.5} {to:.5}">"#);
                tile.iter().for_each(|bar| self.bar(bar, y, height, label(bar)));
                self.panel.plot += "</g>";
            }
            return;
        }
        let chart = self.chart;
        let is_marked = |bar: &&Bar| chart.lateness[bar.job] > 0 || chart.conflict_jobs[bar.job];
        let gap = ((chart.to - chart.from) as f64 / self.frame.width / 2.0) as Time;
        for (class, spans) in [
            ("busy", merged(bars.iter(), gap)),
            ("busy late", merged(bars.iter().filter(is_marked), gap)),
        ] {
            spans
                .into_iter()
                .for_each(|span| self.rectangle(class, span.start, span.end, y, height));
        }
    }

    fn bar(&mut self, bar: &Bar, y: usize, height: usize, label: &str) {
        let (chart, Span { start, end }) = (self.chart, bar.span);
        let pixels = self.pixels(start, end);
        let late = if chart.lateness[bar.job] > 0 { " late" } else { "" };
        let role = match (chart.conflict_jobs[bar.job], self.has_conflict && late.is_empty()) {
            (true, _) => " conflict",
            (false, true) => " aside",
            (false, false) => "",
        };

        put!(
            self.panel.plot,
            r#"<g class="c{}{late}{role}" data-job="{}">"#,
            bar.job % COLOURS,
            bar.job
        );
        self.describe(bar);
        if start == end {
            let x = self.x(start);
            put!(
                self.panel.plot,
                r#"<line class="instant" x1="{x}" x2="{x}" y1="{}" y2="{}"/>"#,
                y - 2,
                y + height + 2
            );
        } else {
            self.rectangle("bar", start, end, y, height);
        }
        if end - start > bar.operation.duration {
            self.rectangle("stretch", start + bar.operation.duration, end, y + 1, height - 2);
        }
        if let Some(latest) = bar.latest_start.filter(|&latest| latest > start && self.shows_slack)
        {
            // Neighbours take turns at two heights, as their slacks overlap.
            self.rectangle("slack", start, latest, y + height + 1 + 2 * (bar.step % 2), 2);
        }
        self.label(start, y + height / 2 + 4, pixels, label);
        self.panel.plot += "</g>\n";
    }

    /// In full from the first zoom at which it fits, and before any zoom as much as does.
    fn label(&mut self, start: Time, y: usize, pixels: f64, label: &str) {
        let x = self.x(start);
        let room = |zoom: u32| ((pixels * f64::from(1 << zoom) - 2.0) / CHARACTER_WIDTH) as usize;
        let mut write = |class: fmt::Arguments, text: &str| {
            put!(
                self.panel.plot,
                r#"<text class="{class}" x="{x}" dx="4" y="{y}">{}</text>"#,
                Escaped(text)
            );
        };
        if let Some(zoom) = (0..=self.frame.zooms).find(|&zoom| room(zoom) >= label.width()) {
            write(format_args!("z{zoom}"), label);
        }
        if (LEAST_LABEL_COLUMNS..label.width()).contains(&room(0)) {
            write(format_args!("t0"), &fitted(label, room(0)));
        }
    }

    fn describe(&mut self, bar: &Bar) {
        let (Chart { problem, speller, bars, lateness, .. }, Span { start, end }) =
            (self.chart, bar.span);
        let (operation, mut text) = (bar.operation, problem.jobs[bar.job].name.clone());
        put!(
            text,
            ", step {}",
            operation.step_label.as_deref().map_or_else(|| bar.step.to_string(), Into::into)
        );
        if let Some(name) = &operation.name {
            put!(text, " ({name})");
        }
        put!(
            text,
            " on {}: {} to {}",
            problem.machines[operation.machine].name,
            speller.moment(start),
            speller.moment(end)
        );
        let wait =
            bar.step.checked_sub(2).map_or(0, |before| start - bars[bar.job][before].span.end);
        let lengths = [
            ("after a wait of", wait),
            ("stretched by", end - start - operation.duration),
            ("the job is late by", lateness[bar.job]),
        ];
        for (what, length) in lengths.into_iter().filter(|&(_, length)| length > 0) {
            put!(text, ", {what} {}", speller.length(length));
        }
        if let Some(latest) = bar.latest_start {
            put!(text, "; latest start {}", speller.moment(latest));
        }
        put!(self.panel.plot, "<title>{}</title>", Escaped(&text));
    }
}

/// Joins bars, in order of time, that lie within `gap` of one another.
fn merged<'a>(bars: impl Iterator<Item = &'a Bar<'a>>, gap: Time) -> Vec<Span> {
    let mut spans: Vec<Span> = Vec::new();
    for bar in bars {
        match spans.last_mut() {
            Some(last) if bar.span.start - last.end <= gap => last.end = bar.span.end,
            _ => spans.push(bar.span),
        }
    }
    spans
}
