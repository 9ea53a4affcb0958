//! The key to a chart's marks. It lists only those that the chart has.

use shopfarm_common::problem::Job;
use shopfarm_common::schedule::Entry;

use super::content::Chart;
use super::markup::CHARACTER_WIDTH;

pub const HEIGHT: usize = 22;

/// Marks that only one of the views has.
const OF_JOBS: &str = "of-jobs";
const OF_MACHINES: &str = "of-machines";
const BAR: &str = r#"<rect class="bar" y="4" width="22" height="13"/>"#;

pub struct Key {
    pub svg: String,
    pub width: usize,
}

pub(super) fn legend(chart: &Chart) -> Vec<Key> {
    let shown = &chart.shown;
    let any = |test: &dyn Fn(&Entry) -> bool| shown.entries.iter().any(test);
    let any_job = |test: fn(&Job) -> bool| chart.problem.jobs.iter().any(test);
    let waits = |[a, b]: &[Entry; 2]| a.job == b.job && a.span.end < b.span.start;
    let has_deadline = |job: &Job| {
        job.deadline.is_some() || job.operations.iter().any(|it| it.rules.deadline.is_some())
    };
    let rectangle = |class, [x, y, width, height]: [u8; 4]| {
        format!(r#"<rect class="{class}" x="{x}" y="{y}" width="{width}" height="{height}"/>"#)
    };
    let upright = |class| format!(r#"<line class="{class}" x1="18" x2="18" y1="2" y2="19"/>"#);
    let on_bar = |mark: String| format!("{BAR}{mark}");
    let has_closed_time = chart.has_bars() && shown.shop.open_times().len() > 1;
    let entries = [
        (chart.has_bars(), "", BAR.into(), "operation"),
        (any(&|bar| bar.setup > 0), OF_MACHINES, rectangle("setup", [6, 7, 16, 7]), "setup"),
        (has_closed_time, OF_MACHINES, rectangle("closed", [0, 2, 22, 17]), "closed"),
        (
            has_closed_time && any(&|bar| chart.paused(bar) > 0),
            "",
            on_bar(rectangle("pause", [6, 5, 10, 11])),
            "pause",
        ),
        (
            any(&|bar| bar.span.end > chart.finish(bar)),
            "",
            on_bar(rectangle("stretch", [10, 5, 12, 11])),
            "stretched",
        ),
        (any(&|bar| bar.span.start == bar.span.end), "", upright("instant"), "length 0"),
        (
            any(&|bar| bar.operation.rules.start.is_some()),
            "",
            on_bar(r#"<circle class="fixed" cx="2" cy="4" r="3.5"/>"#.into()),
            "fixed start",
        ),
        (
            any(&|bar| !bar.operation.rules.needs.is_empty()),
            OF_MACHINES,
            r#"<path class="load" d="M0 18V11H8V4H16V11H22V18"/>"#.into(),
            "crew in use",
        ),
        (
            shown.entries.array_windows().any(waits),
            OF_JOBS,
            rectangle("wait", [0, 10, 22, 1]),
            "wait",
        ),
        (
            any(&|bar| shown.latest_start(bar) > Some(bar.span.start)),
            OF_JOBS,
            rectangle("slack", [0, 10, 22, 2]),
            "room to start later",
        ),
        (true, OF_JOBS, upright("release"), "release"),
        (any_job(|job| job.due.is_some()), OF_JOBS, upright("due"), "due"),
        (any_job(has_deadline), OF_JOBS, upright("deadline"), "deadline"),
        (
            shown.lateness.iter().any(|&lateness| lateness > 0),
            "late",
            BAR.into(),
            chart.lateness_key(),
        ),
        (
            chart.has_bars() && chart.conflict_jobs.contains(&true),
            "conflict",
            BAR.into(),
            "in the conflict",
        ),
    ];
    let key = |(_, class, mark, meaning): (bool, &str, String, &str)| Key {
        svg: format!(
            r#"<g class="key {class}" transform="translate(2)">{mark}<text x="28" y="15">{meaning}</text></g>"#
        ),
        width: 36 + (meaning.len() as f64 * CHARACTER_WIDTH) as usize,
    };
    entries.into_iter().filter(|&(is_used, ..)| is_used).map(key).collect()
}
