//! A search of one encoding, which can be given tighter limits as it goes.

use shopfarm_common::attempt::Effort;
use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use super::branch::Brancher;
use super::propagators::{Propagator, Propagators, propagate};
use super::{Domains, Encoding};
use crate::cp::core::{Clauses, Conflict, Interrupt, Learner, Rules, SignedVar, Verdict};
use crate::runtime::{Meter, Random, Stopped};

pub(crate) struct Engine<'a> {
    pub(super) domains: Domains<'a>,
    pub(super) learner: Learner,
    rules: PlainRules,
}

struct PlainRules {
    propagators: Propagators,
    brancher: Brancher,
    /// The most precedences that stood without a conflict.
    most_set: usize,
}

impl<'a> Engine<'a> {
    pub fn new(encoding: &'a Encoding, random: &mut Random, meter: &mut Meter) -> Self {
        meter.count(100 * encoding.intervals.len() + 10 * encoding.precedences.len());
        let domains = Domains::new(encoding);
        let (propagators, brancher) = (Propagators::new(encoding), Brancher::new(encoding, random));
        let rules = PlainRules { propagators, brancher, most_set: 0 };
        Self { learner: Learner::new(&domains), domains, rules }
    }

    /// From now on each interval that is due must end by `limit` of that time.
    pub fn limit_ends(&mut self, limit: impl Fn(Time) -> Time, meter: &mut Meter) {
        let dues = self.domains.encoding.dues.iter();
        let facts = dues.map(|&(end, due)| end.negated().at_least(-limit(due)));
        self.learner.impose(facts, &mut self.domains, meter);
    }

    /// Makes each free choice agree with these spans, one for each operation that was encoded.
    pub fn guide(&mut self, spans: &[Span]) {
        self.rules.brancher.follow(self.domains.encoding, spans);
    }

    /// Each encoded operation at its earliest.
    pub fn spans(&self) -> Vec<Span> {
        let Domains { encoding, trail, .. } = &self.domains;
        let intervals = encoding.interval_of_spec.iter().map(|&number| encoding.interval(number));
        intervals
            .map(|it| Span { start: trail.time(it.begin(0)), end: trail.time(it.finish[0]) })
            .collect()
    }

    pub fn effort(&self) -> Effort {
        let Domains { encoding, set_ever, .. } = self.domains;
        let decisions = self.domains.trail.decisions;
        let reach = (1000 * self.rules.most_set / encoding.pairs.len().max(1)) as u16;
        Effort { decisions, forced_posts: set_ever - decisions, reach }
    }

    /// Searches until there is a verdict, the budget is used up, or the engine has had
    /// `most_conflicts`.
    pub fn search(&mut self, most_conflicts: u64, meter: &mut Meter) -> Result<Verdict, Stopped> {
        self.learner.search((&mut self.domains, &mut self.rules), most_conflicts, meter)
    }
}

impl<'a> Rules<Domains<'a>> for PlainRules {
    fn propagate(
        &mut self,
        clauses: &mut Clauses,
        domains: &mut Domains<'a>,
        meter: &mut Meter,
    ) -> Result<(), Interrupt> {
        propagate(&mut self.propagators, clauses, domains, meter)
    }

    fn branch(&mut self, domains: &mut Domains<'a>, meter: &mut Meter) -> Result<bool, Conflict> {
        self.most_set = self.most_set.max(domains.set_now);
        Ok(self.brancher.choose(domains, meter).map(|choice| domains.decide(choice)).is_some())
    }

    fn reward(&mut self, involved: &[SignedVar], _: &Domains<'a>) {
        self.brancher.activity.reward(involved);
    }

    fn restart(&mut self, number: u64) {
        self.brancher.restart(number);
    }
}
