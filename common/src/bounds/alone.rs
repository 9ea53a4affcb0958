//! How late each job is with the shop to itself.
//!
//! The quickest machine for each step is the best, unless a setup or a maximum wait ties one step to
//! another. Then machines and units are chosen step by step, the least late choice first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::chain::{ANY_TIME, Chains};
use super::deadline_of;
use crate::problem::{JobIndex, MachineIndex, Operation, Problem};
use crate::schedule::Span;
use crate::shop::Shop;
use crate::time::Time;

/// Each job that misses a deadline even alone and without its links to others, and by how much.
///
/// One that has no schedule however late is left out. Where the choices are too many to try, the
/// figure is a lower bound.
pub fn late_alone<Stop>(
    problem: &Problem,
    spend: &mut impl FnMut(usize) -> Result<(), Stop>,
) -> Result<Vec<(JobIndex, Time)>, Stop> {
    let shop = Shop::new(problem);
    let (mut chains, first_release) = (Chains::new(problem, &shop), problem.first_release());
    let mut late = Vec::new();
    for (index, job) in problem.jobs.iter().enumerate() {
        spend(5 * job.operations.len())?;
        let lateness = if shop.is_plain() && job.operations.iter().all(Operation::is_plain) {
            job.deadline.map(|deadline| job.release + job.least_length() - deadline)
        } else if job.operations.iter().any(|operation| deadline_of(job, operation).is_some()) {
            Alone::new(problem, &shop, index, first_release).least_lateness(&mut chains, spend)?
        } else {
            None
        };
        late.extend(lateness.filter(|&lateness| lateness > 0).map(|lateness| (index, lateness)));
    }
    Ok(late)
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Choice {
    machine: MachineIndex,
    /// The step that the same unit ran last, if the machine has setups.
    follows: Option<usize>,
}

struct Alone<'a> {
    problem: &'a Problem,
    shop: &'a Shop,
    job: JobIndex,
    operations: &'a [Operation],
    first_release: Time,
    /// The first step that may run on each machine with setups.
    first_visits: HashMap<MachineIndex, usize>,
    /// Whether a step's machine can matter to another step, but for its end.
    has_ties: bool,
}

impl<'a> Alone<'a> {
    fn new(problem: &'a Problem, shop: &'a Shop, job: JobIndex, first_release: Time) -> Self {
        let operations = &problem.jobs[job].operations;
        let (mut first_visits, mut has_ties) = (HashMap::default(), false);
        for (place, operation) in operations.iter().enumerate() {
            has_ties |= operation.max_wait.is_some();
            for it in operation.alternatives().filter(|it| shop.has_setups(it.machine)) {
                has_ties |= *first_visits.entry(it.machine).or_insert(place) < place;
            }
        }
        Self { problem, shop, job, operations, first_release, first_visits, has_ties }
    }

    fn least_lateness<Stop>(
        &self,
        chains: &mut Chains,
        spend: &mut impl FnMut(usize) -> Result<(), Stop>,
    ) -> Result<Option<Time>, Stop> {
        let (job, mut open) = (&self.problem.jobs[self.job], BinaryHeap::new());
        let mut branches = vec![Vec::new()];
        chains.allow_for(job);
        loop {
            for choices in branches {
                let set_up =
                    |place, machine, spans: &[Span]| self.set_up(&choices, place, machine, spans);
                let Ok(spans) = chains.earliest(self.job, set_up, spend)? else { continue };
                let steps = self.operations.iter().zip(&spans);
                let lateness =
                    steps.filter_map(|(it, span)| Some(span.end - deadline_of(job, it)?));
                let end = spans.last().map(|span| span.end);
                open.push((
                    Reverse(lateness.fold(0, Time::max)),
                    choices.len(),
                    Reverse(end),
                    choices,
                ));
            }
            let Some((Reverse(lateness), count, _, choices)) = open.pop() else { return Ok(None) };
            if count == self.operations.len() || !self.has_ties || chains.allowance == 0 {
                return Ok(Some(lateness));
            }
            branches = self.branches(choices, spend)?;
        }
    }

    /// Goes on to the next step that has a choice, or to the end.
    fn branches<Stop>(
        &self,
        mut choices: Vec<Choice>,
        spend: &mut impl FnMut(usize) -> Result<(), Stop>,
    ) -> Result<Vec<Vec<Choice>>, Stop> {
        while let Some(operation) = self.operations.get(choices.len()) {
            let mut options = Vec::new();
            for machine in operation.alternatives().map(|it| it.machine) {
                let mut units = Vec::new();
                if self.shop.has_setups(machine) {
                    spend(choices.len())?;
                    for (place, it) in
                        choices.iter().enumerate().filter(|(_, it)| it.machine == machine)
                    {
                        units.retain(|&last| last != it.follows);
                        units.push(Some(place));
                    }
                }
                units.extend(
                    (units.len() < self.problem.machines[machine].capacity as usize)
                        .then_some(None),
                );
                options.extend(units.into_iter().map(|follows| Choice { machine, follows }));
            }
            let [only] = options[..] else {
                return Ok(options
                    .iter()
                    .map(|&option| [&choices[..], &[option]].concat())
                    .collect());
            };
            choices.push(only);
        }
        Ok(vec![choices])
    }

    fn set_up(
        &self,
        choices: &[Choice],
        place: usize,
        machine: MachineIndex,
        spans: &[Span],
    ) -> Option<Time> {
        let follows = match choices.get(place) {
            Some(choice) if choice.machine != machine => return None,
            Some(choice) => choice.follows,
            None if self.first_visits.get(&machine) == Some(&place) => None,
            None => return Some(ANY_TIME),
        };
        let (free, family) = match (follows, self.problem.machines[machine].family) {
            (Some(before), _) => (spans[before].end, self.operations[before].rules.family),
            (None, None) => return Some(ANY_TIME),
            (None, first) => (self.first_release, first),
        };
        let setup = self.shop.setup(machine, family, self.operations[place].rules.family);
        self.shop.open_time(machine).finish(free, setup)
    }
}
