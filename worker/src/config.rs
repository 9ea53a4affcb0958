//! How a worker is set up.

use std::time::Duration;

use shopfarm_proto::Remote;

#[derive(Clone, Debug)]
pub struct Config {
    pub remote: Remote,
    /// By default the host's name and the process's number.
    pub name: Option<String>,
    pub threads: usize,
    /// Time without a coordinator counts as idle too.
    pub exit_when_idle: Option<Duration>,
}
