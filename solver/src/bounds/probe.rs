//! Short searches on easier questions than the run's own, whose refutation still tells something.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use shopfarm_common::attempt::Finding;
use shopfarm_common::plan::{MOST_LEARNING_PAIRS, pair_count};
use shopfarm_common::problem::{JobIndex, Problem};
use shopfarm_common::schedule::Schedule;
use shopfarm_common::time::Time;

use crate::control::Stopped;
use crate::engine::{Engine, Limit, Network, Verdict, piece};
use crate::meter::Meter;
use crate::shop::Shop;
use shopfarm_common::bounds::least_length;

/// Each probe may take this share of the budget.
const PROBES: u64 = 6;

pub(super) struct Prober<'a, 'b> {
    pub problem: &'a Problem,
    pub meter: &'a mut Meter<'b>,
    pub random: Xoshiro256PlusPlus,
    pub budget_ticks: u64,
    pub decisions: u64,
}

impl Prober<'_, '_> {
    /// Bisects between a lower bound and a limit, and returns the best bound that it proves.
    pub fn raise_bound(
        &mut self,
        shop: &Shop,
        mut least: Time,
        mut most: Time,
    ) -> Result<Time, Stopped> {
        while least <= most && self.has_budget() {
            let middle = least.midpoint(most);
            if self.probe(shop, Some(middle))? == Verdict::Refuted {
                least = shop.problem_time(shop.time_at_most(middle) + 1);
                self.meter.offer(Finding::LowerBound(least));
            } else {
                most = middle - 1;
            }
        }
        Ok(least)
    }

    /// Tries ever more of the jobs that compete with a late one, and returns them if they cannot fit.
    pub fn refute_part(&mut self, closest: &Schedule) -> Result<Option<Vec<JobIndex>>, Stopped> {
        let late: Vec<JobIndex> = closest.late_jobs(self.problem).map(|(job, _)| job).collect();
        while self.has_budget()
            && let Some(&focus) = late.choose(&mut self.random)
        {
            let rivals = self.rivals(focus)?;
            let mut count = 1;
            while count < rivals.len() && self.has_budget() {
                count = (2 * count).min(rivals.len());
                let part = self.problem.with_only(&rivals[..count]);
                self.meter.spend(100 * (part.operation_count() + part.machines.len()))?;
                if pair_count(&part) > MOST_LEARNING_PAIRS {
                    break;
                }
                match self.probe(&Shop::new(&part), None)? {
                    Verdict::Refuted => return Ok(Some(rivals[..count].to_vec())),
                    Verdict::Solved => {}
                    Verdict::Paused => break,
                }
            }
        }
        Ok(None)
    }

    /// The jobs with deadlines. Those come first that share a machine with `focus` and can least
    /// get out of its time.
    fn rivals(&mut self, focus: JobIndex) -> Result<Vec<JobIndex>, Stopped> {
        let jobs = &self.problem.jobs;
        let mut is_used = vec![false; self.problem.machines.len()];
        jobs[focus].operations.iter().for_each(|operation| is_used[operation.machine] = true);
        let (from, until) = (jobs[focus].release, jobs[focus].deadline.unwrap_or(0));
        let mut keyed = Vec::new();
        for (index, job) in jobs.iter().enumerate() {
            self.meter.spend(10 + 4 * job.operations.len())?;
            let Some(deadline) = job.deadline else { continue };
            let is_apart = !job.operations.iter().any(|operation| is_used[operation.machine]);
            let escape = (from - job.release).max(deadline - until) - least_length(job);
            keyed.push((index != focus, escape >= 0, is_apart, escape, index));
        }
        self.meter.sort(&mut keyed)?;
        Ok(keyed.iter().map(|&(.., index)| index).collect())
    }

    fn has_budget(&self) -> bool {
        self.meter.spent() < self.budget_ticks
    }

    fn probe(&mut self, shop: &Shop, makespan_limit: Option<Time>) -> Result<Verdict, Stopped> {
        let network =
            Network::new(&piece::whole(shop, &shop.deadlines(makespan_limit)), self.meter)?;
        let mut engine = Engine::new(&network, &mut self.random);
        engine.limit_ends(|due| due);
        let verdict = engine.search(Limit::Ticks(self.budget_ticks / PROBES), self.meter)?;
        self.decisions += engine.effort().decisions;
        Ok(verdict)
    }
}
