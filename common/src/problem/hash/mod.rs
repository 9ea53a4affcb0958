//! A problem's identity.

mod recipe;
mod rules;

use std::fmt;

use serde::{Deserialize, Serialize};

use self::recipe::Recipe;
use super::{Job, Operation, Problem};

/// SHA-256 of the jobs, machines, times and rules. Stored results hold it, so its recipe is fixed.
///
/// The problem's title and its operations' labels stay out: they change no schedule, and a renamed
/// file is still the same problem. So do its unit and origin, unless it has weekly shifts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ProblemHash(pub [u8; 32]);

impl fmt::Display for ProblemHash {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(formatter, "{byte:02x}"))
    }
}

impl Problem {
    /// Of a valid problem.
    pub fn hash(&self) -> ProblemHash {
        /// Version 1 begins with the decimal places, which are fewer.
        const HAS_RULES: usize = 102;
        let mut recipe = Recipe::default();
        if self.format_version() > 1 {
            recipe.count(HAS_RULES);
            recipe.count(self.jobs.len());
            self.add_plain_fields(&mut recipe);
            self.add_rules(&mut recipe);
        } else {
            self.add_plain_fields(&mut recipe);
        }
        ProblemHash(recipe.digest())
    }

    fn add_plain_fields(&self, recipe: &mut Recipe) {
        // Every field is named, so that no new one is left out by accident.
        let Self { name: _, time, machines, calendars: _, families: _, setups: _, jobs, whole: _ } =
            self;
        recipe.count(time.decimals.into());
        recipe.count(machines.len());
        machines.iter().for_each(|machine| recipe.text(&machine.name));
        for Job { name, release, deadline, due: _, weight: _, operations } in jobs {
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
                    rules: _,
                } = operation;
                recipe.count(machine);
                recipe.times([Some(duration), max_duration.without_pauses(duration)]);
                recipe.times([Some(min_wait), max_wait]);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use sha2::{Digest, Sha256};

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
