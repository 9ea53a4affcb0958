//! What can go wrong between a client, a coordinator and a worker.

use std::error::Error;

use tonic::{Code, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    BadInput,
    NoSuchRun,
    /// The request is sound, but does not fit the state of things.
    Conflict,
    Denied,
    /// A limit on open runs or connections is reached.
    Exhausted,
    /// Trying again may help.
    Unreachable,
    Storage,
    Internal,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct FarmError {
    pub kind: ErrorKind,
    pub message: String,
}

impl FarmError {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub fn bad_input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::BadInput, message)
    }
}

/// The innermost cause, which for a network error is the only one that says anything.
pub(crate) fn root_cause(mut error: &dyn Error) -> String {
    while let Some(source) = error.source() {
        error = source;
    }
    error.to_string()
}

impl From<FarmError> for Status {
    fn from(error: FarmError) -> Self {
        /// The message travels in a header, escaped, and gRPC libraries take 8 KiB of those.
        const MOST_BYTES: usize = 2400;
        let code = match error.kind {
            ErrorKind::BadInput => Code::InvalidArgument,
            ErrorKind::NoSuchRun => Code::NotFound,
            ErrorKind::Conflict => Code::FailedPrecondition,
            ErrorKind::Denied => Code::Unauthenticated,
            ErrorKind::Exhausted => Code::ResourceExhausted,
            ErrorKind::Unreachable => Code::Unavailable,
            ErrorKind::Storage => Code::Aborted,
            ErrorKind::Internal => Code::DataLoss,
        };
        Self::new(code, &error.message[..error.message.floor_char_boundary(MOST_BYTES)])
    }
}

impl From<Status> for FarmError {
    fn from(status: Status) -> Self {
        if let Some(source) = status.source() {
            let message =
                format!("the connection to the coordinator failed: {}", root_cause(source));
            return Self::new(ErrorKind::Unreachable, message);
        }
        let kind = match status.code() {
            Code::InvalidArgument | Code::OutOfRange => ErrorKind::BadInput,
            Code::NotFound => ErrorKind::NoSuchRun,
            Code::FailedPrecondition => ErrorKind::Conflict,
            Code::Unauthenticated | Code::PermissionDenied => ErrorKind::Denied,
            Code::ResourceExhausted => ErrorKind::Exhausted,
            Code::Aborted => ErrorKind::Storage,
            Code::DataLoss => ErrorKind::Internal,
            Code::Unimplemented => {
                let message = "the server there is not a shopfarm coordinator of this version";
                return Self::new(ErrorKind::Internal, message);
            }
            _ => ErrorKind::Unreachable,
        };
        Self::new(kind, status.message())
    }
}
