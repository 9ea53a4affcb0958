//! Exit codes, and errors as users see them.

use std::fmt::Display;

use clap::error::ErrorKind as UsageKind;
use shopfarm_common::result::Status;
use shopfarm_formats::InputError;
use shopfarm_proto::{ErrorKind, FarmError};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success = 0,
    Failed = 1,
    BadInput = 2,
    Infeasible = 3,
    Unknown = 4,
    BrokenConstraint = 5,
    Cancelled = 130,
}

impl Exit {
    /// Ends the process without dropping anything or waiting for any thread.
    pub fn now(self) -> ! {
        std::process::exit(self as i32)
    }
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        match status {
            Status::Feasible => Self::Success,
            Status::Infeasible => Self::Infeasible,
            Status::Unknown => Self::Unknown,
            Status::Cancelled => Self::Cancelled,
            Status::Failed | Status::Queued | Status::Running => Self::Failed,
        }
    }
}

#[derive(Debug)]
pub struct Failure {
    pub exit: Exit,
    pub message: String,
}

impl Failure {
    pub fn failed(message: impl Display) -> Self {
        Self { exit: Exit::Failed, message: message.to_string() }
    }

    pub fn bad_input(message: impl Display) -> Self {
        Self { exit: Exit::BadInput, message: message.to_string() }
    }
}

impl From<InputError> for Failure {
    fn from(error: InputError) -> Self {
        Self::bad_input(error)
    }
}

impl From<FarmError> for Failure {
    fn from(error: FarmError) -> Self {
        match error.kind {
            ErrorKind::BadInput | ErrorKind::NoSuchRun => Self::bad_input(error),
            _ => Self::failed(error),
        }
    }
}

/// clap hands back `--help` and `--version` as errors too.
pub fn explain_usage(error: &clap::Error) -> Result<Exit, Failure> {
    let exit = match error.kind() {
        UsageKind::DisplayHelp | UsageKind::DisplayVersion => Exit::Success,
        UsageKind::DisplayHelpOnMissingArgumentOrSubcommand => Exit::BadInput,
        _ => {
            let text = error.render().to_string();
            return Err(Failure::bad_input(text.trim_start_matches("error: ").trim_end()));
        }
    };
    // Help that nobody is reading is no failure.
    let _ = error.print();
    Ok(exit)
}
