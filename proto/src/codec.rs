//! Protobuf on the wire, with a look at what the coordinator is sent before it is decoded.
//!
//! An empty operation is two bytes on the wire and over a hundred in memory, so a limit on bytes
//! alone would let one request take all of a coordinator's memory.

use std::any::TypeId;
use std::marker::PhantomData;

use prost::Message;
use prost::bytes::Buf;
use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};
use shopfarm_common::problem::MOST_OPERATIONS;
use tonic::Status;
use tonic::codec::{BufferSettings, DecodeBuf, Decoder};
use tonic_prost::ProstEncoder;

use crate::convert::MOST_STRATEGIES;
use crate::v1::{SubmitRequest, WorkerMessage};
use crate::work::MOST_ATTEMPTS_IN_LEASE;

/// What is counted, its field numbers from the top of the message, and how many there may be.
type Limit = (&'static str, &'static [u32], usize);

const REPORT_LIMITS: [Limit; 2] = [
    ("figures", &[3, 3], MOST_ATTEMPTS_IN_LEASE as usize),
    ("findings", &[3, 4], 3 * MOST_ATTEMPTS_IN_LEASE as usize),
];
const SUBMISSION_LIMITS: [Limit; 4] = [
    ("jobs", &[1, 2], MOST_OPERATIONS),
    ("machines", &[1, 4], MOST_OPERATIONS),
    ("operations", &[1, 2, 2], MOST_OPERATIONS),
    ("strategies", &[2, 5], MOST_STRATEGIES),
];

pub struct Codec<Out, In>(PhantomData<(Out, In)>);

impl<Out, In> Default for Codec<Out, In> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<Out: Message + 'static, In: Message + Default + 'static> tonic::codec::Codec
    for Codec<Out, In>
{
    type Encode = Out;
    type Decode = In;
    type Encoder = ProstEncoder<Out>;
    type Decoder = Self;

    fn encoder(&mut self) -> Self::Encoder {
        ProstEncoder::new(BufferSettings::default())
    }

    fn decoder(&mut self) -> Self {
        Self::default()
    }
}

impl<Out, In: Message + Default + 'static> Decoder for Codec<Out, In> {
    type Item = In;
    type Error = Status;

    fn decode(&mut self, buffer: &mut DecodeBuf<'_>) -> Result<Option<In>, Status> {
        if TypeId::of::<In>() == TypeId::of::<SubmitRequest>() {
            check_counts(buffer.chunk(), &SUBMISSION_LIMITS)?;
        } else if TypeId::of::<In>() == TypeId::of::<WorkerMessage>() {
            check_counts(buffer.chunk(), &REPORT_LIMITS)?;
        }
        // Prost itself refuses nesting deeper than 100.
        In::decode(buffer).map(Some).map_err(|error| Status::invalid_argument(error.to_string()))
    }
}

fn check_counts(request: &[u8], limits: &[Limit]) -> Result<(), Status> {
    for &(what, path, most) in limits {
        if count(request, path, most) > most {
            let message = format!("the request has more than {most} {what}, which is the limit");
            return Err(Status::invalid_argument(message));
        }
    }
    Ok(())
}

/// Stops counting past `most`, or at damage, which the decoder will meet at the same place.
fn count(mut message: &[u8], path: &[u32], most: usize) -> usize {
    let Some((&wanted, deeper)) = path.split_first() else { return 1 };
    let mut found = 0;
    while found <= most && !message.is_empty() {
        let Ok((number, kind)) = decode_key(&mut message) else { break };
        if number == wanted && kind == WireType::LengthDelimited {
            let length = decode_varint(&mut message).ok().and_then(|length| length.try_into().ok());
            let Some(field) = length.and_then(|length: usize| message.split_off(..length)) else {
                break;
            };
            found += count(field, deeper, most - found);
        } else if skip_field(kind, number, &mut message, DecodeContext::default()).is_err() {
            break;
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::v1;

    #[test]
    fn the_paths_lead_to_the_fields_that_they_name() {
        let job = v1::Job { operations: vec![v1::Operation::default(); 5], ..Default::default() };
        let problem =
            v1::Problem { jobs: vec![job; 3], machines: vec!["m".into(); 2], ..Default::default() };
        let options = v1::Options { strategies: vec!["tabu".into(); 4], ..Default::default() };
        let request =
            SubmitRequest { problem: Some(problem), options: Some(options), ..Default::default() };
        let bytes = request.encode_to_vec();
        assert_eq!(
            SUBMISSION_LIMITS.map(|(_, path, most)| count(&bytes, path, most)),
            [3, 2, 15, 4]
        );
        assert!(check_counts(&bytes, &SUBMISSION_LIMITS).is_ok());
        // Messages laid end to end are merged by the decoder, so they are counted together.
        let refusal = check_counts(&bytes.repeat(MOST_STRATEGIES), &SUBMISSION_LIMITS).unwrap_err();
        assert!(refusal.message().contains("strategies"));
    }
}
