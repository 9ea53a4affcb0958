//! Problems, fetched once and kept for a while by their content.

use std::collections::VecDeque;
use std::sync::Arc;

use prost::Message;
use shopfarm_common::problem::{MOST_OPERATIONS, Problem};
use shopfarm_proto::v1::work_client::WorkClient;
use shopfarm_proto::work::{RunId, footprint};
use shopfarm_proto::{Channel, FarmError, v1};

const MOST_PROBLEMS: usize = 64;

/// The most recently used first.
#[derive(Default)]
pub(crate) struct Problems(VecDeque<(Vec<u8>, Arc<Problem>)>);

impl Problems {
    pub(crate) fn get(&mut self, key: &[u8]) -> Option<Arc<Problem>> {
        let place = self.0.iter().position(|(other, _)| other == key)?;
        self.0.make_contiguous()[..=place].rotate_right(1);
        self.0.front().map(|(_, problem)| problem.clone())
    }

    pub(crate) fn insert(&mut self, key: Vec<u8>, problem: Arc<Problem>) {
        self.0.push_front((key, problem));
        self.0.truncate(MOST_PROBLEMS);
        let mut operations = 0;
        self.0.retain(|(_, problem)| {
            operations += footprint(problem);
            operations <= MOST_OPERATIONS
        });
    }
}

pub(crate) async fn fetch(
    mut client: WorkClient<Channel>,
    run: RunId,
) -> Result<Problem, FarmError> {
    /// A larger problem is decoded on another thread, so that cancels and heartbeats still flow.
    const MOST_INLINE_BYTES: usize = 64 << 10;
    let request = v1::FetchProblemRequest { run_number: run };
    let mut pieces = client.fetch_problem(request).await?.into_inner();
    let mut bytes = Vec::new();
    while let Some(piece) = pieces.message().await? {
        bytes.extend_from_slice(&piece.data);
    }
    if bytes.len() <= MOST_INLINE_BYTES {
        return decode(&bytes);
    }
    tokio::task::spawn_blocking(move || decode(&bytes)).await.map_err(unreadable)?
}

fn decode(bytes: &[u8]) -> Result<Problem, FarmError> {
    let problem = Problem::try_from(v1::Problem::decode(bytes).map_err(unreadable)?)?;
    problem.validate().map_err(|faults| unreadable(&faults[0]))?;
    Ok(problem)
}

fn unreadable(cause: impl std::fmt::Display) -> FarmError {
    FarmError::bad_input(format!("the coordinator sent a problem that cannot be read: {cause}"))
}
