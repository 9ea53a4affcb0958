//! Operations as bars, with their setups and pauses, and the words that describe each.

use std::fmt;

use shopfarm_common::open_time::OpenTime;
use shopfarm_common::problem::Stretch;
use shopfarm_common::schedule::{Entry, Span};
use shopfarm_common::time::Time;
use unicode_width::UnicodeWidthStr;

use super::Painter;
use crate::chart::closed::closed_within;
use crate::chart::content::Chart;
use crate::chart::markup::{self, CHARACTER_WIDTH, Escaped, put};

/// As many as the style sheet has.
const COLOURS: usize = 12;
/// The page hides bars that are out of view in groups of this many.
const TILE_BARS: usize = 25;
/// In the whole view, and the bounds on one bar's share.
const MOST_PAUSES: usize = 40_000;
const PAUSE_SHARE: (usize, usize) = (4, 400);

impl<'a> Painter<'a> {
    pub(super) fn bars(&mut self, top: usize, bars: &[&Entry], label: impl Fn(&Entry) -> &'a str) {
        let (chart, y, height) = (self.chart, top + self.row_height / 6, self.row_height * 2 / 3);
        if self.is_detailed {
            for tile in bars.chunks(TILE_BARS) {
                let reach = |bar: &&Entry| chart.shown.latest_start(bar).max(Some(bar.span.end));
                let edges = [
                    Some(tile[0].setup_start(&chart.shown.shop)),
                    tile.iter().flat_map(reach).max(),
                ];
                let [from, to] = edges.map(|time| chart.fraction(time.unwrap_or_default()));
                put!(self.panel.plot, r#"<g data-tile="{top} {from:.5} {to:.5}">"#);
                tile.iter().for_each(|bar| self.bar(bar, y, height, label(bar)));
                self.panel.plot += "</g>";
            }
            return;
        }
        let is_marked = |bar: &&Entry| chart.ends_late(bar) || chart.conflict_jobs[bar.job];
        let gap = ((chart.to - chart.from) as f64 / self.frame.width / 2.0) as Time;
        for (class, spans) in [
            ("busy", merged(bars.iter().copied(), gap)),
            ("busy late", merged(bars.iter().copied().filter(is_marked), gap)),
        ] {
            spans
                .into_iter()
                .for_each(|span| self.rectangle(class, span.start, span.end, y, height));
        }
    }

    fn bar(&mut self, bar: &Entry, y: usize, height: usize, label: &str) {
        let (chart, Span { start, end }) = (self.chart, bar.span);
        let late = if chart.ends_late(bar) { " late" } else { "" };
        let role = match (chart.conflict_jobs[bar.job], self.has_conflict && late.is_empty()) {
            (true, _) => " conflict",
            (false, true) => " aside",
            (false, false) => "",
        };
        put!(
            self.panel.plot,
            r#"<g class="c{}{late}{role}" data-job="{}"><title>{}</title>"#,
            bar.job % COLOURS,
            bar.job,
            Escaped(&description(chart, bar))
        );
        if bar.setup > 0 && !self.is_by_job {
            self.setup(bar, y + height / 4, height / 2);
        }
        let x = self.x(start);
        if start == end {
            let (top, bottom) = (y - 2, y + height + 2);
            put!(
                self.panel.plot,
                r#"<line class="instant" x1="{x}" x2="{x}" y1="{top}" y2="{bottom}"/>"#
            );
        } else {
            self.rectangle("bar", start, end, y, height);
        }
        let finish = chart.finish(bar);
        for pause in self.visible_closed_time(chart.working_time(bar), start, finish) {
            self.rectangle("pause", pause.from, pause.to, y + 1, height - 2);
        }
        if end > finish {
            self.rectangle("stretch", finish, end, y + 1, height - 2);
        }
        if let Some(latest) =
            chart.shown.latest_start(bar).filter(|&it| it > start && self.is_by_job)
        {
            // Neighbours take turns at two heights, as their slacks overlap.
            self.rectangle("slack", start, latest, y + height + 1 + 2 * (bar.step % 2), 2);
        }
        if bar.operation.rules.start.is_some() {
            put!(self.panel.plot, r#"<circle class="fixed" cx="{x}" cy="{y}" r="3.5"/>"#);
        }
        self.label(start, y + height / 2 + 4, self.pixels(start, end), label);
        self.panel.plot += "</g>\n";
    }

    /// In the machine's last open time before the operation.
    fn setup(&mut self, bar: &Entry, y: usize, height: usize) {
        let (shop, start) = (&self.chart.shown.shop, bar.span.start);
        let mut from = bar.setup_start(shop);
        let closed = self.visible_closed_time(shop.open_time(bar.machine), from, start);
        for closed in closed.into_iter().chain([Stretch { from: start, to: start }]) {
            if from < closed.from {
                self.rectangle("setup", from, closed.from, y, height);
            }
            from = closed.to;
        }
    }

    fn visible_closed_time(&self, open: &OpenTime, from: Time, to: Time) -> Vec<Stretch> {
        if open.is_always() {
            return Vec::new();
        }
        let most = (MOST_PAUSES / self.bar_count).clamp(PAUSE_SHARE.0, PAUSE_SHARE.1);
        let mut stretches = closed_within(open, Stretch { from, to }, most).stretches;
        stretches.retain(|it| self.pixels(it.from, it.to) * self.dots() >= self.frame.width / 2.0);
        stretches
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
        let short = (room(0) < label.width()).then(|| markup::label(label, room(0)));
        if let Some(short) = short.filter(|short| !short.is_empty()) {
            write(format_args!("t0"), &short);
        }
    }
}

fn description(chart: &Chart, bar: &Entry) -> String {
    let (Chart { speller, shown, .. }, Span { start, end }) = (chart, bar.span);
    let (job, operation) = (&chart.problem.jobs[bar.job], bar.operation);
    let step = operation.step_label.as_deref().map_or_else(|| bar.step.to_string(), Into::into);
    let mut text = format!("{}, step {step}", job.name);
    if let Some(name) = &operation.name {
        put!(text, " ({name})");
    }
    put!(text, " on {}", shown.machine_name(bar.machine));
    if let Some(unit) = bar.unit {
        put!(text, " #{unit}");
    }
    if !operation.rules.needs.is_empty() {
        put!(text, " with {}", shown.needs_of(bar));
    }
    put!(text, ": {} to {}", speller.moment(start), speller.moment(end));
    let before = bar.step.checked_sub(2).map(|place| shown.entries_of(bar.job)[place].span.end);
    let lengths = [
        ("after a wait of", before.map_or(0, |end| start - end)),
        ("with a setup of", bar.setup),
        ("paused for", chart.paused(bar)),
        ("stretched by", end - chart.finish(bar)),
        ("the job is late by", shown.lateness[bar.job]),
    ];
    for (what, length) in lengths.into_iter().filter(|&(_, length)| length > 0) {
        put!(text, ", {what} {}", speller.length(length));
    }
    if operation.rules.start.is_some() {
        text += "; its start is fixed";
    } else if let Some(latest) = shown.latest_start(bar) {
        put!(text, "; latest start {}", speller.moment(latest));
    }
    if let Some(due) = job.due {
        put!(text, "; due {}", speller.moment(due));
    }
    text
}

/// Joins bars, in order of time, that lie within `gap` of one another.
fn merged<'a>(bars: impl Iterator<Item = &'a Entry<'a>>, gap: Time) -> Vec<Span> {
    let mut spans: Vec<Span> = Vec::new();
    for bar in bars {
        match spans.last_mut() {
            Some(last) if bar.span.start - last.end <= gap => last.end = bar.span.end,
            _ => spans.push(bar.span),
        }
    }
    spans
}
