//! The two output streams. Results go to stdout and all else to stderr; neither can cause a panic.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

use clap::builder::styling::{AnsiColor, Style};
use serde::Serialize;
use serde_json::json;
use shopfarm_formats::printable;

use crate::failure::{Exit, Failure};

pub const HEADING: Style = Style::new().bold();
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();

const DEFAULT_WIDTH: usize = 100;

pub type Stdout = BufWriter<StdoutLock<'static>>;

/// Writes to stdout. A reader that has gone away, as `head` does, is no failure.
pub fn print(write: impl FnOnce(&mut Stdout) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::failed(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

pub fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    print(|out| {
        serde_json::to_writer(&mut *out, value)?;
        writeln!(out)
    })
}

/// Prints one line that may hold users' text.
pub fn print_line(line: &str) -> Result<(), Failure> {
    print(|out| writeln!(out, "{}", printable(line)))
}

/// Writes a message that may hold users' text to stderr.
pub fn tell(message: impl Display) {
    write_to_stderr("", &message.to_string());
}

/// Says what went wrong: on stdout under `--json`, and on stderr unless that would show it twice.
pub fn report(failure: Failure) -> Exit {
    // The arguments may be what failed to parse, so look at them as they came.
    let mut options = std::env::args_os().take_while(|argument| argument != "--");
    let printed = options.any(|argument| argument == "--json")
        && print_json(&json!({"error": {"message": failure.message}})).is_ok();
    if !(printed && io::stdout().is_terminal()) {
        error(&failure.message);
    }
    failure.exit
}

pub fn error(message: &str) {
    let label = paint(has_colour(&io::stderr()), BAD, "error:");
    // A warning that explains the error may come before it.
    let warnings = message.split_inclusive('\n').take_while(|line| line.starts_with("warning: "));
    let (before, message) = message.split_at(warnings.map(str::len).sum());
    before.lines().for_each(tell);
    write_to_stderr(&format!("{label} "), message);
}

fn write_to_stderr(prefix: &str, message: &str) {
    let lines: Vec<_> = message.lines().map(printable).collect();
    // With stderr gone there is nowhere left to complain.
    let _ = io::stderr().write_all(format!("{prefix}{}\n", lines.join("\n")).as_bytes());
}

/// Whether the stream is a terminal that understands escape sequences.
pub fn is_interactive(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

pub fn has_colour(stream: &impl IsTerminal) -> bool {
    is_interactive(stream) && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

pub fn paint(has_colour: bool, style: Style, text: &str) -> String {
    if has_colour { format!("{style}{text}{style:#}") } else { text.to_owned() }
}

/// The columns that stdout has.
pub fn width() -> usize {
    terminal_size::terminal_size_of(io::stdout()).map_or(DEFAULT_WIDTH, |(width, _)| width.0.into())
}
