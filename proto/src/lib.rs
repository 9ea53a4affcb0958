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
pub mod work;

pub use self::backoff::{Backoff, random_bits};
pub use self::client::{Client, Waiting};
pub use self::error::{ErrorKind, FarmError};
pub use self::remote::{Channel, Remote, TlsFiles};
pub use self::token::Token;

#[allow(
    clippy::all,
    clippy::allow_attributes_without_reason,
    unused_qualifications,
    reason = "generated"
)]
pub mod v1 {
    tonic::include_proto!("shopfarm.v1");
}

/// The compiled protocol, for reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/shopfarm.descriptors"));

/// The largest request, and the largest message from a worker.
pub const MOST_MESSAGE_BYTES: usize = 256 << 20;
