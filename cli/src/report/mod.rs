//! Results for people.

pub mod figures;
mod forecast;
mod schedule;
mod statistics;
mod table;
mod text;
mod verdict;

use std::io::{self, Write};
use std::path::PathBuf;

use shopfarm_common::problem::Problem;
use shopfarm_common::result::RunResult;
use shopfarm_formats::{printable, terminal_chart};

use self::figures::counted;
pub use self::statistics::write_statistics;
pub use self::table::Table;
use crate::terminal;

/// The verdict comes last, where a terminal leaves it in view. `written` are the files that hold it too.
pub fn write_result(
    out: &mut impl Write,
    problem: &Problem,
    result: &RunResult,
    written: &[PathBuf],
) -> io::Result<()> {
    let title = problem.name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
    let size = [
        (problem.jobs.len(), "job"),
        (problem.machines.len(), "machine"),
        (problem.operation_count(), "operation"),
    ]
    .map(|(count, noun)| counted(count as u64, noun));
    writeln!(out, "{}{}", printable(&title), size.join(", "))?;

    write_statistics(out, &result.statistics.summary(&result.options))?;
    schedule::write_schedule(out, problem, result, written.is_empty())?;
    let chart =
        terminal_chart(problem, result, terminal::width(), terminal::has_colour(&io::stdout()));
    if !chart.is_empty() {
        writeln!(out, "\n{}", chart.trim_end())?;
    }
    writeln!(out)?;
    verdict::write_verdict(out, problem, result)?;
    written
        .iter()
        .try_for_each(|path| writeln!(out, "Wrote {}", printable(&path.to_string_lossy())))
}
