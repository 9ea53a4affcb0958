//! Protobuf on the wire, with a look at what the coordinator is sent before it is decoded.
//!
//! An empty operation is two bytes on the wire and over a hundred in memory, so a limit on bytes
//! alone would let one request take all of a coordinator's memory.

use std::any::TypeId;
use std::marker::PhantomData;

use prost::Message;
use prost::bytes::Buf;
use prost::encoding::{DecodeContext, WireType, decode_key, decode_varint, skip_field};
use shopfarm_common::problem::{self, MOST_OPERATIONS};
use tonic::Status;
use tonic::codec::{BufferSettings, DecodeBuf, Decoder};
use tonic_prost::ProstEncoder;

use crate::convert::MOST_STRATEGIES;
use crate::v1::{SubmitRequest, WorkerMessage};
use crate::work::MOST_ATTEMPTS_IN_LEASE;

/// What is counted, its field numbers from the top of the message, and how many there may be.
type Limit = (&'static str, &'static [u32], usize);

const MOST_NEEDS: usize = 10_000_000;

const REPORT_LIMITS: [Limit; 3] = [
    ("figures", &[3, 3], MOST_ATTEMPTS_IN_LEASE as usize),
    ("findings", &[3, 4], 3 * MOST_ATTEMPTS_IN_LEASE as usize),
    ("late jobs", &[3, 4, 4, 7, 1], 4 * MOST_OPERATIONS),
];
const SUBMISSION_LIMITS: [Limit; 15] = [
    ("jobs", &[1, 2], MOST_OPERATIONS),
    ("machines", &[1, 4], MOST_OPERATIONS),
    ("operations", &[1, 2, 2], MOST_OPERATIONS),
    ("strategies", &[2, 5], MOST_STRATEGIES),
    ("alternatives", &[1, 2, 2, 9, 1], MOST_OPERATIONS + problem::Limit::ALTERNATIVES.most),
    ("needs", &[1, 2, 2, 9, 2], MOST_NEEDS),
    ("links", &[1, 2, 2, 9, 3], problem::Limit::LINKS.most),
    ("machines with rules", &[1, 5], MOST_OPERATIONS),
    ("closed stretches of machines", &[1, 5, 4], problem::Limit::STRETCHES.most),
    ("calendars", &[1, 6], problem::Limit::CALENDARS.most),
    ("shifts", &[1, 6, 2, 1], problem::Limit::STRETCHES.most),
    ("open stretches", &[1, 6, 3], problem::Limit::STRETCHES.most),
    ("closed stretches of calendars", &[1, 6, 4], problem::Limit::STRETCHES.most),
    ("setups", &[1, 7], problem::Limit::SETUPS.most),
    ("families", &[1, 8], problem::Limit::FAMILIES.most),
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

fn check_counts<const N: usize>(request: &[u8], limits: &[Limit; N]) -> Result<(), Status> {
    Counter::over(request, limits).map(drop).map_err(|(what, _, most)| {
        Status::invalid_argument(format!(
            "the request has more than {most} {what}, which is the limit"
        ))
    })
}

/// Counts for all limits in one pass. It stops at damage, which the decoder will meet at the same place.
struct Counter<'a, const N: usize> {
    limits: &'a [Limit; N],
    counts: [usize; N],
}

impl<'a, const N: usize> Counter<'a, N> {
    /// The error is the first limit that is passed.
    fn over(message: &[u8], limits: &'a [Limit; N]) -> Result<[usize; N], Limit> {
        let mut counter = Self { limits, counts: [0; N] };
        counter.walk(message, 0, (1 << N) - 1).map(|()| counter.counts)
    }

    /// `inside` has a bit for each limit whose path leads into this message.
    fn walk(&mut self, mut message: &[u8], depth: usize, inside: u32) -> Result<(), Limit> {
        while !message.is_empty() {
            let Ok((number, kind)) = decode_key(&mut message) else { break };
            if kind != WireType::LengthDelimited {
                match skip_field(kind, number, &mut message, DecodeContext::default()) {
                    Ok(()) => continue,
                    Err(_) => break,
                }
            }
            let length = decode_varint(&mut message).ok().and_then(|length| length.try_into().ok());
            let Some(field) = length.and_then(|length: usize| message.split_off(..length)) else {
                break;
            };
            let (mut left, mut deeper) = (inside, 0);
            while left != 0 {
                let index = left.trailing_zeros() as usize;
                left &= left - 1;
                let limit @ (_, path, most) = self.limits[index];
                match path[depth..] {
                    [last] if last == number && self.counts[index] == most => return Err(limit),
                    [last] if last == number => self.counts[index] += 1,
                    [next, ..] if next == number => deeper |= 1 << index,
                    _ => {}
                }
            }
            if deeper != 0 {
                self.walk(field, depth + 1, deeper)?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::v1;

    fn some<T: Clone + Default>(count: usize) -> Vec<T> {
        vec![T::default(); count]
    }

    #[test]
    fn the_paths_lead_to_the_fields_that_they_name() {
        let rules = v1::StepRules {
            alternatives: some(2),
            needs: some(3),
            after: some(4),
            ..Default::default()
        };
        let operation = v1::Operation { rules: Some(Box::new(rules)), ..Default::default() };
        let job = v1::Job { operations: vec![operation; 5], ..Default::default() };
        let week = Some(v1::Week { shifts: some(7) });
        let problem = v1::Problem {
            jobs: vec![job; 3],
            machines: some(2),
            machine_rules: vec![v1::Machine { closed: some(2), ..Default::default() }; 5],
            calendars: vec![v1::Calendar {
                name: "days".into(),
                week,
                open: some(8),
                closed: some(9),
            }],
            setups: some(11),
            families: some(12),
            ..Default::default()
        };
        let options = v1::Options { strategies: vec!["tabu".into(); 4], ..Default::default() };
        let request =
            SubmitRequest { problem: Some(problem), options: Some(options), ..Default::default() };
        let bytes = request.encode_to_vec();
        assert_eq!(
            Counter::over(&bytes, &SUBMISSION_LIMITS),
            Ok([3, 2, 15, 4, 30, 45, 60, 5, 10, 1, 7, 8, 9, 11, 12])
        );
        // Messages laid end to end are merged by the decoder, so they are counted together.
        let refusal = check_counts(&bytes.repeat(MOST_STRATEGIES), &SUBMISSION_LIMITS).unwrap_err();
        assert!(refusal.message().contains("strategies"));

        let conflict = v1::Conflict {
            late_alone: Some(v1::LateAlone { jobs: some(3) }),
            ..Default::default()
        };
        let finding =
            v1::Finding { attempt: 1, finding: Some(v1::finding::Finding::Conflict(conflict)) };
        let report =
            v1::Report { figures: some(5), findings: vec![finding; 2], ..Default::default() };
        let message = WorkerMessage { message: Some(v1::worker_message::Message::Report(report)) };
        assert_eq!(Counter::over(&message.encode_to_vec(), &REPORT_LIMITS), Ok([5, 2, 6]));
    }
}
