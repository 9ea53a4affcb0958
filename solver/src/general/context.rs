//! What every general search keeps: its aim, its best schedule and its budget.

use rand::SeedableRng;
use shopfarm_common::attempt::{Attempt, Effort, Ending, Finding, Outcome};
use shopfarm_common::infeasible_subset::whole_problem;
use shopfarm_common::objective::{Goal, ObjectiveValue, Value};
use shopfarm_common::schedule::Schedule;

use super::Instance;
use super::model::Model;
use super::score::Score;
use super::solution::{Placement, Solution, schedule_of, solution_of};
use super::timing;
use crate::runtime::{Control, Meter, Random, Stopped, offer_gap};

pub(crate) struct Context<'a> {
    pub instance: &'a Instance,
    pub model: &'a Model,
    pub attempt: &'a Attempt,
    pub goal: Goal,
    pub meter: Meter<'a>,
    pub random: Random,
    pub decisions: u64,
    /// The most that a schedule worth finding scores: the given limit, until one tightens it.
    pub limit: Option<Value>,
    /// The best that was submitted, which is empty at first. It may miss a fixed start.
    pub best: Solution,
    pub best_score: Score,
    /// Of the best as it was last timed.
    schedule: Option<(Schedule, ObjectiveValue)>,
    is_timed: bool,
    /// The work at which `goes_on` offers the best schedule, if that is new.
    next_offer: u64,
}

impl<'a> Context<'a> {
    pub fn new(instance: &'a Instance, attempt: &'a Attempt, control: &'a mut dyn Control) -> Self {
        Self {
            instance,
            model: &instance.model,
            attempt,
            goal: attempt.goal,
            meter: Meter::new(control, attempt.budget),
            random: Random::seed_from_u64(attempt.seed),
            decisions: 0,
            limit: attempt.given.limit,
            best: Vec::new(),
            best_score: Score::WORST,
            schedule: None,
            is_timed: true,
            next_offer: 0,
        }
    }

    /// It may break any rule.
    pub fn given_start(&self) -> Option<Solution> {
        let start = self.attempt.given.start.as_deref();
        let start = start.filter(|start| start.spans.len() == self.model.operations.len());
        start.map(|start| solution_of(self.model, start))
    }

    /// Takes a solution that breaks nothing but deadlines and fixed starts, and returns its score.
    pub fn submit(&mut self, solution: &[Placement]) -> Score {
        let score = Score::of(self.model, self.goal, solution);
        self.meter.count(3 * solution.len());
        if score < self.best_score {
            let was_feasible = self.is_feasible();
            solution.clone_into(&mut self.best);
            self.set_best_score(score);
            self.is_timed = score.delay > 0;
            if !was_feasible && self.is_feasible() {
                self.next_offer = 0;
            }
        }
        score
    }

    fn set_best_score(&mut self, score: Score) {
        self.best_score = score;
        if score.is_on_time() && self.goal.minimizes() {
            self.limit = Some(self.limit.map_or(score.value - 1, |it| it.min(score.value - 1)));
        }
    }

    /// Whether the best is on time and within the given limit.
    pub fn is_feasible(&self) -> bool {
        let Score { value, .. } = self.best_score;
        self.best_score.is_on_time() && self.attempt.given.limit.is_none_or(|limit| value <= limit)
    }

    /// Whether the best is all that was asked for.
    pub fn is_satisfied(&self) -> bool {
        let meets_target = self.attempt.given.target.is_some_and(|it| self.best_score.value <= it);
        self.is_feasible() && (meets_target || !self.goal.minimizes())
    }

    /// Whether there is something left to gain, and budget to gain it with. Makes the offers.
    #[inline]
    pub fn goes_on(&mut self) -> Result<bool, Stopped> {
        self.meter.spend(0)?;
        if !self.meter.has_budget() || self.is_satisfied() {
            return Ok(false);
        }
        if !self.is_timed && self.meter.spent() >= self.next_offer {
            self.offer()?;
        }
        let (instance, control) = (self.instance, &mut *self.meter.control);
        let least_lateness = instance.lateness_bound(control)?.least;
        if least_lateness > 0 {
            return Ok(self.best_score.delay > 0 || self.best_score.lateness > least_lateness);
        }
        match self.limit {
            Some(limit) => Ok(limit >= instance.least_value(self.goal, control)?),
            None => Ok(true),
        }
    }

    /// Offers the best schedule, if it is new.
    pub fn offer(&mut self) -> Result<(), Stopped> {
        if self.time_best()?
            && let Some((schedule, _)) = &self.schedule
        {
            self.meter.control.offer(Finding::Schedule(schedule.clone()));
        }
        self.next_offer = self.meter.spent() + offer_gap(self.meter.spent(), self.best.len());
        Ok(())
    }

    /// Starts each operation as early as its order allows. Returns whether that is a better schedule.
    fn time_best(&mut self) -> Result<bool, Stopped> {
        if std::mem::replace(&mut self.is_timed, true) {
            return Ok(false);
        }
        let Self { model, goal, instance, .. } = *self;
        if let Some(timed) = timing::earliest(model, &self.best, &mut self.meter)? {
            let score = Score::of(model, goal, &timed);
            debug_assert!(score <= self.best_score, "{:?} is not valid", self.best);
            self.set_best_score(score);
            self.best = timed;
        }
        let schedule = schedule_of(model, &instance.problem, &self.best);
        let value = ObjectiveValue::of(&schedule, &instance.problem, goal);
        self.meter.spend(30 * self.best.len())?;
        let is_better = self.schedule.as_ref().is_none_or(|&(_, known)| value < known);
        if is_better {
            self.schedule = Some((schedule, value));
        }
        Ok(is_better)
    }

    /// Its reach is the share of jobs that are on time.
    pub fn ending(&mut self) -> Result<Ending, Stopped> {
        self.time_best()?;
        let outcome = match (self.is_feasible(), self.meter.has_budget()) {
            (true, _) => Outcome::Feasible,
            (false, true) => Outcome::DeadEnd,
            (false, false) => Outcome::OutOfBudget,
        };
        let (jobs, (schedule, value)) =
            (self.model.jobs.len() as u64, self.schedule.take().unzip());
        let on_time = value.map_or(0, |value| jobs - value.late_jobs);
        let reach = (1000 * on_time / jobs.max(1)) as u16;
        let effort = Effort { decisions: self.decisions, forced_posts: 0, reach };
        Ok(Ending { schedule, ..Ending::bare(outcome, effort) })
    }

    /// The ending of a complete search that found nothing within [`Self::limit`], if there is one.
    pub fn refutation(&mut self) -> Result<Ending, Stopped> {
        let (lower_bound, ending) =
            (self.limit.map(|limit| limit.saturating_add(1)), self.ending()?);
        let conflict = lower_bound.is_none().then(|| whole_problem(&self.instance.problem));
        let outcome = match ending.outcome {
            Outcome::Feasible => Outcome::Feasible,
            _ if conflict.is_some() => Outcome::Infeasible,
            _ => Outcome::DeadEnd,
        };
        Ok(Ending { outcome, lower_bound, conflict, ..ending })
    }
}
