//! The view by job, with each job's own times.

use shopfarm_common::problem::JobIndex;

use super::{Frame, Painter, Panel};
use crate::chart::content::Chart;
use crate::chart::markup::put;

impl<'a> Painter<'a> {
    pub fn jobs(chart: &'a Chart, frame: Frame, most_rows: usize) -> Panel {
        let (rows, shown) = (chart.job_rows(most_rows), &chart.shown);
        let bars = rows.iter().map(|&job| shown.entries_of(job).len()).sum();
        let counts = [rows.len(), chart.problem.jobs.len()];
        let mut painter = Self::new(chart, frame, "Jobs", counts, rows.len(), bars);
        painter.is_by_job = true;
        for (row, &job) in rows.iter().enumerate() {
            let top = row * painter.row_height;
            let late = || format!("{} late", chart.speller.length(shown.lateness[job]));
            let tags = [
                chart.conflict_jobs[job].then(|| "conflict".into()),
                chart.is_late(job).then(late),
            ];
            let tags: Vec<_> = tags.into_iter().flatten().collect();
            painter.name(top, &chart.problem.jobs[job].name, "", &tags.join(", "));
            painter.window(top, job);
            let bars: Vec<_> = shown.entries_of(job).iter().collect();
            painter.bars(top, &bars, |bar| shown.machine_name(bar.machine));
            painter.limits(top, job);
        }
        painter.panel
    }

    /// What lies behind a job's bars: the time that it may use, and its waits.
    fn window(&mut self, top: usize, job: JobIndex) {
        let (chart, middle, height) = (self.chart, top + self.row_height / 2, self.row_height - 4);
        let (own, bars) = (&chart.problem.jobs[job], chart.shown.entries_of(job));
        if let Some(until) = own.deadline.into_iter().chain(own.due).min() {
            self.rectangle("window", own.release.min(until), until, top + 2, height);
        }
        let missed = if chart.shown.is_closest { own.deadline } else { own.due };
        if let Some((missed, last)) = missed.zip(bars.last()).filter(|(at, it)| *at < it.span.end) {
            self.rectangle("overrun", missed, last.span.end, top + 2, height);
        }
        if let [first, .., last] = bars {
            self.rectangle("wait", first.span.end, last.span.start, middle - 1, 1);
        }
    }

    fn limits(&mut self, top: usize, job: JobIndex) {
        let (chart, bottom) = (self.chart, top + self.row_height - 1);
        let own = &chart.problem.jobs[job];
        let of_job = [("release", Some(own.release)), ("due", own.due), ("deadline", own.deadline)];
        let of_job = of_job.into_iter().map(|(class, time)| (class, 0, time));
        let of_steps = (1..).zip(&own.operations).flat_map(|(step, it)| {
            [("release", step, it.rules.release), ("deadline", step, it.rules.deadline)]
        });
        let most = if self.is_detailed { usize::MAX } else { 0 };
        for (class, step, time) in of_job.chain(of_steps.take(most)) {
            let Some(time) = time else { continue };
            let (x, when) = (self.x(time), chart.speller.moment(time));
            let beyond = if (chart.from..=chart.to).contains(&time) { "" } else { " beyond" };
            let (y, whose) = match step {
                0 => (top + 1, String::new()),
                _ => (top + self.row_height / 2, format!("step {step}: ")),
            };
            put!(
                self.panel.plot,
                r#"<line class="{class}{beyond}" x1="{x}" x2="{x}" y1="{y}" y2="{bottom}"><title>{whose}{class} {when}</title></line>"#
            );
        }
    }
}
