//! What every search keeps: its aim, its best schedule and its budget.

use rand::SeedableRng;
use shopfarm_common::attempt::{Attempt, Effort, Ending, Finding, Outcome};
use shopfarm_common::objective::{Goal, as_time};
use shopfarm_common::schedule::Schedule;
use shopfarm_common::time::Time;

use super::instance::Instance;
use crate::construct;
use crate::model::Model;
use crate::runtime::{Control, LEAST_OFFER_GAP, Meter, Random, Stopped, offer_gap};

pub(super) struct SearchContext<'a> {
    pub instance: &'a Instance,
    pub attempt: &'a Attempt,
    /// The instance's, with its deadlines cut to the makespan limit.
    pub model: Model,
    pub meter: Meter<'a>,
    pub random: Random,
    pub decisions: u64,
    /// The given one, until a valid schedule tightens it.
    pub makespan_limit: Option<Time>,
    /// The work at which `goes_on` offers the best schedule, if that is new.
    pub next_offer: u64,
    /// The starts of the shortest valid schedule, or failing that of the least late.
    best: Vec<Time>,
    best_length: Time,
    is_valid: bool,
    is_offered: bool,
    least_length: Option<Time>,
}

impl<'a> SearchContext<'a> {
    pub fn new(instance: &'a Instance, attempt: &'a Attempt, control: &'a mut dyn Control) -> Self {
        let (mut model, makespan_limit) =
            (instance.model.clone(), attempt.given.limit.map(as_time));
        makespan_limit.inspect(|&limit| model.limit_makespan(limit));
        Self {
            instance,
            attempt,
            model,
            meter: Meter::new(control, attempt.budget),
            random: Random::seed_from_u64(attempt.seed),
            decisions: 0,
            makespan_limit,
            next_offer: LEAST_OFFER_GAP,
            best: Vec::new(),
            best_length: Time::MAX,
            is_valid: false,
            is_offered: true,
            least_length: None,
        }
    }

    pub fn given_start(&self) -> Option<&'a Schedule> {
        let start = self.attempt.given.start.as_deref();
        start.filter(|start| start.spans.len() == self.model.operations.len())
    }

    /// Submits a schedule like the given one, or else a fresh one: by rule on turn 0, and later
    /// varied by the seed.
    pub fn first_starts(&mut self) -> Result<Vec<Time>, Stopped> {
        let mut random = (self.attempt.turn > 0).then(|| Random::seed_from_u64(!self.attempt.seed));
        let starts = match self.given_start() {
            Some(start) => construct::like(&self.model, start, &mut self.meter)?,
            None => construct::by_remaining_work(&self.model, random.as_mut(), &mut self.meter)?,
        };
        self.submit(&starts);
        Ok(starts)
    }

    pub fn random_starts(&mut self) -> Result<Vec<Time>, Stopped> {
        construct::by_remaining_work(&self.model, Some(&mut self.random), &mut self.meter)
    }

    /// Whether a schedule of this length is worth submitting.
    pub fn wants(&self, length: Time) -> bool {
        if self.is_valid { length <= self.model.target } else { length < self.best_length }
    }

    /// Takes the earliest schedule of some sequence. Returns whether the model's deadlines have
    /// moved.
    pub fn submit(&mut self, starts: &[Time]) -> bool {
        let (model, length) = (&self.model, self.model.length(starts));
        if !self.wants(length) {
            return false;
        }
        starts.clone_into(&mut self.best);
        (self.best_length, self.is_offered) = (length, false);
        let last_end = model.jobs.iter().map(|job| model.job_end(starts, job)).max().unwrap_or(0);
        if length > model.target {
            return false;
        }
        let limit = model.problem_time(last_end) - 1;
        if !self.is_valid {
            (self.is_valid, self.next_offer) = (true, 0);
        }
        if self.attempt.goal == Goal::AnySchedule {
            return false;
        }
        self.model.limit_makespan(limit);
        (self.makespan_limit, self.least_length) = (Some(limit), None);
        true
    }

    /// Whether there is something left to gain, and budget to gain it with. Makes the offers.
    #[inline]
    pub fn goes_on(&mut self) -> Result<bool, Stopped> {
        if !self.meter.has_budget() || (self.is_valid && self.attempt.goal == Goal::AnySchedule) {
            return Ok(false);
        }
        if !self.is_offered && self.meter.spent() >= self.next_offer {
            self.offer();
        }
        let least_length = self.least_length.map_or_else(|| self.find_least_length(), Ok)?;
        Ok(self.wants(least_length))
    }

    pub fn offer(&mut self) {
        let (schedule, spent) = (self.schedule(), self.meter.spent());
        self.meter.control.offer(Finding::Schedule(schedule));
        self.next_offer = spent + offer_gap(spent, self.best.len());
        self.is_offered = true;
    }

    /// The load bounds, as a length in the model.
    fn find_least_length(&mut self) -> Result<Time, Stopped> {
        let Self { instance, model, meter, .. } = self;
        let lateness =
            if self.is_valid { 0 } else { instance.lateness_bound(meter.control)?.least };
        let mut least = model.target + (lateness + model.unit - 1) / model.unit;
        if self.makespan_limit.is_some() {
            least = least.max(model.time_at_most(*instance.makespan_bound(meter.control)?));
        }
        Ok(*self.least_length.insert(least))
    }

    fn schedule(&self) -> Schedule {
        self.model.schedule((0..self.best.len()).map(|index| self.model.span(&self.best, index)))
    }

    /// Its reach is the share of jobs that are on time.
    pub fn ending(&self) -> Ending {
        let outcome = match (self.is_valid, self.meter.has_budget()) {
            (true, _) => Outcome::Feasible,
            (false, true) => Outcome::DeadEnd,
            (false, false) => Outcome::OutOfBudget,
        };
        let (model, has_best) = (&self.model, !self.best.is_empty());
        let on_time = model.jobs.iter().filter(|job| {
            self.is_valid || (has_best && model.job_end(&self.best, job) <= model.deadline(job))
        });
        let reach = (1000 * on_time.count() / model.jobs.len()) as u16;
        let effort = Effort { decisions: self.decisions, forced_posts: 0, reach };
        Ending { schedule: has_best.then(|| self.schedule()), ..Ending::bare(outcome, effort) }
    }
}
