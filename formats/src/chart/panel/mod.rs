//! One view of a chart, by machine or by job, drawn as three pieces of SVG.

mod bars;
mod jobs;
mod machines;

use std::fmt;

use shopfarm_common::time::Time;
use unicode_width::UnicodeWidthStr;

use super::axis::ticks;
use super::content::Chart;
use super::markup::{CHARACTER_WIDTH, Escaped, fitted, put};

pub const AXIS_HEIGHT: usize = 24;
/// Past this a browser slows down, so bars merge into stretches of busy time.
const MOST_DETAILED_BARS: usize = 20_000;
const MOST_NAME_COLUMNS: usize = 28;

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
    is_by_job: bool,
    bar_count: usize,
    panel: Panel,
}

impl<'a> Painter<'a> {
    fn new(
        chart: &'a Chart,
        frame: Frame,
        caption: &'static str,
        [shown, all]: [usize; 2],
        rows: usize,
        bars: usize,
    ) -> Self {
        let row_height = if rows <= 30 { 32 } else { 22 };
        let mut panel =
            Panel { caption, names_width: 90, height: rows * row_height, ..Panel::default() };
        let is_detailed = bars <= MOST_DETAILED_BARS;
        if shown < all {
            put!(panel.remark, "{shown} of {all} {} are shown. ", caption.to_lowercase());
        }
        if !is_detailed {
            put!(panel.remark, "Past {MOST_DETAILED_BARS} operations, only busy time is shown. ");
        }
        let has_conflict = chart.conflict_jobs.contains(&true);
        let mut painter = Self {
            chart,
            frame,
            row_height,
            is_detailed,
            has_conflict,
            is_by_job: false,
            bar_count: bars,
            panel,
        };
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

    /// The plot's width in pixels at the greatest zoom.
    fn dots(&self) -> f64 {
        self.frame.width * f64::from(1 << self.frame.zooms)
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

    fn name(&mut self, top: usize, name: &str, suffix: &str, tag: &str) {
        let (short, y) = (fitted(name, MOST_NAME_COLUMNS), top + self.row_height / 2 + 4);
        let columns = short.width() + suffix.len() + tag.len() + 3;
        self.panel.names_width =
            self.panel.names_width.max((columns as f64 * (CHARACTER_WIDTH + 0.5)) as usize);
        put!(self.panel.names, r#"<text class="name" y="{y}">{}"#, Escaped(&short));
        if !suffix.is_empty() {
            put!(self.panel.names, r#"<tspan class="unit">{suffix}</tspan>"#);
        }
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
}
