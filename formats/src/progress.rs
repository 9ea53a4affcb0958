//! What a table says of how far the work has come. It is no part of the problem.

/// Operations are numbered through the whole problem.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// What was left out of the problem as done or cancelled.
    pub done: Vec<DoneWork>,
    /// The operations whose own status says that they are still to do.
    pub open: Vec<usize>,
    /// The operations whose duration is what remains of them.
    pub begun: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DoneWork {
    pub job: String,
    /// Its label, or else its place in the table's job from 1. `None` is the whole job.
    pub step: Option<String>,
}
