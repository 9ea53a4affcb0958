//! Seeded problems with time windows, stretching operations and bounded waits.
//!
//! They stand in for those of Oddi and Smith, whose generator's parameters are not available to us.
//! A recipe gives the same problem on every platform and in every version.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

use crate::problem::{Job, MOST_OPERATIONS, Operation, Problem};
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
}

impl Recipe {
    pub fn problem(&self) -> Result<Problem, RecipeError> {
        self.validate()?;
        let mut dice = Dice(Xoshiro256PlusPlus::seed_from_u64(self.seed));
        let mut jobs: Vec<Job> = (0..self.jobs).map(|job| dice.job(job, self.machines)).collect();
        let horizon = (1.0 + self.slack) * self.estimated_makespan(&jobs);
        for job in &mut jobs {
            job.release = (horizon * dice.real(0.0, 0.1)) as Time;
            job.deadline = Some((horizon * dice.real(0.9, 1.0)) as Time);
        }
        let Self { jobs: count, machines, slack, seed } = self;
        Ok(Problem {
            name: Some(format!("random {count}x{machines}, slack {slack}, seed {seed}")),
            machines: (0..*machines).map(|machine| format!("M{machine}")).collect(),
            jobs,
            ..Problem::default()
        })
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

    /// One mean job, and the busiest machine's mean operation for each of the others.
    fn estimated_makespan(&self, jobs: &[Job]) -> f64 {
        let mut loads = vec![0; self.machines];
        for operation in jobs.iter().flat_map(|job| &job.operations) {
            loads[operation.machine] += operation.duration;
        }
        let busiest = loads.iter().copied().max().unwrap_or(0);
        ((self.jobs as Time - 1) * busiest + loads.iter().sum::<Time>()) as f64 / self.jobs as f64
    }
}

/// Draws from raw bits, since `rand` may change how it samples ranges.
struct Dice(Xoshiro256PlusPlus);

impl Dice {
    fn real(&mut self, least: f64, most: f64) -> f64 {
        least + (most - least) * (self.0.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
    }

    fn whole(&mut self, least: Time, most: Time) -> Time {
        least + ((u128::from(self.0.next_u64()) * (most - least + 1) as u128) >> 64) as Time
    }

    fn job(&mut self, number: usize, machines: usize) -> Job {
        let mut route: Vec<usize> = (0..machines).collect();
        for last in (1..machines).rev() {
            route.swap(last, self.whole(0, last as Time) as usize);
        }
        let operations = route.into_iter().enumerate().map(|(step, machine)| {
            let mut operation = Operation::fixed(machine, self.whole(10, 50));
            let longest = operation.duration as f64 * self.real(1.0, 1.4);
            operation.max_duration = Some(longest as Time);
            if step > 0 {
                operation.min_wait = self.whole(0, 10);
                operation.max_wait = Some(self.whole(40, 50));
            }
            operation
        });
        Job { name: format!("J{number}"), operations: operations.collect(), ..Job::default() }
    }
}
