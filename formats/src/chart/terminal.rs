//! A compact chart in characters: a line for each machine.

use shopfarm_common::open_time::OpenTime;
use shopfarm_common::problem::Problem;
use shopfarm_common::result::RunResult;
use shopfarm_common::time::Time;
use unicode_width::UnicodeWidthStr;

use super::axis::ticks;
use super::content::Chart;
use super::markup::{fitted, label, put};
use super::rows::{Row, machine_rows};
use crate::message::counted;
use crate::shown::Shown;

const MOST_ROWS: usize = 20;
const MOST_NAME_COLUMNS: usize = 16;
/// Light backgrounds among the 256 colours of a terminal.
const COLOURS: [u8; 12] = [111, 222, 115, 183, 116, 218, 186, 180, 147, 229, 151, 252];
const LATE_COLOUR: u8 = 203;
const SHADES: [char; 5] = [' ', '░', '▒', '▓', '█'];
const CLOSED: char = '.';
const SETUP: char = '~';

/// Of the schedule, or else of the closest one. Empty if there is neither.
pub fn terminal_chart(problem: &Problem, result: &RunResult, width: usize, colour: bool) -> String {
    let chart = Chart::new(Shown::without_latest_starts(problem, result));
    if !chart.has_bars() {
        return String::new();
    }
    let (rows, machines) = machine_rows(&chart, MOST_ROWS);
    let name = |row: &Row| {
        let room = MOST_NAME_COLUMNS.saturating_sub(row.suffix.len());
        fitted(chart.shown.machine_name(row.machine), room) + &row.suffix
    };
    let names: Vec<_> = rows.iter().map(name).collect();
    let left = names.iter().map(|name| name.width()).max().unwrap_or(0) + 1;
    let columns = width.clamp(40, 400) - left - 1;
    let is_dense = rows.iter().any(|row| 3 * row.bars.len() > columns);

    let mut text = format!("{:left$}{}\n", "", axis(&chart, columns));
    for (name, row) in names.iter().zip(&rows) {
        let line = if is_dense || !row.load.is_empty() {
            load(&chart, row, columns)
        } else {
            blocks(&chart, row, columns, colour)
        };
        put!(text, "{name}{:pad$}{}\n", "", line.trim_end(), pad = left - name.width());
    }
    if problem.machines.len() > machines {
        put!(text, "and {}\n", counted(problem.machines.len() - machines, "more machine"));
    }
    let shown = &chart.shown;
    let late = if shown.is_closest { "! marks a late job" } else { "! ends past due" };
    let keys = [
        (is_dense, "the fuller the block, the busier the machine"),
        (!is_dense && shown.lateness.iter().any(|&lateness| lateness > 0), late),
        (!is_dense && shown.entries.iter().any(|entry| entry.setup > 0), "~ is a setup"),
        (shown.shop.open_times().len() > 1, "dots are closed time"),
    ];
    let keys: Vec<_> = keys.iter().filter(|(is_used, _)| *is_used).map(|&(_, key)| key).collect();
    if !keys.is_empty() {
        put!(text, "({})\n", keys.join("; "));
    }
    text
}

/// From when to when a column goes. It has at least one tick.
fn time_of(chart: &Chart, column: usize, columns: usize) -> (Time, Time) {
    let edge = |column: usize| {
        chart.from + (i128::from(chart.to - chart.from) * column as i128 / columns as i128) as Time
    };
    (edge(column), edge(column + 1).max(edge(column) + 1))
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

fn blocks(chart: &Chart, row: &Row, columns: usize, colour: bool) -> String {
    let column = |time| (chart.fraction(time) * columns as f64).round() as usize;
    let fill = |open: &OpenTime, from: usize, to: usize, mark: char| -> String {
        let is_closed = |(from, to)| 2 * open.work(from, to) < to - from;
        let marked = |at| if is_closed(time_of(chart, at, columns)) { CLOSED } else { mark };
        (from..to).map(marked).collect()
    };
    let (mut line, mut used, open) = (String::new(), 0, chart.shown.shop.open_time(row.machine));
    for bar in &row.bars {
        let start = column(bar.span.start).max(used);
        let end = column(bar.span.end).max(start + 1).min(columns + 1);
        if start >= end {
            break;
        }
        let setup = if bar.setup > 0 {
            column(bar.setup_start(&chart.shown.shop)).max(used)
        } else {
            start
        };
        line.extend([fill(open, used, setup, ' '), fill(open, setup, start, SETUP)]);
        used = end;
        let is_late = chart.ends_late(bar);
        let room = end - start - 1;
        let name = label(&chart.problem.jobs[bar.job].name, room);
        let mark = if colour { ' ' } else { '=' };
        let fill = fill(chart.working_time(bar), start + 1 + name.width(), end, mark);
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
    line + &fill(open, used, columns, ' ')
}

fn load(chart: &Chart, row: &Row, columns: usize) -> String {
    let capacity = f64::from(chart.problem.machines[row.machine].capacity);
    let of_bars = row.bars.iter().map(|bar| (bar.span.start, bar.span.end, 1.0));
    let levels = row.load.array_windows();
    let of_crew = levels.map(|&[(from, units), (to, _)]| (from, to, units as f64 / capacity));
    let mut busy = vec![0.0; columns];
    for (start, end, level) in of_bars.chain(of_crew) {
        let [start, end] = [start, end].map(|time| chart.fraction(time) * columns as f64);
        for (column, share) in
            busy.iter_mut().enumerate().take(end.ceil() as usize).skip(start as usize)
        {
            *share += level * (end.min(column as f64 + 1.0) - start.max(column as f64));
        }
    }
    let open = chart.shown.shop.open_time(row.machine);
    let shade = |(column, share): (usize, f64)| {
        let (from, to) = time_of(chart, column, columns);
        match SHADES[((share * 4.0 - 1e-9).ceil() as usize).min(4)] {
            _ if open.work(from, to) == 0 => CLOSED,
            shade => shade,
        }
    };
    busy.into_iter().enumerate().map(shade).collect()
}
