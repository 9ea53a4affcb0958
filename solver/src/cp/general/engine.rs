//! A search of one encoding, which can be given tighter limits as it goes.

use shopfarm_common::objective::{Goal, Value};
use shopfarm_common::time::Time;

use super::branch::Brancher;
use super::domains::Domains;
use super::encoding::{BEGIN, Encoding};
use super::propagators::Propagators;
use crate::cp::core::{Clauses, Conflict, Interrupt, Learner, Literal, Rules, SignedVar, Verdict};
use crate::general::solution::{Placement, Solution};
use crate::model::UNLIMITED;
use crate::runtime::{Meter, Random, Stopped};

/// Debug builds check explanations against this many of the first schedules.
const MOST_WITNESSES: usize = 3;

pub(crate) struct Engine<'a> {
    pub(super) domains: Domains<'a>,
    pub(super) learner: Learner,
    rules: GeneralRules,
}

struct GeneralRules {
    propagators: Propagators,
    brancher: Brancher,
}

impl<'a> Engine<'a> {
    /// It keeps neither deadlines nor a limit until it is told to.
    pub fn new(encoding: &'a Encoding<'a>, random: &mut Random, meter: &mut Meter) -> Self {
        meter.count(150 * encoding.tasks.len() + 20 * encoding.pairs.len());
        let mut domains = Domains::new(encoding);
        let mut learner = Learner::new(&domains);
        learner.impose(encoding.facts.iter().map(|&it| Literal::boolean(it)), &mut domains, meter);
        let (propagators, brancher) = (Propagators::new(encoding), Brancher::new(&domains, random));
        Self { domains, learner, rules: GeneralRules { propagators, brancher } }
    }

    /// From now on no deadline may be missed by more than `allowance`.
    pub fn keep_deadlines(&mut self, allowance: Time, meter: &mut Meter) {
        let Encoding { model, tasks, .. } = self.domains.encoding;
        let bound = model.operations.iter().zip(tasks).filter(|(it, _)| it.deadline < UNLIMITED);
        let facts = bound.map(|(it, task)| task.times[1][BEGIN].at_least(-it.deadline - allowance));
        self.learner.impose(facts, &mut self.domains, meter);
    }

    /// From now on a schedule may score no more than `limit`.
    pub fn limit_value(&mut self, limit: Value, meter: &mut Meter) {
        let encoding @ Encoding { goal, terms, scale, .. } = self.domains.encoding;
        let is_signed = matches!(goal, Goal::AnySchedule | Goal::LeastMakespan);
        self.learner.impose(
            (limit < 0 && !is_signed).then_some(Literal::FALSE),
            &mut self.domains,
            meter,
        );
        if goal.is_sum() {
            let limit = limit.div_euclid(*scale);
            self.domains.sum_limit = Some(self.domains.sum_limit.map_or(limit, |it| it.min(limit)));
            return self.domains.queue.push_machine(encoding.sum_constraint());
        }
        let most = limit.clamp((-UNLIMITED).into(), UNLIMITED.into()) as Time;
        let facts = terms.iter().map(|term| term.amount.negated().at_least(-most));
        self.learner.impose(facts, &mut self.domains, meter);
    }

    /// Makes each free choice agree with this solution, which may break any rule.
    pub fn guide(&mut self, solution: &[Placement]) {
        self.rules.brancher.follow(self.domains.encoding, solution);
    }

    /// Searches until there is a verdict, the budget or the room on the trail is used up, or the engine
    /// has had `most_conflicts`.
    pub fn search(&mut self, most_conflicts: u64, meter: &mut Meter) -> Result<Verdict, Stopped> {
        let verdict =
            self.learner.search((&mut self.domains, &mut self.rules), most_conflicts, meter)?;
        if cfg!(debug_assertions)
            && verdict == Verdict::Solved
            && self.domains.witnesses.len() < MOST_WITNESSES
        {
            self.domains.witnesses.push(self.solution());
        }
        Ok(verdict)
    }

    /// What a search has solved.
    pub fn solution(&self) -> Solution {
        let (domains, encoding) = (&self.domains, self.domains.encoding);
        let placement = |index: u32| {
            let ([start, end], operation) = (domains.earliest(index), encoding.task(index));
            let option = encoding.options(operation).iter().find(|it| domains.is_true(it.presence));
            let way = option.unwrap_or(operation);
            Placement { start, end, alternative: way.alternative, unit: way.unit }
        };
        (0..encoding.model.count()).map(placement).collect()
    }

    pub fn decisions(&self) -> u64 {
        self.domains.trail.decisions
    }
}

impl<'a> Rules<Domains<'a>> for GeneralRules {
    fn propagate(
        &mut self,
        clauses: &mut Clauses,
        domains: &mut Domains<'a>,
        meter: &mut Meter,
    ) -> Result<(), Interrupt> {
        self.propagators.propagate(clauses, domains, meter)
    }

    fn branch(&mut self, domains: &mut Domains<'a>, meter: &mut Meter) -> Result<bool, Conflict> {
        let choice = self.brancher.choose(domains, meter)?;
        Ok(choice.map(|boolean| domains.decide(Literal::boolean(boolean))).is_some())
    }

    fn reward(&mut self, involved: &[SignedVar], domains: &Domains<'a>) {
        self.brancher.activity.grow(domains.trail.lower.len());
        self.brancher.activity.reward(involved);
    }

    fn restart(&mut self, number: u64) {
        self.brancher.restart(number);
    }
}
