//! One line of a saved schedule.

use shopfarm_common::problem::{Label, Problem};

use crate::value::Decimal;

/// Its times are in the problem's unit and from its origin.
pub struct Entry {
    pub job: Label,
    /// Without one, the job's entries are in order.
    pub step: Option<Label>,
    pub step_label: Option<Label>,
    pub machine: Option<Label>,
    pub unit: Option<u32>,
    pub start: Decimal,
    /// Without one, the operation ends when it has finished.
    pub end: Option<Decimal>,
}

/// Beside a plain problem, a `unit` is that of the times, or means something to another program.
pub fn reads_units(problem: &Problem) -> bool {
    problem.format_version() > 1
}
