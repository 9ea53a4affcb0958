//! A compact chart in characters: a line for each machine.

use shopfarm_common::problem::Problem;
use shopfarm_common::result::RunResult;
use unicode_width::UnicodeWidthStr;

use super::axis::ticks;
use super::content::{Bar, Chart};
use super::markup::{fitted, put};
use crate::message::counted;

const MOST_ROWS: usize = 20;
const MOST_NAME_COLUMNS: usize = 16;
/// Light backgrounds among the 256 colours of a terminal.
const COLOURS: [u8; 12] = [111, 222, 115, 183, 116, 218, 186, 180, 147, 229, 151, 252];
const LATE_COLOUR: u8 = 203;
const SHADES: [char; 5] = [' ', '░', '▒', '▓', '█'];

/// Of the schedule, or else of the closest one. Empty if there is neither.
pub fn terminal_chart(problem: &Problem, result: &RunResult, width: usize, colour: bool) -> String {
    let chart = Chart::new(problem, result, false);
    if !chart.has_bars() {
        return String::new();
    }
    let rows = chart.machine_rows(MOST_ROWS);
    let names: Vec<_> = rows
        .iter()
        .map(|&(machine, _)| fitted(&problem.machines[machine].name, MOST_NAME_COLUMNS))
        .collect();
    let left = names.iter().map(|name| name.width()).max().unwrap_or(0) + 1;
    let columns = width.clamp(40, 400) - left - 1;
    let is_dense = rows.iter().any(|(_, bars)| 3 * bars.len() > columns);

    let mut text = format!("{:left$}{}\n", "", axis(&chart, columns));
    for (name, (_, bars)) in names.iter().zip(&rows) {
        let line = if is_dense {
            load(&chart, bars, columns)
        } else {
            blocks(&chart, bars, columns, colour)
        };
        put!(text, "{name}{:pad$}{}\n", "", line.trim_end(), pad = left - name.width());
    }
    if problem.machines.len() > rows.len() {
        put!(text, "and {}\n", counted(problem.machines.len() - rows.len(), "more machine"));
    }
    if is_dense {
        text += "(the fuller the block, the busier the machine)\n";
    } else if chart.lateness.iter().any(|&lateness| lateness > 0) {
        text += "(! marks a late job)\n";
    }
    text
}

fn axis(chart: &Chart, columns: usize) -> String {
    let mut line = String::new();
    for tick in ticks(chart, columns) {
        let at = (chart.fraction(tick.time) * columns as f64).round() as usize;
        if at >= line.len() && at + tick.label.len() < columns {
            line = format!("{line:at$}|{}", tick.label);
        }
    }
    line
}

fn blocks(chart: &Chart, bars: &[Bar], columns: usize, colour: bool) -> String {
    let column = |time| (chart.fraction(time) * columns as f64).round() as usize;
    let (mut line, mut used) = (String::new(), 0);
    for bar in bars {
        let start = column(bar.span.start).max(used);
        let end = column(bar.span.end).max(start + 1).min(columns + 1);
        if start >= end {
            break;
        }
        put!(line, "{:pad$}", "", pad = start - used);
        used = end;
        let is_late = chart.lateness[bar.job] > 0;
        let room = end - start - 1;
        let name = &chart.problem.jobs[bar.job].name;
        // Half of `J12` would name another job.
        let name = if room >= name.width().min(4) && room > 0 {
            fitted(name, room)
        } else {
            String::new()
        };
        let fill = if colour { " " } else { "=" }.repeat(room.saturating_sub(name.width()));
        let edge = if is_late {
            '!'
        } else if colour {
            '▏'
        } else {
            '['
        };
        if colour {
            let shade = if is_late { LATE_COLOUR } else { COLOURS[bar.job % COLOURS.len()] };
            put!(line, "\x1b[38;5;16;48;5;{shade}m{edge}{name}{fill}\x1b[0m");
        } else {
            put!(line, "{edge}{name}{fill}");
        }
    }
    line
}

fn load(chart: &Chart, bars: &[Bar], columns: usize) -> String {
    let mut busy = vec![0.0; columns];
    for bar in bars {
        let [start, end] =
            [bar.span.start, bar.span.end].map(|time| chart.fraction(time) * columns as f64);
        for (column, share) in
            busy.iter_mut().enumerate().take(end.ceil() as usize).skip(start as usize)
        {
            *share += end.min(column as f64 + 1.0) - start.max(column as f64);
        }
    }
    busy.iter().map(|share: &f64| SHADES[((share * 4.0 - 1e-9).ceil() as usize).min(4)]).collect()
}
