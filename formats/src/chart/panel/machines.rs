//! The view by machine, with closed time and the load of crews.

use shopfarm_common::open_time::OpenTime;
use shopfarm_common::problem::{MachineIndex, Stretch};
use shopfarm_common::shop::{WeekGrid, open_time_of};

use super::{Frame, Painter, Panel, X};
use crate::chart::closed::closed_within;
use crate::chart::content::Chart;
use crate::chart::markup::{Escaped, put};
use crate::chart::rows::{Row, machine_rows};

/// Closed stretches in the whole view, and the bounds on one calendar's or machine's share.
const MOST_CLOSED: usize = 30_000;
const CLOSED_SHARE: (usize, usize) = (30, 3000);

impl<'a> Painter<'a> {
    pub fn machines(chart: &'a Chart, frame: Frame, most_rows: usize) -> Panel {
        let (rows, machines) = machine_rows(chart, most_rows);
        let bars = rows.iter().map(|row| row.bars.len()).sum();
        let counts = [machines, chart.problem.machines.len()];
        let mut painter = Self::new(chart, frame, "Machines", counts, rows.len(), bars);
        painter.define_closed_time(&rows);
        for (number, row) in rows.iter().enumerate() {
            let top = number * painter.row_height;
            let tag = if chart.conflict_machines[row.machine] { "conflict" } else { "" };
            painter.name(top, chart.shown.machine_name(row.machine), &row.suffix, tag);
            painter.load(top, row);
            // Busy time has no pauses of its own, so closed time covers it.
            if painter.is_detailed {
                painter.closed_time(top, row.machine);
            }
            painter.bars(top, &row.bars, |bar| &chart.problem.jobs[bar.job].name);
            if !painter.is_detailed {
                painter.closed_time(top, row.machine);
            }
        }
        painter.panel
    }

    /// A position in a drawing that is stretched over the plot: a pixel at the greatest zoom.
    fn dot(&self, time: i64) -> u32 {
        (self.chart.fraction(time) * self.dots()).round() as u32
    }

    /// Each calendar is drawn once, and so is each machine's own closed time.
    fn define_closed_time(&mut self, rows: &[Row]) {
        let (chart, problem) = (self.chart, self.chart.problem);
        let mut machines: Vec<_> = rows.iter().map(|row| row.machine).collect();
        machines.dedup();
        let mut calendars: Vec<_> =
            machines.iter().filter_map(|&it| problem.machines[it].calendar).collect();
        calendars.sort_unstable();
        calendars.dedup();
        machines.retain(|&it| !problem.machines[it].closed.is_empty());
        let grid = WeekGrid::new(&problem.time);
        let mut is_thinned = false;
        let mut define = |id: String, open: OpenTime, sharers: usize| {
            let most = (MOST_CLOSED / sharers).clamp(CLOSED_SHARE.0, CLOSED_SHARE.1);
            let closed = closed_within(&open, Stretch { from: chart.from, to: chart.to }, most);
            is_thinned |= closed.is_thinned;
            let mut path = String::new();
            for [from, to] in
                closed.stretches.iter().map(|it| [it.from, it.to].map(|t| self.dot(t)))
            {
                if from < to {
                    put!(path, "M{from} 0H{to}V1H{from}");
                }
            }
            let dots = self.dots();
            put!(
                self.panel.plot,
                r#"<symbol id="{id}" viewBox="0 0 {dots} 1" preserveAspectRatio="none"><path d="{path}"/></symbol>"#
            );
        };
        for &calendar in &calendars {
            let open = open_time_of(&problem.calendars[calendar], grid.as_ref());
            define(format!("calendar{calendar}"), open, calendars.len());
        }
        for &machine in &machines {
            let open = OpenTime::except(&problem.machines[machine].closed);
            define(format!("machine{machine}"), open, machines.len());
        }
        if is_thinned {
            self.panel.remark +=
                "Over so long a time, short stretches of closed time are left out. ";
        }
    }

    fn closed_time(&mut self, top: usize, machine: MachineIndex) {
        let own = &self.chart.problem.machines[machine];
        let ids = [("calendar", own.calendar), ("machine", own.closed.first().map(|_| machine))];
        for (kind, number) in ids.into_iter().filter_map(|(kind, number)| Some((kind, number?))) {
            put!(
                self.panel.plot,
                r##"<use class="closed" href="#{kind}{number}" y="{top}" width="{}" height="{}"/>"##,
                X(1.0, self.frame),
                self.row_height - 1
            );
        }
    }

    /// A crew's units in use, up to the row's height for all of them.
    fn load(&mut self, top: usize, row: &Row) {
        let Some(peak) = row.load.iter().map(|&(_, units)| units).max() else { return };
        let machine = &self.chart.problem.machines[row.machine];
        // Without the bars there may be any number of changes, so each pixel gets one.
        let step = if self.is_detailed { 1 } else { 1 << self.frame.zooms };
        let pixel = |&(time, _): &(i64, i64)| self.dot(time) / step * step;
        let (mut path, mut level) = (String::from("M0 0"), 0);
        for together in row.load.chunk_by(|one, other| pixel(one) == pixel(other)) {
            let (_, units) = together[together.len() - 1];
            if units != std::mem::replace(&mut level, units) {
                put!(path, "H{}V{}", pixel(&together[0]), -units);
            }
        }
        let (capacity, dots) = (machine.capacity, self.dots());
        put!(
            self.panel.plot,
            r#"<svg class="load" y="{}" width="{}" height="{}" viewBox="0 -{capacity} {dots} {capacity}" preserveAspectRatio="none"><title>{}: at most {peak} of {capacity} in use</title><path d="{path}"/></svg>"#,
            top + 3,
            X(1.0, self.frame),
            self.row_height - 5,
            Escaped(&machine.name),
        );
    }
}
