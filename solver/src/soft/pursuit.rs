//! What every search with soft deadlines keeps: its aim, its best schedule and its budget.

use shopfarm_common::attempt::{Attempt, Effort, Ending, Finding, Outcome};
use shopfarm_common::objective::Goal;
use shopfarm_common::schedule::Schedule;
use shopfarm_common::time::Time;

use super::layout::Layout;
use crate::control::Control;
use crate::meter::{Meter, TICKS_PER_UNIT};
use crate::shop::Shop;

/// Offers grow apart with the work done, between these bounds in ticks. A stop loses no more.
const LEAST_OFFER_GAP: u64 = 2_000_000;
const MOST_OFFER_GAP: u64 = 50_000_000;
/// Whoever takes an offer checks it, so a large one waits longer.
const OFFER_GAP_PER_STEP: u64 = 1000;

pub(crate) struct Pursuit<'a> {
    /// Its tails and target change when a valid schedule tightens the makespan limit.
    pub layout: Layout,
    pub meter: Meter<'a>,
    pub decisions: u64,
    shop: &'a Shop,
    goal: Goal,
    budget_ticks: u64,
    /// The shortest valid schedule, or failing that the least late.
    best: Vec<Time>,
    best_length: Time,
    is_valid: bool,
    least_length: Option<Time>,
    is_offered: bool,
    next_offer: u64,
}

impl<'a> Pursuit<'a> {
    pub(crate) fn new(shop: &'a Shop, attempt: &Attempt, control: &'a mut dyn Control) -> Self {
        Self {
            layout: Layout::new(shop, &shop.deadlines(attempt.given.makespan_limit)),
            meter: Meter::new(control),
            decisions: 0,
            shop,
            goal: attempt.goal,
            budget_ticks: attempt.budget.saturating_mul(TICKS_PER_UNIT),
            best: Vec::new(),
            best_length: Time::MAX,
            is_valid: false,
            least_length: None,
            is_offered: true,
            next_offer: LEAST_OFFER_GAP,
        }
    }

    /// Whether a schedule of this length is worth submitting.
    pub(crate) fn wants(&self, length: Time) -> bool {
        if self.is_valid { length <= self.layout.target } else { length < self.best_length }
    }

    /// Takes the earliest schedule of some machine orders. Returns whether the aim has moved.
    pub(crate) fn submit(&mut self, starts: &[Time]) -> bool {
        let length = self.layout.length(starts);
        if !self.wants(length) {
            return false;
        }
        starts.clone_into(&mut self.best);
        (self.best_length, self.is_offered) = (length, false);
        if length > self.layout.target {
            return false;
        }
        if !self.is_valid {
            (self.is_valid, self.next_offer) = (true, 0);
        }
        if self.goal == Goal::AnySchedule {
            return false;
        }
        let ends = self.layout.routes.iter().map(|route| self.layout.route_end(starts, route));
        let limit = ends.max().unwrap_or(0) - 1;
        self.layout.aim_at(self.shop.jobs.iter().map(|job| job.deadline.min(limit)));
        self.least_length = None;
        true
    }

    /// Lets the next call of `goes_on` offer the best schedule, however little work is done.
    pub(crate) fn hasten_offer(&mut self) {
        self.next_offer = 0;
    }

    /// Whether there is something left to gain, and budget to gain it with. Makes the offers.
    pub(crate) fn goes_on(&mut self) -> bool {
        let spent = self.meter.spent();
        if spent >= self.budget_ticks || self.is_settled() {
            return false;
        }
        if !self.is_offered && spent >= self.next_offer {
            self.meter.offer(Finding::Schedule(self.schedule()));
            let gap = (spent / 2).clamp(LEAST_OFFER_GAP, MOST_OFFER_GAP);
            self.next_offer = spent + gap.max(OFFER_GAP_PER_STEP * self.best.len() as u64);
            self.is_offered = true;
        }
        true
    }

    fn is_settled(&mut self) -> bool {
        if self.is_valid && self.goal == Goal::AnySchedule {
            return true;
        }
        let least = *self.least_length.get_or_insert_with(|| self.layout.least_length());
        !self.wants(least)
    }

    fn schedule(&self) -> Schedule {
        let span = |(index, &start)| (start, self.layout.end(&self.best, index));
        self.shop.schedule(self.best.iter().enumerate().map(span))
    }

    /// At least one schedule has been submitted.
    pub(crate) fn ending(self) -> Ending {
        let outcome = if self.is_valid {
            Outcome::Feasible
        } else if self.meter.spent() >= self.budget_ticks {
            Outcome::OutOfBudget
        } else {
            Outcome::DeadEnd
        };
        let effort = Effort { decisions: self.decisions, forced_posts: 0, reach: self.reach() };
        Ending { schedule: Some(self.schedule()), ..Ending::bare(outcome, effort) }
    }

    /// The share of jobs that are on time, in thousandths.
    fn reach(&self) -> u16 {
        let layout = &self.layout;
        let on_time = layout.routes.iter().filter(|route| {
            self.is_valid || layout.route_end(&self.best, route) + route.tail <= layout.target
        });
        (1000 * on_time.count() / layout.routes.len()) as u16
    }
}
