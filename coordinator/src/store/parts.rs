//! The blobs that a run is stored as.
//!
//! What is kept for good is a message of the protocol. What only resumes an open run is JSON.

use std::sync::Arc;

use prost::Message;
use serde::{Deserialize, Serialize};
use shopfarm_common::SEARCH_VERSION;
use shopfarm_common::problem::Problem;
use shopfarm_common::result::RunResult;
use shopfarm_common::run::{AttemptRow, Progress, RunSummary, Submission};
use shopfarm_proto::{FarmError, v1};

use super::database::unreadable;
use super::log::LogPiece;
use crate::farm::{Checkpoint, Findings};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    Problem,
    /// A `SubmitRequest` without its problem. This and the next two go when the run ends.
    Request,
    Checkpoint,
    Findings,
    Result,
    /// The last `Progress`, which is small where the result is not.
    Progress,
}

impl Part {
    pub(super) fn kind(self) -> &'static str {
        match self {
            Self::Problem => "problem",
            Self::Request => "request",
            Self::Checkpoint => "checkpoint",
            Self::Findings => "findings",
            Self::Result => "result",
            Self::Progress => "progress",
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct SavedCheckpoint {
    /// Of the coordinator that saved it.
    pub search_version: u32,
    pub checkpoint: Checkpoint,
}

/// An open run as it was stored.
pub(crate) struct SavedRun {
    pub submission: Submission,
    pub encoded_problem: Vec<u8>,
    pub checkpoint: Option<SavedCheckpoint>,
    pub findings: Option<Findings>,
}

/// One transaction's worth of a run.
#[derive(Default)]
pub(crate) struct Update {
    pub parts: Vec<(Part, Vec<u8>)>,
    pub log: Vec<LogPiece>,
    /// Present when the run has ended.
    pub summary: Option<Vec<u8>>,
}

impl Update {
    /// `findings` are left out when they have not changed.
    pub(crate) fn checkpoint(
        checkpoint: Checkpoint,
        findings: Option<Findings>,
        rows: Vec<AttemptRow>,
    ) -> Self {
        let saved = SavedCheckpoint { search_version: SEARCH_VERSION, checkpoint };
        let mut parts = vec![(Part::Checkpoint, to_json(&saved))];
        parts.extend(findings.map(|findings| (Part::Findings, to_json(&findings))));
        Self { parts, log: LogPiece::cut(rows), summary: None }
    }

    pub(crate) fn ending(
        summary: RunSummary,
        result: RunResult,
        problem: &Problem,
        rows: Vec<AttemptRow>,
    ) -> Self {
        let encoded = shopfarm_proto::convert::encode_result(&result, problem).encode_to_vec();
        let progress = v1::Progress::from(&crate::farm::last_progress(summary, &result));
        Self {
            parts: vec![(Part::Result, encoded), (Part::Progress, progress.encode_to_vec())],
            log: LogPiece::cut(rows),
            summary: progress.summary.map(|summary| summary.encode_to_vec()),
        }
    }
}

pub(crate) fn encode_request(submission: &Submission) -> Vec<u8> {
    let (options, start) = (&submission.options, submission.start.as_deref());
    v1::SubmitRequest {
        options: Some(options.into()),
        start: start.map(Into::into),
        ..Default::default()
    }
    .encode_to_vec()
}

pub(crate) fn decode_problem(data: &[u8]) -> Result<Arc<Problem>, FarmError> {
    decode::<v1::Problem>(data)?.try_into().map(Arc::new)
}

pub(crate) fn decode_progress(data: &[u8]) -> Result<Progress, FarmError> {
    decode::<v1::Progress>(data)?.try_into()
}

pub(crate) fn decode<T: Message + Default>(data: &[u8]) -> Result<T, FarmError> {
    T::decode(data).map_err(unreadable)
}

fn to_json(value: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(value).expect("plain data, whose keys are text or numbers")
}

pub(super) fn from_json<'a, T: Deserialize<'a>>(data: &'a [u8]) -> Result<T, FarmError> {
    serde_json::from_slice(data).map_err(unreadable)
}
