//! Time as the state machine is told it.

/// The time since some start that the driver chooses.
pub(crate) type Timestamp = std::time::Duration;
