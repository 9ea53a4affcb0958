//! Puts the panels together as an SVG picture, or as an HTML page that zooms.

use shopfarm_common::problem::Problem;
use shopfarm_common::result::RunResult;
use shopfarm_common::schedule::Entry;

use super::content::Chart;
use super::legend::{self, Key, legend};
use super::markup::{Escaped, put, wrapped};
use super::panel::{AXIS_HEIGHT, Frame, Painter, Panel};
use crate::shown::Shown;
use crate::verdict;

const MARKS_STYLE: &str = include_str!("marks.css");
const PAGE_STYLE: &str = include_str!("page.css");
/// The one script in a chart, for a content security policy to allow.
pub const CHART_SCRIPT: &str = include_str!("page.js");

/// Outlines would cover narrow bars.
const DENSE_STYLE: &str = "[data-job] .bar { stroke-width: 0 } [data-job].late .bar, [data-job].conflict .bar { stroke-width: 1 }";

const MARGIN: usize = 24;
const MOST_ROWS: usize = 2500;
/// A picture does not scroll, and its machines already show every operation.
const MOST_PICTURE_JOBS: usize = 100;
const MOST_ZOOMS: u32 = 7;

fn panels(chart: &Chart, frame: Frame, most_jobs: usize) -> Vec<Panel> {
    let machines = chart.has_bars().then(|| Painter::machines(chart, frame, MOST_ROWS));
    machines.into_iter().chain([Painter::jobs(chart, frame, most_jobs)]).collect()
}

/// How wide the plot must be for a bar of middling length to be `pixels` wide.
fn width_for(chart: &Chart, pixels: f64) -> f64 {
    let unpaused = |bar: &Entry| bar.span.end - bar.span.start - chart.paused(bar);
    let mut lengths: Vec<_> = chart.shown.entries.iter().map(unpaused).collect();
    lengths.retain(|&length| length > 0);
    lengths.sort_unstable();
    lengths
        .get(lengths.len() / 2)
        .map_or(0.0, |&middle| pixels * (chart.to - chart.from) as f64 / middle as f64)
}

pub fn svg(problem: &Problem, result: &RunResult) -> String {
    let chart = Chart::new(Shown::new(problem, result));
    let frame = Frame { width: width_for(&chart, 8.0).clamp(1000.0, 4000.0).round(), zooms: 0 };
    let panels = panels(&chart, frame, MOST_PICTURE_JOBS);
    let left = panels.iter().map(|panel| panel.names_width).max().unwrap_or(0);
    let title = Escaped(verdict::title(problem));
    let (mut body, mut y) = (String::new(), 56);
    put!(
        body,
        r#"<text class="title" y="36">{title}</text><text class="remark" y="{y}">{}</text>"#,
        Escaped(&verdict::subtitle(problem))
    );
    for line in verdict::sentences(problem, result).iter().flat_map(|text| wrapped(text, 140)) {
        y += 20;
        put!(body, r#"<text class="verdict" y="{y}">{}</text>"#, Escaped(&line));
    }
    let mut x = 0;
    for Key { svg, width } in legend(&chart) {
        if x + width > left + frame.width as usize {
            (x, y) = (0, y + legend::HEIGHT);
        }
        put!(body, r#"<g transform="translate({x} {})">{svg}</g>"#, y + 12);
        x += width;
    }
    y += 12 + legend::HEIGHT;
    for Panel { caption, names, axis, plot, height, remark, .. } in &panels {
        y += 14;
        put!(
            body,
            r#"<text class="caption" y="{}">{caption}</text><g transform="translate({left} {y})">{axis}</g>"#,
            y + 17
        );
        y += AXIS_HEIGHT;
        put!(
            body,
            r#"<g transform="translate(0 {y})">{names}<g transform="translate({left})">{plot}</g></g>"#
        );
        y += height;
        if !remark.is_empty() {
            y += 20;
            put!(body, r#"<text class="remark" y="{y}">{remark}</text>"#);
        }
    }
    let thin = if width_for(&chart, 12.0) > frame.width { DENSE_STYLE } else { "" };
    let (width, height) = (left + frame.width as usize + 2 * MARGIN, y + MARGIN);
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img">
<title>{title}</title>
<style>{MARKS_STYLE}{thin}</style>
<rect width="100%" height="100%" fill="#fff"/>
<g transform="translate({MARGIN})">{body}</g>
</svg>
"##
    )
}

pub fn html(problem: &Problem, result: &RunResult) -> String {
    let chart = Chart::new(Shown::new(problem, result));
    let width = 720.0;
    let fair_width = width_for(&chart, 80.0);
    let zooms = ((fair_width / width).log2().ceil() as u32).clamp(2, MOST_ZOOMS);
    let mut zoom_style = String::new();
    // Outlines thin with the bars, which they would otherwise cover.
    for zoom in 0..=zooms {
        let hidden = (0..=zooms).filter(|&other| other != zoom).map(|other| format!(".t{other}"));
        let hidden: Vec<_> =
            hidden.chain((zoom + 1..=zooms).map(|other| format!(".z{other}"))).collect();
        put!(
            zoom_style,
            r#"[data-zoom="{zoom}"] {{ --zoom: {}; --edge: {:.2}; :is({}) {{ display: none }} }}"#,
            1 << zoom,
            (width * f64::from(1 << zoom) / (fair_width / 4.0)).min(1.0),
            hidden.join(",")
        );
    }
    let (mut buttons, mut views, mut sentences) = (String::new(), String::new(), String::new());
    for (index, panel) in panels(&chart, Frame { width, zooms }, MOST_ROWS).iter().enumerate() {
        let Panel { caption, names, names_width, axis, plot, height, remark } = panel;
        put!(
            buttons,
            r#"<button data-view="{caption}" aria-pressed="{}">{caption}</button>"#,
            index == 0
        );
        put!(
            views,
            r#"<section id="{caption}"{}><div class="scroll" tabindex="0"><div class="sheet" style="--names: {names_width}px; --least: {width}px">
<div class="corner"></div><svg class="axis" height="{AXIS_HEIGHT}">{axis}</svg>
<svg class="names" height="{height}">{names}</svg><svg class="plot" height="{height}">{plot}</svg>
</div></div><p class="remark">{remark}</p></section>"#,
            if index == 0 { "" } else { " hidden" }
        );
    }
    for sentence in verdict::sentences(problem, result) {
        put!(sentences, "<p>{}</p>", Escaped(&sentence));
    }
    let (title, mut keys) = (Escaped(verdict::title(problem)), String::new());
    for Key { svg, width } in legend(&chart) {
        put!(keys, r#"<svg width="{width}" height="{}">{svg}</svg>"#, legend::HEIGHT);
    }
    format!(
        r#"<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>{MARKS_STYLE}{PAGE_STYLE}{zoom_style}</style>
</head>
<body data-zoom="0" data-zooms="{zooms}">
<header><h1>{title}</h1><p class="remark">{subtitle}</p></header>
<div id="verdict">{sentences}</div>
<nav><span class="group">{buttons}</span>
<span class="group"><button id="out" aria-label="Zoom out" disabled>&minus;</button><button id="in" aria-label="Zoom in">+</button></span>
<span class="keys">{keys}</span></nav>
{views}
<p id="detail" class="remark">Point at an operation for its times. Click it to follow its job.</p>
<script>{CHART_SCRIPT}</script>
</body>
</html>
"#,
        subtitle = Escaped(&verdict::subtitle(problem)),
    )
}
