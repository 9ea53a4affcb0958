//! A problem's identity.

use std::fmt;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Problem;
use crate::time::Time;

/// SHA-256 of the jobs, machines and times. Stored results hold it, so its recipe is fixed.
///
/// The problem's title, its operations' labels, and its unit and origin stay out: they change no
/// schedule, and a renamed file is still the same problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ProblemHash(pub [u8; 32]);

impl fmt::Display for ProblemHash {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(formatter, "{byte:02x}"))
    }
}

/// No valid time has this value.
const ABSENT: Time = Time::MIN;

impl Problem {
    pub fn hash(&self) -> ProblemHash {
        let mut digest = Sha256::new();
        add_numbers(&mut digest, [self.time.decimals.into(), self.machines.len() as i64]);
        for machine in &self.machines {
            add_text(&mut digest, machine);
        }
        for job in &self.jobs {
            add_text(&mut digest, &job.name);
            let steps = job.operations.len() as i64;
            add_numbers(&mut digest, [job.release, job.deadline.unwrap_or(ABSENT), steps]);
            for operation in &job.operations {
                let numbers = [
                    operation.machine as i64,
                    operation.duration,
                    operation.max_duration.unwrap_or(ABSENT),
                    operation.min_wait,
                    operation.max_wait.unwrap_or(ABSENT),
                ];
                add_numbers(&mut digest, numbers);
            }
        }
        ProblemHash(digest.finalize().into())
    }
}

fn add_numbers<const COUNT: usize>(digest: &mut Sha256, numbers: [i64; COUNT]) {
    digest.update(numbers.map(i64::to_le_bytes).as_flattened());
}

fn add_text(digest: &mut Sha256, text: &str) {
    add_numbers(digest, [text.len() as i64]);
    digest.update(text);
}
