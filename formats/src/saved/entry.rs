//! One line of a saved schedule.

use shopfarm_common::problem::Label;

use crate::value::Decimal;

/// Its times are in the problem's unit and from its origin.
pub struct Entry {
    pub job: Label,
    /// Without one, the job's entries are in order.
    pub step: Option<Label>,
    pub step_label: Option<Label>,
    pub machine: Option<Label>,
    pub start: Decimal,
    /// Without one, the operation takes its least duration.
    pub end: Option<Decimal>,
}
