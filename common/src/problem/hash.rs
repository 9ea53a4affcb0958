//! A problem's identity.

use std::fmt;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{Job, Operation, Problem};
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

impl Problem {
    pub fn hash(&self) -> ProblemHash {
        // Every field is named, so that no new one is left out by accident.
        let Self { name: _, time, machines, jobs, .. } = self;
        let mut recipe = Recipe(Vec::new());
        recipe.count(time.decimals.into());
        recipe.count(machines.len());
        machines.iter().for_each(|machine| recipe.text(&machine.name));
        for Job { name, release, deadline, operations, .. } in jobs {
            recipe.text(name);
            recipe.times([Some(*release), *deadline]);
            recipe.count(operations.len());
            for operation in operations {
                let &Operation {
                    name: _,
                    step_label: _,
                    machine,
                    duration,
                    max_duration,
                    min_wait,
                    max_wait,
                    ..
                } = operation;
                recipe.count(machine);
                recipe.times([Some(duration), max_duration.without_pauses(duration)]);
                recipe.times([Some(min_wait), max_wait]);
            }
        }
        ProblemHash(Sha256::digest(recipe.0).into())
    }
}

/// Numbers take as few bytes as they need, since hashing is on the way to every answer.
struct Recipe(Vec<u8>);

impl Recipe {
    fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    fn count(&mut self, count: usize) {
        self.number(count as u64);
    }

    /// 0 is none, and the others run 0, -1, 1, -2 and so on.
    fn times(&mut self, times: [Option<Time>; 2]) {
        for time in times {
            self.number(
                time.map_or(0, |time| (((time << 1) ^ (time >> 63)) as u64).wrapping_add(1)),
            );
        }
    }

    fn text(&mut self, text: &str) {
        self.count(text.len());
        self.0.extend(text.bytes());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_recipe_is_fixed_and_leaves_out_labels() {
        let operation = Operation { name: Some("cut".into()), ..Operation::fixed(0, 64) };
        let job =
            Job { name: "A".into(), release: -1, operations: vec![operation], ..Job::default() };
        let problem = Problem { machines: vec!["m".into()], jobs: vec![job], ..Problem::default() };
        let bytes = [0, 1, 1, b'm', 1, b'A', 2, 0, 1, 0, 0x81, 1, 0x81, 1, 1, 0];
        assert_eq!(problem.hash().0, *Sha256::digest(bytes));
    }
}
