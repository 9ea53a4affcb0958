//! The key to a chart's marks. It lists only those that the chart has.

use super::content::{Bar, Chart};
use super::markup::CHARACTER_WIDTH;

pub const HEIGHT: usize = 22;

/// Marks that the view by machine does not have.
const OF_JOBS: &str = "of-jobs";
const BAR: &str = r#"<rect class="bar" y="4" width="22" height="13"/>"#;

pub struct Key {
    pub svg: String,
    pub width: usize,
}

pub(super) fn legend(chart: &Chart) -> Vec<Key> {
    let any = |test: fn(&Bar) -> bool| chart.bars.iter().flatten().any(test);
    let waits = |bars: &Vec<Bar>| bars.array_windows().any(|[a, b]| a.span.end < b.span.start);
    let stretched = format!(r#"{BAR}<rect class="stretch" x="10" y="5" width="12" height="11"/>"#);
    let upright = |class| format!(r#"<line class="{class}" x1="18" x2="18" y1="2" y2="19"/>"#);
    let level =
        |class, height| format!(r#"<rect class="{class}" y="10" width="22" height="{height}"/>"#);
    let entries = [
        (chart.has_bars(), "", BAR.into(), "operation"),
        (
            any(|bar| bar.span.end - bar.span.start > bar.operation.duration),
            "",
            stretched,
            "stretched",
        ),
        (any(|bar| bar.span.start == bar.span.end), "", upright("instant"), "length 0"),
        (chart.bars.iter().any(waits), OF_JOBS, level("wait", 1), "wait"),
        (
            any(|bar| bar.latest_start > Some(bar.span.start)),
            OF_JOBS,
            level("slack", 2),
            "room to start later",
        ),
        (true, OF_JOBS, upright("release"), "release"),
        (
            chart.problem.jobs.iter().any(|job| job.deadline.is_some()),
            OF_JOBS,
            upright("deadline"),
            "deadline",
        ),
        (chart.lateness.iter().any(|&lateness| lateness > 0), "late", BAR.into(), "late job"),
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
