//! Seeded problems with time windows, stretching operations and bounded waits.
//!
//! They stand in for those of Oddi and Smith, whose generator's parameters are not available to us.
//! A recipe gives the same problem on every platform and in every version.

mod dice;
mod shop;
mod tiny;

use self::dice::Dice;
pub use self::shop::Rule;
pub use self::tiny::tiny_problem;
use crate::problem::{Job, MOST_OPERATIONS, Machine, MaxDuration, Operation, Problem};
use crate::time::Time;

/// At -1 every window would be empty.
const LEAST_SLACK: f64 = -0.9;
const MOST_SLACK: f64 = 1000.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Recipe {
    pub jobs: usize,
    /// Each job visits each machine once.
    pub machines: usize,
    /// The share by which the horizon exceeds an estimate of the least makespan.
    pub slack: f64,
    pub seed: u64,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum RecipeError {
    #[error("a problem needs at least one job and one machine")]
    Empty,
    #[error("{jobs} jobs on {machines} machines is past the limit of {MOST_OPERATIONS} operations")]
    TooLarge { jobs: usize, machines: usize },
    #[error("slack must be from {LEAST_SLACK} to {MOST_SLACK}")]
    Slack,
    #[error("{0}")]
    PastLimit(String),
}

impl Recipe {
    pub fn problem(&self) -> Result<Problem, RecipeError> {
        self.validate()?;
        let mut dice = Dice::new(self.seed);
        let mut jobs: Vec<Job> = (0..self.jobs).map(|job| dice.job(job, self.machines)).collect();
        let horizon = self.horizon(&jobs);
        for job in &mut jobs {
            job.release = (horizon * dice.real(0.0, 0.1)) as Time;
            job.deadline = Some((horizon * dice.real(0.9, 1.0)) as Time);
        }
        let (name, machines) = (Some(self.title()), self.named_machines());
        Ok(Problem { name, machines, jobs, ..Problem::default() })
    }

    fn title(&self) -> String {
        let Self { jobs, machines, slack, seed } = self;
        format!("random {jobs}x{machines}, slack {slack}, seed {seed}")
    }

    fn named_machines(&self) -> Vec<Machine> {
        (0..self.machines).map(|machine| format!("M{machine}").into()).collect()
    }

    fn validate(&self) -> Result<(), RecipeError> {
        let &Self { jobs, machines, slack, .. } = self;
        match jobs.saturating_mul(machines) {
            0 => Err(RecipeError::Empty),
            operations if operations > MOST_OPERATIONS => {
                Err(RecipeError::TooLarge { jobs, machines })
            }
            _ if !(LEAST_SLACK..=MOST_SLACK).contains(&slack) => Err(RecipeError::Slack),
            _ => Ok(()),
        }
    }

    /// The estimate is one mean job, and the busiest machine's mean operation for each other job.
    fn horizon(&self, jobs: &[Job]) -> f64 {
        let mut loads = vec![0; self.machines];
        for operation in jobs.iter().flat_map(|job| &job.operations) {
            loads[operation.machine] += operation.duration;
        }
        let busiest = loads.iter().copied().max().unwrap_or(0);
        let work = (self.jobs as Time - 1) * busiest + loads.iter().sum::<Time>();
        (1.0 + self.slack) * work as f64 / self.jobs as f64
    }
}

impl Dice {
    fn job(&mut self, number: usize, machines: usize) -> Job {
        let route = self.route(machines);
        let operations = route.into_iter().enumerate().map(|(step, machine)| {
            let mut operation = Operation::fixed(machine, self.whole(10, 50));
            let longest = operation.duration as f64 * (1.0 + self.real(0.0, 0.4));
            operation.max_duration =
                MaxDuration::from_longest(Some(longest as Time), operation.duration);
            if step > 0 {
                operation.min_wait = self.whole(0, 10);
                operation.max_wait = Some(self.whole(40, 50));
            }
            operation
        });
        Job { name: format!("J{number}"), operations: operations.collect(), ..Job::default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SMALL: Recipe = Recipe { jobs: 2, machines: 3, slack: 0.1, seed: 7 };

    #[test]
    fn recipes_give_what_python_draws() {
        let problem = SMALL.problem().unwrap();
        let job = &problem.jobs[1];
        let steps = job.operations.iter().map(|step| {
            let longest = step.max_duration.without_pauses(step.duration);
            (step.machine, step.duration, longest, step.min_wait, step.max_wait)
        });
        assert_eq!(
            steps.collect::<Vec<_>>(),
            [
                (1, 37, Some(43), 0, None),
                (2, 25, Some(25), 6, Some(40)),
                (0, 46, Some(48), 3, Some(50))
            ]
        );
        assert_eq!((job.release, job.deadline), (9, Some(148)));

        let job = &Recipe { seed: (1 << 40) + 5, ..SMALL }.problem().unwrap().jobs[1];
        assert_eq!((job.release, job.deadline, job.operations[0].duration), (8, Some(95), 39));
    }

    #[test]
    fn every_accepted_recipe_gives_a_valid_problem() {
        for (jobs, machines) in [(1, 1), (1, 40), (40, 1), (30, 10)] {
            for slack in [LEAST_SLACK, 0.0, MOST_SLACK] {
                let problem = Recipe { jobs, machines, slack, seed: u64::MAX }.problem().unwrap();
                assert_eq!(
                    (problem.validate(), problem.operation_count()),
                    (Ok(()), jobs * machines)
                );
            }
        }
    }

    #[test]
    fn impossible_recipes_are_refused() {
        assert_eq!(Recipe { jobs: 0, ..SMALL }.problem(), Err(RecipeError::Empty));
        assert_eq!(Recipe { slack: f64::NAN, ..SMALL }.problem(), Err(RecipeError::Slack));
        let huge = Recipe { jobs: usize::MAX, ..SMALL }.problem();
        assert!(matches!(huge, Err(RecipeError::TooLarge { .. })));
    }
}
