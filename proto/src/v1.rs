//! The code that is generated from `shopfarm.proto`.

#![allow(
    clippy::all,
    clippy::allow_attributes_without_reason,
    unused_qualifications,
    reason = "generated"
)]

tonic::include_proto!("shopfarm.v1");

/// The compiled protocol, for reflection.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/shopfarm.descriptors"));

/// The largest request, and the largest message from a worker.
pub const MOST_MESSAGE_BYTES: usize = 256 << 20;
