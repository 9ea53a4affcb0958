//! Shrinks a conflict by leaving jobs out, and then machines, while the rest still cannot fit.

use std::cmp::Reverse;

use shopfarm_common::attempt::Finding;
use shopfarm_common::bounds::lateness_bound;
use shopfarm_common::features::{Features, Rule};
use shopfarm_common::infeasible_subset::{
    InfeasibleSubset, contested_machines, described, on_machines,
};
use shopfarm_common::problem::{JobIndex, Machine, MachineIndex, Problem};
use shopfarm_common::time::Time;

use super::question::{Answer, BUDGET_GROWTH, FIRST_BUDGET, SIDE_BUDGET, ask};
use crate::runtime::{Control, Meter, Stopped};
use crate::search::Prepared;

/// When none of this many chunks can go, most jobs are needed, and they are tried singly.
const DENSE_CHUNKS: usize = 12;

pub(crate) struct Shrinker<'a> {
    problem: &'a Problem,
    late_alone: &'a [(JobIndex, Time)],
    control: &'a mut dyn Control,
}

impl<'a> Shrinker<'a> {
    pub fn new(prepared: &'a Prepared, control: &'a mut dyn Control) -> Result<Self, Stopped> {
        Ok(Self { problem: &prepared.problem, late_alone: prepared.late_alone(control)?, control })
    }

    pub fn shrink(mut self, conflict: &InfeasibleSubset) -> Result<InfeasibleSubset, Stopped> {
        // One job is minimal as soon as it is proved, but may have a plainer reason.
        if conflict.minimal && conflict.jobs.len() > 1 {
            return Ok(self.offered(conflict.clone()));
        }
        let (problem, jobs) = (self.problem, self.fewest_jobs(conflict.jobs.clone())?);
        if let Some(plain) = self.with_plain_reason(&jobs, true)? {
            return Ok(self.offered(plain));
        }
        let machines = contested_machines(problem, &jobs);
        let found = self.offered(on_machines(problem, jobs, machines, true));
        if found.machines.len() < 2 || found.jobs.len() < 2 {
            return Ok(found);
        }
        let machines = self.fewer_machines(problem.with_only(&found.jobs), found.machines)?;
        Ok(self.offered(on_machines(problem, found.jobs, machines, true)))
    }

    fn offered(&mut self, mut conflict: InfeasibleSubset) -> InfeasibleSubset {
        conflict.late_alone = Some(self.late_alone.to_vec());
        self.control.offer(Finding::InfeasibleSubset(conflict.clone()));
        conflict
    }

    fn fewest_jobs(&mut self, mut doubtful: Vec<JobIndex>) -> Result<Vec<JobIndex>, Stopped> {
        let problem = self.problem;
        // The jobs with the most room are the least likely to be to blame.
        doubtful.sort_by_cached_key(|&index| {
            let job = &problem.jobs[index];
            let is_fixed = job.operations.iter().any(|it| it.rules.start.is_some());
            let room = job
                .deadline
                .map_or(Time::MAX, |deadline| deadline - job.release - job.least_length());
            (is_fixed, Reverse(room))
        });
        // A job that a set needs in order not to fit is needed by each of its subsets too, unless
        // a job that has gone since was the short way between two setups.
        let (mut needed, stays_needed) = (Vec::new(), !Features::of(problem).has(Rule::Setups));
        let (mut chunk, mut budget, mut round) = (doubtful.len().div_ceil(2), FIRST_BUDGET, 0);
        while !doubtful.is_empty() {
            let (mut next, count_before, mut is_hard) = (0, doubtful.len(), false);
            while next < doubtful.len() {
                let left_out = next..doubtful.len().min(next + chunk);
                let rest = [&needed[..], &doubtful[..next], &doubtful[left_out.end..]].concat();
                match ask(problem.with_only(&rest), round, budget, self.control)? {
                    Answer::DoesNotFit(places) => {
                        let mut jobs: Vec<_> = places.iter().map(|&place| rest[place]).collect();
                        jobs.sort_unstable();
                        let remains = |job: &JobIndex| jobs.binary_search(job).is_ok();
                        next = doubtful[..next].iter().filter(|job| remains(job)).count();
                        if !stays_needed {
                            doubtful.append(&mut needed);
                        }
                        doubtful.retain(remains);
                        self.offer_jobs(jobs)?;
                    }
                    Answer::Fits(_) if left_out.len() == 1 => needed.push(doubtful.remove(next)),
                    Answer::Fits(_) => next = left_out.end,
                    Answer::Unknown => (next, is_hard) = (left_out.end, true),
                }
            }
            if chunk == 1 && is_hard {
                budget = budget.saturating_mul(BUDGET_GROWTH);
            }
            let is_dense = doubtful.len() == count_before && count_before >= DENSE_CHUNKS * chunk;
            chunk = if is_dense { 1 } else { chunk.min(doubtful.len()).div_ceil(2) };
            round += 1;
        }
        needed.sort_unstable();
        Ok(needed)
    }

    fn offer_jobs(&mut self, jobs: Vec<JobIndex>) -> Result<(), Stopped> {
        let (problem, plain) = (self.problem, self.with_plain_reason(&jobs, false)?);
        self.offered(plain.unwrap_or_else(|| {
            let machines = contested_machines(problem, &jobs);
            on_machines(problem, jobs, machines, false)
        }));
        Ok(())
    }

    /// The jobs are in rising order.
    fn with_plain_reason(
        &mut self,
        jobs: &[JobIndex],
        is_minimal: bool,
    ) -> Result<Option<InfeasibleSubset>, Stopped> {
        let (part, meter) = (self.problem.with_only(jobs), &mut Meter::new(self.control, u64::MAX));
        let bound = lateness_bound(&part, &Features::of(&part), &mut |work| meter.spend(work))?;
        Ok(bound.shortfall.map(|it| described(self.problem, it.renumbered(jobs), is_minimal)))
    }

    /// Leaves out each machine without whose limit the jobs are quickly seen not to fit either.
    fn fewer_machines(
        &mut self,
        mut part: Problem,
        mut machines: Vec<MachineIndex>,
    ) -> Result<Vec<MachineIndex>, Stopped> {
        let budget = SIDE_BUDGET / machines.len() as u64;
        for machine in machines.clone() {
            let eased = unshared(&part, machine);
            if machines.len() > 1
                && let Answer::DoesNotFit(_) = ask(eased.clone(), 0, budget, self.control)?
            {
                machines.retain(|&other| other != machine);
                part = eased;
            }
        }
        Ok(machines)
    }
}

/// Of a part: each step has a copy of the machine to itself, with no setups. The copy is closed when
/// the machine is, since a pause can help a step to keep a maximum wait.
pub(crate) fn unshared(part: &Problem, machine: MachineIndex) -> Problem {
    let mut eased = part.clone();
    let Problem { jobs, machines, .. } = &mut eased;
    let mut replace = |used: &mut MachineIndex| {
        if *used == machine {
            *used = machines.len();
            machines.push(Machine { name: String::new(), ..part.machines[machine].clone() });
        }
    };
    for operation in jobs.iter_mut().flat_map(|job| &mut job.operations) {
        operation.change_alternatives(|it| replace(&mut it.machine));
        if !operation.rules.needs.is_empty() {
            operation.rules.needs.iter_mut().for_each(|need| replace(&mut need.machine));
        }
    }
    eased
}
