//! Counts and histograms over attempts. They merge, and do not grow with the number of attempts.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Statistics {
    pub cancelled: u64,
}
