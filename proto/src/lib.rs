//! The protocol: generated gRPC code, conversions to and from `shopfarm-common`, and a client.
//!
//! This crate is internal to shopfarm. Its interface changes without notice; `shopfarm.proto` does not.

mod backoff;
mod client;
mod codec;
pub mod convert;
mod error;
mod remote;
mod token;
pub mod v1;
pub mod work;

pub use self::backoff::{Backoff, random_bits};
pub use self::client::{Client, Waiting};
pub use self::error::{ErrorKind, FarmError};
pub use self::remote::{Channel, Remote, TlsFiles};
pub use self::token::Token;
pub use self::v1::{DESCRIPTORS, MOST_MESSAGE_BYTES};
