//! Progress on stderr: one live line on a terminal, and elsewhere a line when there is news.

use std::io;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use shopfarm_common::run::Progress;
use shopfarm_formats::{printable, spell_value};

use crate::report::figures::{counted, seconds};
use crate::terminal;

/// A quick run shows no live line, and a slow one redraws it this often.
const REDRAW: Duration = Duration::from_millis(100);
/// Off a terminal, a better schedule gets a line at most this often, and no news at least this often.
const NEWS_GAP: Duration = Duration::from_secs(1);
const QUIET_GAP: Duration = Duration::from_secs(15);

const WAITING: &str = "waiting for workers: none is connected (start one with `shopfarm worker`)";

enum Screen {
    Off,
    Live(Option<ProgressBar>),
    Lines,
}

pub struct ProgressView {
    screen: Screen,
    shown_at: Instant,
    /// What the last line said, apart from its counts.
    news: String,
}

impl ProgressView {
    pub fn new(quiet: bool) -> Self {
        let screen = match (quiet, terminal::is_interactive(&io::stderr())) {
            (true, _) => Screen::Off,
            (false, true) => Screen::Live(None),
            (false, false) => Screen::Lines,
        };
        Self { screen, shown_at: Instant::now(), news: String::new() }
    }

    /// Whether it is worth fetching the progress now.
    pub fn is_due(&self) -> bool {
        !matches!(self.screen, Screen::Off) && self.shown_at.elapsed() >= REDRAW
    }

    pub fn show(&mut self, progress: &Progress) {
        if progress.summary.status.has_ended() {
            return;
        }
        if progress.workers == 0 {
            return self.show_obstacle(WAITING);
        }
        let news = news(progress);
        let gap = match self.screen {
            Screen::Lines if news == self.news => QUIET_GAP,
            Screen::Lines => NEWS_GAP,
            _ => REDRAW,
        };
        if self.shown_at.elapsed() >= gap {
            self.draw(&format!("{}: {news}", counts(progress)));
            self.news = news;
        }
    }

    /// Says at once, and only once, what holds the run up.
    pub fn show_obstacle(&mut self, obstacle: &str) {
        if self.news != obstacle {
            self.draw(obstacle);
            self.news = obstacle.to_owned();
        }
    }

    fn draw(&mut self, line: &str) {
        self.shown_at = Instant::now();
        match &mut self.screen {
            Screen::Off => {}
            Screen::Lines => terminal::tell(line),
            Screen::Live(spinner) => {
                spinner.get_or_insert_with(new_spinner).set_message(printable(line).into_owned());
            }
        }
    }
}

impl Drop for ProgressView {
    fn drop(&mut self) {
        if let Screen::Live(Some(spinner)) = &self.screen {
            spinner.finish_and_clear();
        }
    }
}

fn new_spinner() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {wide_msg}");
    let spinner = ProgressBar::new_spinner()
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
    spinner.enable_steady_tick(REDRAW);
    spinner
}

fn counts(progress: &Progress) -> String {
    let summary = &progress.summary;
    let limit = summary.time_limit.map(|limit| format!(" of {}", seconds(limit.as_secs_f64())));
    format!(
        "{}{}, {}, {}",
        seconds(summary.elapsed.as_secs_f64()),
        limit.unwrap_or_default(),
        counted(summary.attempts, "attempt"),
        counted(progress.threads, "thread"),
    )
}

pub fn news(progress: &Progress) -> String {
    let summary = &progress.summary;
    let time = &summary.time;
    let name = summary.goal.objective_name().unwrap_or("makespan");
    let spelt = |value| spell_value(summary.goal, value, time);
    match (
        summary.value.or(summary.makespan.map(Into::into)),
        summary.lower_bound,
        summary.max_lateness,
    ) {
        _ if progress.explaining => "proved infeasible; narrowing down the conflict".into(),
        (Some(value), Some(bound), _) => {
            format!("{name} {}, lower bound {}", spelt(value), spelt(bound))
        }
        (Some(value), None, _) => format!("{name} {}", spelt(value)),
        (None, _, Some(lateness)) => {
            format!("the closest schedule is {} late", time.length(lateness))
        }
        (None, _, None) => "no schedule yet".into(),
    }
}
