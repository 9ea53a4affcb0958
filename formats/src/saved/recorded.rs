//! The options with which a run read its problem.

#[derive(Default)]
pub struct Recorded {
    pub deadline: Option<String>,
    pub instance: Option<String>,
}
